"""The means of a turning law, which are all that the harmonics know of it."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from functools import cache
from string import ascii_lowercase
from typing import NamedTuple

import sympy
from sympy import Expr

from orthorun import limits
from orthorun.algebra import ring
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.labels import Label
from orthorun.algebra.parts import Part
from orthorun.algebra.programs import RealFunction, Values, middle
from orthorun.algebra.ring import Ball
from orthorun.errors import MissingMeanError
from orthorun.model import turns
from orthorun.model.heading import Heading
from orthorun.model.turns import Angles, Means, Turn, Uniform, VonMises

_MOST_EXACT = 8  # distinct angles in a law whose means are written out exactly
_MEASURED_DIGITS = 15
_MOST_NAMED_NUMBERS = 4  # in one harmonic; more are rounded, to so many digits:
_ROUNDED_DIGITS = 35
_LONGEST_VALUE = 3  # operations in a cosine that is written out, as √3/2
_BITS = 200  # to which means are compared
_SIMPLE = 10_000  # the largest denominator of a fraction that a mean is recognised as


class Mean(NamedTuple):
    """⟨cos nφ⟩ and ⟨sin nφ⟩ in the plane. In space they are ⟨P_n(cos φ)⟩ and 0."""

    cos: Frac
    sin: Frac


class NamedMean(Part):
    """A mean that stands in formulas by its name, such as c₁ = I₁(κ)/I₀(κ)."""

    __slots__ = ("harmonic", "is_sine", "turn")
    turn: Turn
    harmonic: int
    is_sine: bool

    @property
    def is_below_one(self) -> bool:
        """Whether its modulus is surely below 1: for a law with a density, or for a number that needs a name."""
        return isinstance(self.turn, VonMises) or (isinstance(self.value, Expr) and bool(self.value.is_number))


def is_measured(turn: Turn) -> bool:
    """Whether it is so long a list of angles that its means are rounded numbers."""
    if not isinstance(turn, Angles) or len(set(turn.angles)) <= _MOST_EXACT:
        return False
    return all(angle.is_number for angle in turn.angles) and any(each.is_Rational and each for each in turn.angles)


def _is_named(turn: Turn, is_one_sided: bool) -> bool:
    """Whether its means are best kept as names.

    They are polynomials in the cosines instead if those are symbolic or rational, and no irrational sine is needed.
    """
    if isinstance(turn, VonMises):
        return bool(turn.concentration != 0)
    if not isinstance(turn, Angles):
        return False
    if is_measured(turn) or any(angle.is_number and not sympy.cos(angle).is_Rational for angle in set(turn.angles)):
        return True
    return is_one_sided and not all(sympy.sin(angle).is_Rational for angle in turns.unpaired_angles(turn))


def _numerical_laws(heading: Heading) -> list[Turn]:
    """The laws whose means are irrational numbers."""
    named = (law for law in heading.laws if _is_named(law, heading.dimension == 2 and turns.is_one_sided(law)))
    return [law for law in named if all(each.is_number for each in turns.entries_of(law))]


def _are_too_many(heading: Heading) -> bool:
    """Whether so many numbers would have names that the algebra would be that of a fully symbolic walk."""
    sines = (law for law in _numerical_laws(heading) if heading.dimension == 2 and turns.is_one_sided(law))
    return len(_numerical_laws(heading)) + len(list(sines)) > _MOST_NAMED_NUMBERS


def rounded_digits(heading: Heading) -> int | None:
    """The digits to which some means are rounded. None if all are exact."""
    if any(map(is_measured, heading.laws)):
        return _MEASURED_DIGITS
    return _ROUNDED_DIGITS if _are_too_many(heading) else None


def has_irrational_means(heading: Heading) -> bool:
    return bool(_numerical_laws(heading))


def _as_simple_fraction(number: Ball) -> Expr | None:
    exact = ring.as_fraction(middle(number))
    simple = exact.limit_denominator(_SIMPLE)
    return sympy.Rational(simple) if abs(exact - simple) * 2 ** (_BITS - 40) < 1 else None


def _of_measured_angles(angles: Sequence[Expr], harmonic: int, dimension: int, is_sine: bool) -> Expr:
    values = [angle.p / angle.q if angle.is_Rational else float(angle) for angle in angles]
    if dimension == 2:
        terms = [(math.sin if is_sine else math.cos)(harmonic * value) for value in values]
    else:
        cosines = [*map(math.cos, values)]
        before, terms = [1.0] * len(values), cosines
        for n in range(1, harmonic):
            before, terms = terms, [((2 * n + 1) * u * p - n * q) / (n + 1) for u, p, q in zip(cosines, terms, before)]
    return sympy.Rational(round(math.fsum(terms) / len(terms) * 10**_MEASURED_DIGITS), 10**_MEASURED_DIGITS)


def _of_few_angles(angles: Sequence[Expr], harmonic: int, dimension: int, is_sine: bool) -> Expr:
    function = sympy.sin if is_sine else sympy.cos

    def written(angle: Expr) -> Expr:
        """SymPy would write the cosine of 72° in nested roots."""
        is_long = angle.is_number and sympy.count_ops(function(angle)) > _LONGEST_VALUE
        return function(angle, evaluate=not is_long)

    def term(angle: Expr) -> Expr:
        return sympy.legendre(harmonic, written(angle)) if dimension == 3 else written(harmonic * angle)

    counts = Counter(angles)
    if not is_sine:  # the cosine is even
        counts = Counter(-angle if angle.could_extract_minus_sign() else angle for angle in angles)
    return sympy.Add(*(sympy.Rational(count, len(angles)) * term(angle) for angle, count in counts.items()))


class TurningMeans:
    """The means of all the laws of a walk. `expressions` are what the field must hold for them."""

    def __init__(self, heading: Heading, states: Sequence[str]) -> None:
        self._heading, self._states = heading, states
        self._named: dict[tuple[Turn, int, bool], NamedMean] = {}
        self._found: dict[tuple[Turn, int, bool], Expr] = {}
        self._numbers: dict[NamedMean, Ball] = {}  # the names so far that stand for numbers
        self.expressions: list[Expr] = []
        self._named_laws = [law for law in heading.laws if _is_named(law, self._is_one_sided(law))]
        self._rounded = _numerical_laws(heading) if _are_too_many(heading) else []
        for law in heading.laws:
            if law in self._named_laws:
                self._reserve_names(law)
            elif isinstance(law, Angles):
                self.expressions += [sympy.cos(angle) for angle in set(law.angles)]
        self.of = cache(self._of)

    def _reserve_names(self, law: Turn) -> None:
        """The field must have every generator beforehand. Their values are filled in when they are first used."""
        letter = ascii_lowercase[self._named_laws.index(law) % 26] if len(self._named_laws) > 1 else ""
        for harmonic in range(1, limits.MOMENT_ORDER + 1):
            for is_sine in (False, True) if self._is_one_sided(law) else (False,):
                part = self._named[law, harmonic, is_sine] = NamedMean("mean")
                part.turn, part.harmonic, part.is_sine, part.value = law, harmonic, is_sine, sympy.S.Zero
                part.label = Label(f"{'sigma' if is_sine else 'c'}_{harmonic}{letter}")
                self.expressions.append(part)

    def _is_one_sided(self, turn: Turn) -> bool:
        return self._heading.dimension == 2 and turns.is_one_sided(turn)

    def are_known(self, harmonic: int) -> bool:
        return not any(self._missing(law, harmonic) for law in self._heading.laws)

    def _missing(self, turn: Turn, harmonic: int) -> str:
        """The name of the mean that this law lacks, if any."""
        if isinstance(turn, Means):
            for is_sine, given in ((False, turn.cosines), (True, turn.sines)):
                if 0 < len(given) < harmonic:
                    return turns.name_of_mean(len(given) + 1, self._heading.dimension, is_sine)
        return ""

    def require(self, harmonic: int | None) -> None:
        """Refuse what needs a harmonic, or all of them for None, unless every law gives it."""
        for each in self._heading.transitions:
            if missing := self._missing(each.turn, harmonic or limits.ANGLES + 1):
                needed = f"the means up to order {harmonic}" if harmonic else "the whole turning law"
                raise MissingMeanError(
                    f"it needs {needed}, and the turn in {self._states[each.origin]} -> {self._states[each.target]} "
                    f"does not give {missing}; a mean that is left out is not taken to be 0"
                )

    def _value(self, turn: Turn, harmonic: int, is_sine: bool) -> Expr:
        dimension = self._heading.dimension
        if isinstance(turn, Angles):
            of_angles = _of_measured_angles if is_measured(turn) else _of_few_angles
            return of_angles(turn.angles, harmonic, dimension, is_sine)
        assert isinstance(turn, VonMises)
        kappa = turn.concentration
        if dimension == 2:
            return sympy.besseli(harmonic, kappa, evaluate=False) / sympy.besseli(0, kappa, evaluate=False)
        if turn in self._rounded:  # the recurrence below would magnify the rounding
            above, below = (sympy.besseli(n + sympy.S.Half, abs(kappa), evaluate=False) for n in (harmonic, 0))
            return sympy.sign(kappa) ** harmonic * above / below
        if harmonic == 1:
            return sympy.cosh(kappa) / sympy.sinh(kappa) - 1 / kappa
        # The recurrence of the spherical Bessel functions.
        before = self._part(turn, harmonic - 2, False) if harmonic > 2 else sympy.S.One
        return before - (2 * harmonic - 1) * self._part(turn, harmonic - 1, False) / kappa

    def _part(self, turn: Turn, harmonic: int, is_sine: bool) -> Expr:
        if (key := (turn, harmonic, is_sine)) not in self._named:
            return sympy.S.Zero
        if key not in self._found:
            for lower in range(1, harmonic):  # so that the names do not depend on the order of the questions
                self._part(turn, lower, False)
                self._part(turn, lower, True)
            self._found[key] = self._new_part(self._named[key], self._value(turn, harmonic, is_sine))
        return self._found[key]

    def _new_part(self, part: NamedMean, value: Expr) -> Expr:
        """The field takes names to be independent. So a mean gets none if it is a fraction, or an earlier mean but for
        one, as cos 36° = cos 72° + 1/2: the rates of two harmonics could then meet unseen.
        """
        if part.turn in self._rounded:
            exact = ring.as_fraction(middle(RealFunction(value, _ROUNDED_DIGITS + 5)({})))
            return sympy.Rational(round(exact * 10**_ROUNDED_DIGITS), 10**_ROUNDED_DIGITS)
        if value.is_number and isinstance(part.turn, Angles):
            number = Values({}, _BITS)(value)
            with ring.ball_precision(_BITS):
                if (fraction := _as_simple_fraction(number)) is not None:
                    return fraction
                for (other, its_number), sign in itertools.product(self._numbers.items(), (1, -1)):
                    if (fraction := _as_simple_fraction(number - sign * its_number)) is not None:
                        return sign * other + fraction
            self._numbers[part] = number
        part.value = value
        return part

    def _of(self, field: Field, turn: Turn, harmonic: int) -> Mean:
        """For a harmonic above 0."""
        if turn in self._named_laws:
            return Mean(*(field.convert(self._part(turn, harmonic, is_sine)) for is_sine in (False, True)))
        if isinstance(turn, Uniform | VonMises):  # the latter with κ = 0
            return Mean(field.zero, field.zero)
        if isinstance(turn, Means):
            self.require(harmonic)
            sine = field.convert(turn.sines[harmonic - 1]) if turn.sines else field.zero
            return Mean(field.convert(turn.cosines[harmonic - 1]), sine)
        return self._of_plain_angles(field, turn, harmonic)

    def _of_plain_angles(self, field: Field, turn: Angles, harmonic: int) -> Mean:
        """Each is a polynomial in the cosine: Legendre's, or Chebyshev's of the first or of the second kind."""

        def polynomial(kind: type[sympy.Function], degree: int, angle: Expr) -> Frac:
            u, cosine = sympy.Dummy(), field.convert(sympy.cos(angle))
            coefficients = sympy.Poly(kind(degree, u), u).all_coeffs()[::-1]
            return field.total(field.convert(c) * cosine**power for power, c in enumerate(coefficients) if c)

        even = sympy.legendre if self._heading.dimension == 3 else sympy.chebyshevt
        cosines = (polynomial(even, harmonic, angle) * count for angle, count in Counter(turn.angles).items())
        unpaired = turns.unpaired_angles(turn).items() if self._is_one_sided(turn) else ()
        sines = (
            field.convert(sympy.sin(angle)) * polynomial(sympy.chebyshevu, harmonic - 1, angle) * count
            for angle, count in unpaired
        )
        return Mean(field.total(cosines) / len(turn.angles), field.total(sines) / len(turn.angles))

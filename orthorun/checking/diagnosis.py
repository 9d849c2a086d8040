"""Simple causes for a claim that fails. Each is spotted at three points, and then tried at all admissible values."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy
from sympy import Expr

from orthorun.algebra import ring
from orthorun.algebra.crossings import BITS, Point
from orthorun.algebra.programs import Program, middle
from orthorun.algebra.subexpressions import holds, nodes
from orthorun.checking.comparing.distributions import smooth_part
from orthorun.checking.equations.sides import Sides
from orthorun.checking.wording import text
from orthorun.errors import OrthorunError
from orthorun.forms import tree
from orthorun.model.domain import Domain
from orthorun.model.walk import Walk
from orthorun.model.walls import Side
from orthorun.reading.exponents import Held
from orthorun.reading.tex.notation import Pending
from orthorun.symbols import WAVE
from orthorun.theory.family import Suffix
from orthorun.theory.settings import setting_of

_MOST_TRIES = 120
_LARGEST_SEARCHED = 1000  # subexpressions
_LARGEST_DERIVED = 3000  # subexpressions. No simple slip parts a printed formula from a longer one
_MOST_STATES = 6
_SLIPS = [sympy.Integer(number) ** power for number in (2, 3, 4) for power in (1, -1)]
_TOLERANCE = 1e-20


def _rescalings(expr: Expr, factor: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Each term, of a sum or of an exponent, with the whole expression in which only that term has the factor."""
    for place, argument in enumerate(expr.args if not isinstance(expr, sympy.Integral) else expr.args[:1]):
        is_term = expr.is_Add or (expr.func is sympy.exp and not argument.is_Add)
        own = [(argument, factor * argument)] if is_term else []
        for term, changed in itertools.chain(own, _rescalings(argument, factor)):
            yield term, expr.func(*expr.args[:place], changed, *expr.args[place + 1 :])


def _text(expr: Expr) -> str:
    return (
        text(expr)
        if holds(expr, Pending, Held, sympy.gamma, sympy.erf, sympy.erfc, sympy.besselj)
        else tree.from_sympy(expr).key
    )


def _agree(claimed: Expr, derived: Expr, points: Sequence[Point]) -> bool:
    program = Program([claimed - derived, derived])
    values = (program(point, 2 * BITS) for point in points)
    return all(abs(gap) < abs(value) * _TOLERANCE and abs(value) > _TOLERANCE for gap, value in values)


def _some_points(domain: Domain) -> list[Point]:
    return list(itertools.islice(domain.typical_points(), 3))


class Diagnosis:
    """`whole` is the claim in the author's abbreviations, and `domain` is where it failed.

    `holds_with` judges the claim again with some more keys.
    """

    def __init__(
        self, whole: Expr, sides: Sides, domain: Domain, holds_with: Callable[[Mapping[str, Any]], bool]
    ) -> None:
        self.whole, self.sides, self.walk, self.holds_with = whole, sides, sides.walk, holds_with
        self.claimed, self.derived = self._value(whole), sides.true_value(sides.subject.name)
        self.points = _some_points(domain)

    def _value(self, written: Expr) -> Expr:
        return self.sides.value(smooth_part(written))

    def _is_right(self, written: Expr, name: str = "", walk: Walk | None = None) -> bool:
        """Whether this is the formula of the quantity, or of that `name` in that `walk`."""
        with suppress(OrthorunError):
            sides = self.sides.about(name or self.sides.subject.name, walk or self.walk)
            if _agree(self._value(written), sides.true_value(sides.subject.name), self.points):
                return not sides.compare(sides.quantity, written).failed
        return False

    def _factor(self) -> Iterator[str]:
        extras = [sympy.S.One, sympy.I, sympy.sqrt(2), sympy.sqrt(3), sympy.pi, 1 / sympy.pi]
        extras += [parameter**power for parameter in self.walk.parameters[:8] for power in (1, -1, 2, -2)]
        claimed, derived, *values = Program([self.claimed, self.derived, *extras])(self.points[0], BITS)
        for extra, value in zip(extras, values):
            if 1e-4 < abs(ratio := claimed / derived / value) < 1e9 and abs(ratio.real) > 1e-4:
                factor = sympy.Rational(ring.as_fraction(middle(ratio)).limit_denominator(1000)) * extra
                if self._is_right(self.whole / factor):
                    kind = "constant factor" if factor.is_number else "factor"
                    yield f"it is off by a {kind}: the claim is {_text(factor)} times the derived formula"

    def _fourier_sign(self) -> Iterator[str]:
        written = self.sides.vocabulary.written_out(self.whole)
        if written.has(*WAVE) and self._is_right(written.xreplace({wave: -wave for wave in WAVE})):
            yield "it holds with the other Fourier sign, exp(-i k.r); orthorun uses exp(+i k.r)"

    def _transposed(self) -> Iterator[str]:
        if (spec := self.walk.spec).heading:
            return
        transposed = Walk(replace(spec, weights=tuple(zip(*spec.weights)), constraints=(), settings={}))
        if self._is_right(self.whole, walk=transposed):
            yield "it holds for the transposed matrix; orthorun reads column = from"

    def _other_wall(self) -> Iterator[str]:
        subject = self.sides.subject
        for side in map(str, Side):
            is_other = subject.suffix not in ("", side) and subject.has_suffix(side, Suffix.WALL)
            if is_other and self._is_right(self.whole, subject.with_suffix(side)):
                yield f"it holds for the other wall, as {subject.with_suffix(side)}"

    def _other_start(self) -> Iterator[str]:
        spec, size = self.walk.written, self.walk.size
        if not self.sides.subject.turns_on_signs or size > _MOST_STATES:
            return
        starts = {f"state {state}": [int(m == n) for m in range(size)] for n, state in enumerate(spec.states)}
        for what, weights in (starts | {"each state with equal probability": [1] * size}).items():
            other = Walk(replace(spec, initial=tuple(map(sympy.Integer, weights))))
            if self._is_right(self.whole, walk=other):
                yield f"it holds for a walker that starts in {what}"

    def _other_heading(self) -> Iterator[str]:
        """Formulas for the plane and for space look alike, and so do those for the two first headings."""
        spec = self.walk.written
        if not (heading := spec.heading):
            return
        first = "uniform" if heading.starts_along_x else "x"
        others = {f'initial_heading = "{first}"': replace(heading, starts_along_x=not heading.starts_along_x)}
        if not heading.is_chiral and not self.derived.has(*WAVE):
            where, dimension = ("space", 3) if heading.dimension == 2 else ("plane", 2)
            others[f'heading = "{where}"'] = replace(heading, dimension=dimension)
        for key, other in others.items():
            if self._is_right(self.whole, walk=Walk(replace(spec, motion=other))):
                yield f"it holds for the model with {key}"

    def _mended_by(self, factor: Expr, tries: int) -> Iterator[Expr]:
        """The terms with which, times this factor, the claim would hold."""
        tries = tries if len(nodes(self.whole)) < _LARGEST_SEARCHED else 0
        for term, changed in itertools.islice(_rescalings(self.whole, factor), tries):
            if self._is_right(changed):
                yield term

    def _one_sign(self) -> Iterator[str]:
        for term in self._mended_by(sympy.S.NegativeOne, _MOST_TRIES):
            yield f"the sign of one term is wrong: {_text(term)} should have the opposite sign"

    def _one_factor(self) -> Iterator[str]:
        for factor in _SLIPS:
            for term in self._mended_by(factor, _MOST_TRIES // len(_SLIPS)):
                yield f"one term is off by a factor: {_text(term)} should be {_text(factor * term)}"

    def _special_wave(self) -> Iterator[str]:
        zero = ring.number(0)
        for wave, other in [*((wave, None) for wave in WAVE), (WAVE[1], WAVE[0])]:
            points = [point | {wave: point[other] if other else zero} for point in self.points]
            agrees = self.walk.dimension > 1 and self.derived.has(wave) and _agree(self.claimed, self.derived, points)
            if agrees and self.holds_with({"at": {str(wave): str(other or 0)}}):
                yield f"it holds only in a special case: {wave} = {other or 0}"

    def _agrees_for(self, special: Walk, symbol: Expr, value: Expr) -> bool:
        if not special.spec.heading and not any(rate != 0 for row in special.generator for rate in row):
            return False
        if not any(component != 0 for velocity in special.spec.velocity_entries() for component in velocity):
            return False
        if self.sides.subject.is_steady and setting_of(special) is not setting_of(self.walk):
            return False
        fixed = {**special.eliminated, symbol: value.xreplace(special.eliminated)}
        fixed = {name: fixed[name] for name in self.walk.parameters if name in fixed}
        values, points = Program(fixed.values()), []
        for general, own in zip(self.points, _some_points(Domain(special))):
            # A hair away from the special point, where the general formula may be 0/0.
            exact = map(middle, values(general | own, 2 * BITS))
            nudged = {name: number + ring.number(n + 1, 10**35) for n, (name, number) in enumerate(zip(fixed, exact))}
            points.append(general | own | nudged)
        return _agree(self.claimed, self.derived, points)

    def _special_case(self) -> Iterator[str]:
        parameters = [*self.walk.parameters, *self.walk.eliminated][:10]
        cases = [(parameter, sympy.S.Zero) for parameter in parameters] + list(itertools.combinations(parameters, 2))
        cases += [(parameter, sympy.Rational(1, n)) for n in (1, 2, 3, 4) for parameter in parameters]
        for symbol, value in cases[:_MOST_TRIES]:
            with suppress(OrthorunError):
                agrees = self._agrees_for(self.walk.with_settings({symbol: value}), symbol, value)
                if agrees and self.holds_with({"at": {str(symbol): str(value)}}):
                    yield f"it holds only in a special case: {symbol} = {value}"

    def causes(self, has_range: bool) -> list[str]:
        """The first cause of each kind. A special case is named only when nothing simpler fits, nor a range."""
        if len(nodes(self.derived)) > _LARGEST_DERIVED:
            return []
        if _agree(self.claimed, self.derived, self.points):
            return []  # the fault is in a delta peak, far away, or too small for these tests
        conventions = (self._fourier_sign, self._transposed, self._other_heading)
        mistaken = (self._other_wall, self._other_start)
        found: list[str] = []
        special = () if has_range else (self._special_wave, self._special_case)
        for kind in (self._factor, *conventions, *mistaken, self._one_sign, self._one_factor, *special):
            with suppress(OrthorunError):
                if not found or kind in conventions:
                    found += itertools.islice(kind(), 1)
        return found

"""Keeping a long calculation short: what is long gets a name, and the arithmetic goes on with the name.

A *raw* expression is a fraction in the parameters, the names and the decays, in which a common factor can still cancel.
`Scribe.skeleton` turns it into what is printed.
"""

from collections.abc import Iterator
from functools import cached_property

import sympy
from sympy import Expr

from orthorun import budgets
from orthorun.algebra import labels, ring, univariate
from orthorun.algebra.atoms import field_of
from orthorun.algebra.budget import Budget
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.parts import Part, hold
from orthorun.algebra.ring import Poly
from orthorun.algebra.signs import Signs
from orthorun.model.contacts import signs_of
from orthorun.symbols import SPACE, s
from orthorun.theory.formula import PositivePart
from orthorun.theory.system import System
from orthorun.theory.walls.solver.samples import DISTANCE, SamplePoint
from orthorun.theory.walls.solver.surds import Surd

_COORDINATES = frozenset([*SPACE, DISTANCE])
_ONE_FRACTION = 10  # terms
_SHORT_BITS = 20
_OPENED = 80  # terms in a fraction, up to which it is tried without the names of functions of κ
_DEFINITION = 0.6  # the share of a name's definition that is charged to one formula
_RATES = (labels.first("w"), labels.first("sigma"))  # labels of the rates between moving states


class Decay(Part):
    """exp(−rate · length). The rate is a skeleton, and the length is raw."""

    __slots__ = ("length", "rate")
    rate: Expr
    length: Expr


def _factors(value: Frac) -> Iterator[tuple[Poly, int]]:
    """The numbers come as factors too. Measured numbers are not cleared of their denominators."""
    for poly, side in ((value.num, 1), (value.den, -1)):
        number, factors = ring.factor(poly)
        for factor, power in factors:
            scale = max(map(abs, factor.coeffs())) if ring.height(factor) > _SHORT_BITS else 1
            number *= scale**power
            yield factor / scale, side * power
        yield value.field.ring.constant(number), side


def _key(field: Field, poly: Poly) -> object:
    """Equal for equal polynomials of different fields, and far quicker to make than an expression."""
    used = ring.used(poly)
    return frozenset((frozenset((field.meaning[n], powers[n]) for n in used), c) for powers, c in poly.terms())


def _terms(*values: Frac) -> int:
    sums = {_key(value.field, each): len(each) for value in values for each, _ in _factors(value) if len(each) > 1}
    return len(values) + sum(sums.values()) - len(sums)


def _symbols(value: Frac) -> int:
    """A finer measure: how many symbols stand in its factors."""
    return sum(sum(map(bool, powers)) or 1 for each, _ in _factors(value) for powers in each.monoms())


class Shorthand:
    """Gives names, the same one for the same value."""

    def __init__(self, system: System, sample: SamplePoint) -> None:
        self.system, self._sample = system, sample
        self.numerical = False  # with numerical roots all ends in decimals, and no short form is sought
        self._names: dict[Expr, Expr] = {}
        self._held: dict[Expr, Expr] = {}
        self._decays: dict[tuple[Expr, Expr], Decay] = {}
        self._fractions: dict[Expr, Frac] = {}
        self.quadratics: dict[Expr, list[Expr]] = {}  # for an exponent κ, the coefficients of its equation
        self._in_kappa: dict[Expr, Expr] = {}  # the names that stand for a function of one such κ

    @cached_property
    def signs(self) -> Signs:
        return signs_of(self.system.walk.spec).given(s)

    def fraction(self, raw: Expr) -> Frac:
        """In the field of the walk if it can be, since there the walk's own rates have names."""
        if raw not in self._fractions:
            try:
                value = self.system.field.convert(raw)
            except KeyError:
                value = field_of([raw], [s]).convert(raw)
            value = lowest_terms(value)
            self._fractions[raw] = Budget(budgets.WALL_EXPRESSION).attempt(lambda: self._without_names(value)) or value
        return self._fractions[raw]

    def positive(self, field: Field) -> list[int]:
        """The generators that cannot be negative."""
        return [n for n, each in enumerate(field.meaning) if self._is_positive(each)]

    def _is_positive(self, symbol: Expr) -> bool:
        if isinstance(symbol, Part):
            return isinstance(symbol, PositivePart) or symbol.label in _RATES
        return bool(symbol.is_Symbol and self.signs.of(symbol) > 0)

    def _without_names(self, value: Frac) -> Frac:
        """The names of functions of κ hide what κ² is. Written out, a result may be shorter than it is with them."""
        parts = [each for n in sorted(value.generators()) if isinstance(each := value.field.meaning[n], Part)]
        names = [each for each in parts if not isinstance(each, Decay)]
        kappas = set().union(*(self._in_kappa.get(each, each).atoms(Part) for each in names))
        if len(kappas) != 1 or not kappas <= self.quadratics.keys() or not 2 < len(value) <= _OPENED:
            return value
        (kappa,), in_a_box = kappas, len(list(self.system.walk.spec.walls or ())) == 2
        if in_a_box and any(each.has(s) for each in self.quadratics[kappa]):
            return value  # a transform reads best in the share of a mode that a wall sends back
        opened = value.expr().xreplace(self._in_kappa)
        field = field_of([opened, kappa, *self.quadratics[kappa]], [s])
        quadratic = [*map(field.convert, self.quadratics[kappa])]
        outer = [n for symbol, n in field.index.items() if _stays_outside(symbol)] + self._lengths(field)
        found = Surd(field.convert(opened), field.index[kappa], quadratic, outer, self.positive(field)).shortened()
        # Between two walls, the names in a constant stay in use beside it.
        shared = parts == names and in_a_box
        saved = [] if shared else [self.fraction(self._in_kappa[each]) for each in names if each is not kappa]
        allowed = _symbols(value) + _DEFINITION * sum(map(_symbols, saved))
        return found if found is not None and _symbols(found) < allowed else value

    def hold(self, raw: Expr) -> Expr:
        if raw.is_Atom:
            return raw
        if raw not in self._held:
            self._held[raw] = hold(self.fraction(raw))
        return self._held[raw]

    def decay(self, rate: Expr, length: Expr) -> Expr:
        if rate == 0 or (length := sympy.expand(length)) == 0:
            return sympy.S.One
        if (rate, length) not in self._decays:
            decay = self._decays[rate, length] = Decay("decay")
            decay.rate, decay.length, decay.label = rate, length, None
            decay.value = sympy.exp(-rate * length)
        return self._decays[rate, length]

    def name(self, skeleton: Expr, label: str, kind: type[Part] = Part) -> Expr:
        """A name for a skeleton."""
        if skeleton.is_Rational or (skeleton.is_Symbol and not isinstance(skeleton, Part)):
            return skeleton
        if isinstance(skeleton, Part) and skeleton.label:
            return skeleton
        if skeleton not in self._names:
            name = self._names[skeleton] = kind("part")
            name.value, name.label = skeleton, labels.first(label)
        return self._names[skeleton]

    def name_factored(self, raw: Expr, label: str) -> Expr:
        """A name for a raw expression, apart from its sign."""
        if raw.is_Rational:
            return raw
        if not self._sample.vanishes(raw) and self._sample.value(raw).real < 0:
            return -self.name_factored(-raw, label)
        name, opened = self.name(self.skeleton(raw), label), raw.xreplace(self._in_kappa)
        if (
            isinstance(name, Part)
            and name not in self.quadratics
            and opened.has(*self.quadratics)
            and not raw.has(Decay)
        ):
            self._in_kappa.setdefault(name, opened)
        return name

    def name_as_written(self, raw: Expr, label: str) -> Expr:
        """The same for one step of many, which is left as it is written."""
        return raw if raw.is_Atom or (-raw).is_Atom else self.name(self.as_written(raw), label)

    def count_terms(self, *raws: Expr) -> float:
        """The terms in all their distinct factors; infinite if they are too many to find."""
        if self.numerical:
            return float("inf")
        return Budget(budgets.WALL_EXPRESSION).attempt(lambda: _terms(*map(self.fraction, raws))) or float("inf")

    def name_if_long(self, raw: Expr, label: str, most: int) -> Expr:
        """Itself, cancelled, if it has at most so many terms; otherwise a name."""
        if self.numerical:
            return self.name_as_written(raw, label)
        return self.fraction(raw).expr() if self.count_terms(raw) <= most else self.name_factored(raw, label)

    def as_written(self, raw: Expr) -> Expr:
        return raw.xreplace({decay: self._exponential([(decay, 1)]) for decay in raw.atoms(Decay)})

    def skeleton(self, raw: Expr) -> Expr:
        """In factors, each of which is ordered by its exponentials."""
        if raw.is_Rational or self.numerical:
            return self.as_written(raw)
        if raw not in self._held:
            found = Budget(budgets.WALL_FACTORS).attempt(lambda: self._in_factors(self.fraction(raw)))
            self._held[raw] = self.as_written(raw) if found is None else found
        return self._held[raw]

    def term_by_term(self, terms: list[Expr]) -> Expr:
        """Their sum, which is not to be brought over one denominator."""
        total = sympy.Add(*terms)
        self._held[total] = sympy.Add(*map(self.skeleton, terms))
        return total

    def _lengths(self, field: Field) -> list[int]:
        """The generators in the positions, that of the start first."""
        walls = self.system.walk.spec.walls
        symbols = (each for place in (walls.positions() if walls else ()) for each in sympy.ordered(place.free_symbols))
        return [field.index[symbol] for symbol in dict.fromkeys(symbols) if symbol in field.index]

    def _in_factors(self, value: Frac) -> Expr:
        field, lengths = value.field, self._lengths(value.field)
        if not value:
            return sympy.S.Zero
        outer = [n for n in sorted(value.generators()) if _stays_outside(field.meaning[n])]
        if not outer and set(lengths).isdisjoint(ring.used(value.den)):
            return self._by_degree(value, lengths)
        if lengths and ring.degree(value.den, lengths[0]) < 1 and len(value) > _ONE_FRACTION:
            # The part that is a polynomial in the start often has a much shorter denominator.
            rest = field.fraction(value.num.subs({lengths[0]: 0}), value.den)
            if rest and value - rest and _terms(rest, value - rest) < _terms(value):
                return self._in_factors(rest) + self._in_factors(value - rest)
        if not outer and (pieces := _in_partial_fractions(value, lengths)):
            return sympy.Add(*map(self._in_factors, pieces))
        plain, product = sympy.S.One, sympy.S.One
        decays: list[tuple[Decay, int]] = []
        for factor, power in _factors(value):
            meanings = [field.meaning[n] for n in ring.used(factor)]
            if len(factor) == 1 and meanings and isinstance(meanings[0], Decay):
                decays.append((meanings[0], power))
                continue
            if len(factor) > 1 and self._is_negative(field, factor):
                factor, plain = -factor, plain * (-1) ** abs(power)
            if any(map(_stays_outside, meanings)) or (outer and any(isinstance(each, Part) for each in meanings)):
                product *= self._sum(field, factor, outer) ** power
            elif len(factor) > 1 and not set(lengths).isdisjoint(ring.used(factor)):
                product *= self._by_degree(field.polynomial(factor), lengths) ** power
            else:
                plain *= field.expr(factor) ** power
        return self.hold(plain) * product * self._exponential(decays)

    def _is_negative(self, field: Field, poly: Poly) -> bool:
        """At the sample, and in a wide box if that leaves anything."""
        wide = poly.subs({n: 0 for n in ring.used(poly) if isinstance(field.meaning[n], Decay)})
        return bool(self._sample.value(field.expr(wide or poly)).real < 0)

    def _by_degree(self, value: Frac, lengths: list[int]) -> Expr:
        """A polynomial in the lengths has one term for each degree: diffusive, ballistic, and waiting."""
        field, degrees = value.field, dict[int, Poly]()
        for powers, coefficient in ring.collect(value.num, lengths).items():
            term = coefficient * ring.monomial(field.ring, lengths, powers)
            degrees[sum(powers)] = degrees.get(sum(powers), 0) + term
        return sympy.Add(*(self._by_name(field.fraction(term, value.den)) for term in degrees.values()))

    def _by_name(self, value: Frac) -> Expr:
        field, plain, named = value.field, sympy.S.One, sympy.S.One
        if not _names_in(field, value.num * value.den):
            return self.hold(value.expr())
        for factor, power in _factors(value):
            if _names_in(field, factor):
                sign = -1 if len(factor) > 1 and self._is_negative(field, factor) else 1
                named, plain = named * self._coefficient(field, factor * sign) ** power, plain * sign ** abs(power)
            else:
                plain *= field.expr(factor) ** power
        return self.hold(plain) * named

    def _sum(self, field: Field, poly: Poly, outer: list[int]) -> Expr:
        terms = []
        for powers, coefficient in ring.collect(poly, outer).items():
            factors = [(field.meaning[n], power) for n, power in zip(outer, powers) if power]
            decays = [(each, power) for each, power in factors if isinstance(each, Decay)]
            coordinates = sympy.Mul(*(each**power for each, power in factors if not isinstance(each, Decay)))
            terms.append(self._coefficient(field, coefficient) * coordinates * self._exponential(decays))
        return sympy.Add(*terms)

    def _coefficient(self, field: Field, poly: Poly) -> Expr:
        """Sums of parameters are held apart from the names, so that they can be written in the walk's own rates."""
        if not _is_mixed(field, poly):
            return self.hold(field.expr(poly))
        names = _names_in(field, poly)
        return sympy.Add(
            *(
                self.hold(field.expr(coefficient)) * field.expr(ring.monomial(field.ring, names, powers))
                for powers, coefficient in ring.collect(poly, names).items()
            )
        )

    def _exponential(self, decays: list[tuple[Decay, int]]) -> Expr:
        lengths: dict[Expr, Expr] = {}
        for decay, power in decays:
            lengths[decay.rate] = lengths.get(decay.rate, 0) + power * decay.length
        terms = []
        for rate, length in lengths.items():
            fixed, moving = length.as_independent(*_COORDINATES, as_Add=True)
            terms.append(rate * (self.hold(fixed) + moving))
        return sympy.exp(-sympy.Add(*terms))

    def square_root(self, square: Frac) -> Expr:
        """The principal root. Between two walls either branch would do; otherwise nothing with s may leave it."""
        outside, inside, walls = sympy.S.One, sympy.S.One, self.system.walk.spec.walls
        staying = (Part,) if walls and walls.lower and walls.upper else (Part, s)
        for factor, power in _factors(square):
            base = square.field.expr(factor)
            leaves = abs(power) > 1 and base.free_symbols and not base.has(*staying)
            squares = int(power / 2) if leaves and (sign := self.signs.of(base)) else 0
            outside *= (sign * base) ** squares if squares else 1
            inside *= base ** (power - 2 * squares)
        return self.hold(outside) * sympy.sqrt(self.hold(inside))


def _stays_outside(meaning: Expr) -> bool:
    return isinstance(meaning, Decay) or meaning in _COORDINATES


def _names_in(field: Field, poly: Poly) -> list[int]:
    return [n for n in ring.used(poly) if isinstance(field.meaning[n], Part)]


def _is_mixed(field: Field, poly: Poly) -> bool:
    """Whether it has one name or two, with sums of parameters for coefficients."""
    names = _names_in(field, poly)
    return 0 < len(names) <= 2 and any(len(each) > 1 for each in ring.collect(poly, names).values())


def _in_partial_fractions(value: Frac, lengths: list[int]) -> list[Frac]:
    """A long fraction as its polynomial part in one length and a rest of one term; or nothing."""
    field = value.field
    for index in lengths if len(value) > _ONE_FRACTION else ():
        if 0 < ring.degree(value.den, index) <= ring.degree(value.num, index):
            above, below = univariate.numerator_and_denominator(value, index)
            whole = univariate.evaluate(univariate.divide(above, below)[0], field.generator(index))
            if len((value - whole).num) == 1:
                return [whole, value - whole]
    return []

"""Arithmetic with raw expressions: bringing them to lowest terms, and measuring how long they are.

A *raw* expression is a fraction in the parameters, the names and the exponentials, in which a common factor can still
cancel. Each exponential is a symbol of its own in it, a `Decay`. `layout.py` turns it into a skeleton for printing.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import sympy
from sympy import Expr

from orthorun import budgets
from orthorun.algebra import labels, ring
from orthorun.algebra.atoms import field_of
from orthorun.algebra.budget import Budget
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.parts import Part
from orthorun.algebra.ring import Poly
from orthorun.algebra.signs import Signs
from orthorun.symbols import SPACE, s
from orthorun.theory.formula import PositivePart
from orthorun.theory.system import System
from orthorun.theory.walls.solver.samples import DISTANCE
from orthorun.theory.walls.solver.surds import Surd

_LONGEST_SHORT_NUMBER = 20  # bits; a longer coefficient is taken to come from measured numbers
_LONGEST_OPENED = 80  # terms in a fraction, up to which it is tried without the names of functions of κ
_COST_OF_A_DEFINITION = 0.6  # the share of a name's definition that is charged to one formula
_RATE_LABELS = (labels.first("w"), labels.first("sigma"))  # of the rates between moving states, which are positive
COORDINATES = frozenset([*SPACE, DISTANCE])


class Decay(Part):
    """A symbol for exp(−rate · length). The rate is a skeleton, and the length is raw."""

    __slots__ = ("length", "rate")
    rate: Expr
    length: Expr


def is_decay_or_coordinate(symbol: Expr) -> bool:
    """A sum is ordered by these, and all else goes into its coefficients."""
    return isinstance(symbol, Decay) or symbol in COORDINATES


def factors_of(value: Frac) -> Iterator[tuple[Poly, int]]:
    """Each factor with its power, which is negative below the bar. The numbers come as factors too.

    A factor with measured numbers is scaled so that its largest coefficient is 1, and is not cleared of fractions.
    """
    for poly, sign in ((value.num, 1), (value.den, -1)):
        number, factors = ring.factor(poly)
        for factor, power in factors:
            scale = max(map(abs, factor.coeffs())) if ring.height(factor) > _LONGEST_SHORT_NUMBER else 1
            number *= scale**power
            yield factor / scale, sign * power
        yield value.field.ring.constant(number), sign


def squares_out_of(square: Frac, signs: Signs, *staying: Expr | type) -> tuple[Frac, Frac]:
    """a and b, for √square = a √b. A factor leaves the root if its sign is known and it holds nothing in `staying`."""
    field, outside = square.field, square.field.one
    for factor, power in factors_of(square) if square else ():
        base = field.expr(factor)
        if abs(power) > 1 and base.free_symbols and not base.has(*staying) and (sign := signs.of(base)):
            outside *= (field.polynomial(factor) * sign) ** int(power / 2)
    return outside, square / outside**2


def _key(field: Field, poly: Poly) -> object:
    """It is equal for equal polynomials of different fields, and far quicker to make than an expression."""
    used = ring.used(poly)
    return frozenset((frozenset((field.meaning[n], powers[n]) for n in used), c) for powers, c in poly.terms())


def terms_in_factors(*values: Frac) -> int:
    """One for each value, and one for each plus or minus sign in their factors. A shared factor counts once."""
    sums = {_key(value.field, each): len(each) for value in values for each, _ in factors_of(value) if len(each) > 1}
    return len(values) + sum(sums.values()) - len(sums)


def symbols_in_factors(value: Frac) -> int:
    """A finer measure of length: how many symbols stand in its factors. A bare number counts as one."""
    return sum(max(1, sum(map(bool, powers))) for each, _ in factors_of(value) for powers in each.monoms())


class RawArithmetic:
    """The raw expressions of one problem, with what is known about the symbols in them."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.in_a_box = len(list(system.walk.spec.walls or ())) == 2
        self.numerical = False  # if an exponent has no closed form, all ends in decimals and no short form is sought
        self.quadratics: dict[Expr, list[Expr]] = {}  # for an exponent κ, the coefficients of its equation
        self.functions_of_kappa: dict[Expr, Expr] = {}  # for a name, the function of one such κ that it stands for
        self._decays: dict[tuple[Expr, Expr], Decay] = {}
        self._fractions: dict[Expr, Frac] = {}

    @cached_property
    def signs(self) -> Signs:
        return self.system.signs.given(s)

    def decay(self, rate: Expr, length: Expr) -> Expr:
        """exp(−rate · length) as a raw expression."""
        if rate == 0 or (length := sympy.expand(length)) == 0:
            return sympy.S.One
        if (rate, length) not in self._decays:
            decay = self._decays[rate, length] = Decay("decay")
            decay.rate, decay.length, decay.label = rate, length, None
            decay.value = sympy.exp(-rate * length)
        return self._decays[rate, length]

    def fraction(self, raw: Expr) -> Frac:
        """In lowest terms. It is in the field of the walk if it can be, since there the walk's own rates have names."""
        if raw not in self._fractions:
            try:
                value = self.system.field.convert(raw)
            except KeyError:
                value = field_of([raw], [s]).convert(raw)
            value = lowest_terms(value)
            shorter = Budget(budgets.WALL_EXPRESSION).attempt(lambda: self._shortened_by_quadratic(value))
            self._fractions[raw] = shorter or value
        return self._fractions[raw]

    def count_terms(self, *raws: Expr) -> float:
        """The terms in all their distinct factors; infinite if they are too many to find."""
        if self.numerical:
            return math.inf
        count = Budget(budgets.WALL_EXPRESSION).attempt(lambda: terms_in_factors(*map(self.fraction, raws)))
        return count or math.inf

    def lengths(self, field: Field) -> list[int]:
        """The generators that occur in the positions of the start and of the walls, those of the start first."""
        walls = self.system.walk.spec.walls
        positions = walls.positions() if walls else []
        symbols = (symbol for position in positions for symbol in sympy.ordered(position.free_symbols))
        return [field.index[symbol] for symbol in dict.fromkeys(symbols) if symbol in field.index]

    def positive_generators(self, field: Field) -> list[int]:
        """Those that cannot be negative."""
        return [n for n, each in enumerate(field.meaning) if self._is_positive(each)]

    def _is_positive(self, symbol: Expr) -> bool:
        if isinstance(symbol, Part):
            return isinstance(symbol, PositivePart) or symbol.label in _RATE_LABELS
        return bool(symbol.is_Symbol and self.signs.of(symbol) > 0)

    def _shortened_by_quadratic(self, value: Frac) -> Frac:
        """The same value, shortened with the quadratic equation of its exponent κ if that helps.

        The names of functions of κ hide that κ² is known. So they are written out, and `surds.py` seeks a short form.
        """
        parts = [each for n in sorted(value.generators()) if isinstance(each := value.field.meaning[n], Part)]
        names = [each for each in parts if not isinstance(each, Decay)]
        kappas = set().union(*(self.functions_of_kappa.get(each, each).atoms(Part) for each in names))
        if len(kappas) != 1 or not kappas <= self.quadratics.keys() or not 2 < len(value) <= _LONGEST_OPENED:
            return value
        (kappa,) = kappas
        if self.in_a_box and any(each.has(s) for each in self.quadratics[kappa]):
            return value  # a transform reads best in the share of a mode that a wall sends back
        opened = value.expr().xreplace(self.functions_of_kappa)
        field = field_of([opened, kappa, *self.quadratics[kappa]], [s])
        quadratic = [*map(field.convert, self.quadratics[kappa])]
        outer = [n for symbol, n in field.index.items() if is_decay_or_coordinate(symbol)] + self.lengths(field)
        surd = Surd(field.convert(opened), field.index[kappa], quadratic, outer, self.positive_generators(field))
        shortened = surd.shortened()
        if self.in_a_box and parts == names:
            spared = []  # between two walls, the names in a constant stay in use beside it
        else:
            spared = [self.fraction(self.functions_of_kappa[each]) for each in names if each is not kappa]
        cost = symbols_in_factors(value) + _COST_OF_A_DEFINITION * sum(map(symbols_in_factors, spared))
        return shortened if shortened is not None and symbols_in_factors(shortened) < cost else value

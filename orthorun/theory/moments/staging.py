"""Transforms of moments that are too long to multiply out. They live in a field of named coefficients."""

import itertools
import math
from collections.abc import Sequence
from functools import cache

import sympy
from sympy import Expr

from orthorun import budgets
from orthorun.algebra import laplace, univariate
from orthorun.algebra.atoms import field_of
from orthorun.algebra.budget import Budget
from orthorun.algebra.factoring import irreducible_factors
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.labels import DENOMINATOR, NUMERATOR, Label, numbered
from orthorun.algebra.parts import hold
from orthorun.algebra.ring import Monomial, Poly
from orthorun.algebra.univariate import Univariate
from orthorun.symbols import s
from orthorun.theory.moments.expansion import Observable, by_state, characteristic, feeds, flat
from orthorun.theory.states import propagator
from orthorun.theory.system import System, Vector, remembered

LONG = 250  # terms, beyond which a moment is written through named coefficients


def is_always_flat(system: System) -> bool:
    """Whether the roots of Q are so simple that names would save nothing."""
    return bool(system.rotation) or _terms(system) <= 6


def _terms(system: System) -> int:
    return max(map(len, system.resolvent.characteristic()))


@remembered
def transform(system: System, observable: Observable) -> Frac:
    """The Laplace transform of a moment."""
    if is_always_flat(system):
        return flat(system, observable)
    order = sum(observable[0])
    if system.trap:
        tried = Budget(budgets.MOMENT_IN_TRAP).attempt(lambda: flat(system, observable))
        return tried if tried is not None and len(tried) <= LONG else _Steps(system).transform(observable)
    if (_terms(system) <= 20 or _terms(system) ** order <= 5000) and len(value := flat(system, observable)) <= LONG:
        return value
    return through_propagator(system, [observable])[0]


def _with_resetting(value: Frac, reset: Expr) -> Frac:
    field = value.field
    variable = field.generator(field.index[s])
    shifted = variable + field.convert(reset)
    return value.substitute(field.index[s], shifted) * shifted / variable


def through_propagator(system: System, observables: Sequence[Observable]) -> list[Frac]:
    """Moments in free space, in one field: from the propagator N/Δ by division of series."""
    index = system.field.index[s]

    # At k = 0 the numerator is Δ/s. Both are kept in factors, so that the poles stay apart.
    at_rest = sympy.S.One
    for factor, power in irreducible_factors(system.field, characteristic(system), index):
        at_rest *= laplace.named_polynomial(factor, DENOMINATOR) ** power
    highest = max(sum(observable[0]) for observable in observables)
    series = [
        {powers: laplace.named_polynomial(poly, label) for powers, poly in table.items() if any(powers)}
        for table, label in zip(propagator.truncated(system, highest), (NUMERATOR, DENOMINATOR))
    ]
    reset = system.walk.spec.reset
    field = field_of([at_rest, reset, *series[0].values(), *series[1].values()], [s])
    above, below = ({powers: field.convert(value) for powers, value in table.items()} for table in series)
    quotient = {(0,) * system.dimension: field.one / field.generator(field.index[s])}

    def moment(powers: Monomial) -> Frac:
        for order in itertools.product(*(range(power + 1) for power in powers)):
            if order not in quotient:
                rests = ((tuple(a - b for a, b in zip(order, part)), value) for part, value in below.items())
                known = field.total(value * quotient[rest] for rest, value in rests if min(rest) >= 0)
                quotient[order] = (above.get(order, field.zero) - known) / field.convert(at_rest)
        return quotient[powers] * math.prod(map(math.factorial, powers))

    return [_with_resetting(field.total(map(moment, observable)), reset) for observable in observables]


_InS = list[Expr]  # a polynomial in s, lowest power first


def _sum_of_products(pairs: Sequence[tuple[_InS, _InS]]) -> _InS:
    terms: dict[int, list[Expr]] = {}
    for left, right in pairs:
        for (i, a), (j, b) in itertools.product(enumerate(left), enumerate(right)):
            terms.setdefault(i + j, []).append(a * b)
    return [sympy.Add(*terms[power]) for power in sorted(terms)]


def _named(poly: _InS, label: Label) -> _InS:
    return [hold(c, label) if c.is_Add else c for c in poly]


def _shifted(poly: _InS, by: Expr) -> _InS:
    return [
        sympy.Add(*(math.comb(n, j) * by ** (n - j) * poly[n] for n in range(j, len(poly)))) for j in range(len(poly))
    ]


class _Steps:
    """Moments in a trap, where no propagator helps. Each order names the coefficients of its numerator.

    The denominator of order n is that of order 0 times Δ(s + K) ⋯ Δ(s + nK), with Δ = det(s − Q).
    """

    def __init__(self, system: System) -> None:
        self.system, self.field = system, system.field
        self.stiffness = system.walk.spec.trap
        self.determinant = self._split(characteristic(system))
        self.start, self.start_denominator = by_state(system, (0,) * system.dimension)
        self.adjugate = [self._column(n) for n in range(system.size)]
        self._source = cache(self._new_source)
        self._rows: dict[str, list[_InS]] = {}

    def _split(self, poly: Poly) -> Univariate:
        return univariate.split(self.field.polynomial(poly), self.field.index[s])

    def _column(self, state: int) -> Vector:
        """Of adj(s − Q)."""
        unit = [self.field.constant(int(n == state)).num for n in range(self.system.size)]
        entries = zip(*self.system.resolvent.adjugate_times(unit))
        return [self.field.polynomial(self.system.polynomial_in_s(each)) / self.determinant[-1] for each in entries]

    def _held(self, value: Frac, label: Label) -> _InS:
        return laplace.named_coefficients(univariate.split(value, self.field.index[s]), label)

    def _row(self, weights: Vector, order: int) -> list[_InS]:
        """weightsᵀ adj(s + order·K − Q)."""
        if (key := repr(weights)) not in self._rows:
            self._rows[key] = [self._held(self.field.dot(weights, column), numbered("a")) for column in self.adjugate]
        return [_named(_shifted(entry, order * self.stiffness), numbered("b")) for entry in self._rows[key]]

    def _weighted(self, weights: Vector, powers: Monomial) -> _InS:
        """The numerator of the sum over states of weights · moment."""
        if not any(powers):
            total = self.field.dot(weights, map(self.field.polynomial, self.start))
            return self._held(total / self._split(self.start_denominator)[-1], numbered("a"))
        pairs = zip(self._row(weights, sum(powers)), self._source(powers))
        return _named(_sum_of_products([*pairs]), numbered("g"))

    def _fed(self, powers: Monomial, states: range) -> _InS:
        """The numerator of what drives a moment in these states, over the denominator of the order below."""
        pairs = []
        for lower, weights in feeds(self.system, powers):
            chosen = [weight if n in states else self.field.zero for n, weight in enumerate(weights)]
            if lead := next(filter(None, chosen), None):
                factor = [lead.expr()]
                if sum(lower) < sum(powers) - 1:  # diffusion skips an order
                    monic = laplace.named_coefficients(
                        [c / self.determinant[-1] for c in self.determinant], DENOMINATOR
                    )
                    factor = [
                        lead.expr() * c
                        for c in _named(_shifted(monic, (sum(powers) - 1) * self.stiffness), numbered("b"))
                    ]
                pairs.append((factor, self._weighted([weight / lead for weight in chosen], lower)))
        return _sum_of_products(pairs)

    def _new_source(self, powers: Monomial) -> list[_InS]:
        return [_named(self._fed(powers, range(n, n + 1)), numbered("g")) for n in range(self.system.size)]

    def _denominator(self, order: int) -> list[tuple[Expr, int]]:
        """In factors. Those that are equal are written alike, so that poles which coincide are seen to."""
        system, index = self.system, self.field.index[s]
        roots = irreducible_factors(self.field, characteristic(system), index)
        shifted = [(0, *each) for each in irreducible_factors(self.field, self.start_denominator, index)]
        shifted += [(n, *each) for n in range(1, order) for each in roots]
        names: dict[str, Expr] = {}
        written: dict[str, Expr] = {}
        found = []
        for n, factor, power in [(order, [self.field.zero, self.field.one], 1), *shifted]:
            name = names.setdefault(repr(factor), laplace.named_polynomial(factor, DENOMINATOR))
            key = repr(univariate.monic(univariate.shift(factor, system.trap * n)))
            found.append((written.setdefault(key, name.xreplace({s: s + n * self.stiffness})), power))
        return found

    def transform(self, observable: Observable) -> Frac:
        states, reset = range(self.system.size), self.system.walk.spec.reset
        total = _sum_of_products([([sympy.S.One], self._fed(powers, states)) for powers in observable])
        above = sympy.Add(*(c * s**power for power, c in enumerate(_named(total, NUMERATOR))))
        below = sympy.Mul(*(factor**power for factor, power in self._denominator(sum(observable[0]))))
        field: Field = field_of([above, below, reset], [s])
        return _with_resetting(field.convert(above) / field.convert(below), reset)

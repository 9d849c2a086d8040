"""Transforms of moments in which each step of the hierarchy names the coefficients of its numerator.

This keeps a long calculation short where no propagator helps, as in a trap. The denominator of a moment is never
multiplied out. It is a product of determinants Δ(s + nK) = det(s + nK − Q), one for each step that leads to it.
"""

import itertools
import math
import operator
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache, reduce
from typing import NamedTuple

import sympy
from sympy import Expr

from orthorun.algebra import laplace, univariate
from orthorun.algebra.atoms import field_of
from orthorun.algebra.factoring import irreducible_factors
from orthorun.algebra.field import Frac
from orthorun.algebra.labels import DENOMINATOR, NUMERATOR, Label, numbered
from orthorun.algebra.parts import hold
from orthorun.algebra.ring import Poly
from orthorun.algebra.univariate import Univariate
from orthorun.symbols import s
from orthorun.theory.hierarchy import Moment, Polynomial, order_of
from orthorun.theory.moments.expansion import by_state, characteristic
from orthorun.theory.system import System, Vector

_InS = list[Expr]  # a polynomial in s, lowest power first


class _Divisor(NamedTuple):
    """Δ(s + shift·K) of a harmonic; or the denominator of a moment of order 0, which is what `start` is."""

    shift: int
    harmonic: int
    start: Moment | None = None


def _sum_of_products(pairs: Iterable[tuple[_InS, _InS]]) -> _InS:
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


def _least_common_multiple(denominators: Iterable[Counter[_Divisor]]) -> Counter[_Divisor]:
    return reduce(operator.or_, denominators, Counter())


class NamedSteps:
    def __init__(self, system: System) -> None:
        self.system, self.field, self.hierarchy = system, system.field, system.hierarchy
        self.stiffness = system.walk.spec.trap
        self._rows: dict[tuple[str, int], list[_InS]] = {}
        self._source = cache(self._new_source)
        self._adjugate = cache(self._new_adjugate)
        self._below_drive = cache(self._new_below_drive)

    def _split(self, poly: Poly) -> Univariate:
        return univariate.split(self.field.polynomial(poly), self.field.index[s])

    def _in_named_coefficients(self, value: Frac) -> _InS:
        return laplace.named_coefficients(univariate.split(value, self.field.index[s]), numbered("a"))

    # Denominators.

    def _unshifted(self, divisor: _Divisor) -> Poly:
        if divisor.start:
            return by_state(self.system, divisor.start)[1]
        return characteristic(self.system, divisor.harmonic, 0)

    def _monic(self, divisor: _Divisor) -> _InS:
        coefficients = laplace.named_coefficients(univariate.monic(self._split(self._unshifted(divisor))), DENOMINATOR)
        return _named(_shifted(coefficients, divisor.shift * self.stiffness), numbered("b"))

    def _below(self, moment: Moment) -> Counter[_Divisor]:
        """The denominator of a moment."""
        if not moment.order:
            return Counter([_Divisor(0, moment.harmonic, moment)])
        own = _Divisor(moment.order if self.system.trap else 0, moment.harmonic)
        return self._below_drive(moment) + Counter([own])

    def _new_below_drive(self, moment: Moment) -> Counter[_Divisor]:
        return _least_common_multiple(self._below(lower) for lower, _ in self.hierarchy.feeds(moment))

    def _factors(self, below: Counter[_Divisor], order: int, names: dict[str, Expr]) -> Expr:
        """(s + order·K) times a denominator. Equal factors are written alike, so that poles are seen to coincide."""
        field = self.field
        factors = [(order, [field.zero, field.one], 1)]
        for divisor, times in below.items():
            roots = irreducible_factors(field, self._unshifted(divisor), field.index[s])
            factors += [(divisor.shift, factor, power * times) for factor, power in roots]
        written: dict[str, Expr] = {}
        product = sympy.S.One
        for shift, factor, power in factors:
            name = names.setdefault(repr(factor), laplace.named_polynomial(factor, DENOMINATOR))
            key = repr(univariate.monic(univariate.shift(factor, self.system.trap * shift)))
            product *= written.setdefault(key, name.xreplace({s: s + shift * self.stiffness})) ** power
        return product

    # Numerators.

    def _new_adjugate(self, harmonic: int) -> list[Vector]:
        """The columns of adj(s − Q), for a monic determinant."""
        resolvent = self.hierarchy.resolvent(harmonic)
        lead, rows = self._split(characteristic(self.system, harmonic, 0))[-1], range(resolvent.size)
        columns = (zip(*resolvent.adjugate_times([self.field.constant(int(m == n)).num for m in rows])) for n in rows)
        return [[self.field.polynomial(self.system.polynomial_in_s(each)) / lead for each in c] for c in columns]

    def _row(self, weights: Vector, moment: Moment) -> list[_InS]:
        """weightsᵀ adj(s + nK − Q)."""
        if (key := (repr(weights), moment.harmonic)) not in self._rows:
            products = (self.field.dot(weights, column) for column in self._adjugate(moment.harmonic))
            self._rows[key] = [self._in_named_coefficients(each) for each in products]
        return [_named(_shifted(entry, moment.order * self.stiffness), numbered("b")) for entry in self._rows[key]]

    def _weighted(self, weights: Vector, moment: Moment) -> _InS:
        """The numerator of the sum over the rows of weights · moment."""
        if not moment.order:
            entries, den = by_state(self.system, moment)
            total = self.field.dot(weights, map(self.field.polynomial, entries))
            return self._in_named_coefficients(total / self._split(den)[-1])
        return _named(_sum_of_products(zip(self._row(weights, moment), self._source(moment))), numbered("g"))

    def _drive(self, moment: Moment, rows: range, below: Counter[_Divisor]) -> _InS:
        """The numerator, over `below`, of the drive of a moment summed over these rows.

        The weights are applied before anything is named, so that only the combinations that are needed get names.
        """
        pairs = []
        for lower, weights in self.hierarchy.feeds(moment):
            chosen = [weight if n in rows else self.field.zero for n, weight in enumerate(weights)]
            if lead := next(filter(None, chosen), None):
                factor = [lead.expr()]
                for divisor in (below - self._below(lower)).elements():
                    factor = _sum_of_products([(factor, self._monic(divisor))])
                pairs.append((factor, self._weighted([weight / lead for weight in chosen], lower)))
        return _sum_of_products(pairs)

    def _new_source(self, moment: Moment) -> list[_InS]:
        rows, below = range(self.hierarchy.size(moment.harmonic)), self._below_drive(moment)
        return [_named(self._drive(moment, range(n, n + 1), below), numbered("g")) for n in rows]

    def transforms(self, polynomials: Sequence[Polynomial]) -> list[Frac]:
        """Those of the means of the polynomials, without resetting, in one field."""
        states, names, fractions = range(self.system.size), dict[str, Expr](), []
        for polynomial in polynomials:
            moments = self.hierarchy.total(polynomial)
            below = _least_common_multiple(self._below_drive(moment) for moment, _ in moments)
            total = _sum_of_products(([c.expr()], self._drive(moment, states, below)) for moment, c in moments)
            above = sympy.Add(*(c * s**power for power, c in enumerate(_named(total, NUMERATOR))))
            fractions.append((above, self._factors(below, order_of(polynomial), names)))
        field = field_of([*itertools.chain(*fractions), self.system.walk.spec.reset], [s])
        return [field.convert(above) / field.convert(below) for above, below in fractions]

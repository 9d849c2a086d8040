"""Fractions in an exponent κ that solves a quadratic.

To the ring κ is one more symbol, so it cannot see that κ² is known. A factor may be multiplied by any function of κ,
and the right multiple is often far shorter. Below the bar it must be one that adds no pole.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from functools import partial, reduce

from orthorun.algebra import ring, univariate
from orthorun.algebra.atoms import sign_of
from orthorun.algebra.field import Frac
from orthorun.algebra.ring import Poly
from orthorun.algebra.univariate import Univariate

_COST_OF_A_DIFFERENCE = 2  # terms: a sum is better, since a difference loses digits
_COST_OF_A_DEGREE = 0.01  # it only decides between forms that are otherwise equal


def _factors(value: Frac) -> Iterator[tuple[Poly, int]]:
    """Each with its power, which is negative below the bar."""
    for poly, sign in ((value.num, 1), (value.den, -1)):
        yield from ((factor, sign * power) for factor, power in ring.factor(poly)[1])


class Surd:
    """A fraction whose generator `index` is a root of `quadratic`.

    The generators in `outer` are no part of a coefficient, and those in `positive` are not negative.
    """

    def __init__(
        self, value: Frac, index: int, quadratic: Univariate, outer: Sequence[int], positive: Collection[int]
    ) -> None:
        self._value, self._index, self._quadratic = value, index, quadratic
        self._field, self._outer, self._positive = value.field, outer, positive
        self._kappa = self._field.generator(index)
        divisors = (value.den, quadratic[0].num, quadratic[0].den, quadratic[1].den, self._kappa.num)
        self._existing_poles = [factor for poly in divisors for factor, _ in ring.factor(poly)[1]]

    def _linear(self, poly: Poly) -> Frac:
        """A polynomial in κ, reduced by the quadratic to the form a + bκ."""
        remainder = univariate.divide(univariate.split(self._field.polynomial(poly), self._index), self._quadratic)[1]
        return univariate.evaluate(remainder, self._kappa)

    def _conjugate(self, poly: Poly) -> Poly:
        """With the other root of the quadratic in place of κ."""
        return self._field.polynomial(poly).substitute(self._index, -self._quadratic[1] - self._kappa).num

    def _coefficients(self, poly: Poly) -> list[Poly]:
        """Those of the `outer` generators. The first is the one that is left in a wide box."""
        return [coefficient for _, coefficient in sorted(ring.collect(poly, self._outer).items())]

    def _cost(self, poly: Poly, power: int) -> float:
        """About the number of terms of a factor. It is infinite for a divisor that could be a new pole."""
        first = self._coefficients(poly)[0]
        is_sum = bool(sign_of(first, self._positive))
        if power < 0 and poly not in self._existing_poles and not (is_sum and len(poly) > 1):
            return math.inf
        return len(poly) + (0 if is_sum else _COST_OF_A_DIFFERENCE) + int(poly.total_degree()) * _COST_OF_A_DEGREE

    def _total_cost(self, value: Frac) -> float:
        return sum(self._cost(*each) for each in _factors(value))

    def _multiples(self, poly: Poly) -> Iterator[Poly]:
        """Multiples of a factor, among them those that make one of its coefficients free of κ, or a multiple of κ."""
        surds = {str(each): each for each in self._coefficients(poly) if len(ring.collect(each, [self._index])) > 1}
        for multiplier in (self._field.one.num, *map(self._conjugate, surds.values())):
            for other in (multiplier, multiplier * self._kappa.num):
                found = self._linear(ring.multiply(poly, other)).num
                yield found / reduce(lambda a, b: a.gcd(b), self._coefficients(found))

    def _forms(self, constant: Frac) -> Iterator[Frac]:
        """Ways to write a constant: with κ above the bar, below it or in both places, and perhaps also as a factor."""
        for power in (0, 1, -1):
            rest = constant / self._kappa**power
            conjugates = (self._conjugate(self._linear(poly).num) for poly in (rest.num, rest.den))
            for multiplier in (self._field.one.num, *conjugates):
                yield self._linear(rest.num * multiplier) / self._linear(rest.den * multiplier) * self._kappa**power
        yield constant

    def shortened(self) -> Frac | None:
        """The same value, factor by factor. None if no such form is free of new poles."""
        field, constant, product = self._field, self._value, self._field.one
        for factor, power in _factors(self._value):
            if not (linear := self._linear(factor)):
                return field.zero
            constant *= (linear / field.polynomial(factor)) ** power
            if not set(self._outer).isdisjoint(ring.used(linear.num)):
                best = min(self._multiples(linear.num), key=partial(self._cost, power=power))
                ratio = field.fraction(self._coefficients(linear.num)[0], self._coefficients(best)[0])
                constant *= (ratio / field.polynomial(linear.num)) ** power
                product *= field.polynomial(best) ** power
        found = min(self._forms(constant), key=self._total_cost) * product
        return found if self._total_cost(found) < math.inf else None

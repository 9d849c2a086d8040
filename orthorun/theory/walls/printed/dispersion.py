"""Arithmetic with an exponent κ whose square is known, and the test that a rewritten divisor is no new pole."""

import itertools
from collections.abc import Collection, Sequence
from functools import reduce

from orthorun.algebra import ring, univariate
from orthorun.algebra.atoms import sign_of
from orthorun.algebra.field import Frac
from orthorun.algebra.resolvent import cleared
from orthorun.algebra.ring import Poly
from orthorun.theory.walls.solver.raw import symbols_in_factors

_MOST_PAIRED = 4  # polynomials
_COST_OF_A_DEGREE = 0.01  # symbols; it only decides between forms that are otherwise equal


def length_of(value: Frac) -> float:
    return symbols_in_factors(value) + _COST_OF_A_DEGREE * int(value.num.total_degree() + value.den.total_degree())


class DispersionRelation:
    """κ² = `square`, where κ is the generator `index` of its field."""

    def __init__(self, index: int, square: Frac) -> None:
        self.index, self.square, self._field = index, square, square.field
        self._kappa = self._field.generator(index)

    def _parts(self, poly: Poly) -> tuple[Frac, Frac]:
        """a and b, for a polynomial that is a + bκ."""
        terms = [*map(self._field.polynomial, ring.coefficients(poly, self.index))]
        even, odd = ([self._field.zero, *terms[first::2]][len(terms) > first :] for first in (0, 1))
        return univariate.evaluate(even, self.square), univariate.evaluate(odd, self.square)

    def linear(self, value: Frac) -> tuple[Frac, Frac]:
        """a and b, for a fraction that is a + bκ."""
        (a, b), (c, d) = self._parts(value.num), self._parts(value.den)
        if not d:
            return a / c, b / c
        norm = c * c - d * d * self.square
        return (a * c - b * d * self.square) / norm, (b * c - a * d) / norm

    def reduced(self, value: Frac) -> Frac:
        a, b = self.linear(value)
        return a + b * self._kappa

    def shortest(self, value: Frac) -> Frac | None:
        """A value that is even or odd in κ, with κ above or below the bar. None for any other."""
        a, b = self.linear(value)
        if a and b:
            return None
        return min(b * self._kappa, b * self.square / self._kappa, key=length_of) if b else a

    def times_kappa(self, polys: Sequence[Poly]) -> tuple[list[Poly], Frac]:
        """The multiples of these polynomials in which κ stands just where it did not, and the multiplier."""
        products = [self.reduced(self._field.polynomial(poly) * self._kappa) for poly in polys]
        found, below = cleared(self._field, products)
        common = reduce(lambda a, b: a.gcd(b), found)
        return [poly / common for poly in found], self._kappa * self._field.fraction(below, common)

    def proportional(self, values: Sequence[Frac]) -> list[Poly] | None:
        """The shortest polynomials in the same proportions, each free of κ or a multiple of it; if there are such."""
        first = min(values, key=len)
        ratios = [self.linear(value / first) for value in values]
        if any(a and b for a, b in ratios):
            return None
        options = (
            cleared(self._field, [a + b * odd for a, b in ratios])[0]
            for odd in (self._kappa, self.square / self._kappa)
        )
        return min(options, key=lambda polys: sum(length_of(self._field.polynomial(each)) for each in polys))


class Zeros:
    """Where polynomials can vanish. The generators in `nonnegative` are so, and those in `nonzero` never vanish.

    A pole in s, the generator `variable`, is no condition.
    """

    def __init__(self, nonnegative: Collection[int], nonzero: Collection[int], variable: int) -> None:
        self._nonnegative, self._nonzero, self._variable = {*nonnegative, *nonzero}, set(nonzero), variable

    def is_never_zero(self, poly: Poly) -> bool:
        return bool(poly) and not self._doubtful_factors(poly)

    def _doubtful_factors(self, poly: Poly) -> list[Poly]:
        return [factor for factor, _ in ring.factor(poly)[1] if not self._is_sure(factor)]

    def _is_sure(self, factor: Poly) -> bool:
        if ring.degree(factor, self._variable) > 0 and len(factor) > 1:
            return any(map(self.is_never_zero, ring.coefficients(factor, self._variable)))
        terms = ({n for n, power in enumerate(powers) if power} for powers in factor.monoms())
        return bool(sign_of(factor, self._nonnegative)) and any(term <= self._nonzero for term in terms)

    def never_vanish_together(self, polys: Sequence[Poly]) -> bool:
        """One of them never vanishes; or the resultants of two show that, as with ε and 2 − ε."""

        def are_apart(a: Poly, b: Poly) -> bool:
            return any(self.is_never_zero(ring.resultant(a, b, n)) for n in set(ring.used(a)) & set(ring.used(b)))

        doubtful: list[list[Poly]] = []
        for poly in sorted(polys, key=len):
            if not (factors := self._doubtful_factors(poly)):
                return True
            doubtful += [] if factors in doubtful else [factors]
        pairs = itertools.combinations(doubtful[:_MOST_PAIRED], 2)
        return any(all(itertools.starmap(are_apart, itertools.product(*pair))) for pair in pairs)

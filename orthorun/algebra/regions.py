"""Proofs that a polynomial in real parameters keeps one sign, or cannot vanish.

A parameter x with linear bounds a ≤ x ≤ b is removed by expanding in powers of x − a and b − x, which are not negative.
The proofs are sound but not complete: what cannot be shown is left open.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from orthorun.algebra import budget, ring
from orthorun.algebra.atoms import sign_of
from orthorun.algebra.field import Field
from orthorun.algebra.ring import Poly

_LONGEST = 60  # terms in a polynomial that is expanded


@dataclass(frozen=True)
class Region:
    """Where none of `bounds` is negative and none of `nonzero` vanishes."""

    field: Field
    bounds: tuple[Poly, ...]
    nonzero: tuple[Poly, ...]

    def within(self, nonnegative: Iterable[Poly]) -> Region:
        """With more bounds. A factor whose sign is sure is divided out, so α(1 − ε) ≥ 0 and α > 0 give ε ≤ 1."""
        region, products = self, []
        for poly in nonnegative:
            factors = ring.factor(poly)[1]
            if len(factors) == 1 and factors[0][1] == 1:
                region = Region(self.field, (*region.bounds, poly), self.nonzero)
            elif factors:
                products.append((poly, factors))
        for _ in range(2):  # one bound may settle the sign of a factor of another
            for poly, factors in products:
                for factor, power in factors:
                    if (sign := region.sign(factor**power)) and region.cannot_vanish(factor**power):
                        poly = poly / factor**power * sign
                if not poly.is_constant() and poly not in region.bounds:
                    region = Region(self.field, (*region.bounds, poly), self.nonzero)
        return region

    def _symbols(self, poly: Poly) -> list[int]:
        return [index for index in ring.used(poly) if index not in self.field.numbers]

    def sign(self, poly: Poly) -> int:
        """+1 if it is never negative, −1 if it is never positive, and 0 if neither can be shown."""
        budget.spend(40 + 10 * len(self.bounds) + 5 * len(poly))
        if not self._symbols(poly):
            value = self.field.expr(poly).evalf(30)
            return (1 if value > 0 else -1) if value.is_real and value else 0
        plain = {
            ring.used(b)[0] for b in self.bounds if len(b) == b.total_degree() == 1 and b.leading_coefficient() > 0
        }
        if (sign := sign_of(poly, plain)) or len(poly) > _LONGEST:
            return sign
        _, _, coefficients, rest = self._expanded(poly)
        signs = {rest.sign(coefficient) for coefficient in coefficients}
        return signs.pop() if len(signs) == 1 else 0

    def cannot_vanish(self, poly: Poly) -> bool:
        """Only for a polynomial that has a `sign`: then it vanishes just where all its terms do."""
        budget.spend(40 + 10 * len(self.bounds) + 5 * len(poly))
        if not all(self.nonzero):  # the region is empty
            return True
        if not poly:
            return False
        if not self._symbols(poly) or any(not known % poly for known in self.nonzero):
            return True
        sure = {index for known in self.nonzero if len(known) == 1 for index in ring.used(known)}
        if len(poly) > _LONGEST:
            terms = ({index for index, power in enumerate(powers) if power} for powers in poly.monoms())
            return bool(self.sign(poly)) and any(used <= sure for used in terms)
        index, ends, coefficients, rest = self._expanded(poly)
        sign = self.sign(poly)
        if not coefficients or any(rest.sign(coefficient) != sign for coefficient in coefficients) or not sign:
            return False
        if not any(map(rest.cannot_vanish, coefficients)):
            return False
        for end in ends:
            nonzero = tuple(self._at(known, index, end) for known in self.nonzero)
            if not Region(self.field, rest.bounds, nonzero).cannot_vanish(self._at(poly, index, end)):
                return False
        return True

    def _at(self, poly: Poly, index: int, value: Poly) -> Poly:
        return self.field.reduce(ring.substitute(poly, index, value))

    def _limits(self, index: int) -> tuple[Poly | None, Poly | None]:
        """The simplest lower and upper bounds on a generator."""
        lower: list[Poly] = []
        upper: list[Poly] = []
        for bound in self.bounds:
            if ring.degree(bound, index) == 1 and (terms := ring.coefficients(bound, index))[1].is_constant():
                slope = ring.constant_of(terms[1])
                (lower if slope > 0 else upper).append(-terms[0] / slope)
        return min(lower, key=len, default=None), min(upper, key=len, default=None)

    def _expanded(self, poly: Poly) -> tuple[int, list[Poly], list[Poly], Region]:
        """One generator, the ends of its range, the coefficients of the expansion in it, and the region of the others.

        There are no coefficients if the generator has no bound and an odd power.
        """
        limits = {index: self._limits(index) for index in self._symbols(poly)}
        index = max(limits, key=lambda n: sum(1 + len(end) for end in limits[n] if end is not None))
        lower, upper = limits[index]
        terms, x = ring.coefficients(poly, index), self.field.ring.gen(index)
        bounds = [bound for bound in self.bounds if ring.degree(bound, index) < 1]
        if lower is not None and upper is not None:
            bounds += [upper - lower] if self._symbols(upper - lower) else []
            degree = len(terms) - 1
            poly = sum(c * (lower + upper * x) ** j * (1 + x) ** (degree - j) for j, c in enumerate(terms))
        elif lower is not None or upper is not None:
            poly = ring.horner(terms, lower + x if lower is not None else upper - x)
        elif any(terms[1::2]):
            poly = poly * 0
        ends = [end for end in (lower, upper) if end is not None] or [x * 0]
        nonzero = tuple(known for known in self.nonzero if ring.degree(known, index) < 1)
        coefficients = [each for each in ring.coefficients(self.field.reduce(poly), index) if each]
        return index, ends, coefficients, Region(self.field, tuple(bounds), nonzero)

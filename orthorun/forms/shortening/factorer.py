"""Factors of polynomials, remembered, since a search meets the same ones again and again."""

from orthorun.algebra import budget, ring
from orthorun.algebra.ring import Factorization, Poly


def _operations(poly: Poly) -> int:
    """The cost of a polynomial as it stands."""
    text = str(poly)
    return sum(map(text.count, "*^+-/"))


class Factorer:
    """Factors polynomials and estimates their length, for all the searches of one document.

    It also tells them when to stop trying alternatives: when only `reserve` is left of the budget, to finish with.
    """

    def __init__(self) -> None:
        self._done: dict[tuple[int, str], Factorization] = {}
        self._estimates: dict[tuple[int, str], int] = {}
        self.reserve = 0

    @property
    def is_low_on_budget(self) -> bool:
        return budget.left() < self.reserve

    def __call__(self, poly: Poly) -> Factorization:
        budget.spend(10 + 2 * len(poly))
        key = id(poly.context()), str(poly)
        if key not in self._done:
            self._done[key] = self._factored(poly)
        return self._done[key]

    def _factored(self, poly: Poly) -> Factorization:
        """The monomial and the number come off first, so that all multiples of one polynomial share the work."""
        monomial = poly.term_content()
        scale = ring.numeric_content(poly) * (1 if poly.leading_coefficient() > 0 else -1)
        if monomial.is_one() and scale == 1:
            return ring.factor(poly)
        powers = [(poly.context().gen(index), ring.degree(monomial, index)) for index in ring.used(monomial)]
        number, factors = self(poly / monomial / scale)
        return scale * number, [*powers, *factors]

    def estimate(self, poly: Poly) -> int:
        """The operations in the polynomial, factored or as it stands, whichever are fewer."""
        budget.spend(20 + 2 * len(poly))
        if len(poly) == 1:
            return _operations(poly)
        key = id(poly.context()), str(poly)
        if key not in self._estimates:
            value, factors = self(poly)
            factored = sum(_operations(factor) + min(power, 2) for factor, power in factors)
            self._estimates[key] = min(factored - 1 if abs(value) == 1 else factored, _operations(poly))
        return self._estimates[key]

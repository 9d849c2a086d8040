"""Linear systems by an LU decomposition in which every step gets a name.

The solution for N unknowns then takes O(N²) names, where multiplied out it has N! terms or more.
"""

from collections.abc import Callable, Sequence

import sympy
from sympy import Expr

from orthorun.algebra.field import Frac
from orthorun.algebra.labels import COEFFICIENT, numbered
from orthorun.algebra.parts import hold

Entries = Sequence[Frac | Expr]
Table = Sequence[Sequence[Expr]]
Naming = Callable[[Expr], Expr]


def dot(left: Sequence[Expr], right: Sequence[Expr]) -> Expr:
    # SymPy takes long over a product with 0, as it asks whether the other factor is finite.
    return sympy.Add(*(a * b for a, b in zip(left, right) if a != 0 and b != 0))


def _as_coefficient(value: Expr) -> Expr:
    return hold(value, COEFFICIENT)


def _as_unknown(value: Expr) -> Expr:
    return hold(value, numbered("g"))


class LUDecomposition:
    """The matrix, with its rows reordered, as L·U. The diagonal of L is 1.

    `name_step` and `name_unknown` return what is to stand for an intermediate result, and for an entry of a solution.
    `choose_pivot` is given the candidates in a column, and returns the place of one that does not vanish. Without it
    no rows are swapped, and so no leading minor may vanish.
    """

    def __init__(
        self,
        matrix: Sequence[Entries],
        name_step: Naming = _as_coefficient,
        name_unknown: Naming = _as_unknown,
        choose_pivot: Callable[[Sequence[Expr]], int] | None = None,
    ) -> None:
        self._name_step, self._name_unknown = name_step, name_unknown
        size = len(matrix)
        order = list(range(size))
        lower, upper = ([[sympy.S.Zero] * size for _ in matrix] for _ in range(2))

        def remainder(m: int, n: int) -> Expr:
            return hold(matrix[order[m]][n]) - dot(lower[m], [row[n] for row in upper])

        for n in range(size):
            for m in range(n):
                upper[m][n] = name_step(remainder(m, n))
            if choose_pivot is None:
                pivot = name_step(remainder(n, n))
                multipliers = [name_step(remainder(m, n) / pivot) for m in range(n + 1, size)]
            else:  # any of them may become the pivot, so they are named before they are divided by it
                candidates = [name_step(remainder(m, n)) for m in range(n, size)]
                best = choose_pivot(candidates)
                candidates[0], candidates[best] = candidates[best], candidates[0]
                order[n], order[n + best] = order[n + best], order[n]
                lower[n], lower[n + best] = lower[n + best], lower[n]
                pivot = candidates[0]
                multipliers = [candidate / pivot for candidate in candidates[1:]]
            upper[n][n] = pivot
            for m, multiplier in enumerate(multipliers, start=n + 1):
                lower[m][n] = multiplier
        for n in range(size):
            lower[n][n] = sympy.S.One
        self._order, self._lower, self._upper = order, lower, upper

    def _substituted(self, lower: Table, upper: Table, right_side: Entries) -> list[Expr]:
        """Solve lower·middle = right_side from the top, and then upper·unknowns = middle from the bottom."""
        size = len(right_side)
        middle, unknowns = [sympy.S.Zero] * size, [sympy.S.Zero] * size
        for n in range(size):
            middle[n] = self._name_step((hold(right_side[n]) - dot(lower[n], middle)) / lower[n][n])
        for n in reversed(range(size)):
            unknowns[n] = self._name_unknown((middle[n] - dot(upper[n], unknowns)) / upper[n][n])
        return unknowns

    def solve(self, column: Entries) -> list[Expr]:
        """matrix⁻¹·column."""
        return self._substituted(self._lower, self._upper, [column[m] for m in self._order])

    def solve_transposed(self, row: Entries) -> list[Expr]:
        """row·matrix⁻¹."""
        reordered = self._substituted(list(zip(*self._upper)), list(zip(*self._lower)), row)
        return [reordered[self._order.index(m)] for m in range(len(row))]

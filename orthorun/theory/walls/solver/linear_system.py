"""Small linear systems in raw expressions: by determinants where that is short, and otherwise in named steps."""

from collections.abc import Sequence
from functools import cached_property

import sympy
from sympy import Expr

from orthorun import budgets
from orthorun.algebra import resolvent
from orthorun.algebra.atoms import field_of
from orthorun.algebra.budget import Budget
from orthorun.symbols import s
from orthorun.theory.walls.solver.samples import SamplePoint
from orthorun.theory.walls.solver.shorthand import Shorthand

_MOST_UNKNOWNS = 6  # for determinants
_MOST_TERMS = 120  # in one unknown


def dot(left: Sequence[Expr], right: Sequence[Expr]) -> Expr:
    # SymPy takes long over a product with 0, as it asks whether the other factor is finite.
    return sympy.Add(*(a * b for a, b in zip(left, right) if a != 0 and b != 0))


class LinearSystem:
    """A square matrix, ready for any right-hand side."""

    def __init__(
        self, matrix: Sequence[Sequence[Expr]], shorthand: Shorthand, sample: SamplePoint, pivoting: bool = True
    ) -> None:
        if any(len(row) != len(matrix) for row in matrix):
            raise ArithmeticError("the boundary conditions are not as many as the modes")
        self._matrix, self._shorthand, self._sample = matrix, shorthand, sample
        self._pivoting = pivoting
        self._solutions: dict[tuple[Expr, ...], list[Expr]] = {}

    def solve(self, side: Sequence[Expr]) -> list[Expr]:
        if tuple(side) not in self._solutions:
            self._solutions[tuple(side)] = self._solved(side)
        return self._solutions[tuple(side)]

    def _solved(self, side: Sequence[Expr]) -> list[Expr]:
        size = len(side)
        if all(entry == 0 for entry in side):
            return list(side)
        for place, column in enumerate(zip(*self._matrix)):
            if list(column) == list(side):
                return [sympy.Integer(int(n == place)) for n in range(size)]
        if size > _MOST_UNKNOWNS or self._shorthand.numerical:
            return self.in_steps(side)
        return Budget(budgets.WALL_DETERMINANTS).attempt(lambda: self._by_determinants(side)) or self.in_steps(side)

    def _by_determinants(self, side: Sequence[Expr]) -> list[Expr] | None:
        field = field_of([*side, *(entry for row in self._matrix for entry in row)], [s])
        matrix = [[field.convert(entry) for entry in row] for row in self._matrix]
        (unknowns,) = resolvent.solve(field, matrix, [[field.convert(entry) for entry in side]])
        short = len(side) <= 2 or max(map(len, unknowns)) <= _MOST_TERMS
        return [each.expr() for each in unknowns] if short else None

    @cached_property
    def _decomposition(self) -> tuple[list[int], list[list[Expr]]]:
        """The order of the rows, and L and U in one table. A pivot is the largest at the sample, or the first."""
        step, sample, size = self._shorthand.name_as_written, self._sample, len(self._matrix)
        order, table = list(range(size)), [list(row) for row in self._matrix]
        for n in range(size):
            for m in range(size):
                known = min(m, n)
                table[m][n] = step(table[m][n] - dot(table[m][:known], [row[n] for row in table[:known]]), "c")
            usable = [m for m in range(n, size) if not sample.vanishes(table[m][n])]
            if not usable:
                raise ArithmeticError("the boundary conditions do not fix the solution")
            best = max(usable, key=lambda m: abs(sample.value(table[m][n]))) if self._pivoting else usable[0]
            table[n], table[best], order[n], order[best] = table[best], table[n], order[best], order[n]
            for m in range(n + 1, size):
                table[m][n] /= table[n][n]
        return order, table

    def in_steps(self, side: Sequence[Expr]) -> list[Expr]:
        """This takes O(N²) names, where the solution multiplied out has N! terms."""
        (order, table), step = self._decomposition, self._shorthand.name_as_written
        middle: list[Expr] = []
        for n, row in enumerate(table):
            middle.append(step(side[order[n]] - dot(row, middle), "c"))
        unknowns: list[Expr] = []
        for n in reversed(range(len(table))):
            unknowns.insert(0, step((middle[n] - dot(table[n][n + 1 :], unknowns)) / table[n][n], "a"))
        return unknowns

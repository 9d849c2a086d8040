"""Small linear systems in raw expressions: by determinants where that is short, and otherwise in named steps."""

from collections.abc import Sequence
from functools import cached_property, partial

import sympy
from sympy import Expr

from orthorun import budgets
from orthorun.algebra import resolvent
from orthorun.algebra.atoms import field_of
from orthorun.algebra.budget import Budget
from orthorun.algebra.lu import LUDecomposition
from orthorun.symbols import s
from orthorun.theory.walls.solver.samples import SamplePoint
from orthorun.theory.walls.solver.shorthand import Shorthand

_MOST_UNKNOWNS = 6  # for determinants
_MOST_TERMS = 120  # in one unknown


class LinearSystem:
    """A square matrix, ready for any right-hand side.

    In named steps, a pivot is the candidate that is largest at the sample point. Without `pivoting` it is the first
    that does not vanish there.
    """

    def __init__(
        self, matrix: Sequence[Sequence[Expr]], shorthand: Shorthand, sample: SamplePoint, pivoting: bool = True
    ) -> None:
        if any(len(row) != len(matrix) for row in matrix):
            raise ArithmeticError("the boundary conditions are not as many as the modes")
        self._matrix, self._shorthand, self._sample = matrix, shorthand, sample
        self._pivoting = pivoting
        self._solutions: dict[tuple[Expr, ...], list[Expr]] = {}

    def solve(self, right_side: Sequence[Expr]) -> list[Expr]:
        if tuple(right_side) not in self._solutions:
            self._solutions[tuple(right_side)] = self._solved(right_side)
        return self._solutions[tuple(right_side)]

    def solve_in_steps(self, right_side: Sequence[Expr]) -> list[Expr]:
        return self._decomposition.solve(right_side)

    def _solved(self, right_side: Sequence[Expr]) -> list[Expr]:
        size = len(right_side)
        if all(entry == 0 for entry in right_side):
            return list(right_side)
        for place, column in enumerate(zip(*self._matrix)):
            if list(column) == list(right_side):
                return [sympy.Integer(int(n == place)) for n in range(size)]
        if size <= _MOST_UNKNOWNS and not self._shorthand.numerical:
            unknowns = Budget(budgets.WALL_DETERMINANTS).attempt(lambda: self._by_determinants(right_side))
            if unknowns is not None:
                return unknowns
        return self.solve_in_steps(right_side)

    def _by_determinants(self, right_side: Sequence[Expr]) -> list[Expr] | None:
        """Each unknown as one fraction, or None if those are too long."""
        field = field_of([*right_side, *(entry for row in self._matrix for entry in row)], [s])
        matrix = [[field.convert(entry) for entry in row] for row in self._matrix]
        (unknowns,) = resolvent.solve(field, matrix, [[field.convert(entry) for entry in right_side]])
        if len(right_side) > 2 and max(map(len, unknowns)) > _MOST_TERMS:
            return None
        return [each.expr() for each in unknowns]

    def _pivot(self, candidates: Sequence[Expr]) -> int:
        usable = [place for place, candidate in enumerate(candidates) if not self._sample.vanishes(candidate)]
        if not usable:
            raise ArithmeticError("the boundary conditions do not fix the solution")
        if not self._pivoting:
            return usable[0]
        return max(usable, key=lambda place: abs(self._sample.value(candidates[place])))

    @cached_property
    def _decomposition(self) -> LUDecomposition:
        name = self._shorthand.name_as_written
        return LUDecomposition(self._matrix, partial(name, label="c"), partial(name, label="a"), self._pivot)

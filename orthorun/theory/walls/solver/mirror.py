"""Boundary conditions that look the same from both walls fall into an even and an odd problem of half the size."""

from collections import Counter
from collections.abc import Callable, Sequence

import sympy
from sympy import Expr

from orthorun.theory.walls.solver.linear_system import LinearSystem
from orthorun.theory.walls.solver.samples import SamplePoint
from orthorun.theory.walls.solver.shorthand import Shorthand

Combination = dict[int, int]  # of the unknowns, each with its sign


class BoundarySystem:
    """The rows of the lower wall, then those of the upper one, and perhaps one for both."""

    def __init__(self, matrix: Sequence[Sequence[Expr]], shorthand: Shorthand, sample: SamplePoint) -> None:
        self._size, self._half = len(matrix), len(matrix) // 2
        self._matrix, self._shorthand, self._sample = matrix, shorthand, sample
        self._twins = [] if shorthand.numerical or self._size < 3 else self._twin_rows()
        parities = self._parities() if self._twins else None
        if parities is None:
            self._problems = [(0, [{n: 1} for n in range(self._size)], LinearSystem(matrix, shorthand, sample))]
        else:
            self._problems = [(parity, each, self._reduced(parity, each)) for parity, each in parities.items()]

    def _twin_rows(self) -> list[int]:
        """For each row, that of the other wall which has the same entries; nothing if one has none."""
        entries = [Counter(frozenset((e, -e)) for e in map(sympy.expand, row)) for row in self._matrix]
        twins, upper = list(range(self._size)), list(range(self._half, 2 * self._half))
        for place in range(self._half):
            if (twin := next((other for other in upper if entries[other] == entries[place]), None)) is None:
                return []
            twins[place], twins[twin] = twin, place
            upper.remove(twin)
        return twins

    def _mirrored(self, column: Sequence[Expr]) -> list[Expr]:
        return [column[twin] for twin in self._twins]

    def _parities(self) -> dict[int, list[Combination]] | None:
        """The even and the odd combinations, if the mirror image of every column is another, or itself."""
        columns = [[sympy.expand(entry) for entry in column] for column in zip(*self._matrix)]
        found: dict[int, list[Combination]] = {1: [], -1: []}
        for place, column in enumerate(columns):
            images = {sign: [sign * entry for entry in self._mirrored(column)] for sign in (1, -1)}
            twins = [(columns.index(image), sign) for sign, image in images.items() if image in columns]
            if not twins:
                return None
            twin, sign = twins[0]
            if twin == place:
                found[sign].append({place: 1})
            elif twin > place:
                found[1].append({place: 1, twin: sign})
                found[-1].append({place: 1, twin: -sign})
        return found if len(found[-1]) == self._half else None

    def _rows(self, parity: int) -> list[int]:
        return [*range(self._half), *(range(2 * self._half, self._size) if parity > 0 else ())]

    def _reduced(self, parity: int, combinations: list[Combination]) -> LinearSystem:
        rows = (self._matrix[place] for place in self._rows(parity))
        matrix = [[sympy.Add(*(sign * row[n] for n, sign in each.items())) for each in combinations] for row in rows]
        return LinearSystem(matrix, self._shorthand, self._sample)

    def solve(self, side: Sequence[Expr], keep: Callable[[Expr], Expr] = lambda raw: raw) -> list[Expr]:
        """`keep` may put a name in place of each unknown of the even and the odd problem, and of a long side."""
        unknowns, image = [sympy.S.Zero] * self._size, self._mirrored(side)
        for parity, combinations, system in self._problems:
            own = [sympy.expand((side[n] + parity * image[n]) / 2) for n in self._rows(parity)] if parity else side
            own = [*map(keep, own)] if self._size > 2 else own
            for combination, value in zip(combinations, map(keep, system.solve(own))):
                for n, sign in combination.items():
                    unknowns[n] += sign * value
        return unknowns

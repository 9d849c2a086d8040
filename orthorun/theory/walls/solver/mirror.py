"""The linear system of the boundary conditions.

If they look the same from both walls, they fall into an even and an odd problem of half the size.
"""

from collections import Counter
from collections.abc import Callable, Sequence

import sympy
from sympy import Expr

from orthorun.theory.walls.solver.linear_system import LinearSystem
from orthorun.theory.walls.solver.samples import SamplePoint
from orthorun.theory.walls.solver.shorthand import Shorthand

Combination = dict[int, int]  # of the unknowns, each with its sign
_EVEN, _ODD = 1, -1
_FEWEST_SPLIT = 3  # unknowns; a smaller system is short as it is


def _unchanged(raw: Expr) -> Expr:
    return raw


class BoundarySystem:
    """The rows of the lower wall come first, then those of the upper one, and perhaps one that belongs to both."""

    def __init__(self, matrix: Sequence[Sequence[Expr]], shorthand: Shorthand, sample: SamplePoint) -> None:
        self._size, self._half = len(matrix), len(matrix) // 2
        self._matrix, self._shorthand, self._sample = matrix, shorthand, sample
        self._whole = LinearSystem(matrix, shorthand, sample)
        self._image_rows = [] if shorthand.numerical or self._size < _FEWEST_SPLIT else self._find_image_rows()
        # Both of these are empty unless the system has the symmetry.
        self._combinations = self._even_and_odd_combinations() if self._image_rows else {}
        self._halves = {parity: self._reduced(parity, each) for parity, each in self._combinations.items()}

    def _find_image_rows(self) -> list[int]:
        """For each row, that of the other wall with the same entries up to order and signs. Empty if one has none."""
        entries = [Counter(frozenset((e, -e)) for e in map(sympy.expand, row)) for row in self._matrix]
        images, unmatched = list(range(self._size)), list(range(self._half, 2 * self._half))
        for lower in range(self._half):
            upper = next((row for row in unmatched if entries[row] == entries[lower]), None)
            if upper is None:
                return []
            images[lower], images[upper] = upper, lower
            unmatched.remove(upper)
        return images

    def _mirrored(self, column: Sequence[Expr]) -> list[Expr]:
        return [column[row] for row in self._image_rows]

    def _even_and_odd_combinations(self) -> dict[int, list[Combination]]:
        """By parity. It is empty unless the mirror image of every column is, up to its sign, another one or itself."""
        columns = [[sympy.expand(entry) for entry in column] for column in zip(*self._matrix)]
        found: dict[int, list[Combination]] = {_EVEN: [], _ODD: []}
        for place, column in enumerate(columns):
            images = {sign: [sign * entry for entry in self._mirrored(column)] for sign in (_EVEN, _ODD)}
            partners = [(columns.index(image), sign) for sign, image in images.items() if image in columns]
            if not partners:
                return {}
            partner, sign = partners[0]
            if partner == place:
                found[sign].append({place: 1})
            elif partner > place:
                found[_EVEN].append({place: 1, partner: sign})
                found[_ODD].append({place: 1, partner: -sign})
        return found if len(found[_ODD]) == self._half else {}

    def _rows(self, parity: int) -> list[int]:
        """Those of the lower wall. The row that belongs to both walls is even."""
        rows = list(range(self._half))
        if parity == _EVEN:
            rows += range(2 * self._half, self._size)
        return rows

    def _reduced(self, parity: int, combinations: list[Combination]) -> LinearSystem:
        rows = (self._matrix[place] for place in self._rows(parity))
        matrix = [[sympy.Add(*(sign * row[n] for n, sign in each.items())) for each in combinations] for row in rows]
        return LinearSystem(matrix, self._shorthand, self._sample)

    def solve(self, right_side: Sequence[Expr], name: Callable[[Expr], Expr] = _unchanged) -> list[Expr]:
        """The unknowns. `name` may put a name in place of each one that is solved for, and of a long right side."""

        def solved(system: LinearSystem, entries: Sequence[Expr]) -> list[Expr]:
            if self._size >= _FEWEST_SPLIT:
                entries = [name(entry) for entry in entries]
            return [name(value) for value in system.solve(entries)]

        if not self._halves:
            return solved(self._whole, right_side)
        unknowns, image = [sympy.S.Zero] * self._size, self._mirrored(right_side)
        for parity, half in self._halves.items():
            entries = [sympy.expand((right_side[n] + parity * image[n]) / 2) for n in self._rows(parity)]
            for combination, value in zip(self._combinations[parity], solved(half, entries)):
                for n, sign in combination.items():
                    unknowns[n] += sign * value
        return unknowns

"""The numbers in which the equation along one axis is solved: doubles, arrays of them, or numbers of many digits."""

from collections.abc import Callable
from typing import Any


class _Arithmetic:
    """The solver only adds, multiplies and divides, so its numbers may be of any type.

    Three very small numbers spare it every division by zero. `tiny` stands in for s = 0, and is slower than any exit.
    `gap` stands in for a distance of 0. What the two leave behind is below `floor`, and counts as zero.

    A run in doubles only notes where it is `doubtful`. It leaves those points, and every refusal, to a run with more
    digits.
    """

    def __init__(self, number: Callable[[Any], Any], imaginary: Any, bits: int) -> None:
        self.number, self.imaginary, self.bits, self.in_doubles = number, imaginary, bits, number is float
        decades = (80, 100, 150) if self.in_doubles else (10**12, 2 * 10**12, 4 * 10**12)
        self.floor, self.tiny, self.gap = (number(f"1e-{each}") for each in decades)
        self.most_doublings = 19 if self.in_doubles else bits * 3 // 5  # each may double the rounding error
        self.smallest = 1e-65  # a smaller value in doubles may be only what `tiny` and `gap` leave behind
        self.doublings = 0  # the most that were needed
        self.doubtful: Any = False
        self.cut_short = False  # whether a half-line was ended before its far end had ceased to matter

    def count_doublings(self, count: int) -> None:
        self.doublings = max(self.doublings, count)

    def doubt(self, where: Any) -> None:
        self.doubtful = self.doubtful | where

    def refuse(self, where: Any, reason: str) -> None:
        if self.in_doubles:
            self.doubt(where)
        elif where:
            raise ValueError(reason)

    def difference(self, value: Any, scale: Any) -> Any:
        """A value that remains of terms as large as `scale`. It is zero if it is no more than their rounding."""
        self.doubt(abs(value) * 1000 < scale)
        return _only_where(abs(value) * 2 ** (self.bits * 3 // 4) > scale, value)


def _only_where(condition: Any, value: Any) -> Any:
    """The value where the condition holds, and zero elsewhere. Unlike an `if`, this serves for arrays too."""
    return value * condition


def _everywhere(condition: Any) -> bool:
    return bool(condition.all() if hasattr(condition, "all") else condition)


def _largest(value: Any) -> float:
    return float(abs(value).max() if hasattr(value, "shape") else abs(value))


def _positive_part(value: Any) -> Any:
    """1 - 0.9 - 0.1 is negative only by rounding."""
    return _only_where(value > 0, value)

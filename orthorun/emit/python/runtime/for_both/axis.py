"""A walk as seen along one axis, and the numbers in which it is solved."""

from collections.abc import Callable
from typing import Any, NamedTuple


class _Wall(NamedTuple):
    at: Any
    distance: Any  # from the start
    kind: str
    absorption: Any = 0
    mirror: Any = None  # of a reflecting wall: from the state that arrives to the one that leaves


class _Line(NamedTuple):
    rates: dict[tuple[int, int], Any]  # by (from, to)
    velocity: list[Any]
    diffusivity: list[Any]
    initial: list[Any] | None  # None for the stationary state
    reset: Any
    start: Any
    walls: dict[int, _Wall]  # the lower one is -1 and the upper one 1

    def places(self) -> dict[int, Any]:
        """The positions of the walls, and under 0 that of the start, from the lowest up."""
        return dict(sorted([(0, self.start), *((side, wall.at) for side, wall in self.walls.items())]))


_Along = Callable[..., _Line]  # of a type of number, and of the parameters


class _Arithmetic:
    """The solver only adds, multiplies and divides, so its numbers may be of any type, arrays included.

    `tiny` stands in for s = 0, and is slower than any exit; `gap` stands in for a distance of 0. Then nothing divides
    by zero, and what the two leave behind is below `floor`. Doubles are `rough`: they leave every hard case, and every
    refusal, to a run with more digits.
    """

    def __init__(self, number: Callable[[Any], Any], imaginary: Any, bits: int) -> None:
        self.number, self.imaginary, self.bits, self.rough = number, imaginary, bits, number is float
        exponents = (80, 100, 150) if self.rough else (10**12, 2 * 10**12, 4 * 10**12)
        self.floor, self.tiny, self.gap = (number(f"1e-{each}") for each in exponents)
        self.doublings = 19 if self.rough else bits * 3 // 5  # each may double the rounding error
        self.doubtful: Any = False
        self.cut_short = False  # whether a half-line was ended before its far end had ceased to matter

    def doubt(self, where: Any) -> None:
        self.doubtful = self.doubtful | where

    def refuse(self, where: Any, reason: str) -> None:
        if self.rough:
            self.doubt(where)
        elif where:
            raise ValueError(reason)

    def difference(self, value: Any, scale: Any) -> Any:
        """A value that is what remains of terms as large as `scale`."""
        self.doubt(abs(value) * 1000 < scale)
        return value * (abs(value) * 2 ** (self.bits * 3 // 4) > scale)


def _everywhere(flags: Any) -> bool:
    return bool(flags.all() if hasattr(flags, "all") else flags)


def _largest(value: Any) -> float:
    return float(abs(value).max() if hasattr(value, "shape") else abs(value))


def _positive_part(value: Any) -> Any:
    """1 - 0.9 - 0.1 is negative only by rounding."""
    return value * (value > 0)

"""A walk as it is seen along one axis."""

from collections.abc import Callable
from typing import Any, NamedTuple

_LOWER = "lower wall"
_START = "start"
_UPPER = "upper wall"
_OUTWARDS = {_LOWER: -1, _UPPER: 1}  # the direction from the start towards each wall


class _Wall(NamedTuple):
    at: Any
    distance: Any  # from the start
    kind: str
    absorption: Any = 0
    mirror: Any = None  # of a reflecting wall: from the state that arrives to the one that leaves


class _AxialWalk(NamedTuple):
    rates: dict[tuple[int, int], Any]  # by (from, to)
    velocity: list[Any]
    diffusivity: list[Any]
    initial: list[Any] | None  # None for the stationary state
    reset: Any
    start: Any
    walls: dict[str, _Wall]

    def positions(self) -> dict[str, Any]:
        """Those of the start and of the walls, from the lowest up."""
        found = {_START: self.start} | {side: wall.at for side, wall in self.walls.items()}
        return {place: found[place] for place in (_LOWER, _START, _UPPER) if place in found}


_Along = Callable[..., _AxialWalk]  # of a type of number, and of the parameters

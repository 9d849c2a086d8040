"""Flat walls across one axis, as the author wrote them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum, StrEnum

from sympy import Expr

from orthorun.model.assumptions import Assumption, Relation


class Side(IntEnum):
    """The value is the direction in which a walker moves into that wall."""

    LOWER = -1
    UPPER = 1

    def __str__(self) -> str:
        return self.name.lower()


class Kind(StrEnum):
    ABSORBING = "absorbing"
    HARD = "hard"
    REFLECTING = "reflecting"


@dataclass(frozen=True)
class Wall:
    """`absorption` is the probability that a walker who reaches it is removed: 1 if it is absorbing, 0 if hard."""

    side: Side
    kind: Kind
    at: Expr
    absorption: Expr

    @property
    def removes(self) -> bool:
        return bool(self.absorption != 0)


@dataclass(frozen=True)
class Walls:
    axis: int
    start: Expr
    lower: Wall | None
    upper: Wall | None

    def __iter__(self) -> Iterator[Wall]:
        """The one or two that there are, the lower first."""
        return (wall for wall in (self.lower, self.upper) if wall)

    def on(self, side: Side) -> Wall | None:
        return self.lower if side is Side.LOWER else self.upper

    @property
    def removes(self) -> bool:
        return any(wall.removes for wall in self)

    @property
    def are_alike(self) -> bool:
        """Whether they differ only in their place. A single wall is like itself."""
        return len({(wall.kind, wall.absorption) for wall in self}) == 1

    def positions(self) -> list[Expr]:
        return [self.start, *(wall.at for wall in self)]

    def distance(self, wall: Wall) -> Expr:
        """From the start."""
        return int(wall.side) * (wall.at - self.start)

    def order(self) -> list[Assumption]:
        """lower ≤ start ≤ upper, and a gap between the walls."""
        found = [
            Assumption(self.distance(wall), Relation.NONNEGATIVE, f"that the start is not beyond the {wall.side} wall")
            for wall in self
        ]
        if self.lower and self.upper:
            gap = self.upper.at - self.lower.at
            found.insert(0, Assumption(gap, Relation.POSITIVE, "that the lower wall is below the upper one"))
        return found

    def mapped(self, change: Callable[[Expr], Expr]) -> Walls:
        lower, upper = (
            wall and replace(wall, at=change(wall.at), absorption=change(wall.absorption))
            for wall in (self.lower, self.upper)
        )
        return Walls(self.axis, change(self.start), lower, upper)

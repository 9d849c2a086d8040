"""A walk and its walls in floating point."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from orthorun.errors import InputError
from orthorun.model.walk import Walk
from orthorun.model.walls import Kind, Side
from orthorun.numerics.chain import Array, Chain

SIDES = tuple(map(str, Side))  # the names of the walls, in the order of the arrays below


@dataclass(frozen=True)
class Slab:
    """The motion across the walls, on the interval or half-line between them.

    Positions are measured from the start. The arrays are by side: 0 is the lower wall and 1 the upper.
    """

    chain: Chain
    origin: float  # the start, in the model's coordinate
    walls: Array  # infinite where there is none
    hard: Array  # whether a walker stays at the wall until it turns
    absorption: Array  # the probability that a walker who meets the wall is removed
    reflected_state: Array  # by side, then state: the state in which a walker leaves a reflecting wall

    @staticmethod
    def of(walk: Walk) -> Slab:
        """`walk` must have walls, and no free parameter."""
        given = walk.spec.walls
        assert given is not None
        walls, hard, absorption = np.array([-np.inf, np.inf]), np.zeros(2, dtype=bool), np.zeros(2)
        reflected_state = np.tile(np.arange(walk.size), (2, 1))
        for wall in given:
            side = int(wall.side is Side.UPPER)
            walls[side], hard[side] = float(wall.at - given.start), wall.kind is Kind.HARD
            absorption[side] = float(wall.absorption)
            if not abs(walls[side]) < 1e100:
                raise InputError(f"the {wall.side} wall is too far away for floating point")
            for arriving, leaving in walk.contacts.reflections.get(wall.side, {}).items():
                reflected_state[side, arriving] = leaving
        return Slab(Chain.of(walk).along(given.axis), float(given.start), walls, hard, absorption, reflected_state)

    @property
    def velocity(self) -> Array:
        velocity: Array = self.chain.velocity[0]
        return velocity

    @property
    def width(self) -> float:
        return float(self.walls[1] - self.walls[0])

    @property
    def run_length(self) -> float:
        """The longest distance that a walker typically covers before it changes its state."""
        rates = self.chain.reset - self.chain.generator.diagonal()
        durations = np.divide(1, rates, out=np.zeros(len(rates)), where=rates > 0)
        return float((np.abs(self.velocity) * durations + np.sqrt(2 * self.chain.diffusivity * durations)).max())

    @property
    def reaching(self) -> Array:
        """By side, then state: whether a walker moves or diffuses that way."""
        reaching: Array = np.array([self.velocity < 0, self.velocity > 0]) | (self.chain.diffusivity > 0)
        return reaching

    def started_at(self, origin: float) -> Slab:
        """The same walls with the start at another point of the model's coordinate."""
        return replace(self, origin=origin, walls=self.walls + self.origin - origin)

"""Walkers between walls, each going from one event to the next: a jump, a reflection or its removal.

Thermal motion needs no small steps either. Given the two ends of a step, the path between them is a Brownian bridge
whatever the drift, and both its closest approach to a wall and the time of its first touch can be drawn exactly.
"""

import numpy as np

from orthorun.numerics.chain import Array
from orthorun.numerics.simulation.jumps import Jumps
from orthorun.numerics.slab import Slab

_DEVIATIONS = 6.5  # of the noise in one step, between the walls: about one step in 10⁹ could touch the farther wall
_FOR_EVER = 1e60  # a step in a state that is never left


def _longest_steps(slab: Slab) -> Array:
    """By state. Only one wall is looked at in a step, so a diffusing walker must have no time to reach both."""
    longest = np.full(slab.chain.size, _FOR_EVER)
    if np.isfinite(slab.width):
        thermal = slab.chain.diffusivity > 0
        noise = _DEVIATIONS * np.sqrt(2 * slab.chain.diffusivity[thermal])
        # The root of |v| h + noise √h = width.
        root = 2 * slab.width / (noise + np.sqrt(noise**2 + 4 * np.abs(slab.velocity[thermal]) * slab.width))
        longest[thermal] = root**2
    return longest


def pace(slab: Slab) -> float:
    """At most about so many steps take a walker through a unit of time."""
    bounces = 0 if slab.hard.any() else np.abs(slab.velocity).max() / slab.width
    return float(slab.chain.fastest + 1 / _longest_steps(slab).min() + bounces)


class Crowd:
    """Each walker has its own clock."""

    def __init__(self, slab: Slab, count: int, generator: np.random.Generator) -> None:
        self.slab, self._generator, self._draw = slab, generator, Jumps(slab.chain, generator)
        self._longest, self._thermal = _longest_steps(slab), bool(slab.chain.diffusivity.any())
        self.state, self.position, self.clock = self._draw.first_states(count), np.zeros(count), np.zeros(count)
        self.was_reset = np.zeros(count, dtype=bool)  # in the last step
        self.jumps = self.steps = 0

    def __len__(self) -> int:
        return len(self.state)

    def keep(self, chosen: Array) -> None:
        self.state, self.position, self.clock = self.state[chosen], self.position[chosen], self.clock[chosen]

    def step(self, limit: Array | float | None = None) -> tuple[Array, Array]:
        """One event for each walker, or a time `limit` if none comes first. Waiting times have no memory.

        Returns the walkers that were removed and their sides. It is for the caller to drop them.
        """
        slab, state = self.slab, self.state
        wait = self._draw.waits(state)
        span = np.fmin(wait, self._longest.take(state) if self._thermal else _FOR_EVER)
        if limit is not None:
            np.minimum(span, limit, out=span)
        jumping = wait <= span
        end = self.position + slab.velocity.take(state) * span
        met, side, share = self._diffuse(end, span) if self._thermal else self._run(end)
        removed = met
        if len(met):
            span[met] *= share
            end[met], jumping[met], state[met] = slab.walls.take(side), False, slab.mirror[side, state[met]]
            absorbed = self._generator.random(len(met)) < slab.absorption.take(side)
            removed, side = met[absorbed], side[absorbed]
        state = np.where(jumping, self._draw.outcomes(state), state)
        if slab.chain.reset:
            self.was_reset = state >= slab.chain.size
            end *= ~self.was_reset
            state -= slab.chain.size * self.was_reset
        self.state, self.position, self.clock = state, end, self.clock + span
        self.jumps, self.steps = self.jumps + int(np.count_nonzero(jumping)), self.steps + len(state)
        return removed, side

    def _run(self, end: Array) -> tuple[Array, Array, Array]:
        """Hard walls hold `end` back. Returns who meets another wall, its side, and after what share of the step."""
        (lower, upper), hard = self.slab.walls, self.slab.hard
        if hard[0]:
            np.maximum(end, lower, out=end)
        if hard[1]:
            np.minimum(end, upper, out=end)
        (met,) = ((end < lower) | (end > upper)).nonzero()
        begin, beyond = self.position[met], end[met]
        side = (beyond > upper).astype(np.intp)
        return met, side, (self.slab.walls.take(side) - begin) / (beyond - begin)

    def _diffuse(self, end: Array, span: Array) -> tuple[Array, Array, Array]:
        """As `_run`, and it adds the noise to `end`."""
        slab, generator = self.slab, self._generator
        variance = 2 * slab.chain.diffusivity.take(self.state) * span
        end += np.sqrt(variance) * generator.standard_normal(len(end))
        side = (self.position + end > slab.walls.sum()).astype(np.intp)
        wall, inwards = slab.walls.take(side), 1.0 - 2 * side
        before, after = (self.position - wall) * inwards, (end - wall) * inwards
        # The least distance m of the bridge from the wall solves 2 (before − m)(after − m) = depth.
        depth = variance * generator.standard_exponential(len(end))
        (met,) = ((after < 0) | (2 * before * after < depth)).nonzero()
        if slab.hard.any():
            hard = slab.hard.take(side[met])
            held, met = met[hard], met[~hard]
            # The wall pushes the path back by −m (Skorokhod), which leaves it after − m away.
            gain, deep = after[held] - before[held], depth[held]
            distance = np.divide(
                deep, np.sqrt(gain**2 + 2 * deep) + np.abs(gain), out=np.zeros(len(held)), where=deep > 0
            )
            end[held] = np.clip(wall[held] + inwards[held] * (distance + np.maximum(gain, 0)), *slab.walls)
        return met, side[met], self._first_touch(before[met], np.abs(after[met]), variance[met])

    def _first_touch(self, before: Array, after: Array, variance: Array) -> Array:
        """The share u/(1 + u) of the step, where u is inverse Gaussian (drawn as by Michael, Schucany and Haas)."""
        count, product = len(before), 2 * before * after
        noise = variance * self._generator.standard_normal(count) ** 2
        excess = np.divide(noise, product, out=np.zeros(count), where=product > 0)
        root = 1 + excess + np.sqrt(excess) * np.sqrt(excess + 2)
        factor = np.where(self._generator.random(count) * (1 + root) < root, root, 1 / root)
        share: Array = before / (before + after * factor)
        return share

    def advance(self, duration: Array | float, rounds: int) -> bool:
        """All go on for so long, and the removed are dropped. False if that takes more rounds, which spoils it."""
        until, index = self.clock + duration, np.arange(len(self))
        state, position, clock, inside = self.state.copy(), self.position.copy(), until, np.zeros(len(self), dtype=bool)
        for _ in range(rounds):
            if not len(self):
                self.state, self.position, self.clock = state[inside], position[inside], clock[inside]
                return True
            removed, _ = self.step(until - self.clock)
            done = self.clock >= until
            done[removed] = False
            if len(removed) or done.any():
                at = index[done]
                state[at], position[at], inside[at] = self.state[done], self.position[done], True
                done[removed] = True
                self.keep(going := ~done)
                until, index = until[going], index[going]
        return False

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
    """The longest time that a step may take in each state.

    Only one wall is looked at in a step, so a diffusing walker must have no time to reach both.
    """
    longest = np.full(slab.chain.size, _FOR_EVER)
    if np.isfinite(slab.width):
        thermal = slab.chain.diffusivity > 0
        noise = _DEVIATIONS * np.sqrt(2 * slab.chain.diffusivity[thermal])
        # The root of |v| h + noise √h = width.
        root = 2 * slab.width / (noise + np.sqrt(noise**2 + 4 * np.abs(slab.velocity[thermal]) * slab.width))
        longest[thermal] = root**2
    return longest


def steps_per_time(slab: Slab) -> float:
    """About the most steps that a walker needs for one unit of time."""
    bounces = 0 if slab.hard.any() else np.abs(slab.velocity).max() / slab.width
    return float(slab.chain.fastest_rate + 1 / _longest_steps(slab).min() + bounces)


class WalkersBetweenWalls:
    """A batch of walkers. Each has its own clock, since each goes on to its own next event."""

    def __init__(self, slab: Slab, count: int, random: np.random.Generator) -> None:
        self.slab, self._random, self._jumps = slab, random, Jumps(slab.chain, random)
        self._longest, self._thermal = _longest_steps(slab), bool(slab.chain.diffusivity.any())
        self._mirrors = ~slab.hard & (slab.absorption == 0)
        self.state, self.position, self.clock = self._jumps.first_states(count), np.zeros(count), np.zeros(count)
        self.was_reset = np.zeros(count, dtype=bool)  # in the last step
        self.jumps = self.steps = 0

    def __len__(self) -> int:
        return len(self.state)

    def keep(self, chosen: Array) -> None:
        """Drop all walkers but the chosen ones."""
        self.state, self.position, self.clock = self.state[chosen], self.position[chosen], self.clock[chosen]

    def step(self, limit: Array | float | None = None) -> tuple[Array, Array]:
        """Take each walker to its next event, or on by the time `limit` if that is sooner.

        Waiting times have no memory, so stopping early changes nothing. Returns the walkers that a wall removed, and
        the side of that wall. It is for the caller to drop them.
        """
        slab, state = self.slab, self.state
        wait = self._jumps.waits(state)
        duration = np.fmin(wait, self._longest.take(state) if self._thermal else _FOR_EVER)
        if limit is not None:
            np.minimum(duration, limit, out=duration)
        jumping = wait <= duration
        end = self.position + slab.velocity.take(state) * duration
        met, side, fraction = self._diffuse(end, duration) if self._thermal else self._run(end)
        removed = met
        if len(met):
            duration[met] *= fraction
            end[met] = slab.walls.take(side)
            jumping[met] = False
            state[met] = slab.reflected_state[side, state[met]]
            absorbed = self._random.random(len(met)) < slab.absorption.take(side)
            removed, side = met[absorbed], side[absorbed]
        state = np.where(jumping, self._jumps.outcomes(state), state)
        if slab.chain.reset:
            self.was_reset = state >= slab.chain.size
            end *= ~self.was_reset  # back to the start, which is at 0
            state -= slab.chain.size * self.was_reset
        self.state, self.position, self.clock = state, end, self.clock + duration
        self.jumps += int(np.count_nonzero(jumping))
        self.steps += len(state)
        return removed, side

    def _run(self, end: Array) -> tuple[Array, Array, Array]:
        """Stop at a hard wall the walkers whose `end` lies beyond it, by changing `end`.

        Returns the walkers who meet a wall of another kind, its side, and the fraction of the step after which they do.
        """
        (lower, upper), hard = self.slab.walls, self.slab.hard
        if hard[0]:
            np.maximum(end, lower, out=end)
        if hard[1]:
            np.minimum(end, upper, out=end)
        (met,) = ((end < lower) | (end > upper)).nonzero()
        begin, beyond = self.position[met], end[met]
        side = (beyond > upper).astype(np.intp)
        return met, side, (self.slab.walls.take(side) - begin) / (beyond - begin)

    def _diffuse(self, end: Array, duration: Array) -> tuple[Array, Array, Array]:
        """The same as `_run` for a walk with thermal noise, which is first added to `end`."""
        slab, random = self.slab, self._random
        variance = 2 * slab.chain.diffusivity.take(self.state) * duration
        end += np.sqrt(variance) * random.standard_normal(len(end))
        side = (self.position + end > slab.walls.sum()).astype(np.intp)  # the wall nearer to the middle of the step
        wall, inwards = slab.walls.take(side), 1.0 - 2 * side
        before, after = (self.position - wall) * inwards, (end - wall) * inwards
        # The least distance m of the bridge from the wall solves 2 (before − m)(after − m) = excursion.
        excursion = variance * random.standard_exponential(len(end))
        (met,) = ((after < 0) | (2 * before * after < excursion)).nonzero()
        if self._mirrors.any():
            # Beyond a mirror the path is that of the image state, folded back. Only its end tells whether it is.
            folding = self._mirrors.take(side[met]) & (variance[met] > 0)
            folded, met = met[folding & (after[met] < 0)], met[~folding]
            end[folded] = np.clip(2 * wall[folded] - end[folded], *slab.walls)
            self.state[folded] = slab.reflected_state[side[folded], self.state[folded]]
        if slab.hard.any():
            hard = slab.hard.take(side[met])
            pushed, met = met[hard], met[~hard]
            # The wall pushes the path back by −m (Skorokhod), which leaves it after − m away.
            gain, own_excursion = after[pushed] - before[pushed], excursion[pushed]
            distance = np.divide(
                own_excursion,
                np.sqrt(gain**2 + 2 * own_excursion) + np.abs(gain),
                out=np.zeros(len(pushed)),
                where=own_excursion > 0,
            )
            end[pushed] = np.clip(wall[pushed] + inwards[pushed] * (distance + np.maximum(gain, 0)), *slab.walls)
        return met, side[met], self._first_touch(before[met], np.abs(after[met]), variance[met])

    def _first_touch(self, before: Array, after: Array, variance: Array) -> Array:
        """The fraction of the step after which a Brownian bridge first touches the wall, given that it does.

        `before` and `after` are the distances of its ends. The fraction is u/(1 + u), where u is inverse Gaussian, and
        is drawn by the method of Michael, Schucany and Haas.
        """
        count, product = len(before), 2 * before * after
        noise = variance * self._random.standard_normal(count) ** 2
        excess = np.divide(noise, product, out=np.zeros(count), where=product > 0)
        root = 1 + excess + np.sqrt(excess) * np.sqrt(excess + 2)
        factor = np.where(self._random.random(count) * (1 + root) < root, root, 1 / root)
        fraction: Array = before / (before + after * factor)
        return fraction

    def advance(self, duration: Array | float, rounds: int) -> bool:
        """Let every walker go on for so long, and drop those that are removed.

        Returns False if that takes more than so many rounds. The walkers are then of no further use.
        """
        final_clock = self.clock + duration
        final_state, final_position = self.state.copy(), self.position.copy()
        survives = np.zeros(len(self), dtype=bool)
        # Only those still on their way stay in `self`. `index` is their place in the arrays above.
        index, until = np.arange(len(self)), final_clock
        for _ in range(rounds):
            if not len(self):
                self.state, self.position = final_state[survives], final_position[survives]
                self.clock = final_clock[survives]
                return True
            removed, _ = self.step(until - self.clock)
            arrived = self.clock >= until
            arrived[removed] = False
            if len(removed) or arrived.any():
                places = index[arrived]
                final_state[places], final_position[places] = self.state[arrived], self.position[arrived]
                survives[places] = True
                going = ~arrived
                going[removed] = False
                self.keep(going)
                until, index = until[going], index[going]
        return False

"""Simulated exits: when each walker is removed, and where."""

import math
from dataclasses import dataclass

import numpy as np

from orthorun import progress
from orthorun.numerics.chain import Array
from orthorun.numerics.simulation.crowd import Crowd
from orthorun.numerics.simulation.effort import BATCH, PILOT, Effort
from orthorun.numerics.simulation.scales import safe_ground
from orthorun.numerics.slab import Slab

NEITHER = -1
DECAYS = 12  # a transform at s needs the exits up to t = DECAYS/s


@dataclass(frozen=True)
class Exits:
    """Every exit up to `horizon` is here. If that is infinite, the walkers who were not removed never will be."""

    time: Array  # infinite for a walker who was not removed
    side: Array  # 0 for the lower wall, 1 for the upper, or NEITHER
    horizon: float
    jumps: int

    def __len__(self) -> int:
        return len(self.time)

    @property
    def complete(self) -> bool:
        return self.horizon == math.inf

    @property
    def typical_time(self) -> float:
        """The median of the exits that took any time; but early enough for a transform at its inverse."""
        seen = self.time[(self.time > 0) & (self.time < np.inf)]
        return min(float(np.median(seen)) if len(seen) else 1.0, self.horizon / (3 * DECAYS))

    def survival(self, times: Array) -> Array:
        left: Array = 1 - np.searchsorted(np.sort(self.time), times, side="right") / len(self)
        return left


def _batch(crowd: Crowd, ground: tuple[Array, Array], horizon: float, rounds: int, steps: float) -> Exits:
    """Its own horizon falls short of the one asked for if the rounds or the steps run out."""
    index, reached = np.arange(len(crowd)), math.inf
    time, side = np.full(len(crowd), np.inf), np.full(len(crowd), NEITHER, dtype=np.int8)
    below, above = ground
    may_escape = bool((below > -np.inf).any() or (above < np.inf).any())
    for _ in range(rounds):
        if not len(crowd) or crowd.steps > steps:
            break
        removed, sides = crowd.step()
        if not (len(removed) or may_escape or horizon < math.inf):
            continue
        time[index[removed]], side[index[removed]] = crowd.clock[removed], sides
        going = np.ones(len(crowd), dtype=bool)
        going[removed] = False
        if may_escape:
            going &= (crowd.position >= below.take(crowd.state)) & (crowd.position <= above.take(crowd.state))
        if horizon < math.inf and (late := going & (crowd.clock > horizon)).any():
            going, reached = going & ~late, horizon
        if not going.all():
            crowd.keep(going)
            index = index[going]
    return Exits(time, side, min(reached, float(crowd.clock.min(initial=np.inf))), crowd.jumps)


def follow(slab: Slab, effort: Effort, generator: np.random.Generator, horizon: float = math.inf) -> Exits:
    """As many walkers as `effort` allows, each up to `horizon`. If even the pilot falls short, it is returned alone."""
    ground, crowd = safe_ground(slab), Crowd(slab, min(PILOT, effort.walkers), generator)
    batches = [_batch(crowd, ground, horizon, effort.rounds, math.inf)]
    if batches[0].horizon < horizon:
        return batches[0]
    count, cost = len(batches[0]), crowd.steps / len(batches[0])
    wanted = min(effort.walkers, int(effort.steps / cost) // PILOT * PILOT)
    while count < wanted:
        progress.report("simulation", count / wanted)
        size = min(BATCH, wanted - count)
        # A larger batch has a longer tail. One that is cut short is dropped whole, so that no slow walker is missing.
        batch = _batch(Crowd(slab, size, generator), ground, horizon, 3 * effort.rounds, effort.steps + 2 * cost * size)
        if batch.horizon < horizon:
            break
        batches.append(batch)
        count += size
    time, side = np.concatenate([each.time for each in batches]), np.concatenate([each.side for each in batches])
    return Exits(time, side, min(each.horizon for each in batches), sum(each.jumps for each in batches))

"""Simulated exits: when each walker is removed, and where."""

import math
from dataclasses import dataclass

import numpy as np

from orthorun import progress
from orthorun.numerics.chain import Array
from orthorun.numerics.simulation.between_walls import WalkersBetweenWalls
from orthorun.numerics.simulation.effort import BATCH, PILOT, Effort
from orthorun.numerics.simulation.scales import points_of_no_return
from orthorun.numerics.slab import Slab

NEITHER = -1
DECAYS = 12  # a transform at s needs the exits up to t = DECAYS/s


@dataclass(frozen=True)
class Exits:
    """The time and the side of each walker's exit.

    Every exit up to the time `horizon` is here. If that is infinite, the walkers who were not removed never will be.
    """

    time: Array  # infinite for a walker who was not removed
    side: Array  # 0 for the lower wall, 1 for the upper, or NEITHER
    horizon: float
    jumps: int

    def __len__(self) -> int:
        return len(self.time)

    @property
    def complete(self) -> bool:
        """Whether every walker was followed to its end."""
        return self.horizon == math.inf

    @property
    def typical_time(self) -> float:
        """The median of the exit times above 0; or less, if a transform at s = 1/that would need later exits."""
        seen = self.time[(self.time > 0) & (self.time < np.inf)]
        return min(float(np.median(seen)) if len(seen) else 1.0, self.horizon / (3 * DECAYS))

    def survival(self, times: Array) -> Array:
        """The fraction of the walkers who are still inside at each time."""
        left: Array = 1 - np.searchsorted(np.sort(self.time), times, side="right") / len(self)
        return left


def _follow_batch(
    walkers: WalkersBetweenWalls, no_return: tuple[Array, Array], horizon: float, rounds: int, steps: float
) -> Exits:
    """Follow each walker until it is removed, passes a point of no return, or its clock passes `horizon`.

    If the rounds or the steps run out first, the horizon of the result is the clock of the walker who is furthest
    behind.
    """
    index, reached = np.arange(len(walkers)), math.inf
    time, side = np.full(len(walkers), np.inf), np.full(len(walkers), NEITHER, dtype=np.int8)
    below, above = no_return
    may_escape = bool((below > -np.inf).any() or (above < np.inf).any())
    for _ in range(rounds):
        if not len(walkers) or walkers.steps > steps:
            break
        removed, sides = walkers.step()
        if not (len(removed) or may_escape or horizon < math.inf):
            continue
        time[index[removed]], side[index[removed]] = walkers.clock[removed], sides
        going = np.ones(len(walkers), dtype=bool)
        going[removed] = False
        if may_escape:
            going &= (walkers.position >= below.take(walkers.state)) & (walkers.position <= above.take(walkers.state))
        if horizon < math.inf and (late := going & (walkers.clock > horizon)).any():
            going, reached = going & ~late, horizon
        if not going.all():
            walkers.keep(going)
            index = index[going]
    return Exits(time, side, min(reached, float(walkers.clock.min(initial=np.inf))), walkers.jumps)


def follow(slab: Slab, effort: Effort, random: np.random.Generator, horizon: float = math.inf) -> Exits:
    """Follow as many walkers as `effort` allows, each until it is removed or its clock passes `horizon`.

    A small pilot batch goes first, to measure the steps that a walker takes. If even that is cut short, it is returned
    alone.
    """
    no_return, walkers = points_of_no_return(slab), WalkersBetweenWalls(slab, min(PILOT, effort.walkers), random)
    batches = [_follow_batch(walkers, no_return, horizon, effort.rounds, math.inf)]
    if batches[0].horizon < horizon:
        return batches[0]
    count, steps_each = len(batches[0]), walkers.steps / len(batches[0])
    wanted = min(effort.walkers, int(effort.steps / steps_each) // PILOT * PILOT)
    while count < wanted:
        progress.report("simulation", count / wanted)
        size = min(BATCH, wanted - count)
        # A larger batch has a longer tail. One that is cut short is dropped whole, so that no slow walker is missing.
        batch = _follow_batch(
            WalkersBetweenWalls(slab, size, random),
            no_return,
            horizon,
            3 * effort.rounds,
            effort.steps + 2 * steps_each * size,
        )
        if batch.horizon < horizon:
            break
        batches.append(batch)
        count += size
    time, side = np.concatenate([each.time for each in batches]), np.concatenate([each.side for each in batches])
    return Exits(time, side, min(each.horizon for each in batches), sum(each.jumps for each in batches))

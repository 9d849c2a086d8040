"""The simulated steady state between walls that remove nobody."""

import math
from dataclasses import dataclass

import numpy as np

from orthorun import progress
from orthorun.numerics.chain import Array
from orthorun.numerics.simulation.crowd import Crowd
from orthorun.numerics.simulation.effort import BATCH, PILOT, Effort
from orthorun.numerics.simulation.scales import relaxation_time
from orthorun.numerics.slab import Slab

_RELAXATIONS = 14  # in a run, which leaves a millionth of the start


@dataclass(frozen=True)
class Settled:
    position: Array  # from the start
    time: float
    jumps: int


def _run(crowd: Crowd, time: float, rounds: int, generator: np.random.Generator) -> Array | None:
    """The positions half-way. Each walker has a time of its own, which averages out any bouncing to and fro."""
    first, second = time / 2 * np.abs(generator.normal(1, 1 / 7, (2, len(crowd))))
    if not crowd.advance(first, rounds // 2):
        return None
    halfway = crowd.position.copy()
    return halfway if crowd.advance(second, rounds // 2) else None


def _is_still(slab: Slab, earlier: Array, later: Array) -> bool:
    """Whether the same walkers are spread alike at two times, within four standard errors."""
    marks = np.quantile(later, np.linspace(0.1, 0.9, 5))
    changes = [1.0 * (later <= mark) - (earlier <= mark) for mark in marks]
    changes += [1.0 * (later == wall) - (earlier == wall) for wall in slab.walls]
    return all(abs(each.sum()) <= 4 * math.sqrt((each**2).sum()) for each in [*changes, later - earlier])


def settle(slab: Slab, effort: Effort, generator: np.random.Generator, at_least: float = 0) -> Settled | None:
    """As many walkers as `effort` allows, long after the start; None if that is out of reach.

    The estimate of the relaxation time is put to the test: while the second half of the run still changes anything,
    it is made again, four times as long. It lasts `at_least` so long, if that costs no walkers.
    """
    time, steps = _RELAXATIONS * relaxation_time(slab) or 1.0, effort.steps
    while time * slab.chain.fastest < 100 * effort.rounds and time < math.inf:
        pilot = Crowd(slab, min(PILOT // 10, effort.walkers), generator)
        if _run(pilot, time, effort.rounds, generator) is None:
            break
        cost = pilot.steps / len(pilot)
        stretch = max(min(at_least / time, steps / (4 * cost * effort.walkers), effort.rounds / (20 * cost)), 1)
        time, cost = time * stretch, cost * stretch
        wanted = min(effort.walkers, max(int(steps / cost) // PILOT, 1) * PILOT)
        earlier, later, jumps = [], [], 0
        for count in range(0, wanted, BATCH):
            progress.report("simulation", count / wanted)
            crowd = Crowd(slab, min(BATCH, wanted - count), generator)
            if (halfway := _run(crowd, time, 3 * effort.rounds, generator)) is None:
                return None
            earlier.append(halfway)
            later.append(crowd.position)
            jumps += crowd.jumps
        if _is_still(slab, np.concatenate(earlier), position := np.concatenate(later)):
            return Settled(position, time, jumps)
        time, steps = 4 * time, steps // 2
    return None

"""The simulated steady state between walls that remove nobody."""

import math
from dataclasses import dataclass

import numpy as np

from orthorun import progress
from orthorun.numerics.chain import Array
from orthorun.numerics.simulation.between_walls import WalkersBetweenWalls
from orthorun.numerics.simulation.effort import BATCH, PILOT, Effort
from orthorun.numerics.simulation.scales import relaxation_time
from orthorun.numerics.slab import Slab

_RELAXATIONS = 14  # in a run, which leaves a millionth of the start


@dataclass(frozen=True)
class SteadySample:
    """Where the walkers are after about so long, when they have forgotten their start."""

    position: Array  # from the start
    time: float
    jumps: int


def _run_in_two_halves(
    walkers: WalkersBetweenWalls, time: float, rounds: int, random: np.random.Generator
) -> Array | None:
    """Advance the walkers by about `time`, and return their positions half-way; None if the rounds run out.

    Each walker has a time of its own, which averages out any bouncing to and fro.
    """
    first, second = time / 2 * np.abs(random.normal(1, 1 / 7, (2, len(walkers))))
    if not walkers.advance(first, rounds // 2):
        return None
    halfway = walkers.position.copy()
    return halfway if walkers.advance(second, rounds // 2) else None


def _is_steady(slab: Slab, earlier: Array, later: Array) -> bool:
    """Whether the same walkers are spread alike at two times, within four standard errors."""
    quantiles = np.quantile(later, np.linspace(0.1, 0.9, 5))
    # For each walker, the change in whether it is below a quantile, and in whether it is on a wall.
    changes = [1.0 * (later <= quantile) - (earlier <= quantile) for quantile in quantiles]
    changes += [1.0 * (later == wall) - (earlier == wall) for wall in slab.walls]
    return all(abs(each.sum()) <= 4 * math.sqrt((each**2).sum()) for each in [*changes, later - earlier])


def settle(slab: Slab, effort: Effort, random: np.random.Generator) -> SteadySample | None:
    """Follow as many walkers as `effort` allows until they are in the steady state; None if that is out of reach.

    The estimate of the relaxation time is put to the test: while the second half of the run still changes anything, the
    run is made again, four times as long.
    """
    time, steps = _RELAXATIONS * relaxation_time(slab), effort.steps
    if not time:  # nothing moves or switches
        time = 1.0
    while time * slab.chain.fastest_rate < 100 * effort.rounds and time < math.inf:
        pilot = WalkersBetweenWalls(slab, min(PILOT // 10, effort.walkers), random)
        if _run_in_two_halves(pilot, time, effort.rounds, random) is None:
            break
        steps_each = pilot.steps / len(pilot)
        wanted = min(effort.walkers, max(int(steps / steps_each) // PILOT, 1) * PILOT)
        earlier, later, jumps = [], [], 0
        for count in range(0, wanted, BATCH):
            progress.report("simulation", count / wanted)
            walkers = WalkersBetweenWalls(slab, min(BATCH, wanted - count), random)
            if (halfway := _run_in_two_halves(walkers, time, 3 * effort.rounds, random)) is None:
                return None
            earlier.append(halfway)
            later.append(walkers.position)
            jumps += walkers.jumps
        if _is_steady(slab, np.concatenate(earlier), position := np.concatenate(later)):
            return SteadySample(position, time, jumps)
        time, steps = 4 * time, steps // 2
    return None

"""The simulated mean and mean square of the position at given times, between walls that remove nobody."""

from collections.abc import Sequence

import numpy as np

from orthorun import progress
from orthorun.errors import UndefinedError
from orthorun.numerics.chain import Array
from orthorun.numerics.comparison.results import Comparisons, DerivedQuantities
from orthorun.numerics.simulation.between_walls import WalkersBetweenWalls
from orthorun.numerics.simulation.effort import BATCH, PILOT, Effort
from orthorun.numerics.slab import Slab


def _positions(walkers: WalkersBetweenWalls, times: Sequence[float], rounds: int) -> list[Array]:
    """At each of the increasing times that so many rounds can reach."""
    found = []
    for interval in np.diff(times, prepend=0):
        if interval and not walkers.advance(interval, rounds - walkers.steps // len(walkers)):
            break
        found.append(walkers.position + walkers.slab.origin)
    return found


def _sample(
    slab: Slab, times: list[float], effort: Effort, random: np.random.Generator
) -> tuple[dict[float, Array], int]:
    """The positions at the times that can be afforded, of as many walkers as can be; and their jumps."""
    pilot = WalkersBetweenWalls(slab, count := min(PILOT // 10, effort.walkers), random)
    times = times[: len(_positions(pilot, times, effort.rounds))]
    if not times:
        return {}, 0
    wanted = min(effort.walkers, max(effort.steps * count // (pilot.steps + 1) // PILOT, 1) * PILOT)
    batches, jumps = [], 0
    for done in range(0, wanted, BATCH):
        progress.report("simulation", done / wanted)
        walkers = WalkersBetweenWalls(slab, min(BATCH, wanted - done), random)
        batches.append(_positions(walkers, times, 3 * effort.rounds))
        jumps += walkers.jumps
    return dict(zip(times, map(np.concatenate, zip(*batches)))), jumps


def compare_positions(
    slab: Slab,
    axis: str,
    times: Sequence[float],
    derived: DerivedQuantities,
    effort: Effort,
    random: np.random.Generator,
) -> tuple[list[Comparisons], int, int]:
    """Returns the comparisons at each time, the number of walkers that were followed, and their jumps."""
    sample, jumps = _sample(slab, sorted(set(times)), effort, random)
    names = {1: f"mean_{axis}", **{power: f"moment_{axis * power}" for power in (2, 4)}}
    by_time = [Comparisons() for _ in times]
    for comparisons, time in zip(by_time, times):
        for power in (1, 2):
            with comparisons.unless_undefined(names[power]):
                if time not in sample:
                    raise UndefinedError("that time is too late for the work allowed (--force allows more)")
                value, square = (derived.at_time(names[each], time) for each in (power, 2 * power))
                comparisons.add(names[power], sample[time] ** power, value, square - value**2, 1e-6 * square**0.5)
    return by_time, max(map(len, sample.values()), default=0), jumps

"""Any number of walkers in open space, a batch at a time, and their averages at given times."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from orthorun import progress
from orthorun.numerics.chain import Array, Chain
from orthorun.numerics.heading_chain import HeadingChain
from orthorun.numerics.simulation.headings import WalkersWithHeading
from orthorun.numerics.simulation.open_space import WalkersInOpenSpace

_BATCH = 16_384  # walkers at a time: their arrays stay in the cache, and memory does not grow
Seed = int | Sequence[int]


def states_of(chain: Chain | HeadingChain) -> Chain:
    return chain.states if isinstance(chain, HeadingChain) else chain


def events_per_time(chain: Chain | HeadingChain) -> float:
    """Of one walker, to estimate the work."""
    return chain.typical_rate if isinstance(chain, HeadingChain) else chain.fastest_rate


def snapshots(
    chain: Chain | HeadingChain, times: Sequence[float], walkers: int, seed: Seed, stationary: bool = False
) -> Iterator[tuple[int, WalkersInOpenSpace | WalkersWithHeading]]:
    """Yield each batch of walkers at each of the increasing `times`, together with the index of that time.

    Walkers with a heading may start `stationary`.
    """
    random = np.random.default_rng(seed)

    def report(done: int, count: int, since: float, until: float, fraction: float) -> None:
        now = since + fraction * (until - since)
        progress.report("simulation", (done + count * now / (times[-1] or 1)) / walkers)

    for first in range(0, walkers, _BATCH):
        count, now = min(_BATCH, walkers - first), 0.0
        batch = (
            WalkersWithHeading(chain, count, random, stationary)
            if isinstance(chain, HeadingChain)
            else WalkersInOpenSpace(chain, count, random)
        )
        for place, time in enumerate(times):
            report_stage = partial(report, first, count, now, time)
            batch.advance(time - now, report_stage)
            report_stage(1)
            now = time
            yield place, batch


@dataclass(frozen=True)
class SampleMeans:
    """Means and their standard errors, by time and then observable: those of the walkers, and each occupation."""

    mean: Array
    error: Array
    jumps: int


def averages(
    chain: Chain | HeadingChain, times: Sequence[float], walkers: int, seed: Seed, stationary: bool = False
) -> SampleMeans:
    mean: list[Array] = [np.zeros(())] * len(times)
    squared_deviations = list(mean)
    seen, jumps = np.zeros(len(times)), 0
    for place, batch in snapshots(chain, times, walkers, seed, stationary):
        count, values = len(batch.state), batch.observables()
        occupied = np.bincount(batch.state, minlength=states_of(chain).size) / count
        # Batches are merged by their means and variances, which loses nothing to a large mean.
        change = np.concatenate([values.mean(axis=1), occupied]) - mean[place]
        within = count * np.concatenate([values.var(axis=1), occupied * (1 - occupied)])
        between = change**2 * seen[place] * count / (seen[place] + count)
        squared_deviations[place] = squared_deviations[place] + within + between
        seen[place] += count
        mean[place] = mean[place] + change * count / seen[place]
        if place == len(times) - 1:
            jumps += batch.jumps
    return SampleMeans(np.array(mean), np.sqrt(np.array(squared_deviations) / max(walkers - 1, 1) / walkers), jumps)

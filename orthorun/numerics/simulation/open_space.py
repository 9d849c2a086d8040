"""Simulation that is exact in time: every walker goes from one jump to the next, with no time step."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from orthorun import progress
from orthorun.numerics.chain import Array, Chain
from orthorun.numerics.simulation.jumps import Jumps

_BATCH = 16_384  # walkers at a time: their arrays stay in the cache, and memory does not grow


class WalkersInOpenSpace:
    """A batch of walkers, free or in a trap, who are all at the same time."""

    def __init__(self, chain: Chain, count: int, random: np.random.Generator) -> None:
        self.chain, self.random = chain, random
        self._jumps = Jumps(chain, random)
        self.state = self._jumps.first_states(count)
        self.position = np.zeros((len(chain.velocity), count))
        self.jumps = 0

    def advance(self, duration: float, report: Callable[[float], None]) -> None:
        """Let every walker go on for so long. `report` is told now and then what fraction of that is done.

        Waiting times have no memory, so stopping and going on changes nothing.
        """
        chain, thermal = self.chain, bool(self.chain.diffusivity.any())
        index, state, time_left = (
            np.arange(len(self.state)),
            self.state.copy(),
            np.full(len(self.state), float(duration)),
        )
        # The last row gathers ∫D dt, and the thermal displacement is drawn from it at the end.
        rates = np.vstack([chain.velocity, chain.diffusivity]) if thermal else chain.velocity
        moved = np.vstack([self.position, np.zeros(len(state))]) if thermal else self.position.copy()
        # In a trap the motion between jumps is Ornstein and Uhlenbeck's: the mean relaxes at K, and the variance at 2K.
        decays = [chain.trap] * len(chain.velocity) + [2 * chain.trap]
        final, rounds = moved.copy(), 0
        while len(state):  # of the walkers still on their way, whose places in the batch are `index`
            step = np.fmin(self._jumps.waits(state), time_left)
            for row, rate, decay in zip(moved, rates, decays):
                if decay:
                    row -= (rate.take(state) / decay - row) * np.expm1(-decay * step)
                else:
                    row += rate.take(state) * step
            time_left -= step
            if not (going := time_left > 0).all():
                final[:, index[~going]], self.state[index[~going]] = moved[:, ~going], state[~going]
                index, state, time_left, moved = (
                    index[going],
                    state[going],
                    time_left[going],
                    moved.compress(going, axis=1),
                )
            state = self._jumps.outcomes(state)
            if chain.reset:
                moved *= state < chain.size  # a reset takes the walker back to 0
                state %= chain.size
            self.jumps, rounds = self.jumps + len(state), rounds + 1
            if not rounds % 64:
                report(1 - float(time_left.sum()) / (duration * len(self.state)))
        self.position = final[: len(chain.velocity)]
        if thermal:
            self.position += np.sqrt(2 * final[-1]) * self.random.standard_normal(self.position.shape)


def snapshots(
    chain: Chain, times: Sequence[float], walkers: int, seed: int
) -> Iterator[tuple[int, WalkersInOpenSpace]]:
    """Yield each batch of walkers at each of the increasing `times`, together with the index of that time."""
    random = np.random.default_rng(seed)

    def report(done: int, count: int, since: float, until: float, fraction: float) -> None:
        now = since + fraction * (until - since)
        progress.report("simulation", (done + count * now / (times[-1] or 1)) / walkers)

    for first in range(0, walkers, _BATCH):
        batch, now = WalkersInOpenSpace(chain, min(_BATCH, walkers - first), random), 0.0
        for place, time in enumerate(times):
            report_stage = partial(report, first, len(batch.state), now, time)
            batch.advance(time - now, report_stage)
            report_stage(1)
            now = time
            yield place, batch


@dataclass(frozen=True)
class SampleMeans:
    """Means and their standard errors, by time and then observable: the coordinates, r², and each occupation."""

    mean: Array
    error: Array
    jumps: int


def averages(chain: Chain, times: Sequence[float], walkers: int, seed: int) -> SampleMeans:
    width = len(chain.velocity) + 1
    mean, squared_deviations = np.zeros((2, len(times), width + chain.size))
    seen, jumps = np.zeros(len(times)), 0
    for place, batch in snapshots(chain, times, walkers, seed):
        count = len(batch.state)
        values = np.vstack([batch.position, (batch.position**2).sum(axis=0)])
        occupied = np.bincount(batch.state, minlength=chain.size) / count
        # Batches are merged by their means and variances, which loses nothing to a large mean.
        change = np.concatenate([values.mean(axis=1), occupied]) - mean[place]
        squared_deviations[place] += count * np.concatenate([values.var(axis=1), occupied * (1 - occupied)])
        squared_deviations[place] += change**2 * seen[place] * count / (seen[place] + count)
        seen[place] += count
        mean[place] += change * count / seen[place]
        if place == len(times) - 1:
            jumps += batch.jumps
    return SampleMeans(mean, np.sqrt(squared_deviations / max(walkers - 1, 1) / walkers), jumps)

"""Simulation that is exact in time: every walker goes from one jump to the next, with no time step."""

from collections.abc import Callable

import numpy as np

from orthorun.numerics.chain import Array, Chain
from orthorun.numerics.simulation.jumps import Jumps


class WalkersInOpenSpace:
    """A batch of walkers, free or in a trap, who are all at the same time."""

    def __init__(self, chain: Chain, count: int, random: np.random.Generator) -> None:
        self.chain, self.random = chain, random
        self._jumps = Jumps(chain, random)
        self.state = self._jumps.first_states(count)
        self.position = np.zeros((len(chain.velocity), count))
        self.jumps = 0

    def observables(self) -> Array:
        """The coordinates and r²."""
        return np.vstack([self.position, (self.position**2).sum(axis=0)])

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

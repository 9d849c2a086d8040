"""When a walker leaves its state, and for which."""

import numpy as np

from orthorun.numerics.chain import Array, Chain


def _alias_table(probabilities: Array) -> tuple[Array, Array]:
    """The thresholds and aliases of the alias method, which draws an outcome in constant time.

    A slot j is drawn uniformly, and then a number in [0, 1). The outcome is j if that is below the slot's threshold,
    and the slot's alias if not.
    """
    threshold, alias = probabilities * len(probabilities), np.arange(len(probabilities))
    small, large = list(np.flatnonzero(threshold < 1)), list(np.flatnonzero(threshold >= 1))
    while small and large:
        slot = small.pop()
        alias[slot] = large[-1]
        threshold[large[-1]] -= 1 - threshold[slot]
        if threshold[large[-1]] < 1:
            small.append(large.pop())
    return threshold, alias


class Events:
    """Random draws for many walkers at once. `rates[j, n]` is that of outcome j for a walker in state n."""

    def __init__(self, rates: Array, start: Array, random: np.random.Generator) -> None:
        self._start, self._random = start, random
        total = rates.sum(axis=0)
        self._mean_wait = np.divide(1, total, out=np.full(len(start), np.inf), where=total > 0)
        tables = [_alias_table(column / (rate or 1)) for column, rate in zip(rates.T, total)]
        self._threshold, self._alias = (np.concatenate(each) for each in zip(*tables))
        self.outcome_count = len(rates)

    def first_states(self, count: int) -> Array:
        return self._random.choice(len(self._start), count, p=self._start / self._start.sum())

    def waits(self, state: Array) -> Array:
        """The time until each walker's next event. It is infinite in a state that has none."""
        waits: Array = self._random.standard_exponential(len(state)) * self._mean_wait.take(state)
        return waits

    def outcomes(self, state: Array) -> Array:
        draw = self._random.random(len(state)) * self.outcome_count
        slot = draw.astype(np.intp)
        entry = state * self.outcome_count + slot
        return np.where(draw - slot < self._threshold.take(entry), slot, self._alias.take(entry))


class Jumps(Events):
    """An outcome is the next state. With N states, an outcome from N up is a reset into state (outcome − N)."""

    def __init__(self, chain: Chain, random: np.random.Generator) -> None:
        rates = chain.generator * (1 - np.eye(chain.size))
        if chain.reset:
            rates = np.vstack([rates, chain.reset * np.outer(chain.start, np.ones(chain.size))])
        super().__init__(rates, chain.start, random)

"""When a walker leaves its state, and for which."""

import numpy as np

from orthorun.numerics.chain import Array, Chain


def _alias_table(probabilities: Array) -> tuple[Array, Array]:
    """Walker's alias method: slot j yields j below its threshold, and its alias above."""
    threshold, alias = probabilities * len(probabilities), np.arange(len(probabilities))
    small, large = list(np.flatnonzero(threshold < 1)), list(np.flatnonzero(threshold >= 1))
    while small and large:
        slot = small.pop()
        alias[slot] = large[-1]
        threshold[large[-1]] -= 1 - threshold[slot]
        if threshold[large[-1]] < 1:
            small.append(large.pop())
    return threshold, alias


class Jumps:
    """Random draws for many walkers at once."""

    def __init__(self, chain: Chain, generator: np.random.Generator) -> None:
        self._chain, self._generator = chain, generator
        rates = chain.generator * (1 - np.eye(chain.size))
        if chain.reset:
            rates = np.vstack([rates, chain.reset * np.outer(chain.start, np.ones(chain.size))])
        total = rates.sum(axis=0)
        self._wait = np.divide(1, total, out=np.full(chain.size, np.inf), where=total > 0)
        tables = [_alias_table(column / (rate or 1)) for column, rate in zip(rates.T, total)]
        self._threshold, self._alias = (np.concatenate(each) for each in zip(*tables))
        self._outcomes = len(rates)

    def first_states(self, count: int) -> Array:
        return self._generator.choice(self._chain.size, count, p=self._chain.start / self._chain.start.sum())

    def waits(self, state: Array) -> Array:
        """They are infinite in a state that is never left."""
        waits: Array = self._generator.standard_exponential(len(state)) * self._wait.take(state)
        return waits

    def outcomes(self, state: Array) -> Array:
        """The next states. With N states, an outcome from N up is a reset into state (outcome − N)."""
        draw = self._generator.random(len(state)) * self._outcomes
        slot = draw.astype(np.intp)
        entry = state * self._outcomes + slot
        return np.where(draw - slot < self._threshold.take(entry), slot, self._alias.take(entry))

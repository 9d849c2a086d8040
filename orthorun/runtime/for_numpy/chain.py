"""The Markov chain of a walk with one velocity for each state."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..for_both.long_time import _long_time_law


class _Chain(NamedTuple):
    """The Markov chain of the states. The first axis runs over sets of parameters."""

    generator: NDArray[Any]
    velocity: NDArray[Any]
    diffusivity: NDArray[Any]
    start: NDArray[Any]
    stiffness: NDArray[Any] = np.zeros(1)  # of a trap


def _generator(rates: Any) -> Any:
    """Q, from the rates of the jumps between states. One of them can be negative only by rounding."""
    jumps, size = np.maximum(rates, 0.0, order="C"), rates.shape[-1]
    diagonal = jumps.reshape(-1, size * size)[:, :: size + 1]
    diagonal.fill(0)
    np.negative(np.add.reduce(jumps, -2).reshape(-1, size), diagonal)
    return jumps


def _norm(matrix: Any) -> Any:
    """The largest sum of a column, which no eigenvalue exceeds."""
    return np.abs(matrix).sum(axis=-2).max(axis=-1)


def _limit(generator: Any) -> Any:
    """The transition probabilities after a very long time. Even the smallest must have stopped changing."""
    limit = np.eye(generator.shape[1]) + generator / (_norm(generator)[:, None, None] + 1e-300)
    for _ in range(1200):
        previous, limit = limit, limit @ limit
        limit /= limit.sum(axis=1, keepdims=True)
        if not np.count_nonzero(np.abs(limit - previous) > 1e-10 * limit):
            break
    return limit


def _stationary(rates: Any) -> Any:
    """The stationary law. For one small chain, as in a fit, plain Python is quicker than NumPy."""
    count, size, _ = rates.shape
    if count > 1 or size > 10 or not count:
        return _limit(_generator(rates)).mean(axis=2)
    return _long_time_law(np.maximum(rates[0], 0).tolist(), [1.0] * size, 1e-200)

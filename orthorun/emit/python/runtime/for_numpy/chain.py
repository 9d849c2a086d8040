"""The Markov chain of the states."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class _Chain(NamedTuple):
    """The Markov chain of the states. The first axis runs over sets of parameters."""

    generator: NDArray[Any]
    velocity: NDArray[Any]
    diffusivity: NDArray[Any]
    start: NDArray[Any]
    stiffness: NDArray[Any] = np.zeros(1)  # of a trap


def _generator(rates: Any) -> Any:
    identity = np.eye(rates.shape[1])
    jumps = np.maximum(rates, 0) * (1 - identity)
    return jumps - jumps.sum(axis=1, keepdims=True) * identity


def _norm(matrix: Any) -> Any:
    return np.abs(matrix).sum(axis=1).max(axis=1)


def _limit(generator: Any) -> Any:
    """The transition probabilities after a very long time. Even the smallest must have stopped changing."""
    limit = np.eye(generator.shape[1]) + generator / (_norm(generator)[:, None, None] + 1e-300)
    for _ in range(1200):
        previous, limit = limit, limit @ limit
        limit /= limit.sum(axis=1, keepdims=True)
        if not np.count_nonzero(np.abs(limit - previous) > 1e-10 * limit):
            break
    return limit

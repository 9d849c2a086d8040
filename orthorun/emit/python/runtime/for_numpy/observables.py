"""Functions of time from the Markov chain itself. Each is called with the times and with one chain, or one for each."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from .arguments import Array
from .chain import _Chain, _generator, _limit, _norm
from .exponential import _evolved
from .walk import STATES, _chain

_ChainForm = Callable[[Array, _Chain], Any]


def _from_chain(chain_form: _ChainForm, t: Any, *parameters: Any) -> Any:
    """The function at these arguments, in batches that bound the memory."""
    shared = not any(each.ndim for each in parameters)
    arrays = [t] if shared else np.broadcast_arrays(t, *parameters)
    times, *varying = (each.ravel() for each in arrays)
    result, size = np.empty(times.size), 32768 if shared else 64
    with np.errstate(all="ignore"):
        for start in range(0, times.size, size):
            batch = slice(start, start + size)
            chain = _chain(1, *parameters) if shared else _chain(times[batch].size, *(each[batch] for each in varying))
            result[batch] = chain_form(times[batch], chain)
    return result.reshape(arrays[0].shape)


class _Moments:
    """A sum of moments, each given by its powers of the coordinates. Each order feeds on the two below it."""

    def __init__(self, *powers: tuple[int, ...]) -> None:
        self.powers = powers

    def __call__(self, t: Array, chain: _Chain) -> Any:
        return self.summed(t, chain, 1.0, 0.0)

    def summed(self, t: Array, chain: _Chain, counted: Any, losses: Any) -> Any:
        """Over the `counted` states. Order n evolves with the generator plus n times the `losses`."""
        count, size = chain.start.shape
        orders = sorted({order for powers in self.powers for order in product(*(range(n + 1) for n in powers))})
        matrix = np.zeros((count, len(orders), size, len(orders), size))
        diagonals = np.einsum("naibi->nabi", matrix)
        left, right = np.zeros((2, count, len(orders), size))
        right[:, 0] = chain.start
        for row, order in enumerate(orders):
            matrix[:, row, :, row] = chain.generator + sum(order) * losses
            left[:, row] = counted if order in self.powers else 0
            for axis, n in enumerate(order):
                if n >= 1:
                    lower = orders.index((*order[:axis], n - 1, *order[axis + 1 :]))
                    diagonals[:, row, lower] = n * chain.velocity[:, axis]
                if n >= 2:
                    lower = orders.index((*order[:axis], n - 2, *order[axis + 1 :]))
                    diagonals[:, row, lower] = n * (n - 1) * chain.diffusivity
        left, right, t = (each.reshape(count, -1) for each in (left, right, t))
        norm = _norm(chain.generator + sum(self.powers[0]) * losses)
        return _evolved(left, matrix.reshape(count, left.shape[1], -1), right, t, norm, size).ravel()


class _Cumulant:
    """Products of moments with their coefficients, taken in the frame of the mean so that little cancels."""

    def __init__(self, products: dict[tuple[tuple[int, ...], ...], int]) -> None:
        self.products = products

    def __call__(self, t: Array, chain: _Chain) -> Any:
        each_time = [np.broadcast_to(part, (t.size, *part.shape[1:])) for part in chain]
        batches = [slice(start, start + 64) for start in range(0, t.size, 64)]
        return np.concatenate([self.batch(t[at], _Chain(*(part[at] for part in each_time))) for at in batches])

    def central_moments(self, t: Array, chain: _Chain) -> dict[tuple[int, ...], Any]:
        units = np.eye(chain.velocity.shape[1], dtype=int).tolist()
        means = np.stack([_Moments(tuple(unit))(t, chain) for unit in units], axis=1)
        chain = chain._replace(velocity=chain.velocity - (means / np.where(t > 0, t, 1)[:, None])[:, :, None])
        return {powers: _Moments(powers)(t, chain) for powers in set().union(*self.products)}

    def batch(self, t: Array, chain: _Chain) -> Any:
        moments = self.central_moments(t, chain)
        terms = [
            weight * np.prod([moments[each] for each in blocks], axis=0) for blocks, weight in self.products.items()
        ]
        total = np.sum(terms, axis=0)
        # At long times the moments are those of a Gaussian, and the cumulant can be lost in their rounding.
        lost = (t * _norm(chain.generator) > 100) & (np.abs(total) < 1e-10 * np.abs(terms).max(axis=0))
        return np.where(lost, np.nan, total)


class _Correlation:
    """The correlation of two components of the velocity in the stationary state."""

    def __init__(self, later: int, earlier: int) -> None:
        self.later, self.earlier = later, earlier

    def __call__(self, t: Array, chain: _Chain) -> Any:
        chain = _states_alone(chain)
        law = np.einsum("nij,nj->ni", _limit(chain.generator), chain.start)
        return _average(chain.velocity[:, self.later], chain.generator, chain.velocity[:, self.earlier] * law, t)


class _Occupation:
    """The probability of one state."""

    def __init__(self, state: int) -> None:
        self.state = state

    def __call__(self, t: Array, chain: _Chain) -> Any:
        chain = _states_alone(chain)
        return _average(np.eye(len(STATES))[[self.state]], chain.generator, chain.start, t)


def _states_alone(chain: _Chain) -> _Chain:
    """For the states, a reset is one more way to jump: into the initial law."""
    size = len(STATES)
    resets = chain.generator[:, size:, :size].sum(axis=1, keepdims=True)
    generator = _generator(chain.generator[:, :size, :size] + chain.start[:, :size, None] * resets)
    return _Chain(generator, chain.velocity[:, :, :size], chain.diffusivity[:, :size], chain.start[:, :size])


def _average(values: Array, generator: Array, start: Array, t: Array) -> Any:
    return _evolved(values, generator, start, t.reshape(len(start), -1), _norm(generator), len(STATES)).ravel()

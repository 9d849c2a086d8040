"""Moments and cumulants in a harmonic trap, from the Markov chain."""

from itertools import product
from math import comb, prod
from typing import Any

import numpy as np

from .arguments import Array
from .chain import _Chain
from .observables import _Cumulant, _Moments
from .walk import STATES


class _TrappedMoments(_Moments):
    """A trap damps order n at the rate n K. That loss leads to one more state, so the columns still sum to zero."""

    def __call__(self, t: Array, chain: _Chain) -> Any:
        return self.within(t, chain, slice(-1))

    def within(self, t: Array, chain: _Chain, states: slice) -> Any:
        def padded(array: Array, axes: int) -> Any:
            return np.pad(array, [(0, 0)] * (array.ndim - axes) + [(0, 1)] * axes)

        velocity, diffusivity, start = (padded(each, 1) for each in (chain.velocity, chain.diffusivity, chain.start))
        chain = _Chain(padded(chain.generator, 2), velocity, diffusivity, start, chain.stiffness)
        counted, losses = np.zeros(chain.start.shape[1]), np.zeros(chain.generator.shape[1:])
        moving = np.arange(len(STATES))  # a walker that a reset has frozen feels no trap
        counted[states], losses[moving, moving], losses[-1, moving] = 1, -1, 1
        return self.summed(t, chain, counted, chain.stiffness[:, None, None] * losses)


class _TrappedCumulant(_Cumulant):
    """A steady push displaces all walkers alike, but for those that a reset has frozen: they are shifted afterwards."""

    def central_moments(self, t: Array, chain: _Chain) -> dict[tuple[int, ...], Any]:
        units = np.eye(chain.velocity.shape[1], dtype=int).tolist()
        means = np.stack([_TrappedMoments(tuple(unit))(t, chain) for unit in units], axis=1)
        relaxed = chain.stiffness * t
        duration = np.where(relaxed > 1e-17, -np.expm1(-relaxed) / chain.stiffness, np.where(t > 0, t, 1))
        pushed = chain._replace(velocity=chain.velocity - (means / duration[:, None])[:, :, None])
        size, wanted = len(STATES), set().union(*self.products)
        central = {powers: _TrappedMoments(powers).within(t, pushed, slice(size)) for powers in wanted}
        if chain.start.shape[1] > size:
            orders = {(0,) * len(units), *wanted}
            frozen = {powers: _TrappedMoments(powers).within(t, chain, slice(size, -1)) for powers in orders}
            for powers in wanted:
                for lower in product(*(range(n + 1) for n in powers)):
                    shift = np.prod((-means) ** np.subtract(powers, lower), axis=1)
                    central[powers] += prod(map(comb, powers, lower)) * frozen[lower] * shift
        return central

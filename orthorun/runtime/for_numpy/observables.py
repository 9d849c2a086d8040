"""Functions of time from the hierarchy itself, with no formula."""

from collections.abc import Callable
from copy import copy
from itertools import product
from math import comb, prod
from typing import Any

import numpy as np

from ..for_both.hierarchy import _Hierarchy, _Powers
from .arguments import Array
from .chain import _generator, _limit, _norm
from .exponential import _evolved, _restore_probability
from .moments import _MomentEquations
from .ways import _Way


class _FromHierarchy(_Way):
    """`hierarchy` makes the walk from its parameters, and `which` says which member of the family is meant."""

    def __init__(self, hierarchy: Callable[..., _Hierarchy], which: Any) -> None:
        self.hierarchy, self.which = hierarchy, which

    def at(self, t: Array, walk: Any) -> Any:
        """The values at a row of times; or at a column of them, if each has its own set of parameters."""
        raise NotImplementedError

    def __call__(self, t: Any, parameters: Any, shared: bool) -> Any:
        if shared and 0 < t.size <= 32768:
            return self.at(t.ravel(), self.hierarchy(*parameters)).reshape(t.shape)
        arrays = [t] if shared else np.broadcast_arrays(t, *parameters)
        times, *varying = (each.ravel() for each in arrays)
        result, size = np.empty(times.size), 32768 if shared else 64  # the batches bound the memory
        for first in range(0, times.size, size):
            batch = slice(first, first + size)
            if shared:
                result[batch] = self(times[batch], parameters, True)
            else:
                result[batch] = self.at(times[batch, None], self.hierarchy(*(each[batch] for each in varying)))[:, 0]
        return result.reshape(arrays[0].shape)


class _MeanOf(_FromHierarchy):
    """The mean of a polynomial, which is given as the coefficient of each product of powers of the coordinates."""

    def at(self, t: Array, walk: _Hierarchy) -> Any:
        return _MomentEquations(walk, self.which).mean(t)


class _CumulantOf(_FromHierarchy):
    """For finite states: products of moments, with their coefficients. About the mean, little of them cancels."""

    def at(self, t: Array, walk: Any) -> Any:
        if t.shape != (t.size, 1):  # each time has its own mean, and so its own matrix
            columns = np.array_split(t.reshape(-1, 1), t.size // 64 + 1)
            return np.concatenate([self.at(column, walk) for column in columns]).reshape(t.shape)
        moments = self._central_moments(t, walk, set().union(*self.which))
        terms = [weight * prod(moments[each] for each in factors) for factors, weight in self.which.items()]
        total = np.sum(terms, axis=0)
        # At long times the moments are those of a Gaussian, and the cumulant can be lost in their rounding.
        is_late = t * (walk.fastest_rate(0) + walk.reset) > 100
        return np.where(is_late & (np.abs(total) < 1e-10 * np.abs(terms).max(axis=0)), np.nan, total)

    def _central_moments(self, t: Array, walk: Any, wanted: set[_Powers]) -> dict[_Powers, Any]:
        """A steady push displaces all walkers alike, but for those that a reset has frozen: these are shifted after."""

        def moment(walk: _Hierarchy, powers: _Powers, **walkers: bool) -> Any:
            return _MomentEquations(walk, {powers: 1}).mean(t, **walkers)

        units = np.eye(walk.velocities.shape[-2], dtype=int).tolist()
        means = np.concatenate([moment(walk, tuple(unit)) for unit in units], axis=1)
        relaxed = walk.stiffness * t
        duration = np.where(relaxed > 1e-17, -np.expm1(-relaxed) / walk.stiffness, np.where(t > 0, t, 1))
        pushed = copy(walk)
        pushed.velocities = walk.velocities - (means / duration)[:, :, None]
        central = {powers: moment(pushed, powers, reset=False) for powers in wanted}
        if np.any(walk.reset):
            frozen = {powers: moment(walk, powers, not_reset=False) for powers in wanted}
            frozen[(0,) * len(units)] = -np.expm1(-walk.reset * t)
            for powers in wanted:
                for lower in product(*(range(n + 1) for n in powers)):
                    shift = np.prod((-means) ** np.subtract(powers, lower), axis=1, keepdims=True)
                    central[powers] += prod(map(comb, powers, lower)) * frozen[lower] * shift
        return central


class _CorrelationOf(_FromHierarchy):
    """For finite states: that of a later and an earlier component of the velocity, in the stationary state."""

    def at(self, t: Array, walk: Any) -> Any:
        later, earlier = (walk.velocities[..., axis, :] for axis in self.which)
        generator, start = _states_alone(walk)
        limit = _limit(generator.reshape(-1, *generator.shape[-2:])).reshape(generator.shape)
        return _average_over_states(later, generator, earlier * (limit @ start[..., None])[..., 0], t)


class _ProbabilityOf(_FromHierarchy):
    """The probability of one state."""

    def at(self, t: Array, walk: _Hierarchy) -> Any:
        generator, start = _states_alone(walk)
        counted = np.zeros(start.shape)
        counted[..., self.which] = 1
        return _average_over_states(counted, generator, start, t)


def _states_alone(walk: _Hierarchy) -> tuple[Array, Array]:
    """The generator and the start. For the states, a reset is one more way to jump: into the initial law."""
    start = np.asarray(walk.start(0), float)
    return _generator(walk.generator(0) + (start * walk.reset)[..., None]), start


def _average_over_states(values: Array, generator: Array, start: Array, t: Array) -> Any:
    def correct(exponential: Array, steps: int, duration: Any) -> None:
        _restore_probability(exponential, 1.0)

    norm = _norm(generator) if generator.ndim == 2 else _norm(generator)[:, None]
    return _evolved(values, generator, start, t, norm, correct, terms=32)

"""A walker with a continuous heading, in doubles."""

from collections.abc import Callable
from itertools import islice
from typing import Any

import numpy as np

from ..for_both.harmonics import _AngularHarmonics
from ..for_both.turns import _legendre_losses, _Mean, _Turn, _von_mises_means
from .rounding import _Bounded
from .scattering import _distinct
from .ways import _Way


class _Harmonics(_AngularHarmonics):
    number = float

    def bits(self) -> int:
        return 53


class _Angles(_Turn):
    """One of these angles, all equally likely."""

    def __init__(self, angles: list[Any]) -> None:
        self.angles = np.array(angles, float)

    def means(self, count: int, walk: Any) -> list[_Mean]:
        def mean(values: Any) -> float:
            return float(values.sum()) / len(values)

        if walk.dimension == 3:
            losses = [*map(mean, islice(_legendre_losses(2 * np.sin(self.angles / 2) ** 2), count))]
            return [_Mean(1 - loss, loss) for loss in losses]
        # Each harmonic turns exp(i n phi/2) on by one more half angle.
        half_turn, phase, found = np.exp(0.5j * self.angles), np.ones(1), []
        for _ in range(count):
            phase = phase * half_turn
            loss = 2 * mean(phase.imag**2)
            found.append(_Mean(1 - loss, loss, 2 * mean(phase.imag * phase.real)))
        return found


def _von_mises_mean(harmonic: int, dimension: int, kappa: Any, number: Any = np.longdouble) -> Any:
    """<cos(n phi)>, or <P_n(cos(phi))>, for a formula. As that subtracts it from 1, it is a long double."""
    if isinstance(kappa, _Bounded):
        mean = _von_mises_mean(harmonic, dimension, kappa.value, np.float64)
        return _Bounded(mean, 1e-15 * abs(mean) * (1 - abs(mean)) + 1.2e-16 * abs(mean) + harmonic * kappa.error)
    if np.ndim(kappa):
        values, where = np.unique(kappa, return_inverse=True)
        means = np.array([_von_mises_mean(harmonic, dimension, each, number) for each in values], number)
        return means[where].reshape(kappa.shape)
    if isinstance(kappa, complex):
        raise ValueError("the concentration of a von Mises law must be real")
    cos, loss, _ = _von_mises_means(float(kappa), harmonic, dimension, 53)[-1]
    return 1 - number(loss) if loss < 0.5 else number(cos)


def _by_set_of_parameters(function: Callable[..., Any], variables: list[Any], parameters: Any, kind: type) -> Any:
    """The harmonics are made for one set at a time. `function` takes the variables, and then that set."""
    if not any(each.ndim for each in parameters):
        return function(variables, parameters)
    label, sets = _distinct(parameters)
    label, *variables = np.broadcast_arrays(label, *variables)
    value: Any = np.empty(label.shape, kind)
    order = np.argsort(label, axis=None)
    for points, one_set in zip(np.split(order, np.bincount(label.ravel()).cumsum()[:-1]), zip(*sets)):
        value.flat[points] = function([each.flat[points] for each in variables], one_set)
    return value


class _SetBySet(_Way):
    def __init__(self, way: _Way) -> None:
        self.way = way

    def __call__(self, t: Any, parameters: Any, shared: bool) -> Any:
        if shared:
            return self.way(t, parameters, True)
        return _by_set_of_parameters(lambda times, one_set: self.way(times[0], one_set, True), [t], parameters, float)

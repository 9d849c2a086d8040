"""Steady densities in a harmonic trap. A state is (velocity, rate of leaving)."""

from typing import Any

import numpy as np
from scipy.special import gammaln, xlogy


def _beyond_stirling(z: Any) -> Any:
    """log(gamma(z)) - (z log(z) - z)"""
    large = np.maximum(z, 30)
    series = (1 / 12 - (1 / 360 - (1 / 1260 - 1 / 1680 / large**2) / large**2) / large**2) / large
    return np.where(z < 30, gammaln(z) - xlogy(z, z) + z, np.log(2 * np.pi / large) / 2 + series)


@np.errstate(all="ignore")
def _beta_law(x: Any, stiffness: Any, first: tuple[Any, Any], second: tuple[Any, Any]) -> Any:
    """Between the points to which two states pull. The large terms of the gamma functions are cancelled by hand."""
    gap, a, b = first[0] - second[0], first[1] / stiffness, second[1] / stiffness
    # The parts of the way to each point, over their means.
    y, z = (first[0] - stiffness * x) / gap * (1 + b / a), (stiffness * x - second[0]) / gap * (1 + a / b)
    norm = _beyond_stirling(a + b) - _beyond_stirling(a) - _beyond_stirling(b)
    value = np.exp(xlogy(a - 1, y) + xlogy(b - 1, z) + norm) * (1 + b / a) * (1 + a / b) * stiffness / abs(gap)
    return np.where((y < 0) | (z < 0), 0, value)


@np.errstate(under="ignore")
def _normal_law(x: Any, stiffness: Any, velocity: Any, diffusivity: Any) -> Any:
    precision = stiffness / diffusivity
    return np.sqrt(precision / (2 * np.pi)) * np.exp(-precision * (x - velocity / stiffness) ** 2 / 2)

"""Steady densities in a harmonic trap. A state is (velocity, rate of leaving)."""

from typing import Any

import mpmath as mp


def _beta_law(x: Any, stiffness: Any, first: tuple[Any, Any], second: tuple[Any, Any]) -> Any:
    """Between the points to which two states pull."""
    gap, a, b = first[0] - second[0], mp.mpf(first[1]) / stiffness, mp.mpf(second[1]) / stiffness
    y, z = (first[0] - stiffness * x) / gap, (stiffness * x - second[0]) / gap
    if y < 0 or z < 0:
        return 0
    return y ** (a - 1) * z ** (b - 1) / mp.beta(a, b) * stiffness / abs(gap)


def _normal_law(x: Any, stiffness: Any, velocity: Any, diffusivity: Any) -> Any:
    return mp.npdf(x, mp.mpf(velocity) / stiffness, mp.sqrt(mp.mpf(diffusivity) / stiffness))

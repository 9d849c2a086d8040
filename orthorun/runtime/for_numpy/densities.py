"""The pieces of a density, each safe from overflow."""

from typing import Any

import numpy as np
from scipy.special import i0e, i1e


def _within(margin: Any, value: Any) -> Any:
    """Zero beyond a front, where the margin is negative and the formula means nothing."""
    return np.where(margin < 0, 0, value)


def _front(square: Any) -> Any:
    """A square root that never quite reaches zero, so that I1(x)/x takes its limit at a front."""
    return np.sqrt(np.where(square <= 0, np.finfo(square.dtype).tiny, square))


def _scaled_bessel(order: int, x: Any) -> Any:
    """I(order, x) * exp(-x). SciPy takes only doubles, and x may be a long double too small for one."""
    return np.where(x < 1e-100, (x / 2) ** order, (i1e if order else i0e)(np.clip(x, 1e-100, 1e100).astype(float)))


def _damping(decay: Any, growth: Any, gap: Any) -> Any:
    """exp(growth - decay), where gap = decay**2 - growth**2. At long times the difference itself would cancel."""
    with np.errstate(under="ignore", divide="ignore"):
        value = np.exp(-np.where(decay > 10, gap / (decay + growth), np.maximum(decay - growth, 0)))
    return np.where(growth < 1e18, value, np.nan)  # or the rounding of the drift would be seen within the peak


def _bessel_integral(x: Any, low: Any, high: Any) -> Any:
    """exp(-x) times the integral of I0(x * sqrt((u**2 - low**2)/(high**2 - low**2))) from u = low to high."""
    reach = 80 / np.maximum(x, 80)  # only this much of the way back from the upper end counts
    ratio = np.where(high > low, low / np.where(high > low, high, 1), 1)
    total = 0
    with np.errstate(under="ignore"):
        for node, weight in zip(*np.polynomial.legendre.leggauss(48)):
            back = reach * (node + 1) / 2
            lack = back * (2 - back * (1 - ratio)) / (1 + ratio)
            root = np.sqrt(1 - lack)
            total = total + weight * _scaled_bessel(0, x * root) * np.exp(-x * lack / (1 + root))
    return total * reach * (high - low) / 2

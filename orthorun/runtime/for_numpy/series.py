"""A function of one rate times t, whose formula cancels at short times."""

from collections.abc import Callable
from typing import Any

import numpy as np


@np.errstate(under="ignore")
def _with_series(shape: Callable[[Any], Any], *, x: Any, scale: Any, below: float, series: list[float]) -> Any:
    """scale * shape(x). Below the given x the terms of `shape` cancel, and its Taylor series takes over."""
    if x.ndim != 1 or x.size > 40000:  # in flat pieces that stay in the cache
        pieces = np.array_split(x.ravel(), x.size // 20000 + 1)
        flat = [_with_series(shape, x=each, scale=1, below=below, series=series) for each in pieces]
        return scale * np.concatenate(flat).reshape(x.shape)
    values = shape(np.maximum(x, below))
    (early,) = (x < below).nonzero()
    if early.size > 20:
        values[early] = _polynomial(series, np.maximum(x[early], 0))
    elif early.size:  # for so few, NumPy's calls would cost more than Python's arithmetic
        values[early] = [_polynomial(series, max(each, 0)) for each in x[early].tolist()]
    return scale * values


def _polynomial(coefficients: Any, x: Any) -> Any:
    """Horner's rule. The lowest power comes first."""
    total = coefficients[-1] + 0 * x
    for coefficient in coefficients[-2::-1]:
        total *= x
        total += coefficient
    return total

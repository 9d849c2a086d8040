"""A function of time between walls, for arrays. The times within a factor of 4 share one Fourier series."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ..for_both.axis import _Along
from ..for_both.fronts import _all_peaks
from ..for_both.inversion import _Vectors
from ..for_both.time_courses import _AIM, _Course, _Estimate
from .scattering import _distinct
from .solver import _solved

_SERIES_AT_ONCE = 5  # three decades


def _waves(series: list[Any], phase: Any) -> list[Any]:
    """Wave number k is a long step and a short one, so the sums are one product of small matrices."""
    short = 2 ** (len(series[0]).bit_length() // 2)
    shorts = np.vander(np.exp(1j * np.atleast_1d(phase)), short, increasing=True)
    longs = np.vander(np.exp(1j * short * np.atleast_1d(phase)), len(series[0]) // short, increasing=True)
    return [(shorts @ terms.reshape(-1, short).T * longs).sum(axis=-1).reshape(np.shape(phase)) for terms in series]


def _least_squares(columns: list[Any], target: Any, sizes: list[int]) -> list[Any]:
    triangle: Any = np.linalg.qr(np.array([*columns, target], complex).view(float).T, mode="r")
    return [np.linalg.lstsq(triangle[:size, :size], triangle[:size, -1], rcond=1e-12)[0] for size in sizes]


def _vector(values: Any) -> Any:
    return np.arange(values.start, values.stop) if isinstance(values, range) else np.array(values)


@np.errstate(all="ignore")
def _estimates(
    kind: Callable[..., _Course], along: _Along, t: Any, parameters: list[Any], aim: float, formula: Any = None
) -> _Estimate:
    """For one set of parameters, at times that are distinct and in order."""

    def solve(quantity: Any, s: Any, is_whole: bool) -> Any:
        return _solved(quantity, along, [s], parameters, formula if is_whole else None)

    course = kind(
        along(float, *parameters), solve, _Vectors(_vector, np.concatenate, np.exp, np.sum, _waves, _least_squares)
    )
    found, first = np.zeros((3, len(t))), int(np.searchsorted(t, course.constant_until(), "right"))
    if first:
        found[:, :first] = np.array(course.at_zero())[:, None]
    ends = [first]
    while ends[-1] < len(t):
        ends.append(int(np.searchsorted(t, 4 * t[ends[-1]], "right")))
    for n, (first, end) in enumerate(pairwise(ends)):
        if n % _SERIES_AT_ONCE == 0:
            course.prepare([float(t[each - 1]) for each in ends[n + 1 :][:_SERIES_AT_ONCE]])
        found[:, first:end] = course.at(t[first:end], aim)
    return _Estimate(*found)


def _sets_of(t: Any, parameters: list[Any]) -> Iterator[tuple[Any, list[Any]]]:
    """Each distinct set of finite parameters, and the points that have it."""
    if any(each.dtype.kind == "c" for each in parameters):
        raise ValueError("the parameters must be real")
    label, sets = _distinct([np.zeros(t.shape), *(each.astype(float) for each in parameters)])
    for n, (_, *numbers) in enumerate(zip(*sets)):
        if np.isfinite(numbers).all():
            yield label == n, numbers


def _from_transform(
    kind: Callable[..., _Course], along: _Along, t: Any, parameters: list[Any], formula: Any = None, **which: Any
) -> Any:
    """`formula` is the closed form of the transform, if there is one, as `_proven` makes it."""
    t = np.broadcast_to(t, np.broadcast_shapes(t.shape, *(each.shape for each in parameters))).astype(float)
    value = np.full(t.shape, np.nan)
    for alike, numbers in _sets_of(t, parameters):
        chosen = alike & np.isfinite(t)
        times, places = np.unique(t[chosen], return_inverse=True)
        estimates = _estimates(partial(kind, **which), along, times, numbers, _AIM, formula)
        value[chosen] = estimates.trusted(times)[places]
    return value


def _peaks_in_time(along: _Along, parameters: list[Any]) -> list[tuple[Any, Any]]:
    """Where some parameters have fewer peaks than others, the rest have no mass and never come."""
    shape = np.broadcast_shapes(*(each.shape for each in parameters))
    blank = np.where(np.isfinite(sum(parameters)), np.zeros(shape), np.nan)
    peaks: list[tuple[Any, Any]] = []
    for chosen, numbers in _sets_of(blank, parameters):
        for n, (time, mass) in enumerate(_all_peaks(along(float, *numbers))):
            if n == len(peaks):
                peaks.append((np.array(blank + np.inf), blank.copy()))
            peaks[n][0][chosen], peaks[n][1][chosen] = time, mass
    return peaks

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


def _steps(count: int, phase: Any) -> tuple[Any, Any]:
    """Wave number k is a long step and a short one, so a sum of waves is one product of small matrices."""
    short, phase = 2 ** (count.bit_length() // 2), np.ravel(phase)
    longs = np.vander(np.exp(1j * short * phase), count // short, increasing=True)
    return longs, np.vander(np.exp(1j * phase), short, increasing=True)


def _waves(series: list[Any], phase: Any) -> list[Any]:
    longs, shorts = _steps(len(series[0]), phase)
    blocks = shorts @ np.reshape(series, (-1, shorts.shape[1])).T
    sums = blocks.reshape(len(longs), len(series), -1) @ longs[..., None]
    return [each.reshape(np.shape(phase)) for each in sums[..., 0].T]


def _delayed(columns: list[Any], factors: list[Any], phase: Any) -> Any:
    longs, shorts = _steps(len(columns[0]), -phase)
    return sum(column * ((factor * longs).T @ shorts).ravel() for column, factor in zip(columns, factors))


def _least_squares(columns: list[Any], target: Any, phase: Any, fits: list[tuple[int, float]]) -> list[Any]:
    """A delay changes no product of two columns, so one orthonormal basis serves the whole train."""
    basis, triangle = np.linalg.qr(np.array(columns, complex).view(float).T)
    shares = np.real(_waves(np.ascontiguousarray(basis.T).view(complex).conj() * target, phase))[..., 0]
    return [np.linalg.lstsq(triangle[:size, :size], shares[:size], rcond=least)[0][..., None] for size, least in fits]


def _trains(table: list[list[float]]) -> list[Any]:
    return [np.transpose(table[first : first + 128])[..., None] for first in range(0, len(table), 128)]


def _vector(values: Any) -> Any:
    return np.arange(values.start, values.stop) if isinstance(values, range) else np.array(values)


@np.errstate(all="ignore")
def _estimates(
    kind: Callable[..., _Course], along: _Along, t: Any, parameters: list[Any], aim: float, formula: Any = None
) -> _Estimate:
    """For one set of parameters, at times that are distinct and in order."""

    def solve(quantity: Any, s: Any, is_whole: bool) -> Any:
        return _solved(quantity, along, [s], parameters, formula if is_whole else None)

    vectors = _Vectors(
        _vector, np.concatenate, np.exp, partial(np.sum, axis=0), _trains, _waves, _delayed, _least_squares
    )
    course = kind(along(float, *parameters), solve, vectors)
    found, first = np.zeros((3, len(t))), int(np.searchsorted(t, course.constant_until(), "right"))
    if first:
        found[:, :first] = np.array(course.at_zero())[:, None]
    ends = [len(t)]
    while ends[0] > first:  # from the latest times down, since a late series may have to be long
        ends.insert(0, max(int(np.searchsorted(t, t[ends[0] - 1] / 4)), first))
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

"""The first-passage density and the survival probability in time. A state is (speed, rate of leaving, weight)."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ..for_both.arrivals import _Arrivals
from .densities import _scaled_bessel
from .scattering import _distinct


def _bessels(z: Any) -> tuple[Any, Any]:
    z = np.maximum(z, 1e-50)
    return _scaled_bessel(0, z), 2 * _scaled_bessel(1, z) / z


@np.errstate(all="ignore")
def _for_each_walk(function: Callable[[_Arrivals, Any], Any], t: Any, distance: Any, *states: Any) -> Any:
    """The times that share their parameters are taken together."""
    label, sets = _distinct([np.asarray(each, float) for each in (distance, *states[0], *states[1])])
    label, t = np.broadcast_arrays(label, t)
    value = np.full(t.shape, np.nan)
    for n, (x, *numbers) in enumerate(zip(*sets)):
        if np.isfinite([x, *numbers]).all() and (chosen := (label == n) & np.isfinite(t)).any():
            value[chosen] = function(_Arrivals(np, _bessels, x, (*numbers[:3],), (*numbers[3:],)), t[chosen])
    return value


def _arrival_density(arrivals: _Arrivals, t: Any) -> Any:
    if not arrivals.spreads:
        return 0
    w, pace = arrivals.second(t), arrivals.fast / (arrivals.fast - arrivals.slow)
    return np.where((w >= 0) & (t <= arrivals.last), pace * arrivals.density(np.maximum(w, 0)), 0)


@cache
def _gauss() -> Any:
    return np.polynomial.legendre.leggauss(16)


def _not_arrived(arrivals: _Arrivals, t: Any) -> Any:
    """As the sum of all that arrive later or never, in which nothing cancels."""
    total = arrivals.never() + sum(mass * (t < time) for time, mass in arrivals.peaks())
    if not arrivals.spreads or (arrivals.slow <= 0 and not arrivals.b):
        return total
    w = np.clip(arrivals.second(t), 0, arrivals.last)
    levels = np.arange(0, min(arrivals.exponent(w).max(), 750) + 48, 6)
    edges = np.union1d(arrivals.breaks(w.max(), levels, 42), w)
    (nodes, weights), half = _gauss(), np.diff(edges) / 2
    panels = arrivals.density(edges[:-1, None] + half[:, None] * (1 + nodes)) @ weights * half
    later = np.append(panels[::-1].cumsum()[::-1], 0)
    return np.minimum(total + later[np.searchsorted(edges, w)], 1)


def _arrival_peaks(usual: list[int], distance: Any, *states: Any) -> list[tuple[Any, ...]]:
    def entry(n: int, part: int) -> Any:
        return _for_each_walk(lambda arrivals, _: arrivals.peaks()[n][part], np.float64(0), distance, *states)

    return [(entry(n, 0), entry(n, 1)) for n in usual]

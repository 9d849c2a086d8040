"""The first-passage density and the survival probability in time. A state is (speed, rate of leaving, weight)."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import mpmath as mp

from ..for_both.arrivals import _Arrivals
from .precision import _WANTED_BITS


def _bessels(z: Any) -> tuple[Any, Any]:
    return mp.besseli(0, z) * mp.exp(-z), (2 * mp.besseli(1, z) / z * mp.exp(-z) if z else mp.mpf(1))


def _for_each_walk(function: Callable[[_Arrivals, Any], Any], t: Any, distance: Any, *states: Any) -> Any:
    if any(isinstance(each, mp.mpc) for each in (t, distance, *states[0], *states[1])):
        raise ValueError("the time and the parameters must be real")
    return function(_Arrivals(mp, _bessels, mp.mpf(distance), *((*map(mp.mpf, each),) for each in states)), t)


def _arrival_density(arrivals: _Arrivals, t: Any) -> Any:
    if not arrivals.spreads or arrivals.second(t) < 0 or t > arrivals.last:
        return 0
    return arrivals.fast / (arrivals.fast - arrivals.slow) * arrivals.density(arrivals.second(t))


def _not_arrived(arrivals: _Arrivals, t: Any) -> Any:
    """What has not yet arrived; or, if that cancels, the sum of all that arrive later or never."""
    later = arrivals.never() + sum(mass for time, mass in arrivals.peaks() if t < time)
    if not arrivals.spreads or (arrivals.slow <= 0 and not arrivals.b) or t >= arrivals.last:
        return later
    w, bits = mp.mpf(max(arrivals.second(t), 0)), _WANTED_BITS.get(mp.mp.prec) + 35
    levels = [least + step for least in (0, arrivals.exponent(w)) for step in range(0, bits, 12)]
    edges = sorted({w, *arrivals.breaks(w, levels, bits)})
    left = 1 - sum(mass for time, mass in arrivals.peaks() if t >= time)
    left -= _arriving(arrivals, [each for each in edges if each <= w], bits)
    return left if left > 1e-6 else later + _arriving(arrivals, [each for each in edges if each >= w], bits)


def _arriving(arrivals: _Arrivals, edges: list[Any], bits: int) -> Any:
    """The integral of the density. mpmath's tolerance is absolute, so the integrand is scaled by an estimate."""
    working = mp.mp.prec
    size = sum(arrivals.density((low + high) / 2) * (high - low) for low, high in pairwise(edges))

    def panel(low: Any, high: Any) -> Any:
        def scaled(part: Any) -> Any:
            with mp.workprec(working):
                return arrivals.density(low + (high - low) * part) * (high - low) / size

        with mp.workprec(bits):
            return mp.quad(scaled, [0, 1], method="gauss-legendre")

    return size and size * sum(panel(*each) for each in pairwise(edges))


def _arrival_peaks(usual: list[int], distance: Any, *states: Any) -> list[tuple[Any, ...]]:
    peaks = _for_each_walk(lambda arrivals, _: arrivals.peaks(), 0, distance, *states)
    return [peaks[n] for n in usual]

"""The pieces of a density."""

from collections.abc import Callable
from typing import Any

import mpmath as mp

from .precision import _WANTED_BITS


def _step(x: Any) -> int:
    return int(x >= 0)


def _front(square: Any) -> Any:
    """A square root that never quite reaches zero, so that I1(x)/x takes its limit at a front."""
    return mp.sqrt(max(square, mp.eps**4))


def _integral(integrand: Callable[[Any], Any], low: Any, high: Any) -> Any:
    """Of a positive integrand that grows towards the upper end, however steeply."""
    if high <= low:
        return 0
    working, wanted = mp.mp.prec, _WANTED_BITS.get(mp.mp.prec) + 20
    peak, width = integrand(high), high - low
    while (tail := integrand(high - width / 2) / peak) < mp.ldexp(1, -wanted):
        width /= max(2, -mp.log(tail) / wanted / 4)

    def scaled(back: Any) -> Any:
        with mp.workprec(working):
            return integrand(high - width * back) / peak

    with mp.workprec(wanted):  # nothing cancels in the sum, so only the integrand needs the guard digits
        total = mp.quad(scaled, [0, 1 / 16, 1 / 4, 1], method="gauss-legendre")
    return peak * width * total

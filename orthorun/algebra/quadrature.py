"""Integrals of smooth functions to many digits, however long the range and however narrow a peak in it."""

import heapq
import itertools
from collections.abc import Callable
from functools import cache
from typing import Any

from mpmath.calculus.quadrature import GaussLegendre

from orthorun.errors import LimitError

_MOST_PANELS = 400


@cache
def _nodes(mp: Any, degree: int) -> Any:
    return GaussLegendre(mp).calc_nodes(degree, mp.prec)


def integral(mp: Any, function: Callable[[Any], Any], low: Any, high: Any, digits: int) -> Any:
    """By Gauss's rule, halving the worst panel. A rule is good to about twice the digits of one with half its nodes."""
    degree, order = 4 + (digits // 50).bit_length(), itertools.count()

    def panel(start: Any, end: Any) -> tuple[Any, int, Any, Any, Any, Any]:
        half = (end - start) / 2
        rough, fine = (
            [half * weight * function(start + half * (1 + node)) for node, weight in _nodes(mp, each)]
            for each in (degree - 1, degree)
        )
        size, value = mp.fsum(fine, absolute=True), mp.fsum(fine)
        gap = abs(value - mp.fsum(rough))
        return -(gap * min(gap / size, 1) ** 0.8 if size else gap), next(order), start, end, value, size

    panels = [panel(low, high)]
    while -mp.fsum(each[0] for each in panels) * 10**digits > mp.fsum(each[5] for each in panels):
        if len(panels) > _MOST_PANELS:
            raise LimitError(f"an integral cannot be found to {digits} digits")
        _, _, start, end, _, _ = heapq.heappop(panels)
        for ends in ((start, (start + end) / 2), ((start + end) / 2, end)):
            heapq.heappush(panels, panel(*ends))
    return mp.fsum(each[4] for each in panels)

"""Integrals of smooth functions by Gauss's rule. Their error is an estimate, from two rules, and not a bound.

`converged` raises the order of one rule and soon gives up, which suits a check that tries hundreds of points.
`adaptive` halves the range until it has the digits asked for, however narrow a peak is, which suits a printed value.
"""

import heapq
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache

from orthorun.algebra import ring
from orthorun.algebra.balls import NO_VALUE
from orthorun.algebra.ring import Ball, ball
from orthorun.errors import LimitError

NODES = (16, 24, 36, 54, 81, 122)  # of the Gauss rules that `converged` tries in turn
_TOLERANCE = 1e-28
_MOST_PANELS = 400


def _widened(value: Ball, error: Ball) -> Ball:
    spread = ball("0 +/- 1").real * abs(error).upper()
    return value + ball(spread, 0 if value.imag.is_zero() else spread)


@cache
def _gauss_rule(nodes: int, bits: int) -> list[tuple[Ball, Ball]]:
    with ring.ball_precision(bits):
        return [tuple(map(ball, ring.real_ball.legendre_p_root(nodes, n, weight=True))) for n in range(nodes)]


def gauss_rule(nodes: int, low: Ball, high: Ball, bits: int) -> list[tuple[Ball, Ball]]:
    """Nodes and weights on an interval."""
    half = (high - low) / 2
    return [(low + half * (1 + node), half * weight) for node, weight in _gauss_rule(nodes, bits)]


def converged(estimate: Callable[[int], Ball], rules: Sequence[int] = NODES) -> Ball:
    """The value of a quadrature, given as a function of its number of nodes, once two rules agree."""
    coarse = estimate(rules[0])
    for nodes in rules[1:]:
        fine = estimate(nodes)
        if not fine.is_finite():
            break
        if abs(fine - coarse) <= abs(fine) * _TOLERANCE or (fine.contains(0) and coarse.contains(0)):
            return _widened(fine, fine - coarse)
        coarse = fine
    return NO_VALUE


@dataclass(order=True)
class _Panel:
    """A piece of the range. Panels sort with the largest error first."""

    minus_error: Ball
    low: Ball = field(compare=False)
    high: Ball = field(compare=False)
    value: Ball = field(compare=False)
    size: Ball = field(compare=False)  # the integral of the modulus


def _panel(function: Callable[[Ball], Ball], low: Ball, high: Ball, nodes: int, bits: int) -> _Panel:
    rough = [weight * function(node) for node, weight in gauss_rule(nodes // 2, low, high, bits)]
    fine = [weight * function(node) for node, weight in gauss_rule(nodes, low, high, bits)]
    value, size = sum(fine), sum(map(abs, fine)).mid()
    gap = abs((value - sum(rough)).mid()).mid()
    # The gap is the error of the rough rule. The fine one has nearly twice its digits.
    error = gap * (gap / size) ** 0.8 if 0 < gap < size else gap
    return _Panel(-error.mid(), low, high, value, size)


def adaptive(function: Callable[[Ball], Ball], low: Ball, high: Ball, digits: int, bits: int) -> Ball:
    """The integral to so many digits, if the working precision of `bits` allows. The ball shows whether it does."""
    nodes = 24 * 2 ** (digits // 50).bit_length()
    panels = [_panel(function, low, high, nodes, bits)]
    while True:
        value, size = sum(panel.value for panel in panels), sum(panel.size for panel in panels)
        error = -sum(panel.minus_error for panel in panels)
        if not value.is_finite() or not error.is_finite():
            return NO_VALUE
        if error * 10**digits <= size or error <= value.rad():
            return _widened(value, error)
        if len(panels) > _MOST_PANELS:
            raise LimitError(f"an integral cannot be found to {digits} digits")
        worst = heapq.heappop(panels)
        centre = ((worst.low + worst.high) / 2).mid()
        heapq.heappush(panels, _panel(function, worst.low, centre, nodes, bits))
        heapq.heappush(panels, _panel(function, centre, worst.high, nodes, bits))

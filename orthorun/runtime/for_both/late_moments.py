"""What remains of a moment between walls at long times: its steady value, or a polynomial in t if walkers escape.

Times s**(order + 1), the transform of the moment is a power series in s, and its first terms give that polynomial.
"""

import math
from collections.abc import Callable
from typing import Any

from .along_axis import _moment_across, _terms_of_moment
from .arithmetic import _Arithmetic
from .axis import _Along, _AxialWalk
from .backward_equation import _backward_equation, _Collect


def _interpolated(points: list[Any], values: list[Any]) -> list[Any]:
    """The coefficients of the polynomial through these values, lowest first, by Newton's divided differences."""
    differences = list(values)
    for gap in range(1, len(points)):
        for n in reversed(range(gap, len(points))):
            differences[n] = (differences[n] - differences[n - 1]) / (points[n] - points[n - gap])
    coefficients: list[Any] = []
    for point, difference in zip(points[::-1], differences[::-1]):
        coefficients = [low - point * high for low, high in zip([difference, *coefficients], [*coefficients, 0])]
    return coefficients


def _late_coefficient(walk: _AxialWalk, arithmetic: _Arithmetic, order: int, power: int) -> Any:
    """That of t**power. None stands for zero."""
    escapes: Any = False
    if len(walk.walls) < 2:
        lost = _backward_equation(walk, arithmetic, arithmetic.tiny, _Collect.NOTHING).lost
        escapes = (walk.reset <= 0) & (lost > (0 if arithmetic.in_doubles else arithmetic.floor))
        arithmetic.doubt(escapes)
    if arithmetic.in_doubles or not escapes:
        return None if power else _moment_across(walk, arithmetic, None, order)

    two = arithmetic.number(2)
    rate = sum(walk.rates.values()) or sum(v * v / d for v, d in zip(walk.velocity, walk.diffusivity) if d) or two
    points = [two ** -(arithmetic.bits // (order + 3)) * n for n in range(1, order + 6)]  # in units of that rate
    values = [sum(_terms_of_moment(walk, arithmetic, x * rate, order)) * x ** (order + 1) * rate for x in points]
    series, other = _interpolated(points[:-1], values[:-1]), _interpolated(points[1:], values[1:])
    term, tolerance = series[order - power], two ** -(arithmetic.bits // 5)
    arithmetic.cut_short = False  # the two series show whether that mattered
    if abs(term - other[order - power]) <= tolerance * abs(term):
        return term * rate**power / math.factorial(power)
    gap = max(abs(a - b) for a, b in zip(series[: order + 1], other))
    reason = "no polynomial in t can be found at these values: on this half-line there is no drift, or too little"
    arithmetic.refuse(gap > tolerance * max(map(abs, series[: order + 1])), reason)
    return None


def _late_moment(
    solved: Callable[..., Any], along: _Along, t: Any, parameters: list[Any], formula: Any = None, order: int = 1
) -> Any:
    if formula:
        value, good = formula(t, *parameters)
        if good.all():
            return value.real
    powers = range(order + 1)
    return sum(solved(_late_coefficient, along, [], parameters, order=order, power=n) * t**n for n in powers)

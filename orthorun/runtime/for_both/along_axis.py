"""The quantities along one axis. Each takes the walk, the arithmetic, its variables, and the place that it is about.

Each is read off the backward equation, and resetting is added as a renewal.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from .arithmetic import _Arithmetic, _everywhere, _only_where, _positive_part
from .axis import _LOWER, _OUTWARDS, _START, _UPPER, _AxialWalk
from .backward_equation import _backward_equation, _Collect
from .network import _REWARD, _gains

_Quantity = Callable[..., Any]
_ENDLESS = (
    "is infinite at these values: the walker may never be removed, "
    "or is on a half-line with no drift towards the wall and no resetting"
)


def _usable_s(walk: _AxialWalk, arithmetic: _Arithmetic, s: Any) -> Any:
    """s, moved off zero. To the left of the imaginary axis a transform is a continuation, and weights can cancel."""
    arithmetic.doubt((s.real < 0) | ((s != 0) & (abs(s) < arithmetic.floor)))
    if len(walk.walls) < 2:
        reason = "s is on the wrong side: where the walker can go infinitely far, the transform needs Re s >= 0"
        arithmetic.refuse(s.real + walk.reset < 0, reason)
    return s + arithmetic.tiny


class _Removal(NamedTuple):
    """Laplace transforms, with resetting."""

    passage: Any  # of the density of the exit time
    survival: Any
    nearby: Any  # of the survival of those that have not gone to infinity


def _removal(walk: _AxialWalk, arithmetic: _Arithmetic, s: Any, wall: str | None = None, at_once: Any = 0) -> _Removal:
    """The passage is through the given wall, or else through either.

    `at_once` is the weight of further walkers, who are removed as soon as they are released or reset.
    """
    reset = _positive_part(walk.reset)
    outcome = _backward_equation(walk, arithmetic, s + reset, _Collect.NOTHING)
    removed, surviving = outcome.removed[_LOWER] + outcome.removed[_UPPER], outcome.time + outcome.lost / (s + reset)
    # The renewal divides by 1 - reset * surviving. That cancels where a reset is likely, so there it is written anew.
    reset_is_likely = abs(reset * surviving) * 2 >= 1
    renewal = _only_where(1 - reset_is_likely, -reset * surviving + 1)
    renewal = renewal + _only_where(reset_is_likely, removed + at_once + s * surviving)
    arithmetic.doubt(abs(arithmetic.tiny * outcome.time) > abs(renewal) * arithmetic.floor)
    arithmetic.doubt(abs(renewal) < arithmetic.floor)
    passage = outcome.removed[wall] if wall else removed
    return _Removal(passage / renewal, surviving / renewal, outcome.time / renewal)


def _finite(value: Any, arithmetic: _Arithmetic, reason: str) -> Any:
    """A value of the order of 1/tiny stands for infinity, and is refused."""
    arithmetic.refuse(abs(value * arithmetic.tiny) > arithmetic.floor, reason)
    return value


def _exit_probability(walk: _AxialWalk, arithmetic: _Arithmetic, place: str | None = None) -> Any:
    return _removal(walk, arithmetic, arithmetic.tiny, place).passage


def _passage_transform(walk: _AxialWalk, arithmetic: _Arithmetic, s: Any, place: str | None = None) -> Any:
    return _removal(walk, arithmetic, _usable_s(walk, arithmetic, s), place).passage


def _survival_transform(walk: _AxialWalk, arithmetic: _Arithmetic, s: Any) -> Any:
    survival = _removal(walk, arithmetic, _usable_s(walk, arithmetic, s)).survival
    return _finite(survival, arithmetic, f"at s = 0 this is the mean exit time, which {_ENDLESS}")


def _exit_time(walk: _AxialWalk, arithmetic: _Arithmetic, place: str | None = None) -> Any:
    """The mean; or the mean over those that leave through one wall."""
    if place is None:
        survival = _removal(walk, arithmetic, arithmetic.tiny).survival
        return _finite(survival, arithmetic, f"the mean exit time {_ENDLESS}")
    # At a tiny imaginary s, the imaginary part of a transform is its derivative.
    passage, _, nearby = _removal(walk, arithmetic, arithmetic.imaginary * arithmetic.tiny, place)
    arithmetic.refuse(passage.real < arithmetic.floor, "at these values no walker leaves through this wall")
    mean = -passage.imag / arithmetic.tiny / passage.real
    arithmetic.doubt(nearby.real > 1000 * mean)  # the rounding of the other walkers' time would show
    return mean


def _exit_variance(walk: _AxialWalk, arithmetic: _Arithmetic) -> Any:
    """The second moment is -2 times the derivative of the transform of the survival, at s = 0."""
    survival = _removal(walk, arithmetic, arithmetic.imaginary * arithmetic.tiny).survival
    mean = _finite(survival, arithmetic, f"the variance of the exit time {_ENDLESS}").real
    return arithmetic.difference(-2 * survival.imag / arithmetic.tiny - mean * mean, mean * mean)


def _collected(walk: _AxialWalk, arithmetic: _Arithmetic, s: Any, collect: _Collect, **which: Any) -> dict[int, Any]:
    """The Laplace transform of each reward; or, if s is None, its steady value."""
    reset = _positive_part(walk.reset)
    rate = reset + (arithmetic.tiny if s is None else _usable_s(walk, arithmetic, s))
    outcome = _backward_equation(walk, arithmetic, rate, collect, **which)
    if s is not None:
        removed = outcome.removed[_LOWER] + outcome.removed[_UPPER]  # these are never reset
        renewal = rate / (s + arithmetic.tiny + reset * removed)
        return {n: reward * renewal for n, reward in outcome.rewards.items()}
    reason = "there is no steady state at these values: with no resetting, it takes a drift towards a wall"
    arithmetic.refuse((reset == 0) & (outcome.lost > (0 if arithmetic.in_doubles else arithmetic.floor)), reason)
    arithmetic.doubt((reset > 0) & (reset < arithmetic.floor))
    return {n: rate * reward for n, reward in outcome.rewards.items()}


def _found_there(walk: _AxialWalk, arithmetic: _Arithmetic, s: Any, collect: _Collect, **which: Any) -> Any:
    """A density or a mass."""
    value = _collected(walk, arithmetic, s, collect, **which)[_REWARD]
    return _finite(value, arithmetic, "at s = 0 this is infinite: the walker comes back for ever")


def _density_at(walk: _AxialWalk, arithmetic: _Arithmetic, x: Any, s: Any = None, state: int | None = None) -> Any:
    """None outside the walls. It may jump at the start, where this is the mean of the sides that lie between them."""
    room = {side: _OUTWARDS[side] * (wall.at - x) for side, wall in walk.walls.items()}
    if any(_everywhere(each < 0) for each in room.values()):
        _mass_at(walk, arithmetic, s, place=_START)  # which refuses a walk that has no such density at all
        return None
    sides = [side for side, outwards in _OUTWARDS.items() if _everywhere(outwards * (x - walk.start) >= 0)]
    if len(sides) > 1:
        sides = [side for side in sides if side not in room or _everywhere(room[side] > 0)]
    values = (_found_there(walk, arithmetic, s, _Collect.DENSITY, place=side, x=x, state=state) for side in sides)
    return sum(values) / len(sides)


def _mass_at(walk: _AxialWalk, arithmetic: _Arithmetic, s: Any = None, *, place: str, state: int | None = None) -> Any:
    return _found_there(walk, arithmetic, s, _Collect.MASS, place=place, state=state)


def _terms_of_moment(walk: _AxialWalk, arithmetic: _Arithmetic, s: Any, order: int) -> list[Any]:
    """Those of (start + displacement)**order."""
    powers = _collected(walk, arithmetic, s, _Collect.DISPLACEMENT, order=order)
    return [*_gains(powers, arithmetic.number(1) * walk.start, order), powers[order]]


def _moment_across(walk: _AxialWalk, arithmetic: _Arithmetic, s: Any = None, order: int = 1) -> Any:
    """The Laplace transform of a moment of the position; or, if s is None, its steady value."""
    if s is not None:
        arithmetic.refuse(s == 0, "at s = 0 the transform of a moment has a pole")
    terms = _terms_of_moment(walk, arithmetic, s, order)
    scale = sum(map(abs, terms))
    if order % 2:  # the two sides of the start may cancel
        size = sum(wall.distance for wall in walk.walls.values()) ** order
        scale = scale + (size if s is None else size / abs(s))
    return arithmetic.difference(sum(terms), scale)


def _in_many_digits(quantity: _Quantity, walk: _AxialWalk, arithmetic: _Arithmetic, variables: list[Any]) -> Any:
    """The final answer. One that depends on where a half-line was cut off is infinite."""
    value = quantity(walk, arithmetic, *variables)
    if value is None or abs(value) < arithmetic.floor:
        return 0
    if arithmetic.cut_short:
        arithmetic.most_doublings -= 4
        with_shorter_line = quantity(walk, arithmetic, *variables)
        if abs(value - with_shorter_line) * 2 ** (arithmetic.bits // 4) > abs(value):
            raise ValueError("this is infinite at these values: with no drift, the walker strays ever farther")
    return value

"""The quantities along one axis. Each takes the line, the arithmetic, its variables, and which wall it is about."""

from collections.abc import Callable
from typing import Any

from .axis import _Arithmetic, _everywhere, _Line, _positive_part
from .backward_equation import _journey

_Question = Callable[..., Any]
_ENDLESS = (
    "is infinite at these values: the walker may never be removed, "
    "or is on a half-line with no drift towards the wall and no resetting"
)


def _shifted(line: _Line, arithmetic: _Arithmetic, s: Any) -> Any:
    """To the left of the imaginary axis a transform is an analytic continuation, and weights can cancel."""
    arithmetic.doubt((s.real < 0) | ((s != 0) & (abs(s) < arithmetic.floor)))
    if len(line.walls) < 2:
        reason = "s is on the wrong side: where the walker can go infinitely far, the transform needs Re s >= 0"
        arithmetic.refuse(s.real + line.reset < 0, reason)
    return s + arithmetic.tiny


def _removal(line: _Line, arithmetic: _Arithmetic, s: Any, side: int) -> tuple[Any, Any, Any]:
    """The transforms of first passage through a wall (either, for side 0), of survival, and of survival until lost."""
    reset = _positive_part(line.reset)
    ends = _journey(line, arithmetic, s + reset)
    removed, surviving = ends["lower"] + ends["upper"], ends["time"] + ends["lost"] / (s + reset)
    # A reset is a renewal. Of these two equal forms, the first cancels where one is likely, and the second where not.
    rare = abs(reset * surviving) * 2 < 1
    unreset = (-reset * surviving + 1) * rare + (removed + s * surviving) * (1 - rare)
    arithmetic.doubt(abs(arithmetic.tiny * ends["time"]) > abs(unreset) * arithmetic.floor)
    arithmetic.doubt(abs(unreset) < arithmetic.floor)
    passage = {-1: ends["lower"], 0: removed, 1: ends["upper"]}[side]
    return passage / unreset, surviving / unreset, ends["time"] / unreset


def _finite(value: Any, arithmetic: _Arithmetic, reason: str) -> Any:
    arithmetic.refuse(abs(value * arithmetic.tiny) > arithmetic.floor, reason)
    return value


def _exit_probability(line: _Line, arithmetic: _Arithmetic, side: int = 0) -> Any:
    return _removal(line, arithmetic, arithmetic.tiny, side)[0]


def _passage_transform(line: _Line, arithmetic: _Arithmetic, s: Any, side: int = 0) -> Any:
    return _removal(line, arithmetic, _shifted(line, arithmetic, s), side)[0]


def _survival_transform(line: _Line, arithmetic: _Arithmetic, s: Any) -> Any:
    surviving = _removal(line, arithmetic, _shifted(line, arithmetic, s), 0)[1]
    return _finite(surviving, arithmetic, f"at s = 0 this is the mean exit time, which {_ENDLESS}")


def _exit_time(line: _Line, arithmetic: _Arithmetic) -> Any:
    return _finite(_removal(line, arithmetic, arithmetic.tiny, 0)[1], arithmetic, f"the mean exit time {_ENDLESS}")


def _exit_time_given(line: _Line, arithmetic: _Arithmetic, side: int) -> Any:
    """At a tiny imaginary s, the imaginary part of a transform is its derivative."""
    passage, _, spent = _removal(line, arithmetic, arithmetic.imaginary * arithmetic.tiny, side)
    arithmetic.refuse(passage.real < arithmetic.floor, "at these values no walker leaves through this wall")
    mean = -passage.imag / arithmetic.tiny / passage.real
    arithmetic.doubt(spent.real > 1000 * mean)  # the rounding of the other walkers' time would show
    return mean


def _exit_variance(line: _Line, arithmetic: _Arithmetic) -> Any:
    surviving = _removal(line, arithmetic, arithmetic.imaginary * arithmetic.tiny, 0)[1]
    mean = _finite(surviving, arithmetic, f"the variance of the exit time {_ENDLESS}").real
    return arithmetic.difference(-2 * surviving.imag / arithmetic.tiny - mean * mean, mean * mean)


def _marked(line: _Line, arithmetic: _Arithmetic, s: Any, mark: str, side: int = 0, x: Any = None) -> Any:
    """The Laplace transform of a mark; or, if s is None, its steady value."""
    reset = _positive_part(line.reset)
    rate = reset + (arithmetic.tiny if s is None else _shifted(line, arithmetic, s))
    ends = _journey(line, arithmetic, rate, mark, side, x)
    if s is not None:
        transform = ends["mark"] * (rate / (s + arithmetic.tiny))
        return _finite(transform, arithmetic, "at s = 0 this is infinite: the walker comes back for ever")
    reason = "there is no steady state at these values: with no resetting, it takes a drift towards a wall"
    arithmetic.refuse((reset == 0) & (ends["lost"] > (0 if arithmetic.rough else arithmetic.floor)), reason)
    arithmetic.doubt((reset > 0) & (reset < arithmetic.floor))
    return rate * ends["mark"]


def _density_at(line: _Line, arithmetic: _Arithmetic, x: Any, s: Any = None) -> Any:
    """It may jump at the start, where this is the mean of the sides that lie between the walls."""
    ends = {side: side * (wall.at - x) for side, wall in line.walls.items()}
    sides = [side for side in (-1, 1) if _everywhere(side * (x - line.start) >= 0)]
    if len(sides) > 1:
        sides = [side for side in sides if side not in ends or _everywhere(ends[side] > 0)]
    if any(_everywhere(margin < 0) for margin in ends.values()):
        _marked(line, arithmetic, s, "mass")  # which may refuse
        return None
    return sum(_marked(line, arithmetic, s, "density", side, x) for side in sides) / len(sides)


def _mass_at(line: _Line, arithmetic: _Arithmetic, s: Any = None, side: int = 0) -> Any:
    """On a wall, or for side 0 at the start."""
    return _marked(line, arithmetic, s, "mass", side)


def _steady_mean(line: _Line, arithmetic: _Arithmetic) -> Any:
    shift = _marked(line, arithmetic, None, "moment")
    scale = abs(shift) + sum(wall.distance for wall in line.walls.values())
    return arithmetic.difference(line.start + shift, scale)


def _in_full(question: _Question, line: _Line, arithmetic: _Arithmetic, variables: list[Any]) -> Any:
    """The answer in many digits. One that depends on where a half-line was cut off is infinite."""
    value = question(line, arithmetic, *variables)
    if value is None or abs(value) < arithmetic.floor:
        return 0
    if arithmetic.cut_short:
        arithmetic.doublings -= 4
        other = question(line, arithmetic, *variables)
        if abs(value - other) * 2 ** (arithmetic.bits // 4) > abs(value):
            raise ValueError("this is infinite at these values: with no drift, the walker strays ever farther")
    return value

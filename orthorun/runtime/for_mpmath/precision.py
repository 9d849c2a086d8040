"""What every function does around its formula: check the arguments, and add guard digits until the value settles."""

from collections.abc import Callable
from contextvars import ContextVar
from decimal import Decimal
from functools import wraps
from inspect import signature
from typing import Any

import mpmath as mp

from ..for_both.conditions import _ConditionError
from .walk import _check

_Formula = Callable[..., Any]
_WANTED_BITS: ContextVar[int] = ContextVar("wanted_bits")


def _precise(*, real: bool = True, once: bool = False) -> Callable[[_Formula], _Formula]:
    """Give a formula checked arguments, and its value the working precision. `real` holds for real arguments.

    A formula that finds its own guard digits is evaluated only `once`.
    """

    def decorate(formula: _Formula) -> _Formula:
        expected = signature(formula)
        parameters = [name for name, each in expected.parameters.items() if each.kind is each.KEYWORD_ONLY]
        defaults = {name: each.default for name, each in expected.parameters.items() if each.default is not each.empty}

        @wraps(formula)
        def precise(*variables: Any, **keywords: Any) -> Any:
            numbers = _converted(expected.bind(*variables, **defaults | keywords).arguments)
            _check(*(numbers[name] for name in parameters))
            if once:
                return formula(**numbers)
            return _evaluated(formula, numbers, real and not any(isinstance(x, mp.mpc) for x in numbers.values()))

        return precise

    return decorate


def _converted(arguments: dict[str, Any]) -> dict[str, Any]:
    numbers = {}
    for name, value in arguments.items():
        try:
            numbers[name] = mp.mpmathify(value)
        except (TypeError, ValueError):
            raise ValueError(f"{name} is not a number") from None
        if not mp.isfinite(numbers[name]):
            raise ValueError(f"{name} is {value}, and must be finite")
    if mp.re(numbers.get("t", 0)) < 0:
        raise ValueError("the time t is negative")
    return numbers


def _evaluated(formula: _Formula, numbers: dict[str, Any], real: bool) -> Any:
    bits = mp.mp.prec
    token = _WANTED_BITS.set(bits)
    try:
        value = _limit_in_time(formula, numbers, bits) if "t" in numbers else _agreed(formula, numbers, bits)
    except _ConditionError:
        raise
    except ZeroDivisionError:
        place = ", ".join(f"{name} = {mp.nstr(each)}" for name, each in numbers.items())
        raise ZeroDivisionError(f"the formula of {formula.__name__} has a pole at {place}") from None
    finally:
        _WANTED_BITS.reset(token)
    if isinstance(value, list):
        return [tuple(+mp.mpmathify(each) for each in peak) for peak in value]
    return +mp.re(value) if real else +value


def _limit_in_time(formula: _Formula, numbers: dict[str, Any], bits: int) -> Any:
    """At a finite time a result is smooth in everything else, so a pole of the formula is left by a tiny step."""
    try:
        return _agreed(formula, numbers, bits)
    except _ConditionError:  # at long times, or in a leading term, a result is not smooth
        raise
    except ZeroDivisionError:
        tiny = -bits - 30 - 3 * _magnitude(numbers)
    with mp.workprec(-4 * tiny):
        steps = {name: mp.ldexp(mp.sqrt(n + 2), tiny) for n, name in enumerate(numbers) if name != "t"}
        moved = {name: each + steps.get(name, 0) for name, each in numbers.items()}
    return _agreed(formula, moved, -6 * tiny)


def _agreed(formula: _Formula, numbers: dict[str, Any], bits: int) -> Any:
    """The value on which two precisions agree; 0 if it only shrinks as the precision grows."""
    guard, previous = 40 + 6 * _magnitude(numbers), None
    for _ in range(7):
        with mp.workprec(bits + guard):
            value = formula(**numbers)
            if isinstance(value, list):  # the delta peaks of a density, in which nothing cancels
                return value
            value = mp.mpmathify(value)
            if value and previous and abs(value - previous) <= mp.ldexp(abs(value), -bits - 5):
                return value
        guard, previous = guard + min(guard, 2000), value
    if not abs(value) <= mp.ldexp(1, -guard // 8):
        raise ZeroDivisionError
    return mp.mpf(0)


def _magnitude(numbers: dict[Any, Any]) -> int:
    """How far from 1 the arguments are, in bits."""
    return int(max((abs(mp.mag(each)) for each in numbers.values() if each), default=0))


def _integer(digits: str) -> Any:
    """By way of Decimal, because `int` refuses more than 4,300 digits."""
    return mp.mpf(int(Decimal(digits)))

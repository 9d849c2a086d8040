"""What every function does around its formula: check the arguments, and let no failure pass for a number."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .requirements import _anywhere
from .walk import _check

Array = NDArray[Any]


def _checked(formula: Callable[..., Any]) -> Callable[..., Any]:
    """Give a formula checked arguments in floating point, and its value the shape of them all together."""
    expected = signature(formula)
    variables = [name for name, each in expected.parameters.items() if each.kind is not each.KEYWORD_ONLY]
    parameters = [name for name in expected.parameters if name not in variables]
    keyword_names = set(parameters)
    defaults = {name: each.default for name, each in expected.parameters.items() if each.default is not each.empty}

    @wraps(formula)
    def checked(*values: ArrayLike, **keywords: ArrayLike) -> Any:
        if len(values) == len(variables) and keywords.keys() == keyword_names:  # the usual call, for which bind is slow
            numbers = _numbers(dict(zip(variables, values), **keywords))
        else:
            numbers = _numbers(expected.bind(*values, **defaults | keywords).arguments)
        _check(*[numbers[name] for name in parameters])
        return _evaluated(formula, numbers)

    return checked


def _numbers(arguments: dict[str, Any]) -> dict[str, Any]:
    numbers: dict[str, Any] = {}
    for name, value in arguments.items():
        try:
            if isinstance(value, (float, int)):
                numbers[name] = np.float64(value)
                continue
            array = np.asarray(value)
            numbers[name] = array.astype(complex if array.dtype.kind == "c" else float, copy=False)[()]
        except (TypeError, ValueError, OverflowError):
            raise ValueError(f"{name} is not a floating-point number, nor an array of them") from None
        if array.dtype.kind == "c" and "t" in arguments and name not in ("k_x", "k_y", "k_z"):
            raise ValueError(f"{name} must be real in a function of time")
    if "t" in numbers and _anywhere(numbers["t"] < 0):
        raise ValueError("the time t is negative")
    return numbers


@np.errstate(invalid="ignore", over="raise", under="raise")
def _evaluated(formula: Callable[..., Any], numbers: dict[str, Any]) -> Any:
    try:
        return _finished(formula(**numbers), formula.__name__, numbers)
    except FloatingPointError:  # a step left the range of doubles, which long doubles may still hold
        longer = {name: each * np.longdouble(1) for name, each in numbers.items()}
    try:
        with np.errstate(under="ignore"):
            return _finished(formula(**longer), formula.__name__, numbers)
    except FloatingPointError:
        raise _failure(formula.__name__, numbers) from None


def _finished(value: Any, quantity: str, numbers: dict[str, Any]) -> Any:
    """The value in full shape. It may be nan only where an argument is."""
    if type(value) in (list, tuple):
        return type(value)(_finished(each, quantity, numbers) for each in value)
    result = np.asarray(value)
    result = result.astype(complex if result.dtype.kind == "c" else float)
    for each in numbers.values():
        if each.ndim and each.shape != result.shape:
            result = result + np.zeros(each.shape)
    if _anywhere(np.isnan(result)):
        full = {name: np.broadcast_to(each, result.shape) for name, each in numbers.items()}
        failed = np.isnan(result) & ~np.isinf(result) & ~np.any([np.isnan(each) for each in full.values()], axis=0)
        if failed.any():
            raise _failure(quantity, {name: each[failed] for name, each in full.items()})
    return result[()]


def _failure(quantity: str, numbers: dict[str, Any]) -> ValueError:
    ranges = {name: " to ".join(f"{x:g}" for x in np.unique([x.min(), x.max()])) for name, x in numbers.items()}
    place = ", ".join(f"{name} = {text}" for name, text in ranges.items())
    return ValueError(f"{quantity} is undefined or beyond floating point at {place}")

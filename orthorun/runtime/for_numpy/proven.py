"""A closed form, used wherever it holds and a bound on its rounding error is small."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .rounding import _Bounded, _bounded


def _proven(formula: Callable[..., list[Any]]) -> Callable[..., tuple[Any, Any]]:
    """The formula gives its value, and then what must be positive. The result gives the value, and where it is good."""

    @np.errstate(all="ignore")
    def proven(*arguments: Any) -> tuple[Any, Any]:
        result, *margins = map(_bounded, formula(*(_Bounded(each, 0.0) for each in arguments)))
        good = np.isfinite(result.value) & (result.error <= 1e-11 * abs(result.value))
        for margin in margins:
            good = good & (margin.value.real > margin.error) & (margin.value.imag == 0)
        return result.value, good

    return proven


def _real_part(x: _Bounded) -> _Bounded:
    return _Bounded(x.value.real, x.error)


def _decaying(exponent: _Bounded) -> _Bounded:
    return _Bounded(np.where(exponent.value.real < 0, -exponent.value, exponent.value), exponent.error)


def _sure_step(x: Any) -> _Bounded:
    x = _bounded(x)
    return _Bounded(np.heaviside(x.value, 0), np.where(abs(x.value) > x.error, 0, np.inf))


def _with_nine_digits(formula: Callable[..., Any], *arguments: Any) -> Any:
    """The value of a formula that has no other way to fall back on."""
    with np.errstate(all="ignore"):
        result = _bounded(formula(*(_Bounded(each, 0.0) for each in arguments)))
    if np.any(np.isfinite(result.value) & ~np.less_equal(result.error, 1e-9 * abs(result.value) + 1e-290)):
        raise ValueError("the terms of this formula cancel at these values; a module for mpmath keeps its digits")
    return result.value

"""Exact results for a run-and-tumble walk. Written by orthorun 0.3.0; regenerate rather than edit.

Variables come first, then every parameter as a keyword.
All arguments broadcast against each other. Functions of time keep their accuracy where a closed form loses it
(short times, merging poles, vanishing rates). What cannot be evaluated raises ValueError.

All the closed forms were derived under these conditions:
    L > 0
    x_0 >= 0
    L - x_0 >= 0
    v > 0
"""

from __future__ import annotations

import decimal
import heapq
import math
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import suppress
from enum import Enum
from functools import cache, partial, wraps
from inspect import signature
from itertools import accumulate, pairwise, repeat
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

MODEL = 'channel'
STATES = ['R', 'L', 'U', 'D']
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


@_checked
def exit_probability(*, L: ArrayLike, alpha: ArrayLike, v: ArrayLike, x_0: ArrayLike) -> Array:
    """Exit probability.

    exit_probability = 1
    This closed form holds for alpha > 0.
    """
    _require('the speed of state R, v,', v)

    @_proven
    def _formula(L: Any, alpha: Any, v: Any, x_0: Any) -> Any:
        _value = 1
        return [_value, alpha, v, x_0, L - x_0]

    return _solved(_exit_probability, _along_x, [], [L, alpha, v, x_0], _formula)


@_checked
def exit_probability_lower(*, L: ArrayLike, alpha: ArrayLike, v: ArrayLike, x_0: ArrayLike) -> Array:
    """Probability of exit through one wall.

    exit_probability_lower = (v + 2*alpha*(L - x_0))/(2*(v + alpha*L))
    This closed form holds for alpha > 0.
    """
    _require('the speed of state R, v,', v)

    @_proven
    def _formula(L: Any, alpha: Any, v: Any, x_0: Any) -> Any:
        _value = (v + 2 * alpha * (L - x_0)) / (2 * (v + alpha * L))
        return [_value, alpha, v, x_0, L - x_0]

    return _solved(_exit_probability, _along_x, [], [L, alpha, v, x_0], _formula, place=_LOWER)


@_checked
def exit_probability_upper(*, L: ArrayLike, alpha: ArrayLike, v: ArrayLike, x_0: ArrayLike) -> Array:
    """Probability of exit through one wall.

    exit_probability_upper = (v + 2*alpha*x_0)/(2*(v + alpha*L))
    This closed form holds for alpha > 0.
    """
    _require('the speed of state R, v,', v)

    @_proven
    def _formula(L: Any, alpha: Any, v: Any, x_0: Any) -> Any:
        _value = (v + 2 * alpha * x_0) / (2 * (v + alpha * L))
        return [_value, alpha, v, x_0, L - x_0]

    return _solved(_exit_probability, _along_x, [], [L, alpha, v, x_0], _formula, place=_UPPER)


@_checked
def exit_time(*, L: ArrayLike, alpha: ArrayLike, v: ArrayLike, x_0: ArrayLike) -> Array:
    """Mean exit time.

    exit_time = 1/(2*alpha) + L/v + 2*alpha*x_0*(L - x_0)/v**2
    This closed form holds for alpha > 0.
    """
    _require('the speed of state R, v,', v)

    @_proven
    def _formula(L: Any, alpha: Any, v: Any, x_0: Any) -> Any:
        _value = 1 / (2 * alpha) + L / v + 2 * alpha * x_0 * (L - x_0) / v**2
        return [_value, alpha, v, x_0, L - x_0]

    return _solved(_exit_time, _along_x, [], [L, alpha, v, x_0], _formula)


@_checked
def exit_time_lower(*, L: ArrayLike, alpha: ArrayLike, v: ArrayLike, x_0: ArrayLike) -> Array:
    """Mean exit time, given the wall.

    exit_time_lower = 1/(2*alpha) + (3*L*v**3 + 2*alpha**2*v*(2*L**3 + 6*L**2*x_0 - 9*L*x_0**2 + 2*x_0**3) +
        6*alpha*v**2*(L**2 + L*x_0 - x_0**2) + 4*alpha**3*L*x_0*(L - x_0)*(2*L - x_0))/(3*v**2*(v +
        alpha*L)*(v + 2*alpha*(L - x_0)))
    This closed form holds for alpha > 0.
    """
    _require('the speed of state R, v,', v)

    @_proven
    def _formula(L: Any, alpha: Any, v: Any, x_0: Any) -> Any:
        _x1 = L - x_0
        _value = (
            1 / (2 * alpha) + (3 * L * v**3 + 2 * alpha**2 * v * (2 * L**3 + 6 * L**2 * x_0 - 9 * L * x_0**2
            + 2 * x_0**3) + 6 * alpha * v**2 * (L**2 + L * x_0 - x_0**2) + 4 * alpha**3 * L * _x1 * x_0
            * (2 * L - x_0)) / (3 * v**2 * (v + alpha * L) * (v + 2 * alpha * _x1))
        )
        return [_value, alpha, v, x_0, _x1]

    return _solved(_exit_time, _along_x, [], [L, alpha, v, x_0], _formula, place=_LOWER)


@_checked
def exit_time_upper(*, L: ArrayLike, alpha: ArrayLike, v: ArrayLike, x_0: ArrayLike) -> Array:
    """Mean exit time, given the wall.

    exit_time_upper = 1/(2*alpha) + (3*L*v**3 + 2*alpha**2*v*(L**3 + 6*L**2*x_0 - 3*L*x_0**2 - 2*x_0**3) +
        6*alpha*v**2*(L**2 + L*x_0 - x_0**2) + 4*alpha**3*L*x_0*(L**2 - x_0**2))/(3*v**2*(v + alpha*L)*(v +
        2*alpha*x_0))
    This closed form holds for alpha > 0.
    """
    _require('the speed of state R, v,', v)

    @_proven
    def _formula(L: Any, alpha: Any, v: Any, x_0: Any) -> Any:
        _value = (
            1 / (2 * alpha) + (3 * L * v**3 + 2 * alpha**2 * v * (L**3 + 6 * L**2 * x_0
            - 3 * L * x_0**2 - 2 * x_0**3) + 6 * alpha * v**2 * (L**2 + L * x_0 - x_0**2)
            + 4 * alpha**3 * L * x_0 * (L**2 - x_0**2)) / (3 * v**2 * (v + alpha * L) * (v + 2 * alpha * x_0))
        )
        return [_value, alpha, v, x_0, L - x_0]

    return _solved(_exit_time, _along_x, [], [L, alpha, v, x_0], _formula, place=_UPPER)


@_checked
def exit_time_variance(*, L: ArrayLike, alpha: ArrayLike, v: ArrayLike, x_0: ArrayLike) -> Array:
    """Variance of the exit time.

    exit_time_variance = 3/(4*alpha**2) + L/(alpha*v) + ((L + x_0)**2 - 3*x_0**2)/v**2 +
        2*alpha*L**3/(3*v**3) + 4*alpha**2*x_0*(L - x_0)*((L - x_0)**2 + x_0**2)/(3*v**4)
    This closed form holds for alpha > 0.
    """
    _require('the speed of state R, v,', v)

    @_proven
    def _formula(L: Any, alpha: Any, v: Any, x_0: Any) -> Any:
        _x1 = L - x_0
        _value = (
            3 / (4 * alpha**2) + L / (alpha * v) + ((L + x_0)**2 - 3 * x_0**2) / v**2
            + 2 * alpha * L**3 / (3 * v**3) + 4 * alpha**2 * _x1 * x_0 * (_x1**2 + x_0**2) / (3 * v**4)
        )
        return [_value, alpha, v, x_0, _x1]

    return _solved(_exit_variance, _along_x, [], [L, alpha, v, x_0], _formula)


@_checked
def first_passage_laplace(s: ArrayLike, *, L: ArrayLike, alpha: ArrayLike, v: ArrayLike, x_0: ArrayLike) -> Array:
    """Laplace transform of the first-passage density.

    first_passage_laplace = c_1*(exp(-kappa_1*(L - x_0)) + exp(-x_0*kappa_1))/(1 + rho_1*exp(-L*kappa_1))
    kappa_1 = sqrt(s*(s + 2*alpha)*((s + alpha)**2 + alpha**2))/(v*(s + alpha))
    rho_1 = alpha**2/((s + alpha)*(s + v*kappa_1 + alpha))
    c_1 = (1 + rho_1)*(s + 2*alpha)/(4*(s + alpha))
    """
    _require('the speed of state R, v,', v)

    @_proven
    def _formula(s: Any, L: Any, alpha: Any, v: Any, x_0: Any) -> Any:
        _x1 = s + alpha
        kappa_1 = _decaying(np.sqrt(s * (_x1**2 + alpha**2) * (s + 2 * alpha)) / (_x1 * v))
        rho_1 = alpha**2 / (_x1 * (s + v * kappa_1 + alpha))
        c_1 = (1 + rho_1) * (s + 2 * alpha) / (4 * _x1)
        _value = (
            c_1 * (np.exp(-kappa_1 * (L - x_0)) + np.exp(-x_0 * kappa_1)) / (1 + rho_1 * np.exp(-L * kappa_1))
        )
        return [_value, alpha, v, x_0, L - x_0]

    return _solved(_passage_transform, _along_x, [s], [L, alpha, v, x_0], _formula)


@_checked
def first_passage_lower_laplace(
    s: ArrayLike, *, L: ArrayLike, alpha: ArrayLike,
    v: ArrayLike, x_0: ArrayLike,
) -> Array:
    """Laplace transform of the first-passage density at one wall.

    first_passage_lower_laplace = c_1*(exp(-x_0*kappa_1) - rho_1*exp(-kappa_1*(2*L - x_0)))/((1 +
        rho_1*exp(-L*kappa_1))*(1 - rho_1*exp(-L*kappa_1)))
    kappa_1 = sqrt(s*(s + 2*alpha)*((s + alpha)**2 + alpha**2))/(v*(s + alpha))
    rho_1 = alpha**2/((s + alpha)*(s + v*kappa_1 + alpha))
    c_1 = (1 + rho_1)*(s + 2*alpha)/(4*(s + alpha))
    """
    _require('the speed of state R, v,', v)

    @_proven
    def _formula(s: Any, L: Any, alpha: Any, v: Any, x_0: Any) -> Any:
        _x1 = s + alpha
        kappa_1 = _decaying(np.sqrt(s * (_x1**2 + alpha**2) * (s + 2 * alpha)) / (_x1 * v))
        rho_1 = alpha**2 / (_x1 * (s + v * kappa_1 + alpha))
        c_1 = (1 + rho_1) * (s + 2 * alpha) / (4 * _x1)
        _x2 = np.exp(-L * kappa_1)
        _value = (
            c_1 * (np.exp(-x_0 * kappa_1)
            - rho_1 * np.exp(-kappa_1 * (2 * L - x_0))) / ((1 + _x2 * rho_1) * (1 - _x2 * rho_1))
        )
        return [_value, alpha, v, x_0, L - x_0]

    return _solved(_passage_transform, _along_x, [s], [L, alpha, v, x_0], _formula, place=_LOWER)


@_checked
def first_passage_upper_laplace(
    s: ArrayLike, *, L: ArrayLike, alpha: ArrayLike,
    v: ArrayLike, x_0: ArrayLike,
) -> Array:
    """Laplace transform of the first-passage density at one wall.

    first_passage_upper_laplace = c_1*(exp(-kappa_1*(L - x_0)) - rho_1*exp(-kappa_1*(L + x_0)))/((1 +
        rho_1*exp(-L*kappa_1))*(1 - rho_1*exp(-L*kappa_1)))
    kappa_1 = sqrt(s*(s + 2*alpha)*((s + alpha)**2 + alpha**2))/(v*(s + alpha))
    rho_1 = alpha**2/((s + alpha)*(s + v*kappa_1 + alpha))
    c_1 = (1 + rho_1)*(s + 2*alpha)/(4*(s + alpha))
    """
    _require('the speed of state R, v,', v)

    @_proven
    def _formula(s: Any, L: Any, alpha: Any, v: Any, x_0: Any) -> Any:
        _x1 = s + alpha
        kappa_1 = _decaying(np.sqrt(s * (_x1**2 + alpha**2) * (s + 2 * alpha)) / (_x1 * v))
        rho_1 = alpha**2 / (_x1 * (s + v * kappa_1 + alpha))
        c_1 = (1 + rho_1) * (s + 2 * alpha) / (4 * _x1)
        _x2 = np.exp(-L * kappa_1)
        _value = (
            c_1 * (np.exp(-kappa_1 * (L - x_0))
            - rho_1 * np.exp(-kappa_1 * (L + x_0))) / ((1 + _x2 * rho_1) * (1 - _x2 * rho_1))
        )
        return [_value, alpha, v, x_0, L - x_0]

    return _solved(_passage_transform, _along_x, [s], [L, alpha, v, x_0], _formula, place=_UPPER)


@_checked
def survival_laplace(s: ArrayLike, *, L: ArrayLike, alpha: ArrayLike, v: ArrayLike, x_0: ArrayLike) -> Array:
    """Laplace transform of the survival probability.

    survival_laplace = (1 - phi_1)/s
    kappa_1 = sqrt(s*(s + 2*alpha)*((s + alpha)**2 + alpha**2))/(v*(s + alpha))
    rho_1 = alpha**2/((s + alpha)*(s + v*kappa_1 + alpha))
    c_1 = (1 + rho_1)*(s + 2*alpha)/(4*(s + alpha))
    phi_1 = c_1*(exp(-kappa_1*(L - x_0)) + exp(-x_0*kappa_1))/(1 + rho_1*exp(-L*kappa_1))
    """
    _require('the speed of state R, v,', v)

    @_proven
    def _formula(s: Any, L: Any, alpha: Any, v: Any, x_0: Any) -> Any:
        _x1 = s + alpha
        kappa_1 = _decaying(np.sqrt(s * (_x1**2 + alpha**2) * (s + 2 * alpha)) / (_x1 * v))
        rho_1 = alpha**2 / (_x1 * (s + v * kappa_1 + alpha))
        c_1 = (1 + rho_1) * (s + 2 * alpha) / (4 * _x1)
        phi_1 = (
            c_1 * (np.exp(-kappa_1 * (L - x_0)) + np.exp(-x_0 * kappa_1)) / (1 + rho_1 * np.exp(-L * kappa_1))
        )
        _value = (1 - phi_1) / s
        return [_value, alpha, v, x_0, L - x_0]

    return _solved(_survival_transform, _along_x, [s], [L, alpha, v, x_0], _formula)


@_checked
def first_passage(t: ArrayLike, *, L: ArrayLike, alpha: ArrayLike, v: ArrayLike, x_0: ArrayLike) -> Array:
    """First-passage density.

    it is found by solving the walk's differential equation numerically.

    This is the continuous part; first_passage_atoms gives the delta peaks.
    """
    _require('the speed of state R, v,', v)
    return _from_transform(_PassageCourse, _along_x, t, [L, alpha, v, x_0])


@_checked
def first_passage_atoms(*, L: ArrayLike, alpha: ArrayLike, v: ArrayLike, x_0: ArrayLike) -> list[tuple[Array, ...]]:
    """The delta peaks: for each, its coordinates and then its mass."""
    _require('the speed of state R, v,', v)
    return _peaks_in_time(_along_x, [L, alpha, v, x_0])


@_checked
def survival(t: ArrayLike, *, L: ArrayLike, alpha: ArrayLike, v: ArrayLike, x_0: ArrayLike) -> Array:
    """Survival probability: it is found by solving the walk's differential equation numerically."""
    _require('the speed of state R, v,', v)

    @_proven
    def _formula(s: Any, L: Any, alpha: Any, v: Any, x_0: Any) -> Any:
        _x1 = s + alpha
        kappa_1 = _decaying(np.sqrt(s * (_x1**2 + alpha**2) * (s + 2 * alpha)) / (_x1 * v))
        rho_1 = alpha**2 / (_x1 * (s + v * kappa_1 + alpha))
        c_1 = (1 + rho_1) * (s + 2 * alpha) / (4 * _x1)
        phi_1 = (
            c_1 * (np.exp(-kappa_1 * (L - x_0)) + np.exp(-x_0 * kappa_1)) / (1 + rho_1 * np.exp(-L * kappa_1))
        )
        _value = (1 - phi_1) / s
        return [_value, alpha, v, x_0, L - x_0]

    return _from_transform(_SurvivalCourse, _along_x, t, [L, alpha, v, x_0], _formula)


def _check(L: Any, alpha: Any, v: Any, x_0: Any) -> None:
    """Refuse parameters for which the walk does not exist."""
    _require('the tumbling rate of state R, alpha,', alpha)
    _require_positive('the margin of the assumption that the lower wall is below the upper ''one, L,', L)
    _require('the margin of the assumption that the start is not beyond the lower ''wall, x_0,', x_0)
    _require(
        'the margin of the assumption that the start is not beyond the upper ''wall, L - x_0,', L - x_0
    )


def _along_x(_number: Any, L: Any, alpha: Any, v: Any, x_0: Any) -> _AxialWalk:
    """The walk as seen along x, in numbers of the type _number."""
    return _AxialWalk(
        rates={(0, 2): alpha, (1, 3): alpha, (2, 1): alpha, (3, 0): alpha},
        velocity=[v, -v, 0, 0],
        diffusivity=[0, 0, 0, 0],
        initial=[_number(1) / 4, _number(1) / 4, _number(1) / 4, _number(1) / 4],
        reset=0,
        start=x_0,
        walls={_LOWER: _Wall(0, x_0, "absorbing"), _UPPER: _Wall(L, L - x_0, "absorbing")},
    )


# What follows is numerical support, and is the same for every walk.


# ----------------------------------------------------------------------------------------------------------------------
# The refusal of parameters.


def _anywhere(flags: Any) -> bool:
    """Like np.any, which is slow for the few values of a fit."""
    return bool(np.count_nonzero(flags) if flags.ndim else flags)


def _require(what: str, value: Any) -> None:
    least = -1e-14  # 1 - 0.9 - 0.1 is negative only by rounding
    if value < least if isinstance(value, float) else _anywhere(value.real < least):
        raise ValueError(f"{what} is negative")


def _require_positive(what: str, value: Any) -> None:
    if _anywhere(value.real <= 0):
        raise ValueError(f"{what} must be positive")


# ----------------------------------------------------------------------------------------------------------------------
# What every function does around its formula: check the arguments, and let no failure pass for a number.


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


# ----------------------------------------------------------------------------------------------------------------------
# The probability of each state after a long time.


def _long_time_law(rates: list[list[Any]], start: list[Any], tiny: Any) -> list[Any]:
    """The state in which a very rare event, of rate `tiny`, finds the walker. rates[m][n] leads from n to m.

    The states are eliminated one after another. Nothing is ever subtracted, so the smallest rates keep their digits,
    and the chain may have several closed classes.
    """
    size = len(start)
    rates, arriving, ending = [list(row) for row in rates], list(start), [tiny] * size
    for state in range(size):
        later, into_state = range(state + 1, size), rates[state]
        leaving = ending[state]
        for m in later:
            leaving = leaving + rates[m][state]
        # What comes into this state is passed on to where it goes next.
        arriving[state] = arriving[state] / leaving
        for n in later:
            into_state[n] = into_state[n] / leaving
            ending[n] = ending[n] + ending[state] * into_state[n]
            arriving[n] = arriving[n] + rates[n][state] * arriving[state]
            for m in later:
                rates[m][n] = rates[m][n] + rates[m][state] * into_state[n]
    time_spent = arriving
    for state in reversed(range(size)):
        for n in range(state + 1, size):
            time_spent[state] = time_spent[state] + rates[state][n] * time_spent[n]
    whole = sum(time_spent)
    return [each / whole for each in time_spent]


# ----------------------------------------------------------------------------------------------------------------------
# A closed form in time, used wherever a bound on its rounding error shows that it can be trusted.


def _bounded(number: Any) -> _Bounded:
    if isinstance(number, _Bounded):
        return number
    return _Bounded(number, 0.0 if isinstance(number, int) else 1.2e-16 * abs(number))


def _rounded(value: Any, carried: Any) -> _Bounded:
    """The result of one operation, which adds its own rounding and underflow to the error that it carries."""
    return _Bounded(value, carried + 1.2e-16 * abs(value) + 1e-307)


class _Bounded:
    """A value with a running bound on its rounding error."""

    def __init__(self, value: Any, error: Any) -> None:
        self.value, self.error = value, error

    def __neg__(self) -> _Bounded:
        return _Bounded(-self.value, self.error)

    def __add__(self, other: Any) -> _Bounded:
        other = _bounded(other)
        return _rounded(self.value + other.value, self.error + other.error)

    def __sub__(self, other: Any) -> _Bounded:
        return self + -_bounded(other)

    def __rsub__(self, other: Any) -> _Bounded:
        return _bounded(other) - self

    def __mul__(self, other: Any) -> _Bounded:
        other = _bounded(other)
        carried = (abs(self.value) + self.error) * other.error + abs(other.value) * self.error
        return _rounded(self.value * other.value, carried)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Any) -> _Bounded:
        other = _bounded(other)
        ratio, least = self.value / other.value, abs(other.value) - other.error
        return _rounded(ratio, (self.error + abs(ratio) * other.error) / np.maximum(least, 0))

    def __rtruediv__(self, other: Any) -> _Bounded:
        return _bounded(other) / self

    def __pow__(self, power: int) -> _Bounded:
        return _rounded(self.value**power, power * (abs(self.value) + self.error) ** (power - 1) * self.error)

    def __array_ufunc__(self, function: Any, method: str, *inputs: Any) -> Any:
        """NumPy's functions come here, and so does arithmetic with one of its numbers on the left."""
        x, y = _bounded(inputs[0]), _bounded(inputs[-1])
        operators = {np.add: x.__add__, np.subtract: x.__sub__, np.multiply: x.__mul__, np.divide: x.__truediv__}
        if function in operators:
            return operators[function](y)
        if function is np.power:
            return np.exp(y * np.log(x))
        value = function(x.value)
        if function is np.exp:  # by the steepest slope within the error, since the value may be 0 only by that error
            return _rounded(value, np.exp(np.real(x.value) + x.error) * x.error)
        if function is np.sqrt:
            return _rounded(value, x.error / abs(2 * value))
        if function is np.arctan:
            return _rounded(
                value, x.error / np.maximum(abs(1 + x.value**2) - x.error * (2 * abs(x.value) + x.error), 0)
            )
        if function is np.log:
            return _rounded(value, x.error / abs(x.value))
        return _rounded(value, (1 + abs(value)) * x.error)  # cos, sin, cosh, sinh and abs are no steeper


# ----------------------------------------------------------------------------------------------------------------------
# The intermediate scattering function. One set of eigenmodes for each wave vector serves every time.


def _distinct(arguments: list[Any]) -> tuple[Array, list[Array]]:
    """The distinct sets of values among the arguments, and a label that says which set each point has."""
    label = np.zeros(np.broadcast_shapes(*(each.shape for each in arguments)), dtype=int)
    for each in arguments:
        if each.size > 1 and len(values := np.unique(each)) > 1:
            label = label * len(values) + np.searchsorted(values, each)
            label = np.searchsorted(np.unique(label), label)
    example = np.zeros(label.max(initial=-1) + 1, dtype=int)
    example[label.ravel()] = np.arange(label.size)
    return label, [np.broadcast_to(each, label.shape).flat[example] for each in arguments]


# ----------------------------------------------------------------------------------------------------------------------
# Complex numbers of many digits, which Python's own library lacks.


class _LongComplex:
    """Two Decimals."""

    def __init__(self, real: Any, imag: Any) -> None:
        self.real, self.imag = real, imag

    def __abs__(self) -> Any:
        """Up to a factor of sqrt(2), which is enough to compare sizes."""
        return abs(self.real) + abs(self.imag)

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

    def __eq__(self, other: Any) -> bool:
        return bool(self.real == other.real and self.imag == other.imag)

    def __neg__(self) -> _LongComplex:
        return _LongComplex(-self.real, -self.imag)

    def __add__(self, other: Any) -> _LongComplex:
        return _LongComplex(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Any) -> _LongComplex:
        return _LongComplex(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: Any) -> _LongComplex:
        a, b = other.real, other.imag
        return _LongComplex(self.real * a - self.imag * b, self.real * b + self.imag * a)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, _LongComplex):
            return other.__rtruediv__(self)
        return _LongComplex(self.real / other, self.imag / other)

    def __rtruediv__(self, other: Any) -> Any:
        square = self.real * self.real + self.imag * self.imag
        return _LongComplex(self.real / square, -self.imag / square) * other


# ----------------------------------------------------------------------------------------------------------------------
# A closed form, used wherever it holds and a bound on its rounding error is small.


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


def _decaying(exponent: _Bounded) -> _Bounded:
    return _Bounded(np.where(exponent.value.real < 0, -exponent.value, exponent.value), exponent.error)


# ----------------------------------------------------------------------------------------------------------------------
# The numbers in which the equation along one axis is solved: doubles, arrays of them, or numbers of many digits.


class _Arithmetic:
    """The solver only adds, multiplies and divides, so its numbers may be of any type.

    Three very small numbers spare it every division by zero. `tiny` stands in for s = 0, and is slower than any exit.
    `gap` stands in for a distance of 0. What the two leave behind is below `floor`, and counts as zero.

    A run in doubles only notes where it is `doubtful`. It leaves those points, and every refusal, to a run with more
    digits.
    """

    def __init__(self, number: Callable[[Any], Any], imaginary: Any, bits: int) -> None:
        self.number, self.imaginary, self.bits, self.in_doubles = number, imaginary, bits, number is float
        decades = (80, 100, 150) if self.in_doubles else (10**12, 2 * 10**12, 4 * 10**12)
        self.floor, self.tiny, self.gap = (number(f"1e-{each}") for each in decades)
        self.most_doublings = 19 if self.in_doubles else bits * 3 // 5  # each may double the rounding error
        self.smallest = 1e-65  # a smaller value in doubles may be only what `tiny` and `gap` leave behind
        self.doublings = 0  # the most that were needed
        self.doubtful: Any = False
        self.cut_short = False  # whether a half-line was ended before its far end had ceased to matter

    def count_doublings(self, count: int) -> None:
        self.doublings = max(self.doublings, count)

    def doubt(self, where: Any) -> None:
        self.doubtful = self.doubtful | where

    def refuse(self, where: Any, reason: str) -> None:
        if self.in_doubles:
            self.doubt(where)
        elif where:
            raise ValueError(reason)

    def difference(self, value: Any, scale: Any) -> Any:
        """A value that remains of terms as large as `scale`. It is zero if it is no more than their rounding."""
        self.doubt(abs(value) * 1000 < scale)
        return _only_where(abs(value) * 2 ** (self.bits * 3 // 4) > scale, value)


def _only_where(condition: Any, value: Any) -> Any:
    """The value where the condition holds, and zero elsewhere. Unlike an `if`, this serves for arrays too."""
    return value * condition


def _everywhere(condition: Any) -> bool:
    return bool(condition.all() if hasattr(condition, "all") else condition)


def _largest(value: Any) -> float:
    return float(abs(value).max() if hasattr(value, "shape") else abs(value))


def _positive_part(value: Any) -> Any:
    """1 - 0.9 - 0.1 is negative only by rounding."""
    return _only_where(value > 0, value)


# ----------------------------------------------------------------------------------------------------------------------
# A walk as it is seen along one axis.


_LOWER = "lower wall"
_START = "start"
_UPPER = "upper wall"
_OUTWARDS = {_LOWER: -1, _UPPER: 1}  # the direction from the start towards each wall


class _Wall(NamedTuple):
    at: Any
    distance: Any  # from the start
    kind: str
    absorption: Any = 0
    mirror: Any = None  # of a reflecting wall: from the state that arrives to the one that leaves


class _AxialWalk(NamedTuple):
    rates: dict[tuple[int, int], Any]  # by (from, to)
    velocity: list[Any]
    diffusivity: list[Any]
    initial: list[Any] | None  # None for the stationary state
    reset: Any
    start: Any
    walls: dict[str, _Wall]

    def positions(self) -> dict[str, Any]:
        """Those of the start and of the walls, from the lowest up."""
        found = {_START: self.start} | {side: wall.at for side, wall in self.walls.items()}
        return {place: found[place] for place in (_LOWER, _START, _UPPER) if place in found}


_Along = Callable[..., _AxialWalk]  # of a type of number, and of the parameters


# ----------------------------------------------------------------------------------------------------------------------
# A Markov chain as a network, from which nodes are eliminated without a subtraction.
#
# A node is a pair (place, state). Its row holds the weight of each way on, to another node or to an end such as a wall
# that removes the walker. The row also holds the time that is spent at the node, and the reward that is collected
# there. The Laplace transform u of whatever is collected from a node on obeys
#
#     sum(weight * (u_next - u)) - s * time * u + reward = 0,
#
# so a way back to the node itself does not count. A row may hold several rewards, under the numbers 1, 2, and so on.
# For the moments of the position, reward n is the time weighted by the n-th power of the displacement.


_Row = dict[Any, Any]
_Network = dict[Any, _Row]
_TIME = 0
_REWARD = 1
_LOST = "lost"  # the end of a walker that goes to infinity
_HERE = "here"  # a part of the network calls its own places _HERE and _THERE, until it is attached
_THERE = "there"


def _add_to(target: _Row, share: Any, row: _Row) -> None:
    for key, weight in row.items():
        target[key] = target[key] + share * weight if key in target else share * weight


def _eliminate(network: _Network, node: Any, s: Any) -> None:
    """Every way into the node is continued along the ways out of it."""
    row = network.pop(node)
    row.pop(node, None)
    leaving = sum((weight for key, weight in row.items() if not isinstance(key, int)), s * row[_TIME])
    for other in network.values():
        if node in other:
            _add_to(other, other.pop(node) / leaving, row)


def _attach(network: _Network, part: _Network, here: str, there: str = "", shift: Any = 0, order: int = 0) -> None:
    """Add a part between two places. Its powers of the displacement, up to `order`, gain a `shift`."""
    places = {_HERE: here, _THERE: there}
    for (place, state), row in part.items():
        target = network.setdefault((places[place], state), {})
        for key, weight in row.items():
            name = (places[key[0]], key[1]) if isinstance(key, tuple) else key
            target[name] = target[name] + weight if name in target else weight
        for power in range(1, order + 1):
            target[power] = target.get(power, 0) + sum(_gains(row, shift, power))


def _gains(row: _Row, shift: Any, power: int) -> list[Any]:
    """The terms by which (displacement + shift)**power exceeds displacement**power."""
    return [math.comb(power, n) * shift ** (power - n) * row[n] for n in range(power) if n in row]


# ----------------------------------------------------------------------------------------------------------------------
# Where and when a walker leaves a slab: a Taylor series for a thin one, whose width is then doubled.
#
# No exponent is ever found, so nothing happens when two of them meet, as they do where the drift vanishes.


_FLUX = "flux"  # (_FLUX, n) is D u' of a state that diffuses, as (_HERE, n) is its u
_MIDDLE = "middle"


class _Medium:
    """The backward equation D u'' + v u' + sum(rate * (u_next - u)) - s * time * u + reward = 0 of the moving states.

    A slab is a network between its near face, _HERE, and its far one, _THERE. Its weights are fluxes, so the time at a
    node is a density. Its rewards are the integrals over time of the powers of the distance from the near face, up to
    the power `moments`.
    """

    def __init__(self, jumps: _Network, motion: dict[int, Any], s: Any, arithmetic: _Arithmetic, moments: int) -> None:
        self.motion, self.s, self.arithmetic, self.moments = motion, s, arithmetic, moments
        self.diffusing = {n for n, (_, diffusivity) in motion.items() if _everywhere(diffusivity > 0)}
        slopes, steepness = self._of_first_order(jumps)
        # A thin slab is some halvings below the shortest length, so that the series ends soon.
        halvings = 2 if arithmetic.in_doubles else math.isqrt(arithmetic.bits) // 2
        self.thin = arithmetic.number(2.0 ** -math.ceil(math.log2(steepness) + halvings))
        order = 0
        while halvings * order + math.log2(math.factorial(order)) <= arithmetic.bits:
            order += 1
        self.order = order + len(slopes) - 2  # a way that takes many jumps begins only at a high order
        self.series = self._series(slopes)

    def _of_first_order(self, jumps: _Network) -> tuple[_Network, float]:
        """The equation as y' = slopes . y, and the inverse of its shortest length.

        y holds u, the flux of each state that diffuses, and the Taylor coefficients of the rate at which time counts.
        """
        slopes: _Network = {n: {n + 1: n + 1} for n in range(self.moments)} | {self.moments: {}}
        steepness = 1e-30
        for n, (velocity, diffusivity) in self.motion.items():
            node = _HERE, n
            time = jumps[node][_TIME]
            terms = {key: rate for key, rate in jumps[node].items() if key not in (_TIME, _REWARD, node)}
            terms[node] = -sum(terms.values(), self.s * time)
            all_rates = sum(map(abs, terms.values()))
            terms[_TIME] = time
            if n in self.diffusing:
                slopes[node] = {(_FLUX, n): 1 / diffusivity}
                slopes[_FLUX, n] = {key: -rate for key, rate in terms.items()} | {(_FLUX, n): -velocity / diffusivity}
                steepness = max(steepness, _largest(velocity / diffusivity) + _largest(all_rates / diffusivity) ** 0.5)
            else:
                slopes[node] = {key: -rate / velocity for key, rate in terms.items()}
                steepness = max(steepness, _largest(all_rates / velocity))
        return slopes, steepness

    def _series(self, slopes: _Network) -> _Network:
        """The Taylor coefficients of each entry of exp(slopes * thin)."""
        powers: list[_Network] = [{key: {key: 1} for key in slopes}]  # with no entries that are always zero
        for k in range(1, self.order + 1):
            power: _Network = {key: {} for key in slopes}
            for key, row in slopes.items():
                for inner, slope in row.items():
                    if below := powers[-1][inner]:
                        _add_to(power[key], slope * (self.thin / k), below)
            powers.append(power)
        states = (key for key in slopes if not isinstance(key, int))
        return {key: {other: [power[key].get(other, 0) for power in powers] for other in slopes} for key in states}

    def _thin_slab(self, width: Any, direction: int) -> _Network:
        """The series gives the far face from the near one. But the future of a walker is known where it leaves.

        So for each state that can leave through the far face, the relation is turned round.
        """
        ratio, powers = direction * width / self.thin, [1]
        for _ in range(self.order):
            powers.append(powers[-1] * ratio)
        far = {key: {k: sum(map(mul, terms, powers)) for k, terms in row.items()} for key, row in self.series.items()}
        near: _Network = {}
        for n, (velocity, _) in self.motion.items():
            if n in self.diffusing or _everywhere(direction * velocity > 0):
                unknown, row = (_FLUX if n in self.diffusing else _HERE, n), far.pop((_HERE, n))
                inverse = 1 / row.pop(unknown)
                row = {key: -inverse * weight for key, weight in row.items()} | {(_THERE, n): inverse}
                for other in (*far.values(), *near.values()):
                    share = other.pop(unknown)
                    other.update({key: other.get(key, 0) + share * weight for key, weight in row.items()})
                near[unknown] = row
        slab: _Network = {}
        for face, rows, inwards in [(_HERE, near, direction), (_THERE, far, -direction)]:
            for (kind, n), row in rows.items():
                flux = inwards if kind == _FLUX else abs(self.motion[n][0])
                slab[face, n] = {key: flux * weight for key, weight in row.items() if key != (face, n)}
        return slab

    def _doubled(self, slab: _Network, shift: Any) -> _Network:
        """Two slabs, of which the second lies `shift` beyond the first."""
        network: _Network = {}
        _attach(network, slab, _HERE, _MIDDLE)
        _attach(network, slab, _MIDDLE, _THERE, shift, self.moments)
        for n in self.motion:
            _eliminate(network, (_MIDDLE, n), self.s)
        return network

    def slab(self, width: Any, direction: int) -> _Network:
        """Its far face lies in this direction from its near one."""
        doublings = math.ceil(math.log2(max(_largest(width / self.thin), 1)))
        if doublings > self.arithmetic.most_doublings:
            raise OverflowError
        self.arithmetic.count_doublings(doublings)
        width = (width + self.arithmetic.gap) / 2**doublings
        slab = self._thin_slab(width, direction)
        for done in range(doublings):
            slab = self._doubled(slab, direction * width * 2**done)
        return slab

    def _crossing(self, slab: _Network, origin: str, target: str) -> Any:
        """The weight of all the ways from one face to the other."""
        rows = (row for (face, _), row in slab.items() if face == origin)
        return sum(abs(row.get((target, n), 0)) for row in rows for n in self.motion)

    def half_line(self, direction: int) -> _Network:
        """A slab so wide that a walker does not cross it, or is then lost for good."""
        arithmetic, slab = self.arithmetic, self._thin_slab(self.thin, direction)
        outwards, back = self._crossing(slab, _HERE, _THERE), self._crossing(slab, _THERE, _HERE)
        negligible = (outwards + back) / arithmetic.number(8) ** arithmetic.bits
        for done in range(arithmetic.most_doublings + 6):
            before, slab = outwards, self._doubled(slab, direction * self.thin * 2**done)
            outwards, back = self._crossing(slab, _HERE, _THERE), self._crossing(slab, _THERE, _HERE)
            is_wide_enough = outwards <= negligible
            if not self.moments:  # walkers that cross and cannot come back are lost, unless ever fewer cross
                is_wide_enough = is_wide_enough | (
                    (back <= negligible) & (arithmetic.in_doubles or 2 * outwards > before)
                )
            if _everywhere(is_wide_enough):
                break
        else:
            if arithmetic.in_doubles:
                raise OverflowError
            arithmetic.cut_short = True
        arithmetic.count_doublings(done - 6)  # the last of them are far longer than any walker goes
        near = {node: row for node, row in slab.items() if node[0] == _HERE}
        for row in near.values():
            row[_LOST] = _only_where(outwards > negligible, sum(row.pop((_THERE, n), 0) for n in self.motion))
        return near


# ----------------------------------------------------------------------------------------------------------------------
# The backward equation along one axis, with no resetting: where the walker ends, and what it collects on its way.
#
# 1. The states at rest are eliminated: a pause becomes part of the step before it.
# 2. The axis is cut at the start, and at the point x if a density is wanted. Each piece is a slab or a half-line.
# 3. The slabs and the walls are joined into one network, and all its nodes are eliminated.
#
# What is left is the row of a walker that has just been released.


_RELEASE = "release"
_POINT = "x"


class _Collect(Enum):
    """What the reward measures."""

    NOTHING = 0
    DENSITY = 1  # at the point x, which lies between the start and the wall that `place` names
    MASS = 2  # that sits at `place`, which is a wall or the start
    DISPLACEMENT = 3  # from the start; reward n is its n-th power


class _Outcome(NamedTuple):
    """Laplace transforms."""

    removed: dict[str, Any]  # of the density of the time of removal, at each wall
    lost: Any  # the same, of going to infinity
    time: Any  # of the probability to be neither removed nor lost
    rewards: _Row  # by their number


class _MovingStates(NamedTuple):
    """The walk with its pauses eliminated."""

    motion: dict[int, tuple[Any, Any]]  # the velocity and the diffusivity of each state that moves
    jumps: _Network
    reflections: dict[str, _Network]  # at each wall
    release: _Row


def _initial_law(walk: _AxialWalk, arithmetic: _Arithmetic) -> list[Any]:
    states, one = range(len(walk.velocity)), arithmetic.number(1)
    if walk.initial is not None:
        return [_positive_part(one * weight) for weight in walk.initial]
    matrix = [[_positive_part(one * walk.rates.get((origin, target), 0)) for origin in states] for target in states]
    return _long_time_law(matrix, [one for _ in states], arithmetic.tiny)


def _rewarded(row: _Row, where: Any = False) -> _Row:
    """The row with its reward only where that counts."""
    return {key: _only_where(where, each) if key == _REWARD else each for key, each in row.items()}


def _moving_states(walk: _AxialWalk, arithmetic: _Arithmetic, s: Any, counted: Container[int]) -> _MovingStates:
    """The reward in each row is the time that is spent in the `counted` states."""
    states, one = range(len(walk.velocity)), arithmetic.number(1)
    network: _Network = {(_HERE, n): {_TIME: one} | ({_REWARD: one} if n in counted else {}) for n in states}
    for (origin, target), rate in walk.rates.items():
        network[_HERE, origin][_HERE, target] = _positive_part(one * rate)
    network[_RELEASE] = {(_HERE, n): weight for n, weight in enumerate(_initial_law(walk, arithmetic))} | {_TIME: 0}
    for side, wall in walk.walls.items():
        reflected, removed = _positive_part(one - wall.absorption), _positive_part(one * wall.absorption)
        for n, image in (wall.mirror or {}).items():
            network[side, n] = {(_HERE, image): reflected, side: removed, _TIME: 0}

    motion = {}
    for n, velocity, diffusivity in zip(states, walk.velocity, walk.diffusivity):
        if _everywhere((velocity == 0) & (diffusivity <= 0)):
            _eliminate(network, (_HERE, n), s)
        else:
            motion[n] = one * velocity, one * diffusivity
    reflections = {
        side: {(_HERE, n): network.pop((side, n)) for n in wall.mirror or ()} for side, wall in walk.walls.items()
    }
    release = {
        (_START, key[1]) if isinstance(key, tuple) else key: weight for key, weight in network.pop(_RELEASE).items()
    }
    return _MovingStates(motion, network, reflections, release)


def _backward_equation(
    walk: _AxialWalk,
    arithmetic: _Arithmetic,
    s: Any,
    collect: _Collect,
    place: str = "",
    x: Any = None,
    state: int | None = None,
    order: int = 0,
) -> _Outcome:
    """A density or a mass may be that of one `state`. A displacement is collected up to the power `order`."""
    counted = range(len(walk.velocity)) if state is None else [state]
    is_local = collect in (_Collect.DENSITY, _Collect.MASS)
    motion, jumps, reflections, release = _moving_states(walk, arithmetic, s, counted if is_local else [])
    medium = _Medium(jumps, motion, s, arithmetic, order)
    network: _Network = {}
    for side, outwards in _OUTWARDS.items():
        wall, last_cut = walk.walls.get(side), _START
        if collect is _Collect.DENSITY and side == place:
            last_cut = _POINT
            _attach(network, medium.slab(abs(x - walk.start), outwards), _START, _POINT)
            for n in motion:
                network.setdefault((_POINT, n), {})[_REWARD] = jumps[_HERE, n].get(_REWARD, 0)
        if wall is None:
            _attach(network, medium.half_line(outwards), last_cut)
            continue

        distance = _positive_part(wall.distance if last_cut == _START else outwards * (wall.at - x))
        _attach(network, medium.slab(distance, outwards), last_cut, side)
        arriving = [n for n in motion if n in medium.diffusing or _everywhere(outwards * motion[n][0] > 0)]
        for n in arriving:  # a walker that is released on the wall has not even the gap to cross
            weight = release.get((_START, n), 0)
            release[_START, n] = _only_where(wall.distance > 0, weight)
            release[side, n] = _only_where(wall.distance <= 0, weight)
        if wall.kind == "absorbing":
            for n in arriving:
                network[side, n] = {side: arithmetic.number(1), _TIME: 0}
            continue

        # A state that diffuses has its way back into the slab, and no other: that is a wall with no flux.
        ways = jumps if wall.kind == "hard" else reflections[side]
        counts = collect is _Collect.MASS and side == place
        on_the_wall = {(_HERE, n): _rewarded(ways[_HERE, n], counts) for n in arriving if n not in medium.diffusing}
        _attach(network, on_the_wall, side, shift=outwards * distance, order=order)
        for n, image in (wall.mirror or {}).items():
            if n < image and n in medium.diffusing:
                _fold(network, (side, n), (side, image))

    waits_there = False
    if collect is _Collect.MASS:  # a walker that has not yet moved sits at the start, which may be on a wall
        starts_on = {side: wall.distance <= 0 for side, wall in walk.walls.items()}
        starts_on[_START] = sum(starts_on.values()) == 0
        waits_there = starts_on[place]
    release = _rewarded(release, waits_there)
    from_the_walls_inwards = [node for each in (_LOWER, _UPPER, _POINT, _START) for node in network if node[0] == each]
    network[_RELEASE] = release
    for node in from_the_walls_inwards:
        _eliminate(network, node, s)
    removed = {side: release.get(side, 0) for side in _OUTWARDS}
    return _Outcome(
        removed, release.get(_LOST, 0), release[_TIME], {n: release.get(n, 0) for n in range(max(order, 1) + 1)}
    )


def _fold(network: _Network, node: Any, image: Any) -> None:
    """On a mirror, a state that diffuses and its image are one, and share their ways back into the slab."""
    _add_to(network[image], 1, network[node])
    network[node] = {image: 1, _TIME: 0}


# ----------------------------------------------------------------------------------------------------------------------
# The quantities along one axis. Each takes the walk, the arithmetic, its variables, and the place that it is about.
#
# Each is read off the backward equation, and resetting is added as a renewal.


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


# ----------------------------------------------------------------------------------------------------------------------
# A quantity along one axis, in the quickest of three ways that can be trusted: its formula, doubles, or decimals.


@np.errstate(all="ignore")
def _solved(
    quantity: _Quantity, along: _Along, variables: list[Any], parameters: list[Any], formula: Any = None, **which: Any
) -> Any:
    """`formula` is the closed form, if there is one, as `_proven` makes it."""
    if any(each.dtype.kind == "c" for each in parameters):
        raise ValueError("the parameters must be real")
    arguments, is_complex = [*variables, *parameters], np.iscomplexobj(sum(variables))
    value = np.zeros(np.broadcast_shapes(*(each.shape for each in arguments)), complex if is_complex else float)
    pending = np.ones(value.shape, bool)
    if formula:
        found, good = formula(*arguments)
        value[...] = found if is_complex else found.real
        pending[...] = ~good
    if _anywhere(pending):
        chosen = [np.broadcast_to(each, value.shape)[pending] if each.ndim else each for each in arguments]
        value[pending] = _Solver(partial(quantity, **which), along, len(variables)).filled(value[pending], chosen)
    return value


class _Solver:
    """The first so many of its arguments are `variables`, and the rest are the parameters."""

    def __init__(self, quantity: _Quantity, along: _Along, variables: int) -> None:
        self.quantity, self.along, self.variables = quantity, along, variables

    def filled(self, value: Any, arguments: list[Any]) -> Any:
        """Each argument is one number, or one for each entry of `value`."""
        good = np.zeros(value.size, bool)
        if value.size > 8:  # for fewer, Python's own numbers are quicker than arrays
            for group in self._alike(arguments, value.size):
                value[group], good[group] = self._in_doubles([x[group] if x.ndim else x.item() for x in arguments])
        # Some of these only shared their group with a hard case.
        for point in np.flatnonzero(~good):
            chosen = [(x[point] if x.ndim else x).item() for x in arguments]
            value[point], sure = self._in_doubles(chosen)
            if not sure:
                found = self._in_decimals(chosen) if np.isfinite(chosen).all() else np.nan
                value[point] = found if np.isfinite(found) else np.nan
        return value

    def _alike(self, arguments: list[Any], count: int) -> list[Any]:
        """Groups of points that can be solved together, since the same things are zero, positive or negative."""
        walk = self.along(float, *arguments[self.variables :])
        is_position = self.variables and arguments[0].dtype.kind != "c"
        offsets = [arguments[0] - position for position in walk.positions().values()] if is_position else []
        label = np.isfinite(sum(arguments)) + np.zeros(count, int)
        for each in (*walk.velocity, *walk.diffusivity, *offsets):
            if np.ndim(each):
                label = np.unique(3 * label + (each > 0) + (each >= 0), return_inverse=True)[1]
        groups = [np.flatnonzero(label == each) for each in np.unique(label)]
        return [part for group in groups for part in np.array_split(group, group.size // 4096 + 1)]

    def _in_doubles(self, arguments: list[Any]) -> tuple[Any, Any]:
        """The values, and where they are good."""
        if not np.isfinite(sum(arguments)).all():
            return np.nan, False
        arithmetic = _Arithmetic(float, 1j, 53)
        try:
            value = self.quantity(
                self.along(float, *arguments[self.variables :]), arithmetic, *arguments[: self.variables]
            )
        except ArithmeticError:
            return np.nan, False
        sure = np.logical_not(arithmetic.doubtful)
        if value is None:
            return 0, sure
        return value, sure & np.isfinite(value) & (abs(value) >= arithmetic.smallest)

    def _in_decimals(self, arguments: list[Any]) -> Any:
        """They neither overflow nor underflow, and they keep a drift that doubles would round away."""
        number, bits = decimal.Decimal, 200 + 3 * max((abs(math.frexp(abs(x))[1]) for x in arguments), default=0)
        with decimal.localcontext(decimal.Context(bits * 3 // 10, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)):
            unit = _LongComplex(number(0), number(1))
            arithmetic = _Arithmetic(number, unit, bits)
            exact = [unit * number(x.imag) + number(x.real) if x.imag else number(x.real) for x in arguments]
            try:
                walk = self.along(number, *exact[self.variables :])
                value = _in_many_digits(self.quantity, walk, arithmetic, exact[: self.variables])
            except ArithmeticError:
                return np.nan
        return complex(value) if isinstance(value, _LongComplex) else float(value)


# ----------------------------------------------------------------------------------------------------------------------
# The walkers who keep their velocity. When they reach a wall, a function of time has a delta peak, a jump or a kink.
#
# The walk is in plain floats here.


_FADED = 32  # the exponent by which a front has died out
_MOST_FRONTS = 2000


class _Beam(NamedTuple):
    """The states that share one velocity, and do not diffuse."""

    velocity: float
    states: list[int]
    rates: list[list[float]]  # [to][from]; the diagonal holds all losses, with resetting
    loss: float  # the slowest rate at which a state leaves the beam


def _in_floats(walk: _AxialWalk) -> _AxialWalk:
    """With its initial law written out, and with nothing that is negative only by rounding."""

    def size(value: Any) -> float:
        return max(float(value), 0.0)

    walk = _AxialWalk(
        {pair: size(rate) for pair, rate in walk.rates.items()},
        [*map(float, walk.velocity)],
        [*map(size, walk.diffusivity)],
        walk.initial and [*map(float, walk.initial)],
        size(walk.reset),
        float(walk.start),
        {
            side: _Wall(float(wall.at), size(wall.distance), wall.kind, float(wall.absorption), wall.mirror)
            for side, wall in walk.walls.items()
        },
    )
    return walk._replace(initial=_initial_law(walk, _Arithmetic(float, 1j, 53)))


def _absorption(wall: _Wall) -> Any:
    return 1 if wall.kind == "absorbing" else wall.absorption


def _beams(walk: _AxialWalk) -> list[_Beam]:
    groups: dict[float, list[int]] = {}
    for n, (velocity, diffusivity) in enumerate(zip(walk.velocity, walk.diffusivity)):
        if velocity and not diffusivity:
            groups.setdefault(velocity, []).append(n)
    beams = []
    for velocity, states in groups.items():
        rates = [[walk.rates.get((n, m), 0.0) for n in states] for m in states]
        losses = [walk.reset + sum(r for (a, b), r in walk.rates.items() if a == n and b not in states) for n in states]
        for n, loss in enumerate(losses):
            rates[n][n] = -loss - sum(row[n] for row in rates)
        beams.append(_Beam(velocity, states, rates, min(losses)))
    return beams


def _legs(walk: _AxialWalk, beams: list[_Beam], place: str) -> list[tuple[str, _Beam, float]]:
    """The straight runs from this place: the wall at which each ends, its beam, and the time that it takes."""
    behind = walk.walls[place].distance if place != _START else 0
    return [
        (side, beam, (behind + wall.distance) / abs(beam.velocity))
        for side, wall in walk.walls.items()
        for beam in beams
        if side != place and beam.velocity * _OUTWARDS[side] > 0
    ]


def _front_times(
    walk: _AxialWalk, shows_at: Callable[[_Wall], bool], until: float, accuracy: float, frequency: float
) -> list[float]:
    """In order, the times at which a path reaches a wall that turns only at the walls, or is reset from one.

    The start counts too. Those are left out that are too faint for this `accuracy` at this `frequency`: a front fades
    as its walkers turn, and any turn but a reflection makes it smoother. If there are too many, the later ones are
    missing.
    """
    beams, pending, times = _beams(walk), [(0.0, 0.0, (_START, 0.0))], [0.0]
    legs = {place: _legs(walk, beams, place) for place in walk.positions()}
    turn = math.log(max(frequency / (sum(walk.rates.values(), walk.reset) or 1e-30 * frequency), 1))
    first = min((beam.loss * duration for _, beam, duration in legs[_START] if duration), default=0)
    faintest = first + turn + math.log(1000 / accuracy)

    @cache
    def onward(place: str, velocity: float) -> list[tuple[float, float, tuple[str, float]]]:
        """For a front that arrives here: how long each run takes, how much it fades, and how it arrives."""
        wall = walk.walls.get(place)
        images = {walk.velocity[m] for n, m in ((wall and wall.mirror) or {}).items() if walk.velocity[n] == velocity}
        runs = [(leg, wall is not None and leg[1].velocity not in images) for leg in legs[place]]
        if walk.reset and wall and _absorption(wall):  # the walkers that are missing here are not reset
            runs += [(leg, True) for leg in legs[_START]]
        return [(time, turns * turn + beam.loss * time, (side, beam.velocity)) for (side, beam, time), turns in runs]

    marking = {side for side, wall in walk.walls.items() if shows_at(wall)}
    seen: dict[tuple[str, float], tuple[float, float]] = {}  # the last time of each arrival, and how faded that was
    while pending and len(times) < _MOST_FRONTS:
        time, faded, arrival = heapq.heappop(pending)
        if arrival in seen and time <= seen[arrival][0] * (1 + 1e-13) and faded >= seen[arrival][1]:
            continue
        seen[arrival] = time, faded
        if arrival[0] in marking and time > times[-1] * (1 + 1e-13):
            times.append(time)
        for duration, fading, following in onward(*arrival):
            if time + duration <= until and faded + fading < faintest:
                heapq.heappush(pending, (time + duration, faded + fading, following))
    return times


def _layers(walk: _AxialWalk) -> list[float]:
    """The times for which a walker that diffuses keeps up with a beam, or stays at a wall against its own drift."""
    return [
        diffusivity / abs(beam.velocity * relative)
        for beam in _beams(walk)
        for velocity, diffusivity in zip(walk.velocity, walk.diffusivity)
        for relative in (beam.velocity, velocity, beam.velocity - velocity)
        if diffusivity and relative
    ]


def _kept_in(beam: _Beam, duration: float) -> list[list[float]]:
    """exp(rates * duration), as a power of a series in which no term is negative."""
    states = range(len(beam.states))
    fastest = max(-beam.rates[n][n] for n in states)
    if len(states) == 1:
        return [[math.exp(-fastest * duration)]]

    def multiplied(a: Any, b: Any, factor: float = 1) -> list[list[float]]:
        return [[factor * sum(a[m][k] * b[k][n] for k in states) for n in states] for m in states]

    squarings = max(math.frexp(fastest * duration)[1], 0)
    step = duration / 2**squarings
    shifted = [[(beam.rates[m][n] + fastest * (m == n)) * step for n in states] for m in states]
    total = term = [[math.exp(-fastest * step) * (m == n) for n in states] for m in states]
    for k in range(1, 20):
        term = multiplied(shifted, term, 1 / k)
        total = [[a + b for a, b in zip(*rows)] for rows in zip(total, term)]
    for _ in range(squarings):
        total = multiplied(total, total)
    return total


def _at_once(walk: _AxialWalk, arithmetic: _Arithmetic) -> tuple[_AxialWalk, Any]:
    """The walk without those who start on a wall and are removed in no time, and their weight. In any numbers."""
    initial, removed = _initial_law(walk, arithmetic), 0
    for side, wall in walk.walls.items():
        if wall.distance > 0 or not _absorption(wall):
            continue
        for n, (velocity, diffusivity) in enumerate(zip(walk.velocity, walk.diffusivity)):
            if diffusivity > 0 or velocity * _OUTWARDS[side] > 0:
                removed += initial[n] * _absorption(wall)
                initial[n] *= 1 - _absorption(wall)
                if wall.mirror:
                    initial[wall.mirror[n]] += initial[n]
                    initial[n] = 0
    return walk._replace(initial=initial), removed


def _exit_peaks(walk: _AxialWalk) -> tuple[list[tuple[float, float]], float]:
    """The time and the probability of each exit at a sharp time, and the time up to which that list is complete.

    Between two mirrors there is no last peak, and those that have faded are left out.
    """
    walk, at_once = _at_once(walk, _Arithmetic(float, 1j, 53))
    beams, peaks = _beams(walk), [(0.0, at_once)] if at_once else []
    legs = {place: _legs(walk, beams, place) for place in walk.positions()}
    kept = {place: [_kept_in(beam, duration) for _, beam, duration in each] for place, each in legs.items()}
    pending = [(0.0, _START, list(walk.initial or ()))]
    for _ in range(2 * _MOST_FRONTS):
        if not pending:
            break
        time, place, weights = heapq.heappop(pending)
        while pending and pending[0][1] == place and pending[0][0] <= time * (1 + 1e-13):
            weights = [a + b for a, b in zip(weights, heapq.heappop(pending)[2])]
        if place != _START:
            wall, arriving, weights = walk.walls[place], weights, [0.0] * len(weights)
            if mass := sum(arriving) * _absorption(wall):
                is_new = not peaks or time > peaks[-1][0] * (1 + 1e-13)
                peaks.append((time, mass if is_new else mass + peaks.pop()[1]))
            for n, image in (wall.mirror or {}).items():
                weights[image] += arriving[n] * (1 - wall.absorption)
            if sum(weights) < math.exp(-_FADED):
                continue
        for (side, beam, duration), matrix in zip(legs[place], kept[place]):
            arriving = [0.0] * len(weights)
            for m, row in zip(beam.states, matrix):
                arriving[m] = sum(entry * weights[n] for entry, n in zip(row, beam.states))
            if any(arriving):
                heapq.heappush(pending, (time + duration, side, arriving))
    return peaks, pending[0][0] if pending else math.inf


def _all_peaks(walk: _AxialWalk) -> list[tuple[float, float]]:
    peaks, listed_until = _exit_peaks(_in_floats(walk))
    if listed_until < math.inf:
        raise ValueError("the walkers bounce to and fro so often that the delta peaks are too many to list")
    return peaks


# ----------------------------------------------------------------------------------------------------------------------
# From a Laplace transform back to time, for a function that has jumps and kinks, with an estimate of the error.
#
# Talbot's method and its kin take the function to be smooth, and at a front they agree on a wrong value. Here the
# transform is taken along the line s = c + i w, where it is the Fourier series of exp(-c t) f(t).
#
# 1. The series is cut off by a filter that is flat at low frequencies and falls as erfc. Its kernel in time dies as a
#    Gaussian, so a front spoils only the times near it, and more terms make that stretch narrower.
# 2. The terms in the band where the filter falls are summed as a complex wave. Its modulus is large wherever something
#    is not resolved, be it a known front or not, and it cannot vanish by chance. That is the estimate of the error.
# 3. A front at a known time T adds exp(-s T) times a series in 1/s. Its coefficients are fitted in that band, and its
#    part is inverted exactly (Eckhoff's method). Fits with fewer powers show how well that went. Fronts that overlap
#    are fitted together, and between mirrors one fit serves all the clusters that have the same spacing.


_STEEPNESS = 11.5  # of the filter: the highest frequency over the width of its fall
_WAVE_TO_ERROR = 10  # on a jump the wave has a tenth of its height, and the series is wrong by a half
_DECAY = 1 / 60  # of the part of a front, over the highest frequency, which keeps that part from growing
_MOST_FITTED = 8  # fronts in one fit
_RESOLUTION = 10  # the shortest time that a fit can see, times the highest frequency


class _Plan(NamedTuple):
    """How much of the transform a series takes. The more it takes, the more digits it can give."""

    period: float  # in units of the latest time
    damping: float  # c times the period: exp(-damping) of the function one period later is added to it
    overlap: float  # the distance within which fronts are felt, times the highest frequency


_CAREFUL = _Plan(4, 28, 150)
_THRIFTY = _Plan(2, 20, 120)  # for a train of fronts: it takes under half the terms, and gives 8 digits at best


class _Vectors(NamedTuple):
    """What a back end does with vectors of complex doubles, besides their arithmetic.

    A *train* holds one number for each of several fronts. It may be a column of them, or else be just one number.
    """

    of: Callable[[Any], Any]
    joined: Callable[[list[Any]], Any]
    exp: Callable[[Any], Any]
    total: Callable[[Any], Any]  # of a vector, or over a train
    trains: Callable[[list[list[float]]], Iterable[Any]]  # from a table, the trains of all its columns, in portions
    waves: Callable[[list[Any], Any], list[Any]]  # sum(terms[k] exp(i k phase)), for several lists of terms
    delayed: Callable[[list[Any], list[Any], Any], Any]  # sum(factor column[k] exp(-i k phase)), over a train too
    # The real factors with which some columns, so delayed, sum most nearly to a target. Each fit takes so many leading
    # columns, and ignores what sets them apart by less than so small a part.
    fit: Callable[[list[Any], Any, Any, list[tuple[int, float]]], list[Any]]


class _Fronts(NamedTuple):
    """What is known of the fronts of a function before any is fitted."""

    times: Callable[[float], list[float]]  # of those that show at this frequency
    step: float  # by which the powers of 1/s rise in each, from the first on
    powers: list[int]  # how many are taken, in the fit and in those that check it
    layers: list[float]  # the times over which a front has a finer structure than those powers


class _Series:
    """The Fourier series for the times up to `latest`. A function that grows as t**growth is damped more."""

    def __init__(self, vectors: _Vectors, latest: float, growth: int, plan: _Plan = _CAREFUL) -> None:
        self.vectors, self.latest, self.plan, self.period = vectors, latest, plan, plan.period * latest
        self.damping = (plan.damping + growth * math.log(1 + plan.period)) / self.period
        self.count, self.values = 0, vectors.of([])

    def points(self, first: int, end: int) -> Any:
        """The values of s of these terms."""
        return self.vectors.of(range(first, end)) * (2j * math.pi / self.period) + self.damping

    def append(self, new: Any, count: int) -> None:
        """`new` is the transform at the further points that make so many in all."""
        of = self.vectors.of
        self.count, self.values = count, self.vectors.joined([self.values, new])
        self.s, self.highest = self.points(0, count), 2 * math.pi * count / self.period
        offsets = of(range(count)) * (_STEEPNESS / count) - _STEEPNESS / 2
        self.filter, self.band = of(_erfc_filter(count, count)), self.vectors.exp(offsets * offsets * -1)

    def _summed(self, terms: list[Any], t: Any) -> list[Any]:
        factor = self.vectors.exp(self.damping * t).real * 2 / self.period
        return [factor * each for each in self.vectors.waves(terms, t * (2 * math.pi / self.period))]

    def fast_part(self, t: float) -> float:
        """The amplitude at this time of all the waves between an eighth and a half of the highest frequency."""
        fast = self.filter - self.vectors.of(_erfc_filter(self.count // 4, self.count))
        return float(abs(self._summed([self.values * fast], t)[0]))

    def rounding(self, t: Any) -> Any:
        size = self.vectors.total(abs(self.values) * self.filter).real
        return 2e-14 * size * self.vectors.exp(self.damping * t).real * 2 / self.period

    def count_to_part(self, gap: float) -> float:
        """The terms with which two fronts that are so far apart do not overlap."""
        return self.plan.overlap / gap * self.period / (2 * math.pi)

    def _clusters(self, fronts: list[float], earliest: float, latest: float) -> list[list[list[float]]]:
        """The groups of fronts that overlap each other and these times. Those with the same spacing are together."""
        reach = self.plan.overlap / self.highest
        clusters: list[list[float]] = []
        for front in fronts:
            if not clusters or front > clusters[-1][-1] + reach:
                clusters.append([])
            clusters[-1].append(front)
        most = min(_MOST_FITTED, self.count // 64)  # a longer series is quicker than a large fit to a short one
        alike: dict[tuple[float, ...], list[list[float]]] = {}
        for each in clusters:
            if len(each) <= most and each != [0] and each[0] - reach < latest and earliest < each[-1] + reach:
                alike.setdefault(tuple(round((front - each[0]) * self.highest, 8) for front in each), []).append(each)
        return [*alike.values()]

    def _fitted(self, clusters: list[list[float]], t: Any, fronts: _Fronts, shapes: list[Any]) -> Iterator[Any]:
        """For clusters with one spacing, their part in the transform and at the times t: from each of the fits."""
        vectors, unit, decay, size = self.vectors, self.highest / 2, self.highest * _DECAY, len(clusters[0])
        delays = [vectors.exp((self.s - self.damping) * (clusters[0][0] - front)) for front in clusters[0][1:]]
        columns = [column for shape in shapes for column in (shape, *(delay * shape for delay in delays))]
        # The columns of close fronts are nearly dependent, and with fewer of them alone a fit would come out the same.
        sizes = [(size * count, 1e-6 if is_check else 1e-12) for is_check, count in enumerate(fronts.powers)]
        for train in vectors.trains(clusters):
            phase = train[0] * (2 * math.pi / self.period)
            fits = vectors.fit([self.band * column for column in columns], self.band * self.values, phase, sizes)
            originals = [0.0] * len(fits)
            for place, front in enumerate(train):
                lag = _only_where(t > front, t - front)
                onset = _only_where(_has_passed(front, t), unit * vectors.exp(self.damping * front - decay * lag).real)
                rise = (unit * lag) ** fronts.step
                for n, factors in enumerate(fits):
                    series = 0.0
                    for k, factor in reversed([*enumerate(factors[place::size])]):
                        series = series * rise + factor / math.gamma(1 + k * fronts.step)
                    originals[n] += vectors.total(series * onset)
            yield [(vectors.delayed(columns, factors, phase), original) for factors, original in zip(fits, originals)]

    def at(self, t: Any, fronts: _Fronts, tolerance: Any) -> tuple[Any, Any]:
        """The value, and its error apart from rounding. At a front it is the limit from later times.

        Where the error exceeds the `tolerance`, the `fronts` are fitted.
        """
        plain, wave = self._summed([self.values * self.filter, self.values * self.band], t)
        plain, plain_error = plain.real, _WAVE_TO_ERROR * abs(wave)
        if _everywhere(plain_error <= tolerance):
            return plain, plain_error
        is_rough = plain_error > tolerance
        alike = self._clusters(fronts.times(self.highest), 1 / _largest(is_rough / t), _largest(is_rough * t))
        if not alike:
            return plain, plain_error
        base = (self.s / self.highest + _DECAY) * 2  # s + decay, in units that make it about 1 in the band
        shapes = [*accumulate(repeat(base**-fronts.step, fronts.powers[0] - 1), mul, initial=base**-1)]
        rests, exact = [self.values] * len(fronts.powers), [0.0] * len(fronts.powers)
        for parts in (each for clusters in alike for each in self._fitted(clusters, t, fronts, shapes)):
            for n, (transform, original) in enumerate(parts):
                rests[n], exact[n] = rests[n] - transform, exact[n] + original
        wave, *smooth = self._summed([rests[0] * self.band, *(rest * self.filter for rest in rests)], t)
        value, *others = (each.real + part for each, part in zip(smooth, exact))
        error = _WAVE_TO_ERROR * abs(wave) + 2 * sum(abs(value - other) for other in others)
        unseen = sum(sum(self._unseen(each, fronts.layers, t)) for clusters in alike for each in clusters) * 1e200
        return _better((plain, plain_error + _only_where(is_rough, unseen)), (value, error + unseen))

    def _unseen(self, cluster: list[float], layers: list[float], t: Any) -> Iterator[Any]:
        """The times at which a value may be wrong with no sign of it: between two close fronts, or in a thin layer."""
        finest = _RESOLUTION / self.highest
        for first, second in pairwise(cluster):
            if second - first < finest:
                yield _has_passed(first, t) ^ _has_passed(second, t)
        if thin := [each for each in layers if each < finest]:
            yield from (abs(t - front) < min(finest, 20 * max(thin)) for front in cluster)


def _better(old: tuple[Any, Any], new: tuple[Any, Any]) -> tuple[Any, Any]:
    """Of two values with their errors, at each time the one with the smaller error."""
    is_better = new[1] < old[1]
    value, error = (_only_where(is_better, b) + _only_where(1 - is_better, a) for a, b in zip(old, new))
    return value, error


def _has_passed(front: float, t: Any) -> Any:
    """A front that arrives at this very time has passed, however the two are rounded."""
    return t >= front * (1 - 1e-13)


@cache
def _erfc_filter(count: int, length: int) -> list[float]:
    """One that has fallen to nothing after `count` terms. The term at w = 0 counts half."""
    return [0.5, *(math.erfc(_STEEPNESS * (k / count - 0.5)) / 2 for k in range(1, length))]


# ----------------------------------------------------------------------------------------------------------------------
# A Laplace transform at the many points of a series, in doubles wherever those keep enough digits.


_MOST_LONG_TERMS = 1024  # in numbers of many digits, which are slow
_EASY = 21  # doublings of a slab in doubles, each of which may double the rounding error
_SAFE = 29  # of them, beyond which that error is measured
_MOST_DOUBLINGS = 300  # so that a fit may send a diffusivity towards zero


class _TooManyTermsError(Exception):
    pass


class _Sampler:
    """`solve` gives a quantity along the axis at a vector of values of s. It is told whether a formula may serve."""

    def __init__(self, walk: _AxialWalk, solve: Callable[..., Any], vectors: _Vectors) -> None:
        self.walk, self.solve, self.vectors = walk, solve, vectors
        self.rounding = 1e-12  # the worst so far, relative to the values

    def near(self, horizon: float) -> list[str]:
        """The walls that are not far out of reach by this time. With the others a short time would need many digits."""
        reach = max(map(abs, self.walk.velocity)) * horizon + 14 * math.sqrt(max(self.walk.diffusivity) * horizon)
        return [side for side, wall in self.walk.walls.items() if wall.distance <= 30 * reach]

    def _solved_with(
        self, doublings: int, transform: Callable[..., Any], horizon: float, s: Any, by_formula: bool = True
    ) -> tuple[Any, float]:
        """The values, and a bound on their rounding. What takes more `doublings` is solved in many digits."""
        near, rounding = self.near(horizon), [0.0]

        def quantity(walk: _AxialWalk, arithmetic: _Arithmetic, s: Any) -> Any:
            if arithmetic.in_doubles:
                arithmetic.most_doublings, arithmetic.smallest = doublings, 0
            elif doublings == _EASY or float(s.imag) * horizon > math.pi * _MOST_LONG_TERMS:
                raise _TooManyTermsError
            try:
                value = transform(walk._replace(walls={side: walk.walls[side] for side in near}), arithmetic, s)
            except OverflowError:
                if doublings == _EASY:
                    raise _TooManyTermsError from None
                raise
            rounding.append(2.0 ** (arithmetic.doublings - arithmetic.bits))
            return value

        return self.solve(quantity, s, by_formula and len(near) == len(self.walk.walls)), max(rounding)

    def solved(self, transform: Callable[..., Any], horizon: float, s: Any, only_if_easy: bool = False) -> Any:
        """The transform of a function that is the right one up to the time `horizon`.

        A faint thermal noise takes many doublings and loses hardly a digit in them, as a run in many digits shows.
        """
        safe = 2.0 ** (_SAFE - 53)
        values, rounding = self._solved_with(_EASY if only_if_easy else _MOST_DOUBLINGS, transform, horizon, s)
        if rounding > safe:
            least = self.vectors.of([next(iter(s)).real])  # where the most digits are lost
            (rough,), _ = self._solved_with(_MOST_DOUBLINGS, transform, horizon, least, by_formula=False)
            (exact,), _ = self._solved_with(0, transform, horizon, least, by_formula=False)
            rounding = 100 * abs(rough - exact) / (abs(exact) + 1e-300)
            if not rounding <= safe:
                values, rounding = self._solved_with(_SAFE, transform, horizon, s)
        self.rounding = max(self.rounding, rounding)
        return values


# ----------------------------------------------------------------------------------------------------------------------
# The survival, the first-passage density and the moments between walls, in time, from their Laplace transforms.
#
# Each value comes with an estimate of its error, and with the scale against which that is measured.


_ACCURACY = 1e-6  # of the scale
_AIM = _ACCURACY / 2  # the estimate of the error is about ten times too large
_FEWEST_TERMS = 256
_MOST_TERMS = 2**16
_LONG_TRAIN = 6  # fronts
_SHORTEST = 1e-100  # of the times whose transforms are well within the range of doubles


def _power_of_two(least: float) -> int:
    return 1 << math.ceil(math.log2(least))


class _Estimate(NamedTuple):
    value: Any
    error: Any
    scale: Any

    def trusted(self, t: Any) -> Any:
        """The value, if it is good at all these times."""
        is_good = self.error <= _ACCURACY * self.scale
        if not _everywhere(is_good):
            raise ValueError(
                f"at t = {_largest(_only_where(1 - is_good, t)):g} this cannot be found to 1e-6 of its scale: "
                "a front is too near, there are too many of them, or the numbers are too extreme"
            )
        return self.value


class _Course:
    """One function of time, of one walk."""

    growth = 0  # the highest power of t with which it may grow
    lowest, highest = 0.0, math.inf
    may_be_thrifty = True
    listed_until = math.inf  # the time up to which all its delta peaks are known

    def __init__(self, walk: _AxialWalk, solve: Callable[..., Any], vectors: _Vectors) -> None:
        self.walk, self.vectors = _in_floats(walk), vectors
        self.sampler = _Sampler(self.walk, solve, vectors)
        self.ringing = self._fastest_ringing()
        self.calming = 2 * _FEWEST_TERMS  # the length of the next series that looks for the end of that ringing
        self.prepared: dict[float, Any] = {}  # the first terms of series, by their latest time

    def _transform(self, walk: _AxialWalk, arithmetic: _Arithmetic, s: Any) -> Any:
        raise NotImplementedError

    def _scale(self, series: _Series) -> float:
        raise NotImplementedError

    def at_zero(self) -> _Estimate:
        raise NotImplementedError

    def _shows_at(self, wall: _Wall) -> bool:
        """Whether a front that arrives at this wall leaves a mark on the function."""
        return bool(self.growth or _absorption(wall))

    def constant_until(self) -> float:
        """Without thermal diffusion nobody is removed before the first front. Some may be at once."""
        if self.growth or any(self.walk.diffusivity):
            return 0
        return self._first_arrivals() * (1 - 1e-12) if all(wall.distance for wall in self.walk.walls.values()) else 0

    def _first_arrivals(self) -> float:
        """About the time at which they begin, at a wall that removes the walker and is not at the start."""
        times = []
        for side, wall in self.walk.walls.items():
            if _absorption(wall) and wall.distance:
                speeds = [_OUTWARDS[side] * each for each in self.walk.velocity]
                if speed := max(*speeds, 0) + 6 * max(self.walk.diffusivity) / wall.distance:
                    times.append(wall.distance / speed)
        return min(times, default=0)

    def _peaks_until(self, horizon: float, s: Any) -> Any:
        """The transform of the delta peaks, which no series could sum."""
        return 0

    def prepare(self, latests: list[float]) -> None:
        """Solve for the first terms of several series at once, since one long call of the solver is quicker."""
        alike = [each for each in latests if self.sampler.near(2 * each) == self.sampler.near(2 * latests[-1])]
        if len(alike) > 1 and alike[0] >= _SHORTEST:
            points = [_Series(self.vectors, each, self.growth).points(0, _FEWEST_TERMS) for each in alike]
            with suppress(_TooManyTermsError):
                values = self.sampler.solved(
                    self._transform, 2 * alike[-1], self.vectors.joined(points), only_if_easy=True
                )
                self.prepared = dict(zip(alike, values.reshape(len(alike), -1)))

    def _extend(self, series: _Series, count: int) -> None:
        s, horizon = series.points(series.count, count), 2 * series.latest
        if horizon > self.listed_until:
            raise _TooManyTermsError
        is_prepared = count == _FEWEST_TERMS and series.plan is _CAREFUL and series.latest in self.prepared
        values = self.prepared[series.latest] if is_prepared else self.sampler.solved(self._transform, horizon, s)
        series.append(values - self._peaks_until(horizon, s), count)

    def _series(self, latest: float, count: int, plan: _Plan = _CAREFUL) -> _Series:
        series = _Series(self.vectors, latest, self.growth, plan)
        self._extend(series, count)
        return series

    def _fastest_ringing(self) -> float:
        """Walkers that bounce to and fro make waves in time, which too short a series would not notice at all.

        This frequency lies past the first few harmonics of the quickest lap. It is 0 if there are no laps.
        """
        walls = self.walk.walls.values()
        if len(walls) < 2 or any(_absorption(wall) == 1 for wall in walls) or not any(wall.mirror for wall in walls):
            return 0
        return 5 * math.pi * float(max(map(abs, self.walk.velocity)) / sum(wall.distance for wall in walls))

    def _calm_down(self, earliest: float) -> None:
        """Lower `ringing` as far as shorter series show that the waves have died out before this time."""
        while self.calming <= _MOST_TERMS and math.pi * self.calming / _CAREFUL.period < earliest * self.ringing:
            time = math.pi * self.calming / _CAREFUL.period / self.ringing
            series = self._series(time, self.calming)
            before, now = (max(series.fast_part(time * end * part) for part in (0.9, 0.97, 1)) for end in (0.5, 1))
            if now < (calm := 1e-9 * self._scale(series)):
                self.ringing, self.calming = self.ringing / 4, max(self.calming // 4, 2 * _FEWEST_TERMS)
                continue
            self.calming *= 2
            at_best = now * (now / max(before, now)) ** (4 * _MOST_TERMS / self.calming)
            if self.calming > _MOST_TERMS // 8 and at_best > calm:
                self.calming = 2 * _MOST_TERMS  # they fade too slowly for the longest series to see their end

    def _fronts(self, earliest: float, latest: float, aim: float) -> tuple[_Fronts, float]:
        """Those about these times; and the widest gap in their train, if walkers bounce so often that there is one."""
        times = partial(_front_times, self.walk, self._shows_at, 1.3 * latest, aim)
        if any(self.walk.diffusivity):  # its square roots of s converge slowly, and need a second check
            return _Fronts(times, 0.5, [9, 8, 7], _layers(self.walk)), 0
        listed = times(10 * self.ringing) if self.ringing and self.may_be_thrifty and aim >= _AIM else []
        train = [each for each in listed if earliest < each <= latest]
        # A check drops two powers, since the even and the odd ones hardly affect each other.
        if len(train) < _LONG_TRAIN:
            return _Fronts(times, 1, [7, 5], []), 0
        return _Fronts(lambda _: listed, 1, [6, 4], []), max(second - first for first, second in pairwise(train))

    def _first_series(self, latest: float, plan: _Plan) -> _Series:
        """One that is long enough to miss no wave."""
        # A cycle of n states can make about 2 n waves before it is forgotten.
        needed = max(_FEWEST_TERMS, 8 * len(self.walk.velocity), self.ringing * plan.period * latest / math.pi)
        if needed > _MOST_TERMS or latest < _SHORTEST:
            raise _TooManyTermsError
        return self._series(latest, _power_of_two(needed), plan)

    def at(self, t: Any, aim: float = _AIM) -> _Estimate:
        """For positive times within a factor of 4, and later than any that were asked for before.

        The series is made longer until the error is below `aim` times the scale, or it can be improved no more.
        """
        earliest, latest = 1 / _largest(1 / t), _largest(t)
        try:
            self._calm_down(earliest)
            fronts, gap = self._fronts(earliest, latest, aim)
            series = self._first_series(latest, _THRIFTY if gap else _CAREFUL)
        except _TooManyTermsError:
            return _Estimate(0 * t, 0 * t + math.inf, 0 * t + 1)
        scale = self._scale(series)
        value, error = series.at(t, fronts, aim * scale)
        least = 0.0
        if not _everywhere(error < 1e-4 * scale):  # twice the terms would not be enough
            least = min(max(4 * _FEWEST_TERMS, series.count_to_part(gap or math.inf)), _MOST_TERMS)
        while series.count < _MOST_TERMS:
            if series.count >= _MOST_TERMS // 16:  # further digits are not worth the time
                aim = max(aim, _AIM)
            is_done = (error <= aim * abs(value)) | (error <= aim * scale) | (error <= series.rounding(t))
            if _everywhere(is_done):
                break
            try:
                self._extend(series, _power_of_two(max(2 * series.count, least)))
            except _TooManyTermsError:
                break
            value, error = _better((value, error), series.at(t, fronts, aim * scale + _only_where(is_done, 1e200)))
        scale = scale + _only_where(abs(value) > scale, abs(value) - scale)
        error = error + series.rounding(t) + (4 * self.sampler.rounding + math.exp(-series.plan.damping)) * scale
        return _Estimate(self._tidied(value, error), error, scale)

    def _tidied(self, value: Any, error: Any) -> Any:
        """What cannot be told from zero is zero, and a probability does not exceed 1."""
        value = _only_where((abs(value) > error) & (value > self.lowest), value)
        return value - _only_where(value > self.highest, value - min(self.highest, 1e300))


class _SurvivalCourse(_Course):
    highest = 1.0

    def _transform(self, walk: _AxialWalk, arithmetic: _Arithmetic, s: Any) -> Any:
        return _removal(walk, arithmetic, s).survival

    def _scale(self, series: _Series) -> float:
        return 1.0

    def at_zero(self) -> _Estimate:
        return _Estimate(max(1 - _at_once(self.walk, _Arithmetic(float, 1j, 53))[1], 0), 1e-15, 1)


class _PassageCourse(_Course):
    """The density of the exit time, without its delta peaks."""

    may_be_thrifty = False  # its peaks of one period later would show

    def __init__(self, walk: _AxialWalk, solve: Callable[..., Any], vectors: _Vectors) -> None:
        super().__init__(walk, solve, vectors)
        peaks, self.listed_until = _exit_peaks(self.walk)
        self.peaks = [(time, mass) for time, mass in peaks if time]

    def _transform(self, walk: _AxialWalk, arithmetic: _Arithmetic, s: Any) -> Any:
        """Without the peak at t = 0, beside which a short time would lose its digits."""
        others, at_once = _at_once(walk, arithmetic)
        removal = _removal(others, arithmetic, s, at_once=at_once)
        return removal.passage + removal.survival * (at_once * walk.reset)

    def _peaks_until(self, horizon: float, s: Any) -> Any:
        return sum(self.vectors.exp(s * -time) * mass for time, mass in self.peaks if time <= horizon)

    def _scale(self, series: _Series) -> float:
        """s times a transform is a mean of the density, and so never above its highest value."""
        latest = series.latest
        time = max(latest, self._first_arrivals())
        s, horizon = self.vectors.of([4 / time, 1 / time, 1 / (4 * time)]), 600 * time
        means = abs(s * (self.sampler.solved(self._transform, horizon, s) - self._peaks_until(horizon, s)))
        # If nearly all arrive in peaks, what remains is measured against those.
        peaks = sum(mass / max(arrival, latest) for arrival, mass in self.peaks)
        least = 1e-280 if all(wall.distance for wall in self.walk.walls.values()) else 1e-120  # see `_Arithmetic.gap`
        return float(max(*means, 1e-3 * peaks, least / latest))

    def at_zero(self) -> _Estimate:
        """The limit from later times."""
        fastest = sum(self.walk.rates.values(), self.walk.reset)
        is_on_a_wall = any(_absorption(wall) and not wall.distance for wall in self.walk.walls.values())
        return self.at(1e-24 / fastest, 1e-9) if fastest and is_on_a_wall else _Estimate(0, 0, 1)


# ----------------------------------------------------------------------------------------------------------------------
# A function of time between walls, for arrays. The times within a factor of 4 share one Fourier series.


_SERIES_AT_ONCE = 5  # three decades


def _steps(count: int, phase: Any) -> tuple[Any, Any]:
    """Wave number k is a long step and a short one, so a sum of waves is one product of small matrices."""
    short, phase = 2 ** (count.bit_length() // 2), np.ravel(phase)
    longs = np.vander(np.exp(1j * short * phase), count // short, increasing=True)
    return longs, np.vander(np.exp(1j * phase), short, increasing=True)


def _waves(series: list[Any], phase: Any) -> list[Any]:
    longs, shorts = _steps(len(series[0]), phase)
    blocks = shorts @ np.reshape(series, (-1, shorts.shape[1])).T
    sums = blocks.reshape(len(longs), len(series), -1) @ longs[..., None]
    return [each.reshape(np.shape(phase)) for each in sums[..., 0].T]


def _delayed(columns: list[Any], factors: list[Any], phase: Any) -> Any:
    longs, shorts = _steps(len(columns[0]), -phase)
    return sum(column * ((factor * longs).T @ shorts).ravel() for column, factor in zip(columns, factors))


def _least_squares(columns: list[Any], target: Any, phase: Any, fits: list[tuple[int, float]]) -> list[Any]:
    """A delay changes no product of two columns, so one orthonormal basis serves the whole train."""
    basis, triangle = np.linalg.qr(np.array(columns, complex).view(float).T)
    shares = np.real(_waves(np.ascontiguousarray(basis.T).view(complex).conj() * target, phase))[..., 0]
    return [np.linalg.lstsq(triangle[:size, :size], shares[:size], rcond=least)[0][..., None] for size, least in fits]


def _trains(table: list[list[float]]) -> list[Any]:
    return [np.transpose(table[first : first + 128])[..., None] for first in range(0, len(table), 128)]


def _vector(values: Any) -> Any:
    return np.arange(values.start, values.stop) if isinstance(values, range) else np.array(values)


@np.errstate(all="ignore")
def _estimates(
    kind: Callable[..., _Course], along: _Along, t: Any, parameters: list[Any], aim: float, formula: Any = None
) -> _Estimate:
    """For one set of parameters, at times that are distinct and in order."""

    def solve(quantity: Any, s: Any, is_whole: bool) -> Any:
        return _solved(quantity, along, [s], parameters, formula if is_whole else None)

    vectors = _Vectors(
        _vector, np.concatenate, np.exp, partial(np.sum, axis=0), _trains, _waves, _delayed, _least_squares
    )
    course = kind(along(float, *parameters), solve, vectors)
    found, first = np.zeros((3, len(t))), int(np.searchsorted(t, course.constant_until(), "right"))
    if first:
        found[:, :first] = np.array(course.at_zero())[:, None]
    ends = [len(t)]
    while ends[0] > first:  # from the latest times down, since a late series may have to be long
        ends.insert(0, max(int(np.searchsorted(t, t[ends[0] - 1] / 4)), first))
    for n, (first, end) in enumerate(pairwise(ends)):
        if n % _SERIES_AT_ONCE == 0:
            course.prepare([float(t[each - 1]) for each in ends[n + 1 :][:_SERIES_AT_ONCE]])
        found[:, first:end] = course.at(t[first:end], aim)
    return _Estimate(*found)


def _sets_of(t: Any, parameters: list[Any]) -> Iterator[tuple[Any, list[Any]]]:
    """Each distinct set of finite parameters, and the points that have it."""
    if any(each.dtype.kind == "c" for each in parameters):
        raise ValueError("the parameters must be real")
    label, sets = _distinct([np.zeros(t.shape), *(each.astype(float) for each in parameters)])
    for n, (_, *numbers) in enumerate(zip(*sets)):
        if np.isfinite(numbers).all():
            yield label == n, numbers


def _from_transform(
    kind: Callable[..., _Course], along: _Along, t: Any, parameters: list[Any], formula: Any = None, **which: Any
) -> Any:
    """`formula` is the closed form of the transform, if there is one, as `_proven` makes it."""
    t = np.broadcast_to(t, np.broadcast_shapes(t.shape, *(each.shape for each in parameters))).astype(float)
    value = np.full(t.shape, np.nan)
    for alike, numbers in _sets_of(t, parameters):
        chosen = alike & np.isfinite(t)
        times, places = np.unique(t[chosen], return_inverse=True)
        estimates = _estimates(partial(kind, **which), along, times, numbers, _AIM, formula)
        value[chosen] = estimates.trusted(times)[places]
    return value


def _peaks_in_time(along: _Along, parameters: list[Any]) -> list[tuple[Any, Any]]:
    """Where some parameters have fewer peaks than others, the rest have no mass and never come."""
    shape = np.broadcast_shapes(*(each.shape for each in parameters))
    blank = np.where(np.isfinite(sum(parameters)), np.zeros(shape), np.nan)
    peaks: list[tuple[Any, Any]] = []
    for chosen, numbers in _sets_of(blank, parameters):
        for n, (time, mass) in enumerate(_all_peaks(along(float, *numbers))):
            if n == len(peaks):
                peaks.append((np.array(blank + np.inf), blank.copy()))
            peaks[n][0][chosen], peaks[n][1][chosen] = time, mass
    return peaks

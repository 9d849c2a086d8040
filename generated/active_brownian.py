"""Exact results for a run-and-tumble walk. Written by orthorun 0.3.0; regenerate rather than edit.

Variables come first, then every parameter as a keyword.
All arguments broadcast against each other. Functions of time keep their accuracy where a closed form loses it
(short times, merging poles, vanishing rates). What cannot be evaluated raises ValueError.
"""

from __future__ import annotations

import decimal
import math
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from functools import wraps
from inspect import signature
from itertools import accumulate, islice, pairwise, takewhile
from math import prod
from operator import mul
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

MODEL = 'Active Brownian particle'
STATES = ['run']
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
def propagator(
    k_x: ArrayLike, k_y: ArrayLike, s: ArrayLike, *,
    D_r: ArrayLike, D_t: ArrayLike, v: ArrayLike,
) -> Array:
    """Propagator: It is found from the walk in _harmonics, with as many angular harmonics as it takes."""
    return _truncated_propagator(_harmonics, [k_x, k_y], s, [D_r, D_t, v], even=True)


@_checked
def msd_laplace(s: ArrayLike, *, D_r: ArrayLike, D_t: ArrayLike, v: ArrayLike) -> Array:
    """Laplace transform of the mean-square displacement: msd_laplace = 4*D_t/s**2 + 2*v**2/(s**2*(s + D_r))"""
    return 4 * D_t / s**2 + 2 * v**2 / (s**2 * (s + D_r))


@_checked
def msd(t: ArrayLike, *, D_r: ArrayLike, D_t: ArrayLike, v: ArrayLike) -> Array:
    """Mean-square displacement.

    msd = 2*t*(2*D_t + v**2/D_r) - 2*v**2*(1 - exp(-D_r*t))/D_r**2
    This closed form holds for D_r > 0.
    """

    def _formula(t: Any, D_r: Any, D_t: Any, v: Any) -> Any:
        return 2 * t * (2 * D_t + v**2 / D_r) - 2 * v**2 * (1 - np.exp(-D_r * t)) / D_r**2

    def _transforms(_number: Any, D_r: Any, D_t: Any, v: Any) -> Any:
        return [([2 * (2 * D_r * D_t + v**2), 4 * D_t], [0, 0, D_r, 1])]

    return _first_trusted(
        [_ClosedForm(_formula), _SetBySet(_MeanOf(_harmonics, {(2, 0): 1, (0, 2): 1})),
        _InDecimals(_transforms)], t, D_r, D_t, v, in_a_fit=_ByCompanion(_transforms)
    )


@_checked
def stationary_run(*, D_r: ArrayLike, D_t: ArrayLike, v: ArrayLike) -> Array:
    """Stationary probability: stationary_run = 1"""
    return 1


@_checked
def drift_x(*, D_r: ArrayLike, D_t: ArrayLike, v: ArrayLike) -> Array:
    """Drift velocity: drift_x = 0"""
    return 0


@_checked
def drift_y(*, D_r: ArrayLike, D_t: ArrayLike, v: ArrayLike) -> Array:
    """Drift velocity: drift_y = 0"""
    return 0


@_checked
def diffusion(*, D_r: ArrayLike, D_t: ArrayLike, v: ArrayLike) -> Array:
    """Diffusion constant.

    diffusion = D_t + v**2/(2*D_r)
    This closed form holds for D_r > 0.
    """
    return _provided(_conditions_1(D_r, D_t, v), D_t + v**2 / (2 * D_r))


@_checked
def diffusion_xx(*, D_r: ArrayLike, D_t: ArrayLike, v: ArrayLike) -> Array:
    """Diffusion tensor.

    diffusion_xx = D_t + v**2/(2*D_r)
    This closed form holds for D_r > 0.
    """
    return _provided(_conditions_1(D_r, D_t, v), D_t + v**2 / (2 * D_r))


@_checked
def diffusion_xy(*, D_r: ArrayLike, D_t: ArrayLike, v: ArrayLike) -> Array:
    """Diffusion tensor: diffusion_xy = 0"""
    return 0


@_checked
def diffusion_yy(*, D_r: ArrayLike, D_t: ArrayLike, v: ArrayLike) -> Array:
    """Diffusion tensor.

    diffusion_yy = D_t + v**2/(2*D_r)
    This closed form holds for D_r > 0.
    """
    return _provided(_conditions_1(D_r, D_t, v), D_t + v**2 / (2 * D_r))


@_checked
def odd_diffusivity(*, D_r: ArrayLike, D_t: ArrayLike, v: ArrayLike) -> Array:
    """Odd diffusivity: odd_diffusivity = 0"""
    return 0


@_checked
def diffusive_limit(
    k_x: ArrayLike, k_y: ArrayLike, s: ArrayLike, *,
    D_r: ArrayLike, D_t: ArrayLike, v: ArrayLike,
) -> Array:
    """Diffusive limit.

    diffusive_limit = 1/(s + k**2*(D_t + v**2/(2*D_r)))
    k = sqrt(k_x**2 + k_y**2)
    This closed form holds for D_r > 0.
    """
    k = np.sqrt(k_x**2 + k_y**2)
    return _provided(_conditions_1(D_r, D_t, v), 1 / (s + k**2 * (D_t + v**2 / (2 * D_r))))


@_checked
def scattering(
    k_x: ArrayLike, k_y: ArrayLike, t: ArrayLike, *,
    D_r: ArrayLike, D_t: ArrayLike, v: ArrayLike,
) -> Array:
    """Intermediate scattering function.

    It is found from the walk in _harmonics, with as many angular harmonics as it takes.
    """
    return _truncated_scattering(_harmonics, [k_x, k_y], t, [D_r, D_t, v], even=True)


def _check(D_r: Any, D_t: Any, v: Any) -> None:
    """Refuse parameters for which the walk does not exist."""
    _require('the diffusivity of state run, D_t,', D_t)
    _require('the rotational diffusivity of state run, D_r,', D_r)


def _harmonics(D_r: Any, D_t: Any, v: Any) -> _Harmonics:
    """The walk. Each list has an entry for each state, and a transition is (from, to, rate, turn)."""
    return _Harmonics(
        dimension=2,
        speeds=[v],
        rotational_diffusivity=[D_r],
        angular_velocity=[0],
        diffusivity=[D_t],
        transitions=[],
        initial=[1],
        reset=0,
        stiffness=0,
        is_chiral=False,
        starts_along_x=False,
    )


def _conditions_1(D_r: Any, D_t: Any, v: Any) -> list[_Condition]:
    return [_nonzero('D_r != 0', D_r)]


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
# The Markov chain of a walk with one velocity for each state.


def _norm(matrix: Any) -> Any:
    """The largest sum of a column, which no eigenvalue exceeds."""
    return np.abs(matrix).sum(axis=-2).max(axis=-1)


# ----------------------------------------------------------------------------------------------------------------------
# A function of one rate times t, whose formula cancels at short times.


def _polynomial(coefficients: Any, x: Any) -> Any:
    """Horner's rule. The lowest power comes first."""
    total = coefficients[-1] + 0 * x
    for coefficient in coefficients[-2::-1]:
        total *= x
        total += coefficient
    return total


# ----------------------------------------------------------------------------------------------------------------------
# The matrix exponential, at many times at once. It has no poles to merge.
#
# A fit calls this with one small matrix, and then the calls of NumPy cost more than its arithmetic. So there are few.


_INVERSE_FACTORIALS = 1 / np.cumprod([1.0, *range(1, 70)])
_Correction = Callable[[Array, int, Any], None]


def _evolved(
    left: Array, matrix: Array, right: Array, t: Array, norm: Any, correct: _Correction | None = None, terms: int = 25
) -> Any:
    """left . exp(matrix * t) . right, at a row of times. No rate in the matrix is faster than `norm`.

    All may have one more axis in front, which runs over matrices; `norm` is then a column.

    A time is a whole number of short steps, taken by squaring, and a fraction of one, taken by the Taylor series. Each
    squaring may double the rounding error. So now and then `correct` is given the exponential, the number of its steps
    and its duration, and may mend it or fill it with nan.
    """
    dot: Any = np.dot if matrix.ndim == 2 else np.matmul  # the first is the quicker
    if matrix.ndim == 2:
        steps_per_time = max(norm, 1 / (t[t.argmax()] + 1e-300)) / 2
        short = matrix / steps_per_time
    else:
        steps_per_time = np.maximum(norm, 1 / (t.max(axis=1, keepdims=True) + 1e-300)) / 2
        short = matrix / steps_per_time[:, None]
    fraction, whole = np.modf(t * steps_per_time)
    if not (most := whole.item(whole.argmax())) < 1e18:
        usable, norm = t * norm < 1e18, np.where(norm < np.inf, norm, 1)[()]
        return np.where(usable, _evolved(left, matrix, right, np.where(usable, t, 0), norm, correct, terms), np.nan)

    taylor_series = _series_of_small_matrix if left.shape[-1] <= 20 else _series_of_large_matrix
    one_step, derivatives = taylor_series(short, right, terms, dot)
    leaps = [one_step]  # over 1, 2, 4, ... steps
    for bit in range(1, int(most).bit_length()):
        leaps.append(dot(leaps[-1], leaps[-1]))
        if bit % 5 == 0 and most > 500 and correct:
            correct(leaps[-1], 2**bit, 2**bit / steps_per_time)
    columns = left[..., None]  # if no time is as long as a step, all share this one
    if most:
        columns = _after_whole_steps(left, leaps, whole.astype(np.int64), dot).swapaxes(-1, -2)

    weights = _INVERSE_FACTORIALS[:terms]
    if t.size > 300:
        coefficients = dot(weights[:, None] * derivatives, columns).swapaxes(0, -2)
        return _polynomial(coefficients, fraction)
    monomials = np.empty((*t.shape[:-1], terms, t.shape[-1]))
    monomials[..., 0, :], monomials[..., 1:, :] = 1, fraction[..., None, :]
    return dot(weights, dot(derivatives, columns) * np.multiply.accumulate(monomials, -2))


def _series_of_small_matrix(matrix: Array, right: Array, terms: int, dot: Any) -> tuple[Array, Array]:
    """exp(matrix), and a row for each power of the matrix times `right`."""
    powers, batch = _matrix_powers(matrix, terms, dot), right.shape[:-1]
    exponential = dot(_INVERSE_FACTORIALS[:terms], powers.reshape(*batch, terms, -1)).reshape(matrix.shape)
    return exponential, dot(powers, right[..., None]).reshape(*batch, terms, -1)


def _series_of_large_matrix(matrix: Array, right: Array, terms: int, dot: Any) -> tuple[Array, Array]:
    """The same in fewer products: five terms at a time, and Horner's rule in the fifth power."""
    powers, (*batch, size) = _matrix_powers(matrix, 6, dot), right.shape
    lower, fifth = powers[..., : 5 * size, :], powers[..., 5 * size :, :]
    exponential: Any = None
    for first in reversed(range(0, terms, 5)):
        part = dot(_INVERSE_FACTORIALS[first : first + 5], lower.reshape(*batch, 5, -1)).reshape(matrix.shape)
        exponential = part if exponential is None else part + dot(exponential, fifth)
    rows = [dot(lower, right[..., None]).reshape(*batch, 5, size)]
    while 5 * len(rows) < terms:
        rows.append(dot(rows[-1], fifth.swapaxes(-1, -2)))
    return exponential, np.concatenate(rows, axis=-2)[..., :terms, :]


def _matrix_powers(matrix: Array, terms: int, dot: Any) -> Array:
    """The powers 0, 1, 2, ... of a matrix, one below the other."""
    *batch, size, _ = matrix.shape
    powers = np.empty((*batch, terms * size, size), matrix.dtype)
    powers[..., :size, :] = 0
    powers.reshape(*batch, -1)[..., : size * size : size + 1] = 1
    higher = powers[..., size:, :]
    higher[..., :size, :], known, wanted = matrix, size, (terms - 1) * size
    while known < wanted:  # each power that is known, times the highest of them
        new = min(known, wanted - known)
        dot(higher[..., :new, :], higher[..., known - size : known, :], higher[..., known : known + new, :])
        known += new
    return powers


def _after_whole_steps(left: Array, leaps: list[Array], steps: Array, dot: Any) -> Any:
    """`left` after each number of steps. The low binary digits are looked up in a table, and the others are applied."""
    *batch, size = left.shape
    affordable = 2 * steps.shape[-1] + (0 if batch else 100_000 // size**2)  # rows of the table
    tabled = min(len(leaps), affordable.bit_length() - 1)
    table = np.empty((*batch, 2**tabled, size), leaps[0].dtype)
    table[..., 0, :], known = left, 1
    for leap in leaps[:tabled]:
        dot(table[..., :known, :], leap, table[..., known : 2 * known, :])
        known *= 2
    low_digits = steps & (known - 1)
    rows = table[np.arange(len(table))[:, None], low_digits] if batch else table.take(low_digits, axis=0)
    for bit in range(tabled, len(leaps)):
        has_digit = steps & 2**bit != 0
        rows[has_digit] = dot(rows, leaps[bit])[has_digit]
    return rows


def _restore_probability(block: Array, expected: Any) -> None:
    """Give the columns of a block of transition probabilities the sum that they are known to have.

    Once most of the probability has left the block, its errors no longer grow, and it is left as it is.
    """
    if block.ndim == 2 and isinstance(expected, float):
        if expected > 0.5:
            block *= expected / block.sum(axis=0)
    else:
        block *= np.where(expected > 0.5, expected / block.sum(axis=-2), 1)[..., None, :]


# ----------------------------------------------------------------------------------------------------------------------
# A function of time has several ways to its value. Each point takes the first that can vouch for 12 digits.


class _Way:
    """One way to evaluate a function of time."""

    def __call__(self, t: Any, parameters: Any, shared: bool) -> Any:
        """The values, with nan where they cannot be trusted. Parameters are `shared` if none of them is an array."""
        raise NotImplementedError


@np.errstate(all="ignore")
def _first_trusted(ways: list[_Way], t: Any, *parameters: Any, in_a_fit: _Way | None = None) -> Any:
    """For a few times that share their parameters, the way `in_a_fit` is the quickest, and goes first."""
    shared = np.ndarray not in map(type, parameters) or not any(each.ndim for each in parameters)
    if in_a_fit and shared and t.size <= 4000:
        ways = [in_a_fit, *ways]
    value = ways[0](t, parameters, shared)
    for way in ways[1:]:
        if not np.count_nonzero(missing := np.isnan(value)):
            break
        places = np.flatnonzero(missing)
        time, *others = (np.broadcast_to(x, value.shape).take(places) if x.ndim else x for x in (t, *parameters))
        value.put(places, way(time, others, shared))
    return value


# ----------------------------------------------------------------------------------------------------------------------
# A function of time from a short Laplace transform, by the exponential of its companion matrix.


_FORTY_DIGITS = decimal.Context(40, traps=[])


class _ByCompanion(_Way):
    """If y has the transform 1/D(s), then N(s)/D(s) is that of N(d/dt) y, and y obeys D(d/dt) y = 0.

    That equation is far smaller than the hierarchy if the walk has symmetries. It serves a fit, whose times share their
    parameters. The coefficients are found in 40 digits, since their terms may cancel.
    """

    def __init__(self, transforms: Callable[..., Any]) -> None:
        self.transforms = transforms

    def __call__(self, t: Any, parameters: Any, shared: bool) -> Any:
        with decimal.localcontext(_FORTY_DIGITS):
            ((numerator, denominator),) = self.transforms(
                decimal.Decimal, *map(decimal.Decimal, map(float, parameters))
            )
            lead = decimal.Decimal(denominator.pop())
            weights = [float(each / lead) if each else 0.0 for each in numerator]
            last_row = [-float(each / lead) if each else 0.0 for each in denominator]
        size = len(last_row)
        # No root is larger than the sum of the two largest of these (Lagrange's bound).
        norm = sum(sorted([abs(each) ** (1 / (size - n)) for n, each in enumerate(last_row)])[-2:])
        if not (t.size and 1e-20 < norm < 1e20 and abs(sum(weights)) < np.inf):
            return np.full(t.shape, np.nan)
        matrix, left, start = np.zeros((size, size)), np.zeros(size), np.zeros(size)
        matrix.ravel()[1 :: size + 1], matrix[-1], left[: len(weights)], start[-1] = 1, last_row, weights, 1

        def give_up_on_slow_modes(exponential: Array, steps: int, duration: Any) -> None:
            """A mode that outlives a thousand steps has gathered too much rounding error. Those at s = 0 are exact."""
            if steps > 1000:
                first = next(n for n, each in enumerate(last_row) if each)
                modes = exponential[first:, first:]
                if not abs(modes.trace()) + abs(modes.dot(modes).trace()) < 0.3:
                    exponential.fill(np.nan)

        return _evolved(left, matrix, start, t.ravel(), norm, give_up_on_slow_modes, 20 + size).reshape(t.shape)


# ----------------------------------------------------------------------------------------------------------------------
# The conditions under which a formula holds.


class _Condition(NamedTuple):
    text: str
    fails: Any  # true or false, for each set of parameters


class _ConditionError(ValueError, ZeroDivisionError):
    """The values are outside the conditions of a formula. Often the formula would divide by zero there."""

    def __init__(self, condition: _Condition) -> None:
        super().__init__(
            f"this formula holds only for {condition.text}; "
            "for these values, give them to `orthorun codegen` with --set, which derives the formula anew"
        )


# ----------------------------------------------------------------------------------------------------------------------
# The refusal of values that are outside the conditions of a formula.


def _rounding(terms: tuple[Any, ...]) -> Any:
    """The size below which a sum counts as zero: 1 - 0.9 - 0.1 is not zero only by rounding."""
    return 4e-16 * sum(map(abs, terms)) if len(terms) > 1 else 0


def _nonzero(text: str, *terms: Any) -> _Condition:
    return _Condition(text, abs(sum(terms)) <= _rounding(terms))


def _provided(conditions: list[_Condition], value: Any = 0.0) -> Any:
    """The value of a formula. Where a condition fails it is refused, unless it is infinite, as it is on a pole."""
    for condition in conditions:
        if _anywhere(condition.fails) and _anywhere(condition.fails & ~np.isinf(value)):
            raise _ConditionError(condition)
    return value


# ----------------------------------------------------------------------------------------------------------------------
# The function of time that has a given rational Laplace transform, in numbers of many digits.


def _sum_of_residues(
    t: Any, numerator: list[Any], denominator: list[Any], bits: int, log2: Callable[[Any], int]
) -> Any:
    """The inverse of the transform N/D. Both polynomials in s are given from their lowest power up.

    The residues of exp(s t) N/D add up to the leading coefficient of exp(s t) N modulo D. That needs no roots, so
    nothing happens where two of them meet. `t` has `bits` bits, and 2**log2(x) is a little more than abs(x).
    """
    one, degree = t * 0 + 1, len(denominator) - 1
    monic = [one * each / denominator[-1] for each in denominator[:-1]]

    if not t:
        return one * numerator[-1] / denominator[-1] if len(numerator) == degree else t

    def reduced(polynomial: list[Any]) -> list[Any]:
        while len(polynomial) > degree:
            top = polynomial.pop()
            polynomial[-degree:] = [each - top * lower for each, lower in zip(polynomial[-degree:], monic)]
        return polynomial

    def multiplied(a: list[Any], b: list[Any]) -> list[Any]:
        backwards = [0] * (len(a) - 1) + b[::-1]
        return reduced([sum(map(mul, a, backwards[shift:])) for shift in reversed(range(len(backwards)))])

    # No root of D times t is larger than 2**reach. The series is summed for a shorter time, and is then squared.
    small = -1 - math.isqrt(bits // degree)
    sizes = [1 + log2(t) - (-log2(each) // (degree - n)) for n, each in enumerate(monic) if each]
    reach = max(sizes, default=-bits)
    squarings = max(reach - small, 0)
    step, exponential = t / 2**squarings, [one]
    for order in range(degree + bits // (squarings - reach) + 1, 0, -1):
        factor = step / order
        exponential = reduced([one, *(factor * each for each in exponential)])
    for _ in range(squarings):
        exponential = multiplied(exponential, exponential)
    return multiplied(numerator, exponential)[-1] / denominator[-1]


# ----------------------------------------------------------------------------------------------------------------------
# A function of time from its Laplace transform, in as many digits as it takes. This is the way of last resort.


class _InDecimals(_Way):
    """`transforms` takes the type of its numbers and the parameters, and gives pairs of polynomials in s.

    The function is a sum of `products` of their inverses. Each is a coefficient, and the numbers of its factors.
    """

    def __init__(self, transforms: Callable[..., Any], products: Any = ((1, [0]),)) -> None:
        self.transforms, self.products = transforms, products

    def __call__(self, t: Any, parameters: Any, shared: bool) -> Any:
        points = np.broadcast(t, *parameters)
        return np.array([self._at([*map(float, point)]) for point in points]).reshape(points.shape)

    def _at(self, arguments: list[float]) -> float:
        if not np.isfinite(arguments).all():
            return np.nan
        t, *parameters = map(Decimal, arguments)
        try:
            return self._agreed(t, parameters, 30)
        except ArithmeticError:
            # At a finite time a result is smooth in the parameters, so a tiny step leaves a division by zero behind.
            with decimal.localcontext(decimal.Context(300)):
                moved = [each + Decimal(n + 2).sqrt().scaleb(-120) for n, each in enumerate(parameters)]
        try:
            return self._agreed(t, moved, 400)
        except ArithmeticError:
            return np.nan

    def _agreed(self, t: Decimal, parameters: list[Decimal], digits: int) -> float:
        """The value on which two precisions agree; 0 if it only shrinks as the precision grows."""
        previous = Decimal(0)
        for _ in range(8):
            with decimal.localcontext(decimal.Context(digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)):
                value = self._value(t, parameters, digits)
                if value and abs(value - previous) * 10**14 <= abs(value):
                    return float(value)
            digits, previous = digits * 3 // 2, value
        return 0.0 if float(value) == 0 else np.nan

    def _value(self, t: Decimal, parameters: list[Decimal], digits: int) -> Decimal:
        def log2(x: Decimal) -> int:
            return 1 + (x.adjusted() + 1) * 3322 // 1000

        transforms, bits = self.transforms(Decimal, *parameters), digits * 10 // 3
        inverses = [_sum_of_residues(t, above, below, bits, log2) for above, below in transforms]
        return Decimal(sum(weight * prod(inverses[n] for n in factors) for weight, factors in self.products))


# ----------------------------------------------------------------------------------------------------------------------
# What the run-time code needs to know of a kind of walk.


_Powers = tuple[int, ...]
_Polynomial = dict[_Powers, Any]


class _Hierarchy:
    """The equations that the moments obey.

    Take the mean of a product of n coordinates, state by state, and call that vector m. Between two resets,

        dm/dt = (Q - n K) m + drive,

    where Q makes the jumps and K is the stiffness of a trap. The drive holds only lower moments: a velocity lowers the
    order by one, and thermal diffusion by two. With one velocity for each state there is one Q. With a continuous
    heading there is one for each angular harmonic, and a velocity passes from a harmonic to its neighbours.
    """

    diffusivity: Any  # of each state
    reset: Any
    stiffness: Any

    def rows(self, harmonic: int) -> int:
        """One for each state, or two if the harmonic has a cosine and a sine."""
        raise NotImplementedError

    def generator(self, harmonic: int) -> Any:
        """Its Q. Only that of harmonic 0 is a true generator, with no negative rate and columns that sum to 0."""
        raise NotImplementedError

    def fastest_rate(self, harmonic: int) -> Any:
        """A bound on the eigenvalues of Q, in this harmonic and in those below it."""
        raise NotImplementedError

    def velocity(self, harmonic: int, axis: int) -> list[tuple[int, Any]]:
        """This harmonic times one component of the velocity: harmonics, each with a weight for the rows in common."""
        raise NotImplementedError

    def start(self, harmonic: int) -> Any:
        """The moment of order 0 at t = 0. All the others start at zero."""
        raise NotImplementedError

    def total(self, polynomial: _Polynomial) -> _Polynomial:
        """The moments of harmonic 0 that make up the mean of a polynomial, with their coefficients."""
        raise NotImplementedError


# ----------------------------------------------------------------------------------------------------------------------
# Turning laws. A turn through the angle phi only multiplies each angular harmonic by a mean.


class _Mean(NamedTuple):
    """<cos(n phi)> and <sin(n phi)> in the plane. In space they are <P_n(cos(phi))> and 0."""

    cos: Any
    loss: Any  # 1 - cos, with all its digits however small the turns are
    sin: Any = 0


class _Turn:
    def means(self, count: int, walk: Any) -> list[_Mean]:
        """Those of the harmonics 1, 2, ..., count."""
        raise NotImplementedError


def _legendre_losses(versine: Any) -> Iterator[Any]:
    """1 - P_n(cos(phi)) for n = 1, 2, ..., from 1 - cos(phi). The recurrence is for the small differences."""
    loss, difference, n = versine, versine, 1
    while True:
        yield loss
        difference = (n * difference + (2 * n + 1) * versine * (1 - loss)) / (n + 1)
        loss, n = loss + difference, n + 1


# ----------------------------------------------------------------------------------------------------------------------
# A walker with a continuous heading e, in angular harmonics.
#
# With theta the angle of e from the x axis, the harmonics are cos(n theta) in the plane and P_n(cos(theta)) in space.
# Rotational diffusion only damps a harmonic and a turn only multiplies it, so each has its own small matrix Q_n. If
# left and right differ, sin(n theta) follows in as many rows again. The motion is the same in every direction, so x may
# be taken along the wave vector.


class _AngularHarmonics(_Hierarchy):
    """For one set of parameters. Each back end adds its type of number, and the bits in one."""

    number: ClassVar[Callable[[Any], Any]]

    def __init__(
        self,
        dimension: int,
        speeds: list[Any],
        rotational_diffusivity: list[Any],
        angular_velocity: list[Any],
        diffusivity: list[Any],
        transitions: list[tuple[int, int, Any, _Turn]],  # from, to, rate and turn
        initial: list[Any] | None,  # None for the stationary state
        reset: Any,
        stiffness: Any,
        is_chiral: bool,
        starts_along_x: bool,  # or else the first heading is uniform
    ) -> None:
        number = type(self).number
        self.dimension, self.is_chiral, self.starts_along_x = dimension, is_chiral, starts_along_x
        self.speeds, self.diffusivity = [*map(number, speeds)], [*map(number, diffusivity)]
        self.rotational_diffusivity, self.angular_velocity = [*map(number, rotational_diffusivity)], angular_velocity
        self.transitions = [(origin, target, number(rate), turn) for origin, target, rate, turn in transitions]
        self.initial, self.reset, self.stiffness = initial, number(reset), number(stiffness)
        self._means: list[Sequence[_Mean]] = [[_Mean(1, 0)] * len(self.transitions)]  # by harmonic, then by transition
        self._generators: dict[int, list[list[Any]]] = {}

    def bits(self) -> int:
        raise NotImplementedError

    def rows(self, harmonic: int) -> int:
        return len(self.speeds) * (2 if harmonic and self.is_chiral else 1)

    def _means_of(self, harmonic: int) -> Sequence[_Mean]:
        if harmonic >= len(self._means):
            count = harmonic if harmonic <= 2 else 4 * harmonic  # beyond the first few, many more will be wanted
            by_transition = [turn.means(count, self) for *_, turn in self.transitions]
            self._means[1:] = zip(*by_transition) if by_transition else [()] * count
        return self._means[harmonic]

    def generator(self, harmonic: int) -> list[list[Any]]:
        """The cosines C and the sines S obey C' = A C - B S and S' = B C + A S."""
        if harmonic not in self._generators:
            matrix = self._keeping(harmonic)
            if harmonic and self.is_chiral:
                pairs = [*zip(matrix, self._turning(harmonic))]
                matrix = [[*a, *(-each for each in b)] for a, b in pairs] + [[*b, *a] for a, b in pairs]
            self._generators[harmonic] = matrix
        return self._generators[harmonic]

    def _keeping(self, harmonic: int) -> list[list[Any]]:
        """A: the jumps, each times the mean cosine of its turn, and rotational diffusion."""
        a = [[0.0] * len(self.speeds) for _ in self.speeds]
        for n, noise in enumerate(self.rotational_diffusivity):
            a[n][n] = -noise * harmonic * (harmonic + self.dimension - 2)
        for (origin, target, rate, _), mean in zip(self.transitions, self._means_of(harmonic)):
            if target == origin:
                a[origin][origin] -= rate * mean.loss
            else:
                a[origin][origin] -= rate
                a[target][origin] += rate * mean.cos
        return a

    def _turning(self, harmonic: int) -> list[list[Any]]:
        """B: the jumps, each times the mean sine of its turn, and the angular velocity."""
        b = [[0.0] * len(self.speeds) for _ in self.speeds]
        for n, omega in enumerate(self.angular_velocity):
            b[n][n] = omega * harmonic
        for (origin, target, rate, _), mean in zip(self.transitions, self._means_of(harmonic)):
            b[target][origin] += rate * mean.sin
        return b

    def fastest_rate(self, harmonic: int) -> Any:
        return max([sum(map(abs, column)) for n in range(harmonic + 1) for column in zip(*self.generator(n))])

    def velocity(self, harmonic: int, axis: int = 0) -> list[tuple[int, Any]]:
        """cos(theta) times a harmonic is a mixture of its two neighbours."""
        if harmonic == 0:
            return [(1, self.speeds)]
        downwards = type(self).number(harmonic) / (2 * harmonic + self.dimension - 2)
        speeds = self.speeds + self.speeds if self.is_chiral else self.speeds
        lower = [speed * downwards for speed in speeds[: self.rows(harmonic - 1)]]
        return [(harmonic - 1, lower), (harmonic + 1, [speed * (1 - downwards) for speed in speeds])]

    def start(self, harmonic: int) -> list[Any]:
        """From a uniform heading."""
        if harmonic:
            return [0] * self.rows(harmonic)
        if self.initial is None:
            rates = [[rate if rate > 0 else 0.0 for rate in row] for row in self.generator(0)]
            self.initial = _long_time_law(rates, [1] * len(rates), type(self).number(2) ** (-12 * self.bits()))
        return self.initial

    def total(self, polynomial: _Polynomial) -> _Polynomial:
        """From a uniform heading, <x**a y**b> is <x**(a + b)> (a - 1)!! (b - 1)!!/(a + b - 1)!!."""

        def pairings(power: int) -> int:
            return 0 if power % 2 else math.prod(range(1, power, 2))

        order = sum(next(iter(polynomial)))
        weight = sum(coefficient * math.prod(map(pairings, powers)) for powers, coefficient in polynomial.items())
        return {(order,): weight and weight / pairings(order)}

    def coupling(self, harmonic: int) -> Iterator[tuple[int, list[Any]]]:
        """What exp(i k x) adds to the equation of a harmonic, per unit of k, from each neighbour.

        That is i times the velocity. But a factor i**n is taken out of harmonic n, which makes every matrix real.
        """
        for other, weights in self.velocity(harmonic):
            yield other, weights if other < harmonic else [-weight for weight in weights]

    def first_heading(self, cosine: Any, sine: Any) -> Iterator[list[Any]]:
        """The start of harmonics 0, 1, 2, ..., without that same factor, if the wave vector is at this angle from x."""
        yield self.start(0)
        losses, rotation, phase, factor = _legendre_losses(1 - cosine), cosine - 1j * sine, 1, 1 + 0j
        while True:
            phase, factor = phase * rotation, factor * -1j
            parts: list[Any] = [1 - next(losses)] if self.dimension == 3 else [phase.real, phase.imag]
            kept = parts if self.is_chiral else parts[:1]
            yield [factor * part * weight if self.starts_along_x else 0 for part in kept for weight in self.start(0)]


def _cuts(growth: float) -> Iterator[int]:
    """Ever later harmonics at which to cut off the equations.

    They are odd and even in turn: of two such cuts one has a mode at right angles to k, which may be the slowest.
    """
    cut = 6
    while True:
        yield cut
        cut += max(int(cut * growth) // 2 * 2 + 1, 3)


def _too_many_harmonics(quantity: str, count: int, k: Any) -> ValueError:
    return ValueError(
        f"{quantity} has not converged with {count} angular harmonics at |k| = {float(k):g}: "
        "the walker runs straight for too many wavelengths"
    )


# ----------------------------------------------------------------------------------------------------------------------
# A closed form in time, used wherever a bound on its rounding error shows that it can be trusted.


class _ClosedForm(_Way):
    """The formula, wherever a bound on its rounding error shows that it is good to 12 digits."""

    def __init__(self, formula: Callable[..., Any]) -> None:
        self.formula = formula

    def __call__(self, t: Any, parameters: Any, shared: bool) -> Any:
        if not (shared and t.size > 4000 and 0 < t.max() < np.inf):
            return self._with_bound(t, *parameters)
        # So many times share their parameters that it pays to find once from when on the formula is good.
        probes = np.geomspace(max(t.min(), 1e-15 * t.max()), t.max(), 600)
        last_bad = np.flatnonzero(np.isnan(self._with_bound(probes, *parameters))).max(initial=-2)
        good_from = np.append(probes, [np.inf, np.inf])[last_bad + 2]
        pieces = np.array_split(t.ravel(), t.size // 16384 + 1)  # these stay in the cache
        values = [np.where(each >= good_from, np.real(self.formula(each, *parameters)), np.nan) for each in pieces]
        return np.concatenate(values).reshape(t.shape)

    def _with_bound(self, *arguments: Any) -> Any:
        result = _bounded(self.formula(*(_Bounded(each, 0.0) for each in arguments)))
        value = np.empty(np.broadcast_shapes(*(each.shape for each in arguments)))
        value[...] = result.value.real
        return np.where(np.isfinite(value) & (result.error <= 1e-12 * np.abs(value) + 1e-290), value, np.nan)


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


def _points_of_each_set(label: Array) -> Iterator[Array]:
    """The numbers of the points, in batches with a row for each set. Sets that have equally many points go together."""
    order = np.argsort(label, kind="stable")
    points_in_set = np.bincount(label)[label[order]]
    for count in np.unique(points_in_set):
        rows = order[points_in_set == count].reshape(-1, count)
        for columns in np.array_split(rows, count // 8192 + 1, axis=1):
            yield from np.array_split(columns, min(len(rows), columns.size // 32768 + len(rows) // 256 + 1))


# ----------------------------------------------------------------------------------------------------------------------
# A walker with a continuous heading, in doubles.


class _Harmonics(_AngularHarmonics):
    number = float

    def bits(self) -> int:
        return 53


def _by_set_of_parameters(function: Callable[..., Any], variables: list[Any], parameters: Any, kind: type) -> Any:
    """The harmonics are made for one set at a time. `function` takes the variables, and then that set."""
    if not any(each.ndim for each in parameters):
        return function(variables, parameters)
    label, sets = _distinct(parameters)
    label, *variables = np.broadcast_arrays(label, *variables)
    value: Any = np.empty(label.shape, kind)
    order = np.argsort(label, axis=None)
    for points, one_set in zip(np.split(order, np.bincount(label.ravel()).cumsum()[:-1]), zip(*sets)):
        value.flat[points] = function([each.flat[points] for each in variables], one_set)
    return value


class _SetBySet(_Way):
    def __init__(self, way: _Way) -> None:
        self.way = way

    def __call__(self, t: Any, parameters: Any, shared: bool) -> Any:
        if shared:
            return self.way(t, parameters, True)
        return _by_set_of_parameters(lambda times, one_set: self.way(times[0], one_set, True), [t], parameters, float)


# ----------------------------------------------------------------------------------------------------------------------
# The mean of a polynomial in the coordinates, from the matrix exponential of the hierarchy.


class _MomentEquations:
    """All the equations that the mean of a polynomial needs, as one matrix.

    Seen back from the present, a reset freezes the walker. So row 0 is the mean over the walkers that have not been
    reset, and row 1 collects what resets take from it. Each lower moment then has a block of rows.
    """

    def __init__(self, walk: _Hierarchy, polynomial: _Polynomial) -> None:
        self.walk, self.size, self.order = walk, 2, sum(next(iter(polynomial)))
        self.is_thermal = np.count_nonzero(walk.diffusivity) > 0
        self.is_damped = _anywhere(np.float64(walk.reset + walk.stiffness) > 0)
        self.blocks: dict[tuple[_Powers, int], slice] = {}  # by the powers and the harmonic of a moment
        self.drives: list[tuple[int, int, Any]] = []  # the first row, the first column and the weights of each
        for powers, coefficient in walk.total(polynomial).items():
            self._add_drives(0, powers, 0, coefficient)

    def _block(self, powers: _Powers, harmonic: int) -> int:
        """The first row of a moment. One that is new gets its rows now, and so do all the moments that drive it."""
        if (block := self.blocks.get((powers, harmonic))) is None:
            block = self.blocks[powers, harmonic] = slice(self.size, self.size + self.walk.rows(harmonic))
            self.size = block.stop
            self._add_drives(block.start, powers, harmonic, 1)
        return int(block.start)

    def _add_drives(self, row: int, powers: _Powers, harmonic: int, coefficient: Any) -> None:
        """A heading starts uniform here, so a moment stays zero if its harmonic is higher than its order."""
        order = sum(powers)
        for axis, power in enumerate(powers):
            if power >= 1:
                lower, factor = (*powers[:axis], power - 1, *powers[axis + 1 :]), coefficient * power
                for other, weights in self.walk.velocity(harmonic, axis):
                    if other < order:
                        scaled = np.asarray(weights) if factor == 1 else np.multiply(weights, float(factor))
                        self.drives.append((row, self._block(lower, other), scaled))
            if power >= 2 and self.is_thermal and harmonic <= order - 2:
                lower, factor = (*powers[:axis], power - 2, *powers[axis + 1 :]), coefficient * power * (power - 1)
                weights = np.multiply(self.walk.diffusivity, float(factor))
                if self.walk.rows(harmonic) > self.walk.rows(0):
                    weights = np.concatenate([weights, weights], axis=-1)
                self.drives.append((row, self._block(lower, harmonic), weights))

    def _damping(self, order: int) -> Any:
        return self.walk.reset + order * self.walk.stiffness

    def mean(self, t: Array, *, not_reset: bool = True, reset: bool = True) -> Any:
        """Over the walkers of either kind. With many sets of parameters, each has its own row of times."""
        batch, size, highest = t.shape[:-1], self.size, 0
        matrix, start, counted = np.zeros((*batch, size, size)), np.zeros((*batch, size)), np.zeros((*batch, size))
        counted[..., 0], counted[..., 1] = not_reset, reset
        for (powers, harmonic), block in self.blocks.items():
            matrix[..., block, block], highest = self.walk.generator(harmonic), max(highest, harmonic)
            if not any(powers):
                start[..., block] = self.walk.start(harmonic)
        entries = matrix.reshape(*batch, -1)  # in which the steps along a diagonal are size + 1
        for row, column, weights in self.drives:
            first, count = row * size + column, weights.shape[-1]
            if row:
                entries[..., first : first + count * (size + 1) : size + 1] = weights
            else:  # row 0 is a sum over the states
                entries[..., first : first + count] += weights
        if self.is_damped:
            diagonal = entries[..., :: size + 1]
            diagonal[..., :1], matrix[..., 1, :1] = -self._damping(self.order), self.walk.reset
            for (powers, _), block in self.blocks.items():
                diagonal[..., block] -= self._damping(sum(powers))
        # The series begins at the order of the moment, or later if the walker must first jump into a state that moves.
        terms = 20 + min(self.order + self.walk.rows(0), 40)
        norm = self.walk.fastest_rate(highest) + self._damping(self.order)
        return _evolved(counted, matrix, start, t, norm, self._correct, terms)

    def _correct(self, exponential: Array, steps: int, duration: Any) -> None:
        """Only harmonic 0 holds probabilities, whose sums are known. Any other must die out before its errors grow."""
        if self.is_damped:
            exponential[..., 0, :1] = np.exp(-self._damping(self.order) * duration)
        for (powers, harmonic), block in self.blocks.items():
            if harmonic == 0:
                remaining = np.exp(-self._damping(sum(powers)) * duration) if self.is_damped else 1.0
                _restore_probability(exponential[..., block, block], remaining)
            elif steps > 1000:
                exponential[_norm(exponential[..., block, block]) > 0.3] = np.nan


# ----------------------------------------------------------------------------------------------------------------------
# Functions of time from the hierarchy itself, with no formula.


class _FromHierarchy(_Way):
    """`hierarchy` makes the walk from its parameters, and `which` says which member of the family is meant."""

    def __init__(self, hierarchy: Callable[..., _Hierarchy], which: Any) -> None:
        self.hierarchy, self.which = hierarchy, which

    def at(self, t: Array, walk: Any) -> Any:
        """The values at a row of times; or at a column of them, if each has its own set of parameters."""
        raise NotImplementedError

    def __call__(self, t: Any, parameters: Any, shared: bool) -> Any:
        if shared and 0 < t.size <= 32768:
            return self.at(t.ravel(), self.hierarchy(*parameters)).reshape(t.shape)
        arrays = [t] if shared else np.broadcast_arrays(t, *parameters)
        times, *varying = (each.ravel() for each in arrays)
        result, size = np.empty(times.size), 32768 if shared else 64  # the batches bound the memory
        for first in range(0, times.size, size):
            batch = slice(first, first + size)
            if shared:
                result[batch] = self(times[batch], parameters, True)
            else:
                result[batch] = self.at(times[batch, None], self.hierarchy(*(each[batch] for each in varying)))[:, 0]
        return result.reshape(arrays[0].shape)


class _MeanOf(_FromHierarchy):
    """The mean of a polynomial, which is given as the coefficient of each product of powers of the coordinates."""

    def at(self, t: Array, walk: _Hierarchy) -> Any:
        return _MomentEquations(walk, self.which).mean(t)


# ----------------------------------------------------------------------------------------------------------------------
# F(k, t) and the propagator of a walker with a continuous heading.
#
# The velocity couples each harmonic to its neighbours without end. So the equations are cut off at some harmonic, and
# then at ever later ones, until two cuts agree. That is decided for each wave vector by itself.


_MOST_ROWS = 1000  # of the matrix whose exponential gives F
_MOST_HARMONICS = 30_000  # in the propagator


def _polar(waves: list[Any]) -> list[Any]:
    """|k|, and the cosine and the sine of its angle from the x axis."""
    across = waves[1] if len(waves) == 2 else np.hypot(waves[1], waves[2])
    k = np.hypot(waves[0], across)
    return [k, np.where(k > 0, waves[0] / k, 1), np.where(k > 0, across / k, 0)]


def _require_real(arguments: list[Any]) -> None:
    if any(map(np.iscomplexobj, arguments)):
        raise ValueError("with a continuous heading, the wave vector and the parameters must be real")


def _is_finite(walk: _Harmonics) -> bool:
    return bool(
        np.isfinite([*np.ravel(walk.generator(1)), *walk.speeds, *walk.diffusivity, *walk.start(0), walk.reset]).all()
    )


@np.errstate(all="ignore")
def _truncated_scattering(
    harmonics: Callable[..., _Harmonics], waves: list[Any], t: Any, parameters: list[Any], even: bool
) -> Any:
    """It is real if it is `even` in k, as it is from a uniform heading."""

    def of_one_walk(variables: list[Any], one_set: Any) -> Any:
        walk, (*polar, t) = harmonics(*one_set), variables
        label, sets = _distinct(polar[:1] if even else polar)
        label, t = np.broadcast_arrays(label, t)
        value = np.full(t.size, np.nan, kind)
        usable = np.flatnonzero(np.isfinite(sets[0])[label] & np.isfinite(t) & _is_finite(walk))
        label, t, equations = label.ravel()[usable], t.ravel()[usable], _TruncatedEquations(walk)
        for points in _points_of_each_set(label):
            value[usable[points]] = equations.confirmed(t[points], *(each[label[points[:, 0]]] for each in sets))
        return value.reshape(np.broadcast_shapes(*(each.shape for each in variables)))

    _require_real([*waves, *parameters])
    kind = float if even else complex
    return _by_set_of_parameters(of_one_walk, [*_polar(waves), t], parameters, kind)


class _TruncatedEquations:
    """The matrix is jumps + k * coupling - k**2 * D.

    Seen back from the present, a reset freezes the walker, and row 0 collects what resets take. Row 1 collects what the
    motion takes. With those two, the rows of harmonic 0 keep a sum of 1, by which their rounding errors are removed.
    """

    def __init__(self, walk: _Harmonics) -> None:
        self.walk, self.states = walk, slice(2, 2 + walk.rows(0))
        self.jumps = self.coupling = np.zeros((0, 0))

    def _size(self, cut: int) -> int:
        return self.states.stop + cut * self.walk.rows(1)

    def _extend(self, cut: int) -> None:
        walk, size = self.walk, self._size(cut)
        first_rows = [*accumulate(map(walk.rows, range(cut + 1)), initial=2)]
        self.jumps, self.coupling = np.zeros((2, size, size))
        for harmonic, (first, end) in enumerate(pairwise(first_rows)):
            self.jumps[first:end, first:end] = walk.generator(harmonic)
            for other, weights in walk.coupling(harmonic):
                for n, weight in enumerate(weights if other <= cut else ()):
                    self.coupling[first + n, first_rows[other] + n] = weight
        self.jumps[2:, 2:] -= walk.reset * np.eye(size - 2)
        self.jumps[0, self.states] = walk.reset

    def _matrices(self, cut: int, k: Array) -> Array:
        if (size := self._size(cut)) > len(self.jumps):
            self._extend(2 * cut + 8 if size < 200 else cut)
        thermal = np.diag([0.0, 0.0, *self.walk.diffusivity * ((size - 2) // self.walk.rows(0))])
        motion = k[:, None, None] * (self.coupling[:size, :size] - k[:, None, None] * thermal)
        motion[:, 1] = -motion[:, self.states].sum(axis=1)
        matrices: Array = motion + self.jumps[:size, :size]
        return matrices

    def _correct(self, exponential: Array, steps: int, duration: Any) -> None:
        states, others = self.states, slice(self.states.stop, None)
        _restore_probability(exponential[:, states, states], 1 - exponential[:, :2, states].sum(axis=1))
        if steps > 10**6:  # a higher harmonic that is still alive has gathered too much rounding error
            exponential[np.abs(exponential[:, others, others]).max(axis=(1, 2)) > 0.02] = np.nan

    def _values(self, cut: int, t: Array, k: Array, *direction: Array) -> Any:
        size = self._size(cut)
        if len(k) > 1 and len(k) * size * (5 * size + t.shape[1]) > 2**16:  # in halves, to stay in the cache
            halves = (slice(len(k) // 2), slice(len(k) // 2, None))
            return np.concatenate([self._values(cut, *(each[half] for each in (t, k, *direction))) for half in halves])
        counted, start = np.zeros((len(k), size)), np.zeros((len(k), size), complex if direction else float)
        counted[:, 0] = counted[:, self.states] = 1
        harmonics = islice(self.walk.first_heading(*direction), cut + 1) if direction else [self.walk.start(0)]
        for row, entry in enumerate((entry for harmonic in harmonics for entry in harmonic), start=2):
            start[:, row] = entry
        matrices = self._matrices(cut, k)
        # With steps a little shorter than usual, 20 terms of the series are enough.
        return _evolved(
            counted, matrices, start, t, 1.25 * _norm(matrices[:, 2:, 2:])[:, None], self._correct, terms=20
        )

    def _times_to_compare(self, t: Array, k: Array) -> tuple[Array, Array]:
        """Those at which two cuts must agree, and how well.

        They are spread over the given times. But two cuts that are both too early can agree that F has died out, so
        they must also agree roughly all the way back to the time of one wavelength.
        """
        spread = np.sort(t)[:, :: -(t.shape[1] // 20 + 1)]
        wavelengths = np.maximum(k[:, None] * max(map(abs, self.walk.speeds)) * spread[:, :1], 1)
        earlier = spread[:, :1] * wavelengths ** -np.linspace(0, 1, 12)[1:]
        return np.hstack([spread, earlier]), np.repeat([3e-10, 1e-5], [spread.shape[1], earlier.shape[1]])

    def confirmed(self, t: Array, k: Array, *direction: Array) -> Any:
        """F, with a row of times for each wave vector. Of two cuts that agree, the later gives the values."""
        compared, tolerance = self._times_to_compare(t, k)
        times, value = np.hstack([compared, t]), np.empty(t.shape, complex if direction else float)
        cuts, first = [*takewhile(lambda cut: self._size(cut) <= _MOST_ROWS, _cuts(growth=0.15))], 0
        # A larger k seldom needs fewer harmonics. So they go in rising groups, and each starts where the last ended.
        for pending in np.array_split(np.argsort(k), min(len(k), 6)):
            before = self._values(cuts[first], *(each[pending] for each in (compared, k, *direction)))
            for later in range(first + 1, len(cuts)):
                found = self._values(cuts[later], *(each[pending] for each in (times, k, *direction)))
                found, value[pending] = found[:, : len(tolerance)], found[:, len(tolerance) :]
                agree = ((np.abs(found - before) <= tolerance) | (np.isnan(found) & np.isnan(before))).all(axis=1)
                pending, before, first = pending[~agree], found[~agree], later - 1
                if not pending.size:
                    break
            else:
                raise _too_many_harmonics("F(k, t)", cuts[-1], k[pending[0]])
        return value


@np.errstate(all="ignore")
def _truncated_propagator(
    harmonics: Callable[..., _Harmonics],
    waves: list[Any],
    s: Any,
    parameters: list[Any],
    even: bool,
    state: int | None = None,
    formula: Any = None,
) -> Any:
    """Summed over the states, or for one. `formula` is the closed form, if there is one, as `_proven` makes it."""

    def of_one_walk(variables: list[Any], one_set: Any) -> Any:
        walk, arrays = harmonics(*one_set), np.broadcast_arrays(*variables)
        points = [each.ravel() for each in arrays]
        value = np.full(arrays[0].size, np.nan, kind)
        pending, before = np.flatnonzero(np.isfinite(points[0] + points[-1]) & _is_finite(walk)), np.inf
        for cut in _cuts(growth=1):
            if not pending.size:
                break
            if cut > _MOST_HARMONICS:
                raise _too_many_harmonics("the propagator", cut, points[0][pending[0]])
            by_state = _continued_fraction(walk, cut, kind, *(each[pending] for each in points))
            value[pending] = found = by_state.sum(axis=1) if state is None else by_state[:, state]
            differs = ~((np.abs(found - before) <= 3e-11 * np.abs(found)) | (points[0][pending] == 0))
            pending, before = pending[differs], found[differs]
        return value.reshape(arrays[0].shape)

    _require_real([*waves, *parameters])
    kind, arguments = float if even and not np.iscomplexobj(s) else complex, [*waves, s, *parameters]
    value = np.zeros(np.broadcast_shapes(*(each.shape for each in arguments)), kind)
    missing = np.ones(value.shape, bool)
    if formula:
        value[...], good = formula(*arguments)
        missing[...] = ~(good & (s.real > 0))  # to the left, its principal roots need not be the continuation
    if missing.any():
        chosen = [np.broadcast_to(each, value.shape)[missing] if each.ndim else each for each in arguments]
        *waves, s = chosen[: len(waves) + 1]
        value[missing] = _by_set_of_parameters(of_one_walk, [*_polar(waves), s], chosen[len(waves) + 1 :], kind)
    return value


def _continued_fraction(walk: _Harmonics, cut: int, kind: type, k: Array, cosine: Array, sine: Array, s: Array) -> Any:
    """The propagator of each state, by eliminating the harmonics from the highest down."""
    unit = 1 + 1 / (cut + np.pi)  # of rates. Each cut then rounds in its own way, so rounding cannot pass for agreement
    starts = [*islice(walk.first_heading(cosine, sine), cut + 1 if walk.starts_along_x else 1)]
    damping = (s + walk.reset)[:, None] + k[:, None] ** 2 * np.array(walk.diffusivity, float)
    solved: Any = None  # the harmonic above, as a matrix times this one, plus its last column
    for harmonic in range(cut, -1, -1):
        rows, neighbours = walk.rows(harmonic), dict(walk.coupling(harmonic))
        matrix: Array = np.zeros((len(k), rows, rows), kind)
        side: Array = np.zeros((len(k), rows), kind)
        matrix.reshape(len(k), -1)[:, :: rows + 1] = np.tile(damping, rows // walk.rows(0)) * unit
        for row, entry in enumerate(starts[harmonic] if harmonic < len(starts) else ()):
            side[:, row] = entry * unit
        if solved is not None:
            from_above = (k[:, None] * unit * neighbours[harmonic + 1])[:, :, None] * solved[:, :rows]
            matrix, side = matrix - from_above[:, :, :-1], side + from_above[:, :, -1]
        jumps = np.array(walk.generator(harmonic), float) * unit
        if harmonic == 0:
            break
        from_below = k[:, None, None] * unit * np.eye(rows, walk.rows(harmonic - 1)) * neighbours[harmonic - 1]
        solved = _solved_or_inf(matrix - jumps, np.concatenate([from_below, side[:, :, None]], axis=2))
        solved[k == 0] = 0
    # The jumps drop out of the sum of the equations. It replaces the first, and keeps its digits at small s and k.
    matrix[:, 0], side[:, 0], jumps[0] = matrix.sum(axis=1), side.sum(axis=1), 0
    by_state = _solved_or_inf(matrix - jumps, side[:, :, None])[:, :, 0]
    return by_state * (1 + walk.reset / s[:, None]) if walk.reset else by_state


def _solved_or_inf(matrices: Array, sides: Array) -> Any:
    try:
        return np.linalg.solve(matrices, sides)
    except np.linalg.LinAlgError:
        on_a_pole = (np.linalg.slogdet(matrices)[0] == 0)[:, None, None]
        return np.where(
            on_a_pole, np.inf, np.linalg.solve(np.where(on_a_pole, np.eye(sides.shape[1]), matrices), sides)
        )

"""Exact results for a run-and-tumble walk. Written by orthorun 0.3.0; regenerate rather than edit.

Variables come first, then every parameter as a keyword.
All arguments broadcast against each other. Functions of time keep their accuracy where a closed form loses it
(short times, merging poles, vanishing rates). What cannot be evaluated raises ValueError.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import wraps
from inspect import signature
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

MODEL = 'backward'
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
def propagator(k_x: ArrayLike, k_y: ArrayLike, s: ArrayLike, *, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Propagator.

    propagator = (s + alpha_1)*((s + alpha_1)**2 + v**2*k**2/2)/(s*(s + alpha_1)**3 + v**2*k**2*(s +
        alpha_1)*(s + alpha_1/2) + v**4*k_x**2*k_y**2)
    k = sqrt(k_x**2 + k_y**2)
    alpha_1 = 4*alpha/3
    """
    k = np.sqrt(k_x**2 + k_y**2)
    alpha_1 = 4 * alpha / 3
    _x1 = s + alpha_1
    return (
        _x1 * (_x1**2 + v**2 * k**2 / 2) / (_x1**3 * s + _x1 * v**2 * k**2 * (s + alpha_1 / 2)
        + v**4 * k_x**2 * k_y**2)
    )


@_checked
def msd_laplace(s: ArrayLike, *, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Laplace transform of the mean-square displacement.

    msd_laplace = 2*v**2/(s**2*(s + alpha_1))
    alpha_1 = 4*alpha/3
    """
    alpha_1 = 4 * alpha / 3
    return 2 * v**2 / (s**2 * (s + alpha_1))


@_checked
def msd(t: ArrayLike, *, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Mean-square displacement.

    msd = 2*v**2*(alpha_1*t - 1 + exp(-alpha_1*t))/alpha_1**2
    alpha_1 = 4*alpha/3
    This closed form holds for alpha > 0.
    """

    def _shape(x: Any) -> Any:
        return (3 * x / 2 - 9 / 8 + 9 * np.exp(-4 * x / 3) / 8) / x**2

    return _with_series(
        _shape, x=alpha * t, scale=v**2 * t**2, below=0.0884,
        series=[1, -4 / 9, 4 / 27, -16 / 405, 0.008779149519890261, -0.0016722189561695735,
        0.0002787031593615956, -4.1289356942458606e-05, 5.505247592327814e-06, -6.673027384639775e-07]
    )


@_checked
def stationary_R(*, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Stationary probability: stationary_R = 1/4"""
    return 1 / 4


@_checked
def stationary_L(*, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Stationary probability: stationary_L = 1/4"""
    return 1 / 4


@_checked
def stationary_U(*, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Stationary probability: stationary_U = 1/4"""
    return 1 / 4


@_checked
def stationary_D(*, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Stationary probability: stationary_D = 1/4"""
    return 1 / 4


@_checked
def drift_x(*, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Drift velocity: drift_x = 0"""
    return 0


@_checked
def drift_y(*, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Drift velocity: drift_y = 0"""
    return 0


@_checked
def diffusion(*, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Diffusion constant.

    diffusion = v**2/(2*alpha_1)
    alpha_1 = 4*alpha/3
    This closed form holds for alpha > 0.
    """
    alpha_1 = 4 * alpha / 3
    return _provided(_conditions_1(alpha, v), v**2 / (2 * alpha_1))


@_checked
def diffusion_xx(*, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Diffusion tensor.

    diffusion_xx = v**2/(2*alpha_1)
    alpha_1 = 4*alpha/3
    This closed form holds for alpha > 0.
    """
    alpha_1 = 4 * alpha / 3
    return _provided(_conditions_1(alpha, v), v**2 / (2 * alpha_1))


@_checked
def diffusion_xy(*, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Diffusion tensor: diffusion_xy = 0"""
    return 0


@_checked
def diffusion_yy(*, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Diffusion tensor.

    diffusion_yy = v**2/(2*alpha_1)
    alpha_1 = 4*alpha/3
    This closed form holds for alpha > 0.
    """
    alpha_1 = 4 * alpha / 3
    return _provided(_conditions_1(alpha, v), v**2 / (2 * alpha_1))


@_checked
def odd_diffusivity(*, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Odd diffusivity: odd_diffusivity = 0"""
    return 0


@_checked
def diffusive_limit(k_x: ArrayLike, k_y: ArrayLike, s: ArrayLike, *, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Diffusive limit.

    diffusive_limit = 1/(s + v**2*k**2/(2*alpha_1))
    k = sqrt(k_x**2 + k_y**2)
    alpha_1 = 4*alpha/3
    This closed form holds for alpha > 0.
    """
    k = np.sqrt(k_x**2 + k_y**2)
    alpha_1 = 4 * alpha / 3
    return _provided(_conditions_1(alpha, v), 1 / (s + v**2 * k**2 / (2 * alpha_1)))


@_checked
def scattering(k_x: ArrayLike, k_y: ArrayLike, t: ArrayLike, *, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Intermediate scattering function.

    F = sum(exp((Q + diag(i k.v - D k**2)) t) p0), for the Markov chain in _chain.
    """
    return _from_modes([k_x, k_y], t, [alpha, v], even=True)


def _check(alpha: Any, v: Any) -> None:
    """Refuse parameters for which the walk does not exist."""
    _require('the tumbling rate of state R, alpha,', alpha)


def _chain(_count: Any, alpha: Any, v: Any) -> _Chain:
    """The Markov chain, for _count sets of parameters. _rates[:, m, n] is the rate of going from state n to m."""
    _rates, _velocity = np.zeros((_count, 4, 4)), np.zeros((_count, 2, 4))
    _diffusivity, _start = np.zeros((2, _count, 4))
    _rates[:, 0, 1] = _rates[:, 0, 2] = _rates[:, 0, 3] = _rates[:, 1, 0] = alpha / 3
    _rates[:, 1, 2] = _rates[:, 1, 3] = _rates[:, 2, 0] = _rates[:, 2, 1] = alpha / 3
    _rates[:, 2, 3] = _rates[:, 3, 0] = _rates[:, 3, 1] = _rates[:, 3, 2] = alpha / 3
    _velocity[:, 0, 0] = _velocity[:, 1, 2] = v
    _velocity[:, 0, 1] = _velocity[:, 1, 3] = -v
    _start[:, 0] = _start[:, 1] = _start[:, 2] = _start[:, 3] = 1 / 4
    return _Chain(_generator(_rates), _velocity, _diffusivity, _start)


def _conditions_1(alpha: Any, v: Any) -> list[_Condition]:
    return [_nonzero('alpha != 0', alpha)]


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
# The Markov chain of a walk with one velocity for each state.


class _Chain(NamedTuple):
    """The Markov chain of the states. The first axis runs over sets of parameters."""

    generator: NDArray[Any]
    velocity: NDArray[Any]
    diffusivity: NDArray[Any]
    start: NDArray[Any]
    stiffness: NDArray[Any] = np.zeros(1)  # of a trap


def _generator(rates: Any) -> Any:
    """Q, from the rates of the jumps between states. One of them can be negative only by rounding."""
    jumps, size = np.maximum(rates, 0.0, order="C"), rates.shape[-1]
    diagonal = jumps.reshape(-1, size * size)[:, :: size + 1]
    diagonal.fill(0)
    np.negative(np.add.reduce(jumps, -2).reshape(-1, size), diagonal)
    return jumps


def _norm(matrix: Any) -> Any:
    """The largest sum of a column, which no eigenvalue exceeds."""
    return np.abs(matrix).sum(axis=-2).max(axis=-1)


# ----------------------------------------------------------------------------------------------------------------------
# A function of one rate times t, whose formula cancels at short times.


@np.errstate(under="ignore")
def _with_series(shape: Callable[[Any], Any], *, x: Any, scale: Any, below: float, series: list[float]) -> Any:
    """scale * shape(x). Below the given x the terms of `shape` cancel, and its Taylor series takes over."""
    if x.ndim != 1 or x.size > 40000:  # in flat pieces that stay in the cache
        pieces = np.array_split(x.ravel(), x.size // 20000 + 1)
        flat = [_with_series(shape, x=each, scale=1, below=below, series=series) for each in pieces]
        return scale * np.concatenate(flat).reshape(x.shape)
    values = shape(np.maximum(x, below))
    (early,) = (x < below).nonzero()
    if early.size > 20:
        values[early] = _polynomial(series, np.maximum(x[early], 0))
    elif early.size:  # for so few, NumPy's calls would cost more than Python's arithmetic
        values[early] = [_polynomial(series, max(each, 0)) for each in x[early].tolist()]
    return scale * values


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
# The intermediate scattering function. One set of eigenmodes for each wave vector serves every time.


def _from_modes(waves: list[Any], t: Any, parameters: list[Any], *, even: bool) -> Any:
    """F(k, t) as a sum of eigenmodes. It is real if it is `even` in k."""
    label, sets = _distinct([*waves, *parameters])
    value = np.zeros(np.broadcast_shapes(label.shape, t.shape), dtype=complex)
    with np.errstate(all="ignore"):
        batches = [_modes(*_tilted(sets, slice(n, n + 1024), len(waves))) for n in range(0, len(sets[0]) or 1, 1024)]
        rates, weights, errors, merging = map(np.concatenate, zip(*batches))
        for rate, weight, error in zip(rates.T, weights.T, errors.T):
            value += weight[label] * np.exp(rate[label] * t)
            if not error.max(initial=0) * t.max(initial=0) < 1e-7:  # so long a time may have lost the phase
                doubt = np.abs(weight[label]) * np.exp((rate.real + error)[label] * t) * error[label] * t
                value[~(doubt < 1e-7)] = np.nan
        if merging.any():
            label, t, points = np.broadcast_arrays(label, t, merging[label])
            value[points] = _without_modes(sets, label[points], t[points], len(waves))
    return value.real if even and not any(map(np.iscomplexobj, waves)) else value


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


def _tilted(sets: list[Array], chosen: Any, dimension: int) -> tuple[Array, Array, Array]:
    """For the chosen sets: Q + diag(motion), the motion i k.v - D k**2 of each state, and the start."""
    k = np.stack([each[chosen] for each in sets[:dimension]], axis=1)[:, :, None]
    chain = _chain(len(k), *(each[chosen] for each in sets[dimension:]))
    motion = (1j * k * chain.velocity - k * (k * chain.diffusivity[:, None])).sum(axis=1)
    return chain.generator + motion[:, None] * np.eye(motion.shape[1]), motion, chain.start


def _modes(matrix: Array, motion: Array, start: Array) -> tuple[Array, Array, Array, Array]:
    """The rates, the weights and the error of each rate; and where the modes are too nearly parallel to be used."""
    norm = _norm(matrix)[:, None]
    rates, vectors = np.linalg.eig(np.where(np.isfinite(norm)[:, None], matrix, 0))
    residual = _norm(matrix @ vectors - vectors * rates[:, None]) + 1e-16 * norm[:, 0]
    merging = ~(residual * np.linalg.cond(vectors) <= 2e-13 * norm[:, 0])
    vectors[merging] = np.eye(matrix.shape[1])
    totals = vectors.sum(axis=1)
    weights = totals * np.linalg.solve(vectors, start[:, :, None])[:, :, 0]
    # The columns of Q sum to zero, so the slow rates at small k follow from the motion alone, with less error.
    slow = np.abs(totals) > 0.5
    rates = np.where(slow, (motion[:, :, None] * vectors).sum(axis=1) / totals, rates)
    errors = 2e-16 * np.where(slow, np.abs(motion).max(axis=1, keepdims=True), norm)
    return rates, weights, errors, merging


def _points_of_each_set(label: Array) -> Iterator[Array]:
    """The numbers of the points, in batches with a row for each set. Sets that have equally many points go together."""
    order = np.argsort(label, kind="stable")
    points_in_set = np.bincount(label)[label[order]]
    for count in np.unique(points_in_set):
        rows = order[points_in_set == count].reshape(-1, count)
        for columns in np.array_split(rows, count // 8192 + 1, axis=1):
            yield from np.array_split(columns, min(len(rows), columns.size // 32768 + len(rows) // 256 + 1))


def _without_modes(sets: list[Array], label: Array, t: Array, dimension: int) -> Array:
    """By the matrix exponential."""
    value = np.empty(t.size, dtype=complex)
    for points in _points_of_each_set(label):
        matrix, _, start = _tilted(sets, label[points[:, 0]], dimension)
        norm = _norm(matrix)[:, None]
        found = _evolved(np.ones(start.shape), matrix, start, t[points], norm)
        value[points] = np.where(t[points] * norm < 1e9, found, np.nan)
    return value

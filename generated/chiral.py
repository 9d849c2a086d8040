"""Exact results for a run-and-tumble walk. Written by orthorun 0.3.0; regenerate rather than edit.

Variables come first, then every parameter as a keyword.
All arguments broadcast against each other. Functions of time keep their accuracy where a closed form loses it
(short times, merging poles, vanishing rates). What cannot be evaluated raises ValueError.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from inspect import signature
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

MODEL = 'chiral'
STATES = ['R', 'L', 'U', 'D']
Array = NDArray[Any]


def _checked(formula: Callable[..., Any]) -> Callable[..., Any]:
    """Give a formula checked arguments in floating point, and its value the shape of them all together."""
    expected = signature(formula)
    variables = [name for name, each in expected.parameters.items() if each.kind is not each.KEYWORD_ONLY]
    parameters = expected.parameters.keys() - variables

    @wraps(formula)
    def checked(*values: ArrayLike, **keywords: ArrayLike) -> Any:
        if len(values) == len(variables) and keywords.keys() == parameters:  # the usual call, for which bind is slow
            numbers = _numbers(dict(zip(variables, values), **keywords))
        else:
            numbers = _numbers(expected.bind(*values, **keywords).arguments)
        _check(**{name: numbers[name] for name in parameters})
        return _evaluated(formula, numbers)

    return checked


@_checked
def propagator(
    k_x: ArrayLike, k_y: ArrayLike, s: ArrayLike, *,
    v: ArrayLike, w_b: ArrayLike, w_l: ArrayLike, w_r: ArrayLike,
) -> Array:
    """Propagator.

    propagator = ((s + lambda_1)*((s + lambda_2)**2 + omega_1**2) + v**2*k**2*(s + lambda_2)/2)/(s*(s +
        lambda_1)*((s + lambda_2)**2 + omega_1**2) + v**2*k**2*(s + lambda_2)*(s + lambda_1/2) +
        v**4*k_x**2*k_y**2)
    k = sqrt(k_x**2 + k_y**2)
    lambda_1 = 2*(w_l + w_r)
    lambda_2 = 2*w_b + w_l + w_r
    omega_1 = w_l - w_r
    """
    k = np.sqrt(k_x**2 + k_y**2)
    lambda_1 = 2 * (w_l + w_r)
    lambda_2 = 2 * w_b + w_l + w_r
    _x1 = s + lambda_1
    _x2 = (
        s**2 + 2 * s * (2 * w_b + w_l + w_r)
        + 2 * (2 * w_b**2 + 2 * w_b * w_l + 2 * w_b * w_r + w_l**2 + w_r**2)
    )
    _x3 = s + lambda_2
    return (
        (_x1 * _x2 + _x3 * v**2 * k**2 / 2) / (_x1 * _x2 * s + _x3 * v**2 * k**2 * (s + lambda_1 / 2)
        + v**4 * k_x**2 * k_y**2)
    )


@_checked
def msd_laplace(s: ArrayLike, *, v: ArrayLike, w_b: ArrayLike, w_l: ArrayLike, w_r: ArrayLike) -> Array:
    """Laplace transform of the mean-square displacement.

    msd_laplace = 2*v**2*(s + lambda_2)/(s**2*((s + lambda_2)**2 + omega_1**2))
    lambda_2 = 2*w_b + w_l + w_r
    omega_1 = w_l - w_r
    """
    lambda_2 = 2 * w_b + w_l + w_r
    return (
        2 * v**2 * (s + lambda_2) / (s**2 * (s**2 + 2 * s * (2 * w_b + w_l + w_r)
        + 2 * (2 * w_b**2 + 2 * w_b * w_l + 2 * w_b * w_r + w_l**2 + w_r**2)))
    )


@_checked
def msd(t: ArrayLike, *, v: ArrayLike, w_b: ArrayLike, w_l: ArrayLike, w_r: ArrayLike) -> Array:
    """Mean-square displacement.

    msd = 2*v**2*(lambda_2*t*(lambda_2**2 + omega_1**2) + omega_1**2 - lambda_2**2 +
        exp(-lambda_2*t)*((lambda_2**2 - omega_1**2)*cos(omega_1*t) -
        2*lambda_2*omega_1*sin(omega_1*t)))/(lambda_2**2 + omega_1**2)**2
    lambda_2 = 2*w_b + w_l + w_r
    omega_1 = w_l - w_r
    This closed form holds for lambda_2**2 + omega_1**2 > 0.
    """

    def _formula(t: Any, v: Any, w_b: Any, w_l: Any, w_r: Any) -> Any:
        lambda_2 = 2 * w_b + w_l + w_r
        omega_1 = w_l - w_r
        _x1 = lambda_2**2 + omega_1**2
        return (
            2 * v**2 * (lambda_2 * _x1 * t + omega_1**2 - lambda_2**2
            + np.exp(-lambda_2 * t) * ((lambda_2**2 - omega_1**2) * np.cos(omega_1 * t)
            - 2 * lambda_2 * omega_1 * np.sin(omega_1 * t))) / _x1**2
        )

    return _formula_or_chain(_formula, _Moments((2, 0), (0, 2)), t, v, w_b, w_l, w_r)


@_checked
def stationary_R(*, v: ArrayLike, w_b: ArrayLike, w_l: ArrayLike, w_r: ArrayLike) -> Array:
    """Stationary probability: stationary_R = 1/4"""
    return 1 / 4


@_checked
def stationary_L(*, v: ArrayLike, w_b: ArrayLike, w_l: ArrayLike, w_r: ArrayLike) -> Array:
    """Stationary probability: stationary_L = 1/4"""
    return 1 / 4


@_checked
def stationary_U(*, v: ArrayLike, w_b: ArrayLike, w_l: ArrayLike, w_r: ArrayLike) -> Array:
    """Stationary probability: stationary_U = 1/4"""
    return 1 / 4


@_checked
def stationary_D(*, v: ArrayLike, w_b: ArrayLike, w_l: ArrayLike, w_r: ArrayLike) -> Array:
    """Stationary probability: stationary_D = 1/4"""
    return 1 / 4


@_checked
def drift_x(*, v: ArrayLike, w_b: ArrayLike, w_l: ArrayLike, w_r: ArrayLike) -> Array:
    """Drift velocity: drift_x = 0"""
    return 0


@_checked
def drift_y(*, v: ArrayLike, w_b: ArrayLike, w_l: ArrayLike, w_r: ArrayLike) -> Array:
    """Drift velocity: drift_y = 0"""
    return 0


@_checked
def diffusion(*, v: ArrayLike, w_b: ArrayLike, w_l: ArrayLike, w_r: ArrayLike) -> Array:
    """Diffusion constant.

    diffusion = lambda_2*v**2/(2*(lambda_2**2 + omega_1**2))
    lambda_2 = 2*w_b + w_l + w_r
    omega_1 = w_l - w_r
    This closed form holds for lambda_2**2 + omega_1**2 > 0.
    """
    lambda_2 = 2 * w_b + w_l + w_r
    return (
        _provided(_conditions_1(v, w_b, w_l, w_r), lambda_2 * v**2 / (4 * (2 * w_b**2 + 2 * w_b * w_l
        + 2 * w_b * w_r + w_l**2 + w_r**2)))
    )


@_checked
def diffusion_xx(*, v: ArrayLike, w_b: ArrayLike, w_l: ArrayLike, w_r: ArrayLike) -> Array:
    """Diffusion tensor.

    diffusion_xx = lambda_2*v**2/(2*(lambda_2**2 + omega_1**2))
    lambda_2 = 2*w_b + w_l + w_r
    omega_1 = w_l - w_r
    This closed form holds for lambda_2**2 + omega_1**2 > 0.
    """
    lambda_2 = 2 * w_b + w_l + w_r
    return (
        _provided(_conditions_1(v, w_b, w_l, w_r), lambda_2 * v**2 / (4 * (2 * w_b**2 + 2 * w_b * w_l
        + 2 * w_b * w_r + w_l**2 + w_r**2)))
    )


@_checked
def diffusion_xy(*, v: ArrayLike, w_b: ArrayLike, w_l: ArrayLike, w_r: ArrayLike) -> Array:
    """Diffusion tensor.

    diffusion_xy = 0
    lambda_2 = 2*w_b + w_l + w_r
    omega_1 = w_l - w_r
    This closed form holds for lambda_2**2 + omega_1**2 > 0.
    """
    return _provided(_conditions_1(v, w_b, w_l, w_r), 0)


@_checked
def diffusion_yy(*, v: ArrayLike, w_b: ArrayLike, w_l: ArrayLike, w_r: ArrayLike) -> Array:
    """Diffusion tensor.

    diffusion_yy = lambda_2*v**2/(2*(lambda_2**2 + omega_1**2))
    lambda_2 = 2*w_b + w_l + w_r
    omega_1 = w_l - w_r
    This closed form holds for lambda_2**2 + omega_1**2 > 0.
    """
    lambda_2 = 2 * w_b + w_l + w_r
    return (
        _provided(_conditions_1(v, w_b, w_l, w_r), lambda_2 * v**2 / (4 * (2 * w_b**2 + 2 * w_b * w_l
        + 2 * w_b * w_r + w_l**2 + w_r**2)))
    )


@_checked
def odd_diffusivity(*, v: ArrayLike, w_b: ArrayLike, w_l: ArrayLike, w_r: ArrayLike) -> Array:
    """Odd diffusivity.

    odd_diffusivity = omega_1*v**2/(2*(lambda_2**2 + omega_1**2))
    lambda_2 = 2*w_b + w_l + w_r
    omega_1 = w_l - w_r
    This closed form holds for lambda_2**2 + omega_1**2 > 0.
    """
    omega_1 = w_l - w_r
    return (
        _provided(_conditions_1(v, w_b, w_l, w_r), omega_1 * v**2 / (4 * (2 * w_b**2 + 2 * w_b * w_l
        + 2 * w_b * w_r + w_l**2 + w_r**2)))
    )


@_checked
def diffusive_limit(
    k_x: ArrayLike, k_y: ArrayLike, s: ArrayLike, *,
    v: ArrayLike, w_b: ArrayLike, w_l: ArrayLike, w_r: ArrayLike,
) -> Array:
    """Diffusive limit.

    diffusive_limit = 1/(s + lambda_2*v**2*k**2/(2*(lambda_2**2 + omega_1**2)))
    k = sqrt(k_x**2 + k_y**2)
    lambda_1 = 2*(w_l + w_r)
    lambda_2 = 2*w_b + w_l + w_r
    omega_1 = w_l - w_r
    This closed form holds for lambda_1 > 0.
    """
    k = np.sqrt(k_x**2 + k_y**2)
    lambda_2 = 2 * w_b + w_l + w_r
    return (
        _provided(_conditions_2(v, w_b, w_l, w_r), 1 / (s
        + lambda_2 * v**2 * k**2 / (4 * (2 * w_b**2 + 2 * w_b * w_l + 2 * w_b * w_r + w_l**2 + w_r**2))))
    )


@_checked
def scattering(
    k_x: ArrayLike, k_y: ArrayLike, t: ArrayLike, *,
    v: ArrayLike, w_b: ArrayLike, w_l: ArrayLike, w_r: ArrayLike,
) -> Array:
    """Intermediate scattering function.

    F = sum(exp((Q + diag(i k.v - D k**2)) t) p0), for the Markov chain in _chain.
    """
    return _from_modes([k_x, k_y], t, [v, w_b, w_l, w_r], even=True)


def _check(v: Any, w_b: Any, w_l: Any, w_r: Any) -> None:
    """Refuse parameters for which the walk does not exist."""
    _require('the rate of L -> R, w_b,', w_b)
    _require('the rate of U -> R, w_r,', w_r)
    _require('the rate of D -> R, w_l,', w_l)


def _chain(_count: Any, v: Any, w_b: Any, w_l: Any, w_r: Any) -> _Chain:
    """The Markov chain, for _count sets of parameters. _rates[:, m, n] is the rate of going from state n to m."""
    _rates, _velocity = np.zeros((_count, 4, 4)), np.zeros((_count, 2, 4))
    _diffusivity, _start = np.zeros((2, _count, 4))
    _rates[:, 0, 1] = _rates[:, 1, 0] = _rates[:, 2, 3] = _rates[:, 3, 2] = w_b
    _rates[:, 0, 2] = _rates[:, 1, 3] = _rates[:, 2, 1] = _rates[:, 3, 0] = w_r
    _rates[:, 0, 3] = _rates[:, 1, 2] = _rates[:, 2, 0] = _rates[:, 3, 1] = w_l
    _velocity[:, 0, 0] = _velocity[:, 1, 2] = v
    _velocity[:, 0, 1] = _velocity[:, 1, 3] = -v
    _start[:, 0] = _start[:, 1] = _start[:, 2] = _start[:, 3] = 1 / 4
    return _Chain(_generator(_rates), _velocity, _diffusivity, _start)


def _conditions_1(v: Any, w_b: Any, w_l: Any, w_r: Any) -> list[_Condition]:
    return (
        [_nonzero('2*w_b**2 + 2*w_b*w_l + 2*w_b*w_r + w_l**2 + w_r**2 != 0', 2 * w_b**2 + 2 * w_b * w_l
        + 2 * w_b * w_r + w_l**2 + w_r**2)]
    )


def _conditions_2(v: Any, w_b: Any, w_l: Any, w_r: Any) -> list[_Condition]:
    return (
        [_nonzero('2*w_b**2 + 2*w_b*w_l + 2*w_b*w_r + w_l**2 + w_r**2 != 0', 2 * w_b**2 + 2 * w_b * w_l
        + 2 * w_b * w_r + w_l**2 + w_r**2), _nonzero('w_l + w_r != 0', w_l + w_r)]
    )


# What follows is numerical support, and is the same for every walk.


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


class _Chain(NamedTuple):
    """The Markov chain of the states. The first axis runs over sets of parameters."""

    generator: NDArray[Any]
    velocity: NDArray[Any]
    diffusivity: NDArray[Any]
    start: NDArray[Any]
    stiffness: NDArray[Any] = np.zeros(1)  # of a trap


def _generator(rates: Any) -> Any:
    identity = np.eye(rates.shape[1])
    jumps = np.maximum(rates, 0) * (1 - identity)
    return jumps - jumps.sum(axis=1, keepdims=True) * identity


def _norm(matrix: Any) -> Any:
    return np.abs(matrix).sum(axis=1).max(axis=1)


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


def _evolved(left: Array, matrix: Array, right: Array, t: Array, norm: Array, block: int = 0) -> Any:
    """left . exp(matrix * t) . right, with a row of times for each matrix.

    A time is a whole number of short steps, taken by squaring, and a fraction of one, taken by the Taylor series.
    """
    usable = t * norm[:, None] < 1e18
    t = np.where(usable, t, 0)
    step = 1 / np.maximum(norm, 0.5 / (t.max(axis=1) + 1e-300))
    terms = _taylor_terms(matrix * step[:, None, None])
    fraction, whole = np.modf(np.where(usable, t / step[:, None], 0))
    steps, rows, leap = whole.astype(np.int64)[:, :, None], left[:, None], terms.sum(axis=0)
    for bit in range(int(steps.max()).bit_length()):
        rows = np.where(steps & (1 << bit), rows @ leap, rows)
        leap = _squared(leap, block if bit % 4 == 3 else 0)
    coefficients = rows @ (terms @ right[:, :, None])[..., 0].transpose(1, 2, 0)
    if t.size < 100:  # NumPy's calls then cost more than its arithmetic
        return np.where(usable, (coefficients * fraction[..., None] ** np.arange(32)).sum(axis=2), np.nan)
    return np.where(usable, _polynomial(coefficients.transpose(2, 0, 1), fraction), np.nan)


def _taylor_terms(matrix: Array) -> Any:
    """matrix**n / n!, along a new first axis."""
    powers = np.empty((32, *matrix.shape), dtype=matrix.dtype)
    powers[0], powers[1] = np.eye(matrix.shape[1]), matrix
    for known in (1, 2, 4, 8, 16):
        later = powers[known + 1 : 2 * known + 1]
        np.matmul(powers[1 : len(later) + 1], powers[known], out=later)
    powers[1:] /= np.arange(1.0, 32).cumprod()[:, None, None, None]
    return powers


def _squared(matrix: Array, block: int) -> Any:
    """Diagonal blocks of size `block` hold probabilities. Setting their sums back to 1 stops the error doubling."""
    square = matrix @ matrix
    if block:
        count = matrix.shape[1] // block
        diagonal = np.einsum("nbibj->nbij", square.reshape(-1, count, block, count, block))
        diagonal /= diagonal.sum(axis=2, keepdims=True)
    return square


_ChainForm = Callable[[Array, _Chain], Any]


def _from_chain(chain_form: _ChainForm, t: Any, *parameters: Any) -> Any:
    """The function at these arguments, in batches that bound the memory."""
    shared = not any(each.ndim for each in parameters)
    arrays = [t] if shared else np.broadcast_arrays(t, *parameters)
    times, *varying = (each.ravel() for each in arrays)
    result, size = np.empty(times.size), 32768 if shared else 64
    with np.errstate(all="ignore"):
        for start in range(0, times.size, size):
            batch = slice(start, start + size)
            chain = _chain(1, *parameters) if shared else _chain(times[batch].size, *(each[batch] for each in varying))
            result[batch] = chain_form(times[batch], chain)
    return result.reshape(arrays[0].shape)


class _Moments:
    """A sum of moments, each given by its powers of the coordinates. Each order feeds on the two below it."""

    def __init__(self, *powers: tuple[int, ...]) -> None:
        self.powers = powers

    def __call__(self, t: Array, chain: _Chain) -> Any:
        return self.summed(t, chain, 1.0, 0.0)

    def summed(self, t: Array, chain: _Chain, counted: Any, losses: Any) -> Any:
        """Over the `counted` states. Order n evolves with the generator plus n times the `losses`."""
        count, size = chain.start.shape
        orders = sorted({order for powers in self.powers for order in product(*(range(n + 1) for n in powers))})
        matrix = np.zeros((count, len(orders), size, len(orders), size))
        diagonals = np.einsum("naibi->nabi", matrix)
        left, right = np.zeros((2, count, len(orders), size))
        right[:, 0] = chain.start
        for row, order in enumerate(orders):
            matrix[:, row, :, row] = chain.generator + sum(order) * losses
            left[:, row] = counted if order in self.powers else 0
            for axis, n in enumerate(order):
                if n >= 1:
                    lower = orders.index((*order[:axis], n - 1, *order[axis + 1 :]))
                    diagonals[:, row, lower] = n * chain.velocity[:, axis]
                if n >= 2:
                    lower = orders.index((*order[:axis], n - 2, *order[axis + 1 :]))
                    diagonals[:, row, lower] = n * (n - 1) * chain.diffusivity
        left, right, t = (each.reshape(count, -1) for each in (left, right, t))
        norm = _norm(chain.generator + sum(self.powers[0]) * losses)
        return _evolved(left, matrix.reshape(count, left.shape[1], -1), right, t, norm, size).ravel()


def _anywhere(flags: Any) -> bool:
    """Like np.any, which is slow for the few values of a fit."""
    return bool(np.count_nonzero(flags) if flags.ndim else flags)


def _require(what: str, value: Any) -> None:
    if _anywhere(value.real < -1e-14):  # 1 - 0.9 - 0.1 is negative only by rounding
        raise ValueError(f"{what} is negative")


def _formula_or_chain(formula: Callable[..., Any], chain_form: _ChainForm, t: Any, *parameters: Any) -> Any:
    """The formula where it is good to 12 digits, and elsewhere the matrix exponential."""
    with np.errstate(all="ignore"):
        if t.size > 4000 and not any(each.ndim for each in parameters) and 0 < t.max() < np.inf:
            # So many times share their parameters that it pays to find once from when on the formula is good.
            probes = np.geomspace(max(t.min(), 1e-15 * t.max()), t.max(), 600)
            last_bad = np.flatnonzero(~_trusted(formula, probes, *parameters)[1]).max(initial=-2)
            good = t >= np.append(probes, [np.inf, np.inf])[last_bad + 2]
            pieces = np.array_split(t.ravel(), t.size // 16384 + 1)  # these stay in the cache
            value = np.concatenate([np.real(formula(each, *parameters)) + 0 * each for each in pieces]).reshape(t.shape)
        else:
            value, good = _trusted(formula, t, *parameters)
    if not good.all():
        bad = np.flatnonzero(~good)
        doubtful = [np.broadcast_to(each, good.shape).take(bad) if each.ndim else each for each in (t, *parameters)]
        value.put(bad, _from_chain(chain_form, *doubtful))
    return value


def _trusted(formula: Callable[..., Any], *arguments: Any) -> tuple[Any, Any]:
    """The values of the formula, and where they are good."""
    result = _bounded(formula(*(_Bounded(each, 0.0) for each in arguments)))
    value = np.empty(np.broadcast_shapes(*(each.shape for each in arguments)))
    value[...] = result.value.real
    return value, np.isfinite(value) & (result.error <= 1e-12 * np.abs(value) + 1e-290)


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
        if function is np.exp:
            return _rounded(value, abs(value) * x.error)
        if function is np.sqrt:
            return _rounded(value, x.error / abs(2 * value))
        if function is np.log:
            return _rounded(value, x.error / abs(x.value))
        return _rounded(value, (1 + abs(value)) * x.error)  # cos, sin, cosh, sinh and abs are no steeper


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


def _without_modes(sets: list[Array], label: Array, t: Array, dimension: int) -> Array:
    """By the matrix exponential. Sets that have equally many times are taken together."""
    value, order = np.empty(t.size, dtype=complex), np.argsort(label)
    times_of_set = np.bincount(label)[label[order]]
    for count in np.unique(times_of_set):
        rows = order[times_of_set == count].reshape(-1, count)
        for points in np.array_split(rows, min(len(rows), rows.size // 2048 + len(rows) // 64 + 1)):
            matrix, _, start = _tilted(sets, label[points[:, 0]], dimension)
            norm = _norm(matrix)
            found = _evolved(np.ones(start.shape), matrix, start, t[points], norm)
            value[points] = np.where(t[points] * norm[:, None] < 1e9, found, np.nan)
    return value


def _polynomial(coefficients: Any, x: Any) -> Any:
    """Horner's rule. The lowest power comes first."""
    total = coefficients[-1] + 0 * x
    for coefficient in coefficients[-2::-1]:
        total *= x
        total += coefficient
    return total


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

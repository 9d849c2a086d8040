"""Exact results for a run-and-tumble walk. Written by orthorun 0.3.0; regenerate rather than edit.

Variables come first, then every parameter as a keyword.
All arguments broadcast against each other. Functions of time keep their accuracy where a closed form loses it
(short times, merging poles, vanishing rates). What cannot be evaluated raises ValueError.

All the closed forms were derived under these conditions:
    L > 0
    b > 0
    v > 0
    a - b != 0
"""

from __future__ import annotations

import decimal
import math
from collections.abc import Callable, Container
from enum import Enum
from functools import partial, wraps
from inspect import signature
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

MODEL = 'pile-up'
STATES = ['R', 'L']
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
def steady_density(x: ArrayLike, *, L: ArrayLike, a: ArrayLike, b: ArrayLike, v: ArrayLike) -> Array:
    """Steady density.

    steady_density = 2*a*b*(a - b)*exp(-kappa_1*x)/(lambda_1*v*(a - b*exp(-kappa_1*L)))
    kappa_1 = (a - b)/v
    lambda_1 = a + b

    This is the continuous part; steady_density_atoms gives the delta peaks.
    """
    _require('the speed of state R, v,', v)

    @_proven
    def _formula(x: Any, L: Any, a: Any, b: Any, v: Any) -> Any:
        kappa_1 = (a - b) / v
        lambda_1 = a + b
        _value = 2 * a * b * (a - b) * np.exp(-kappa_1 * x) / (lambda_1 * v * (a - b * np.exp(-kappa_1 * L)))
        return [_value, b, a, v, x, L, L - x]

    return _solved_at(_along_x, [x], [L, a, b, v], _formula)


@_checked
def steady_density_atoms(*, L: ArrayLike, a: ArrayLike, b: ArrayLike, v: ArrayLike) -> list[tuple[Array, ...]]:
    """The delta peaks: for each, its coordinates and then its mass."""
    _require('the speed of state R, v,', v)
    return _peaks(_along_x, [], [L, a, b, v], usual=[_LOWER, _UPPER])


@_checked
def wall_mass_lower(*, L: ArrayLike, a: ArrayLike, b: ArrayLike, v: ArrayLike) -> Array:
    """Steady mass on a wall.

    wall_mass_lower = a*(a - b)/(lambda_1*(a - b*exp(-kappa_1*L)))
    kappa_1 = (a - b)/v
    lambda_1 = a + b
    """
    _require('the speed of state R, v,', v)

    @_proven
    def _formula(L: Any, a: Any, b: Any, v: Any) -> Any:
        kappa_1 = (a - b) / v
        lambda_1 = a + b
        _value = a * (a - b) / (lambda_1 * (a - b * np.exp(-kappa_1 * L)))
        return [_value, b, a, v, L]

    return _solved(_mass_at, _along_x, [], [L, a, b, v], _formula, place=_LOWER)


@_checked
def wall_mass_upper(*, L: ArrayLike, a: ArrayLike, b: ArrayLike, v: ArrayLike) -> Array:
    """Steady mass on a wall.

    wall_mass_upper = b*exp(-kappa_1*L)*(a - b)/(lambda_1*(a - b*exp(-kappa_1*L)))
    kappa_1 = (a - b)/v
    lambda_1 = a + b
    """
    _require('the speed of state R, v,', v)

    @_proven
    def _formula(L: Any, a: Any, b: Any, v: Any) -> Any:
        kappa_1 = (a - b) / v
        lambda_1 = a + b
        _x1 = np.exp(-kappa_1 * L)
        _value = _x1 * b * (a - b) / (lambda_1 * (a - _x1 * b))
        return [_value, b, a, v, L]

    return _solved(_mass_at, _along_x, [], [L, a, b, v], _formula, place=_UPPER)


@_checked
def steady_mean(*, L: ArrayLike, a: ArrayLike, b: ArrayLike, v: ArrayLike) -> Array:
    """Steady mean position.

    steady_mean = b*(2*a*v - exp(-kappa_1*L)*(2*a*v + L*a**2 - L*b**2))/(lambda_1*(a - b)*(a -
        b*exp(-kappa_1*L)))
    kappa_1 = (a - b)/v
    lambda_1 = a + b
    """
    _require('the speed of state R, v,', v)

    @_proven
    def _formula(L: Any, a: Any, b: Any, v: Any) -> Any:
        kappa_1 = (a - b) / v
        lambda_1 = a + b
        _x1 = np.exp(-kappa_1 * L)
        _value = (
            b * (2 * a * v - _x1 * (2 * a * v + L * a**2 - L * b**2)) / (lambda_1 * (a - b) * (a - _x1 * b))
        )
        return [_value, b, a, v, L]

    return _solved(_moment_across, _along_x, [], [L, a, b, v], _formula)


def _check(L: Any, a: Any, b: Any, v: Any) -> None:
    """Refuse parameters for which the walk does not exist."""
    _require('the rate of L -> R, b,', b)
    _require('the rate of R -> L, a,', a)
    _require_positive('the margin of the assumption that the lower wall is below the upper ''one, L,', L)
    _require('the margin of the assumption that the start is not beyond the upper ''wall, L,', L)


def _along_x(_number: Any, L: Any, a: Any, b: Any, v: Any) -> _AxialWalk:
    """The walk as seen along x, in numbers of the type _number."""
    return _AxialWalk(
        rates={(0, 1): a, (1, 0): b},
        velocity=[v, -v],
        diffusivity=[0, 0],
        initial=[_number(1) / 2, _number(1) / 2],
        reset=0,
        start=0,
        walls={_LOWER: _Wall(0, 0, "hard"), _UPPER: _Wall(L, L, "hard")},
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


def _usable_s(walk: _AxialWalk, arithmetic: _Arithmetic, s: Any) -> Any:
    """s, moved off zero. To the left of the imaginary axis a transform is a continuation, and weights can cancel."""
    arithmetic.doubt((s.real < 0) | ((s != 0) & (abs(s) < arithmetic.floor)))
    if len(walk.walls) < 2:
        reason = "s is on the wrong side: where the walker can go infinitely far, the transform needs Re s >= 0"
        arithmetic.refuse(s.real + walk.reset < 0, reason)
    return s + arithmetic.tiny


def _finite(value: Any, arithmetic: _Arithmetic, reason: str) -> Any:
    """A value of the order of 1/tiny stands for infinity, and is refused."""
    arithmetic.refuse(abs(value * arithmetic.tiny) > arithmetic.floor, reason)
    return value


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


def _solved_at(along: _Along, variables: list[Any], parameters: list[Any], formula: Any = None, **which: Any) -> Any:
    """A density, whose first variable is the position."""
    x, *others = variables
    if x.dtype.kind == "c":
        raise ValueError("the position must be real")
    far = np.isinf(x)
    return np.where(far, 0, _solved(_density_at, along, [np.where(far, 0.0, x), *others], parameters, formula, **which))


def _peaks(
    along: _Along, variables: list[Any], parameters: list[Any], usual: list[str], **which: Any
) -> list[tuple[Any, Any]]:
    """Besides the `usual` ones, there may be peaks only at these values: where a state has ceased to diffuse."""
    positions = along(float, *parameters).positions()
    masses = {place: _solved(_mass_at, along, variables, parameters, place=place, **which) for place in positions}
    return [(positions[place], mass) for place, mass in masses.items() if place in usual or mass.any()]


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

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
from collections.abc import Callable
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
    return _peaks(_along_x, [], [L, a, b, v], usual=[-1, 1])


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

    return _solved(_mass_at, _along_x, [], [L, a, b, v], _formula, side=-1)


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

    return _solved(_mass_at, _along_x, [], [L, a, b, v], _formula, side=1)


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

    return _solved(_steady_mean, _along_x, [], [L, a, b, v], _formula)


def _check(L: Any, a: Any, b: Any, v: Any) -> None:
    """Refuse parameters for which the walk does not exist."""
    _require('the rate of L -> R, b,', b)
    _require('the rate of R -> L, a,', a)
    _require_positive('the margin of the assumption that the lower wall is below the upper ''one, L,', L)
    _require('the margin of the assumption that the start is not beyond the upper ''wall, L,', L)


def _along_x(_number: Any, L: Any, a: Any, b: Any, v: Any) -> _Line:
    """The walk as seen along x, in numbers of the type _number."""
    return _Line(
        rates={(0, 1): a, (1, 0): b},
        velocity=[v, -v],
        diffusivity=[0, 0],
        initial=[_number(1) / 2, _number(1) / 2],
        reset=0,
        start=0,
        walls={-1: _Wall(0, 0, "hard"), 1: _Wall(L, L, "hard")},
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


class _LongComplex:
    """Two Decimals."""

    def __init__(self, real: Any, imag: Any) -> None:
        self.real, self.imag = real, imag

    def __abs__(self) -> Any:
        """Up to a factor of sqrt(2), which is enough to compare sizes."""
        return abs(self.real) + abs(self.imag)

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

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


def _proven(formula: Callable[..., list[Any]]) -> Callable[..., tuple[Any, Any]]:
    """The formula gives its value, and then what must be positive. The result gives the value, and where it is good."""

    def proven(*arguments: Any) -> tuple[Any, Any]:
        result, *margins = map(_bounded, formula(*(_Bounded(each, 0.0) for each in arguments)))
        good = np.isfinite(result.value) & (result.error <= 1e-11 * abs(result.value))
        for margin in margins:
            good = good & (margin.value.real > margin.error) & (margin.value.imag == 0)
        return result.value, good

    return proven


def _anywhere(flags: Any) -> bool:
    """Like np.any, which is slow for the few values of a fit."""
    return bool(np.count_nonzero(flags) if flags.ndim else flags)


def _require(what: str, value: Any) -> None:
    if _anywhere(value.real < -1e-14):  # 1 - 0.9 - 0.1 is negative only by rounding
        raise ValueError(f"{what} is negative")


def _require_positive(what: str, value: Any) -> None:
    if _anywhere(value.real <= 0):
        raise ValueError(f"{what} must be positive")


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


@np.errstate(all="ignore")
def _solved(
    question: _Question, along: _Along, variables: list[Any], parameters: list[Any], formula: Any = None, **which: int
) -> Any:
    """`formula` is the closed form, if there is one, as `_proven` makes it."""
    if any(each.dtype.kind == "c" for each in parameters):
        raise ValueError("the parameters must be real")
    arguments, kind = [*variables, *parameters], complex if np.iscomplexobj(sum(variables)) else float
    value = np.zeros(np.broadcast_shapes(*(each.shape for each in arguments)), kind)
    pending = np.ones(value.shape, bool)
    if formula:
        found, good = formula(*arguments)
        value[...], pending[...] = found if kind is complex else found.real, ~good
    if _anywhere(pending):
        chosen = [np.broadcast_to(each, value.shape)[pending] if each.ndim else each for each in arguments]
        value[pending] = _Solver(partial(question, **which), along, len(variables)).filled(value[pending], chosen)
    return value


def _solved_at(along: _Along, variables: list[Any], parameters: list[Any], formula: Any = None) -> Any:
    """A density, whose first variable is the position."""
    x, *others = variables
    if x.dtype.kind == "c":
        raise ValueError("the position must be real")
    far = np.isinf(x)
    return np.where(far, 0, _solved(_density_at, along, [np.where(far, 0.0, x), *others], parameters, formula))


def _peaks(along: _Along, variables: list[Any], parameters: list[Any], usual: list[int]) -> list[tuple[Any, Any]]:
    """Besides the `usual` ones, there may be peaks only at these values: where a state has ceased to diffuse."""
    places = along(float, *parameters).places()
    masses = {side: _solved(_mass_at, along, variables, parameters, side=side) for side in places}
    return [(places[side], mass) for side, mass in masses.items() if side in usual or mass.any()]


class _Solver:
    """Among the arguments, the variables come before `split` and the parameters after it."""

    def __init__(self, question: _Question, along: _Along, split: int) -> None:
        self.question, self.along, self.split = question, along, split

    def filled(self, value: Any, arguments: list[Any]) -> Any:
        """Each argument is one number, or one for each entry of `value`."""
        good = np.zeros(value.size, bool)
        for group in self._alike(arguments, value.size) if value.size > 8 else ():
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
        line = self.along(float, *arguments[self.split :])
        offsets = [x.real - place for x in arguments[: self.split][:1] for place in line.places().values()]
        label = np.isfinite(sum(arguments)) + np.zeros(count, int)
        for each in (*line.velocity, *line.diffusivity, *offsets):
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
            value = self.question(self.along(float, *arguments[self.split :]), arithmetic, *arguments[: self.split])
        except ArithmeticError:
            return np.nan, False
        sure = np.logical_not(arithmetic.doubtful)
        return (0, sure) if value is None else (value, sure & np.isfinite(value) & (abs(value) > 1e-65))

    def _in_decimals(self, arguments: list[Any]) -> Any:
        """They neither overflow nor underflow, and they keep a drift that doubles would round away."""
        number, bits = decimal.Decimal, 200 + 3 * max((abs(math.frexp(abs(x))[1]) for x in arguments), default=0)
        with decimal.localcontext(decimal.Context(bits * 3 // 10, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)):
            unit = _LongComplex(number(0), number(1))
            arithmetic = _Arithmetic(number, unit, bits)
            exact = [unit * number(x.imag) + number(x.real) if x.imag else number(x.real) for x in arguments]
            try:
                line = self.along(number, *exact[self.split :])
                value = _in_full(self.question, line, arithmetic, exact[: self.split])
            except ArithmeticError:
                return np.nan
        return complex(value) if isinstance(value, _LongComplex) else float(value)


def _journey(line: _Line, arithmetic: _Arithmetic, s: Any, mark: str = "", side: int = 0, x: Any = None) -> _Row:
    """The Laplace transforms, with no resetting, of each end ("lower", "upper", "lost") and of the rewards.

    The mark is the "density" at x, which is on this side of the start; the "mass" on the wall of this side, or at the
    start for side 0; or the "moment" of the displacement. The places are 0 for the start, +-1 for x, +-2 for the walls.
    """
    jumps, motion, origin, mirrors = _without_rests(line, arithmetic, s)
    medium = _Medium(jumps, motion, s, arithmetic, mark == "moment")
    rows: _Rows = {}
    for direction in (-1, 1):
        wall, place = line.walls.get(direction), 0
        if mark == "density" and direction == side:
            place = side
            _attach(rows, medium.slab(abs(x - line.start), side), (0, place))
            for n in motion:
                rows.setdefault((place, n), {})["mark"] = jumps[0, n]["time"]
        if wall is None:
            _attach(rows, medium.half_line(direction), (place,))
            continue
        distance = _positive_part(direction * (wall.at - x) if place else wall.distance)
        _attach(rows, medium.slab(distance, direction), (place, 2 * direction))
        arriving = [n for n in motion if n in medium.diffusing or _everywhere(direction * motion[n][0] > 0)]
        for n in arriving:  # from a start on the wall there is not even the gap to cross
            weight = origin.get((0, n), 0)
            origin[0, n], origin[2 * direction, n] = weight * (wall.distance > 0), weight * (wall.distance <= 0)
        if wall.kind == "absorbing":
            for n in arriving:
                rows[2 * direction, n] = {"lower" if direction < 0 else "upper": arithmetic.number(1), "time": 0}
            continue
        # A state that diffuses has its way back into the slab, and no other: that is a wall with no flux.
        ways = jumps if wall.kind == "hard" else mirrors[direction]
        counted = {"moment": direction * distance, "mass": int(direction == side)}.get(mark)
        _attach(rows, {(0, n): ways[0, n] for n in arriving if n not in medium.diffusing}, (2 * direction,), counted)

    if mark == "mass":  # what has not yet moved from a start on a wall is on that wall
        on_wall = {direction: wall.distance <= 0 for direction, wall in line.walls.items()}
        origin["mark"] = origin["time"] * (on_wall[side] if side else 1 - sum(on_wall.values()))
    nodes, rows["origin"] = sorted(rows, key=lambda node: -abs(node[0])), origin
    for node in nodes:
        _eliminate(rows, node, s)
    return dict.fromkeys(("lower", "upper", "lost", "mark"), 0) | origin


def _without_rests(
    line: _Line, arithmetic: _Arithmetic, s: Any
) -> tuple[_Rows, dict[int, Any], _Row, dict[int, _Rows]]:
    """A pause becomes part of the step before it. Gives the jumps, (v, D) by state, the start and the reflections."""
    size, one = len(line.velocity), arithmetic.number(1)
    rates = {pair: _positive_part(one * rate) for pair, rate in line.rates.items()}
    rows: _Rows = {(0, n): {"time": one} for n in range(size)}
    for (origin, target), rate in rates.items():
        rows[0, origin][0, target] = rate
    initial = line.initial or _long_time_law(rates, size, arithmetic.tiny)
    rows["origin"] = {(0, n): _positive_part(one * weight) for n, weight in enumerate(initial)} | {"time": 0}
    for side, wall in line.walls.items():
        kept, removed = _positive_part(one - wall.absorption), _positive_part(one * wall.absorption)
        for n, image in (wall.mirror or {}).items():
            rows[side, n] = {(0, image): kept, "lower" if side < 0 else "upper": removed, "time": 0}
    motion = {}
    for n, (velocity, diffusivity) in enumerate(zip(line.velocity, line.diffusivity)):
        if _everywhere((velocity == 0) & (diffusivity <= 0)):
            _eliminate(rows, (0, n), s)
        else:
            motion[n] = one * velocity, one * diffusivity
    mirrors = {side: {(0, n): rows.pop((side, n)) for n in wall.mirror or ()} for side, wall in line.walls.items()}
    first = rows.pop("origin")
    return rows, motion, first, mirrors


class _Wall(NamedTuple):
    at: Any
    distance: Any  # from the start
    kind: str
    absorption: Any = 0
    mirror: Any = None  # of a reflecting wall: from the state that arrives to the one that leaves


class _Line(NamedTuple):
    rates: dict[tuple[int, int], Any]  # by (from, to)
    velocity: list[Any]
    diffusivity: list[Any]
    initial: list[Any] | None  # None for the stationary state
    reset: Any
    start: Any
    walls: dict[int, _Wall]  # the lower one is -1 and the upper one 1

    def places(self) -> dict[int, Any]:
        """The positions of the walls, and under 0 that of the start, from the lowest up."""
        return dict(sorted([(0, self.start), *((side, wall.at) for side, wall in self.walls.items())]))


_Along = Callable[..., _Line]  # of a type of number, and of the parameters


class _Arithmetic:
    """The solver only adds, multiplies and divides, so its numbers may be of any type, arrays included.

    `tiny` stands in for s = 0, and is slower than any exit; `gap` stands in for a distance of 0. Then nothing divides
    by zero, and what the two leave behind is below `floor`. Doubles are `rough`: they leave every hard case, and every
    refusal, to a run with more digits.
    """

    def __init__(self, number: Callable[[Any], Any], imaginary: Any, bits: int) -> None:
        self.number, self.imaginary, self.bits, self.rough = number, imaginary, bits, number is float
        exponents = (80, 100, 150) if self.rough else (10**12, 2 * 10**12, 4 * 10**12)
        self.floor, self.tiny, self.gap = (number(f"1e-{each}") for each in exponents)
        self.doublings = 19 if self.rough else bits * 3 // 5  # each may double the rounding error
        self.doubtful: Any = False
        self.cut_short = False  # whether a half-line was ended before its far end had ceased to matter

    def doubt(self, where: Any) -> None:
        self.doubtful = self.doubtful | where

    def refuse(self, where: Any, reason: str) -> None:
        if self.rough:
            self.doubt(where)
        elif where:
            raise ValueError(reason)

    def difference(self, value: Any, scale: Any) -> Any:
        """A value that is what remains of terms as large as `scale`."""
        self.doubt(abs(value) * 1000 < scale)
        return value * (abs(value) * 2 ** (self.bits * 3 // 4) > scale)


def _everywhere(flags: Any) -> bool:
    return bool(flags.all() if hasattr(flags, "all") else flags)


def _largest(value: Any) -> float:
    return float(abs(value).max() if hasattr(value, "shape") else abs(value))


def _positive_part(value: Any) -> Any:
    """1 - 0.9 - 0.1 is negative only by rounding."""
    return value * (value > 0)


_Row = dict[Any, Any]


_Rows = dict[Any, _Row]


def _eliminate(rows: _Rows, node: Any, s: Any) -> None:
    row = rows.pop(node)
    row.pop(node, None)
    leaving = sum((weight for key, weight in row.items() if key not in ("time", "mark")), s * row["time"])
    for other in rows.values():
        if node in other:
            share = other.pop(node) / leaving
            for key, weight in row.items():
                other[key] = other[key] + share * weight if key in other else share * weight


def _attach(rows: _Rows, part: _Rows, places: tuple[int, ...], mark: Any = None) -> None:
    """Add the rows of `part`, with its places 0, 1 renamed. Its time counts `mark` times more towards the mark."""
    for (place, state), row in part.items():
        target = rows.setdefault((places[place], state), {})
        for key, weight in row.items():
            name = key if isinstance(key, str) else (places[key[0]], key[1])
            target[name] = target[name] + weight if name in target else weight
        if mark is not None:
            target["mark"] = target.get("mark", 0) + mark * row["time"]


def _long_time_law(rates: dict[tuple[int, int], Any], size: int, tiny: Any) -> list[Any]:
    """The state in which a very rare event finds the walker."""
    rows: _Rows = {n: {f"in {n}": tiny, "time": 0} for n in range(size)}
    for (origin, target), rate in rates.items():
        rows[origin][target] = rate
    rows["origin"] = dict.fromkeys(range(size), 1)
    for state in range(size):
        _eliminate(rows, state, 0)
    return [rows["origin"][f"in {n}"] / size for n in range(size)]


_Question = Callable[..., Any]


def _shifted(line: _Line, arithmetic: _Arithmetic, s: Any) -> Any:
    """To the left of the imaginary axis a transform is an analytic continuation, and weights can cancel."""
    arithmetic.doubt((s.real < 0) | ((s != 0) & (abs(s) < arithmetic.floor)))
    if len(line.walls) < 2:
        reason = "s is on the wrong side: where the walker can go infinitely far, the transform needs Re s >= 0"
        arithmetic.refuse(s.real + line.reset < 0, reason)
    return s + arithmetic.tiny


def _finite(value: Any, arithmetic: _Arithmetic, reason: str) -> Any:
    arithmetic.refuse(abs(value * arithmetic.tiny) > arithmetic.floor, reason)
    return value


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


class _Medium:
    """The backward equation D u'' + v u' + sum(rate * (u_next - u)) - s * time * u + reward = 0 of the moving states.

    A slab has the places 0, its near face, and 1. Its weights are fluxes, so the time at a node is a density.
    With `moment`, its mark is the integral over time of the displacement from the near face.
    """

    def __init__(self, jumps: _Rows, motion: dict[int, Any], s: Any, arithmetic: _Arithmetic, moment: bool) -> None:
        self.motion, self.s, self.arithmetic, self.moment = motion, s, arithmetic, moment
        self.diffusing = {n for n, (_, diffusivity) in motion.items() if _everywhere(diffusivity > 0)}
        # Of first order in u, in the flux D u' of each diffusing state, and in the reward, which may grow with x.
        slopes: _Rows = {"time": {"mark": 1}, "mark": {}} if moment else {"time": {}}
        steepness = 1e-30
        for n, (velocity, diffusivity) in motion.items():
            time = jumps[0, n]["time"]
            terms = {key: rate for key, rate in jumps[0, n].items() if key not in ("time", (0, n))}
            terms[0, n] = -sum(terms.values(), s * time)
            total, terms["time"] = sum(map(abs, terms.values())), time
            if n in self.diffusing:
                slopes[0, n] = {("flux", n): 1 / diffusivity}
                slopes["flux", n] = {key: -rate for key, rate in terms.items()} | {("flux", n): -velocity / diffusivity}
                steepness = max(steepness, _largest(velocity / diffusivity) + _largest(total / diffusivity) ** 0.5)
            else:
                slopes[0, n] = {key: -rate / velocity for key, rate in terms.items()}
                steepness = max(steepness, _largest(total / velocity))
        halvings = 2 if arithmetic.rough else math.isqrt(arithmetic.bits) // 2
        self.thin = arithmetic.number(2.0 ** -math.ceil(math.log2(steepness) + halvings))
        order = next(k for k in range(arithmetic.bits) if halvings * k + math.lgamma(k + 1) * 1.44 > arithmetic.bits)
        self.order = order + len(slopes) - 2  # a way that takes many jumps begins only at a high order
        self.series = self._series(slopes)

    def _series(self, slopes: _Rows) -> _Rows:
        """The Taylor coefficients of each entry of exp(slopes * thin)."""
        powers = [{key: [int(key == other) for other in slopes] for key in slopes}]
        for k in range(1, self.order + 1):
            power, step = {}, self.thin / k
            for key, row in slopes.items():
                factors, columns = [step * each for each in row.values()], zip(*(powers[-1][each] for each in row))
                power[key] = [sum(map(mul, factors, column)) for column in columns] or [0] * len(slopes)
            powers.append(power)
        entries = {key: zip(*(power[key] for power in powers)) for key in slopes if not isinstance(key, str)}
        return {key: dict(zip(slopes, row)) for key, row in entries.items()}

    def _thin_slab(self, width: Any, side: int) -> _Rows:
        """The series gives the far face from the near one. A walker's future is known where it leaves instead."""
        ratio, powers = side * width / self.thin, [1]
        for _ in range(self.order):
            powers.append(powers[-1] * ratio)
        far = {key: {k: sum(map(mul, terms, powers)) for k, terms in row.items()} for key, row in self.series.items()}
        near: _Rows = {}
        for n, (velocity, _) in self.motion.items():
            if n in self.diffusing or _everywhere(side * velocity > 0):
                unknown, row = ("flux" if n in self.diffusing else 0, n), far.pop((0, n))
                inverse = 1 / row.pop(unknown)
                row = {key: -inverse * weight for key, weight in row.items()} | {(1, n): inverse}
                for other in (*far.values(), *near.values()):
                    share = other.pop(unknown)
                    other.update({key: other.get(key, 0) + share * weight for key, weight in row.items()})
                near[unknown] = row
        slab: _Rows = {}
        for place, (rows, outwards) in enumerate([(near, side), (far, -side)]):
            for (kind, n), row in rows.items():
                flux = outwards if kind == "flux" else abs(self.motion[n][0])
                slab[place, n] = {key: flux * weight for key, weight in row.items() if key != (place, n)}
        return slab

    def _doubled(self, slab: _Rows, shift: Any) -> _Rows:
        rows: _Rows = {}
        _attach(rows, slab, (0, 2))
        _attach(rows, slab, (2, 1), shift if self.moment else None)
        for n in self.motion:
            _eliminate(rows, (2, n), self.s)
        return rows

    def slab(self, width: Any, side: int) -> _Rows:
        """Its far face lies on this side of its near one."""
        count = math.ceil(math.log2(max(_largest(width / self.thin), 1)))
        if count > self.arithmetic.doublings:
            raise OverflowError
        width = (width + self.arithmetic.gap) / 2**count
        slab = self._thin_slab(width, side)
        for done in range(count):
            slab = self._doubled(slab, side * width * 2**done)
        return slab

    def half_line(self, side: int) -> _Rows:
        """A slab so wide that a walker does not cross it, or is then lost for good."""

        def through(slab: _Rows, origin: int) -> Any:
            rows = (row for (place, _), row in slab.items() if place == origin)
            return sum(abs(row.get((1 - origin, n), 0)) for row in rows for n in self.motion)

        slab = self._thin_slab(self.thin, side)
        little = (through(slab, 0) + through(slab, 1)) / self.arithmetic.number(8) ** self.arithmetic.bits
        for done in range(self.arithmetic.doublings + 6):
            before, slab = through(slab, 0), self._doubled(slab, side * self.thin * 2**done)
            # Walkers that cross and cannot come back are lost, unless ever fewer of them cross.
            lost = (through(slab, 1) <= little) & (self.arithmetic.rough or 2 * through(slab, 0) > before)
            if _everywhere((through(slab, 0) <= little) | (not self.moment and lost)):
                break
        else:
            if self.arithmetic.rough:
                raise OverflowError
            self.arithmetic.cut_short = True
        near, escapes = {node: row for node, row in slab.items() if node[0] == 0}, through(slab, 0) > little
        for row in near.values():
            row["lost"] = sum(row.pop((1, n), 0) for n in self.motion) * escapes
        return near

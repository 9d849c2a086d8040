"""Exact results for a run-and-tumble walk. Written by orthorun 0.1.0; regenerate rather than edit.

Variables come first, then every parameter as a keyword.
All arguments broadcast against each other. Functions of time keep their accuracy where a closed form loses it
(short times, merging poles, vanishing rates), because the matrix exponential takes over there.

The closed forms were derived under these conditions:
    alpha > 0
    f_1 != 0
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

MODEL = 'three-state'
STATES = ['R', 'L', 'T']
Array = NDArray[Any]


def propagator(k_x: ArrayLike, s: ArrayLike, *, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Propagator.

    propagator = ((s + 2*alpha)**2/(s*(s + 2*alpha) + v**2*k_x**2) + 1)/(2*(s + alpha))
    """

    def _formula(k_x: Any, s: Any, alpha: Any, v: Any) -> Any:
        _x1 = s + 2 * alpha
        return (_x1**2 / (_x1 * s + v**2 * k_x**2) + 1) / (2 * (s + alpha))

    return _direct(_formula, False, k_x, s, alpha, v)


def msd_laplace(s: ArrayLike, *, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Laplace transform of the mean-square displacement.

    msd_laplace = v**2/(s**2*(s + alpha))
    """

    def _formula(s: Any, alpha: Any, v: Any) -> Any:
        return v**2 / (s**2 * (s + alpha))

    return _direct(_formula, False, s, alpha, v)


def msd(t: ArrayLike, *, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Mean-square displacement.

    msd = v**2*(alpha*t - 1 + exp(-alpha*t))/alpha**2
    """

    def _formula(t: Any, alpha: Any, v: Any) -> Any:
        return v**2 * (alpha * t - 1 + np.exp(-alpha * t)) / alpha**2

    _chain_form = _Moments((2,))
    return _in_time(_formula, _chain_form, t, alpha, v)


def stationary_R(*, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Stationary probability.

    stationary_R = 1/4
    """

    def _formula(alpha: Any, v: Any) -> Any:
        return 1 / 4

    return _direct(_formula, False, alpha, v)


def stationary_L(*, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Stationary probability.

    stationary_L = 1/4
    """

    def _formula(alpha: Any, v: Any) -> Any:
        return 1 / 4

    return _direct(_formula, False, alpha, v)


def stationary_T(*, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Stationary probability.

    stationary_T = 1/2
    """

    def _formula(alpha: Any, v: Any) -> Any:
        return 1 / 2

    return _direct(_formula, False, alpha, v)


def drift_x(*, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Drift velocity.

    drift_x = 0
    """

    def _formula(alpha: Any, v: Any) -> Any:
        return 0

    return _direct(_formula, False, alpha, v)


def diffusion(*, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Diffusion constant.

    diffusion = v**2/(2*alpha)
    """

    def _formula(alpha: Any, v: Any) -> Any:
        return v**2 / (2 * alpha)

    return _direct(_formula, False, alpha, v)


def diffusion_xx(*, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Diffusion tensor.

    diffusion_xx = v**2/(2*alpha)
    """

    def _formula(alpha: Any, v: Any) -> Any:
        return v**2 / (2 * alpha)

    return _direct(_formula, False, alpha, v)


def diffusive_limit(k_x: ArrayLike, s: ArrayLike, *, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Diffusive limit.

    diffusive_limit = 1/(s + v**2*k_x**2/(2*alpha))
    """

    def _formula(k_x: Any, s: Any, alpha: Any, v: Any) -> Any:
        return 1 / (s + v**2 * k_x**2 / (2 * alpha))

    return _direct(_formula, False, k_x, s, alpha, v)


def scattering(k_x: ArrayLike, t: ArrayLike, *, alpha: ArrayLike, v: ArrayLike) -> Array:
    """Intermediate scattering function.

    scattering = exp(-alpha*t)*(alpha*sinh(t*sqrt(f_1))/sqrt(f_1) - v**2*k_x**2/(2*f_1) + (alpha**2/(2*f_1)
        + 1/2)*cosh(t*sqrt(f_1)))
    f_1 = alpha**2 - v**2*k_x**2

    It is evaluated as a matrix exponential, which has no trouble at large k or where roots meet.
    """
    return _scattering(False, k_x, t, alpha, v)


def _check(alpha: Any, v: Any) -> None:
    """Refuse parameters for which the walk does not exist."""
    _require('the tumbling rate of state R, alpha,', alpha)


def _require(what: str, value: Any) -> None:
    if np.any(np.real(value) < -1e-14):
        raise ValueError(f"{what} is negative")


def _arrays(timed: bool, arguments: tuple[Any, ...]) -> list[Array]:
    """The arguments in floating point, checked. The parameters come last, after the time if there is one."""
    arrays = [np.asarray(each, dtype=complex if np.iscomplexobj(each) else float) for each in arguments]
    first = len(arrays) - 2
    _check(*arrays[first:])
    if timed and arrays[first - 1].size and arrays[first - 1].real.min() < 0:
        raise ValueError("the time t is negative")
    return arrays


def _filled(value: Any, arrays: list[Array]) -> Array:
    """`value` in the shape of all the arguments together."""
    return value + np.zeros(np.broadcast_shapes(*(each.shape for each in arrays)))


def _direct(formula: Any, timed: bool, *arguments: Any) -> Array:
    arrays = _arrays(timed, arguments)
    return _filled(formula(*arrays), arrays)


class _Chain(NamedTuple):
    """The Markov chain of the states. The first axis runs over sets of parameters."""

    generator: Array
    velocity: Array
    diffusivity: Array
    start: Array


def _chain(_count: Any, alpha: Any, v: Any) -> _Chain:
    _rates, _velocity = np.zeros((_count, 3, 3)), np.zeros((_count, 1, 3))
    _diffusivity, _start = np.zeros((2, _count, 3))
    _rates[:, 0, 2] = alpha / 2
    _rates[:, 1, 2] = alpha / 2
    _rates[:, 2, 0] = alpha
    _rates[:, 2, 1] = alpha
    _velocity[:, 0, 0] = v
    _velocity[:, 0, 1] = -v
    _start[:, 0] = 1 / 4
    _start[:, 1] = 1 / 4
    _start[:, 2] = 1 / 2
    return _Chain(_generator(_rates), _velocity, _diffusivity, _start)


def _generator(rates: Array) -> Array:
    jumps = np.maximum(rates, 0) * (1 - np.eye(rates.shape[1]))
    return jumps - jumps.sum(axis=1)[:, None] * np.eye(rates.shape[1])


def _norm(matrix: Array) -> Array:
    return np.abs(matrix).sum(axis=1).max(axis=1)


def _exponential(matrix: Array, t: Array, norm: Array, block: int = 0) -> Array:
    """exp(matrix * t) by scaling and squaring. Diagonal blocks of size `block` hold probabilities, and setting
    their sums back to 1 after each squaring stops the error from doubling with it."""
    squarings = np.maximum(np.frexp(norm * t)[1] + 1, 0)
    step, identity = matrix * np.ldexp(t, -squarings)[:, None, None], np.eye(matrix.shape[1])
    result = identity + 0 * step
    for order in range(17 + (min(matrix.shape[1] // block, 17) if block else 0), 0, -1):
        result = identity + step @ result / order
    for done in range(squarings.max(initial=0)):
        squared = result[squarings > done] @ result[squarings > done]
        for first in range(0, matrix.shape[1], block) if block else ():
            part = squared[:, first : first + block, first : first + block]
            part /= part.sum(axis=1, keepdims=True)
        result[squarings > done] = squared
    return result


def _in_batches(function: Any, arrays: list[Array]) -> Array:
    """`function` of the variables and the chain, a thousand elements at a time to bound the memory."""
    shape = np.broadcast_shapes(*(each.shape for each in arrays))
    flat, first = [np.broadcast_to(each, shape).ravel() for each in arrays], len(arrays) - 2
    results = [np.zeros(0)]
    for start in range(0, flat[0].size, 1000):
        batch = [each[start : start + 1000] for each in flat]
        results.append(function(*batch[:first], _chain(batch[0].size, *batch[first:])))
    return np.concatenate(results).reshape(shape)[()]


def _scattering(odd_in_k: bool, *arguments: Any) -> Array:
    def of_batch(*values: Any) -> Array:
        *waves, t, chain = values
        k = np.stack(waves, axis=1)[:, :, None]
        diagonal = 1j * (k * chain.velocity).sum(axis=1) - (k**2).sum(axis=1) * chain.diffusivity
        matrix = chain.generator + diagonal[:, None] * np.eye(3)
        return (_exponential(matrix, t, _norm(matrix)).sum(axis=1) * chain.start).sum(axis=1)

    arrays = _arrays(True, arguments)
    value = _in_batches(of_batch, arrays)
    return value if odd_in_k or any(map(np.iscomplexobj, arrays)) else value.real


class _Linear:
    """A sum of functions left . exp(matrix * t) . right, which have no poles to merge."""

    block = 3

    def systems(self, chain: _Chain) -> list[tuple[Array, Array, Array]]:
        return []

    def __call__(self, t: Array, chain: _Chain) -> Array:
        total = np.zeros(t.shape)
        for left, matrix, right in self.systems(chain):
            total += np.einsum("ni,nij,nj->n", left, _exponential(matrix, t, _norm(chain.generator), self.block), right)
        return total

    def series(self, chain: _Chain, scale: float) -> Array:
        """The Taylor coefficients in t / scale, for one set of parameters, without those that no longer count."""
        coefficients = np.zeros(48)
        for left, matrix, right in self.systems(chain):
            vector = right[0]
            for order in range(48):
                coefficients[order] += left[0] @ vector
                vector = matrix[0] @ vector * (scale / (order + 1))
        counting = np.flatnonzero(np.abs(coefficients) >= 1e-16 * np.abs(coefficients).max())
        return coefficients[: counting[-1] + 1]


class _Moments(_Linear):
    """A sum of moments, each given by its powers of the coordinates. Each order feeds on the two below it."""

    def __init__(self, *powers: tuple[int, ...]) -> None:
        self.powers = powers

    def systems(self, chain: _Chain) -> list[tuple[Array, Array, Array]]:
        found, count, size = [], len(chain.start), self.block
        for powers in self.powers:
            orders = list(np.ndindex(*(power + 1 for power in powers)))
            matrix = np.zeros((count, len(orders), size, len(orders), size))
            for row, order in enumerate(orders):
                matrix[:, row, :, row] = chain.generator
                for axis, n in enumerate(order):
                    for drop, weight in ((1, n * chain.velocity[:, axis]), (2, n * (n - 1) * chain.diffusivity))[:n]:
                        column = orders.index((*order[:axis], n - drop, *order[axis + 1 :]))
                        matrix[:, row, :, column] = weight[:, None] * np.eye(size)
            left, right = np.zeros((2, count, len(orders) * size))
            left[:, -size:], right[:, :size] = 1, chain.start
            found.append((left, matrix.reshape(count, len(orders) * size, -1), right))
        return found


class _Bounded(np.lib.mixins.NDArrayOperatorsMixin):
    """A value with a running bound on its rounding error, which shows where a closed form can be trusted."""

    def __init__(self, value: Any, error: Any = 0.0) -> None:
        self.value, self.error = value, error

    def __array_ufunc__(self, function: Any, method: str, *inputs: Any) -> "_Bounded":
        first, *others = (each if isinstance(each, _Bounded) else _Bounded(each) for each in inputs)
        x, y = first.value, others[0].value if others else 1
        value = function(x, y) if others else function(x)
        slopes = {
            "multiply": lambda: (y, x),
            "divide": lambda: (1 / y, value / y),
            "power": lambda: (y * x ** (y - 1.0), value * np.log(np.abs(x) + 1e-300)),
            "sqrt": lambda: (0.5 / value,),
            "log": lambda: (1 / x,),
            "exp": lambda: (value,),
        }
        waves = function.__name__[:3] in ("cos", "sin")
        sizes = slopes.get(function.__name__, lambda: (1 + np.abs(value),) if waves else (1, 1))()
        carried = sum(np.abs(size) * each.error for size, each in zip(sizes, (first, *others)))
        return _Bounded(value, carried + 1.2e-16 * np.abs(value))


def _closed_form(formula: Any, arrays: list[Array]) -> tuple[Array, Array]:
    """The values of the formula, and where they are good to 12 digits at the very worst."""
    result = formula(*map(_Bounded, arrays)) + _Bounded(0.0)
    value = np.array(_filled(np.real(result.value), arrays))
    return value, np.isfinite(value) & (result.error <= 1e-12 * np.abs(value))


def _checked(formula: Any, chain_form: Any, arrays: list[Array]) -> Array:
    value, good = _closed_form(formula, arrays)
    if not good.all():
        value[~good] = _in_batches(chain_form, [np.broadcast_to(each, good.shape)[~good] for each in arrays])
    return value[()]


def _many_times(formula: Any, chain_form: Any, t: Array, parameters: list[Array]) -> Array:
    """One set of parameters: find once from when on the formula is good, and use the Taylor series before that."""
    chain = _chain(1, *parameters)
    latest = t.max()
    reach = min(3 / _norm(chain.generator)[0], latest)
    probes = np.geomspace(reach / 1000, latest, 400)
    bad = np.flatnonzero(~_closed_form(formula, [probes, *parameters])[1])
    safe = np.append(probes, [np.inf, np.inf])[bad[-1] + 2] if bad.size else probes[0]
    reach = min(reach, safe)
    series = chain_form.series(chain, reach)[::-1]
    result = np.empty(t.size)
    for start in range(0, t.size, 32768):  # in pieces that stay in the cache
        times, values = t[start : start + 32768], result[start : start + 32768]
        early = np.flatnonzero(times <= reach)
        if early.size < times.size:
            late = formula(times, *parameters)
            values[:] = np.real(getattr(late, "value", late))
        x, total = times[early] / reach, np.full(early.size, series[0])
        for coefficient in series[1:]:
            total *= x
            total += coefficient
        values[early] = total
    if safe > reach and (between := (t > reach) & (t < safe)).any():
        result[between] = _checked(formula, chain_form, [t[between], *parameters])
    return result


def _in_time(formula: Any, chain_form: Any, *arguments: Any) -> Array:
    t, *parameters = arrays = _arrays(True, arguments)
    many = t.size > 1000 and not any(each.ndim for each in parameters) and isinstance(chain_form, _Linear)
    with np.errstate(all="ignore"):
        if many and 0 < t.max() < np.inf:
            return _many_times(formula, chain_form, t.ravel(), parameters).reshape(t.shape)
        return _checked(formula, chain_form, arrays)

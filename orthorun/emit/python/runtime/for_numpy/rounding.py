"""A closed form in time, used wherever a bound on its rounding error shows that it can be trusted."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .observables import _ChainForm, _from_chain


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


def _complex_root(square: Any) -> Any:
    return np.sqrt(square + 0j)

"""A closed form in time, used wherever a bound on its rounding error shows that it can be trusted."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .ways import _Way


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


def _complex_root(square: Any) -> Any:
    return np.sqrt(square + 0j)

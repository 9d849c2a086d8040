"""A function of time between walls. It takes hundreds of transforms, so these are found in doubles where possible."""

from __future__ import annotations

import cmath
import operator
from collections.abc import Callable, Iterable, Iterator
from itertools import repeat
from typing import Any

import mpmath as mp

from ..for_both.arithmetic import _Arithmetic
from ..for_both.axis import _Along
from ..for_both.fronts import _all_peaks, _in_floats
from ..for_both.inversion import _Vectors
from ..for_both.time_courses import _Course
from .solver import _solved


class _Doubles:
    """A vector whose arithmetic goes entry by entry."""

    def __init__(self, entries: Iterable[Any]) -> None:
        self.entries = list(entries)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.entries)

    def _with(self, other: Any, operation: Callable[[Any, Any], Any]) -> _Doubles:
        return _Doubles(map(operation, self, other if isinstance(other, _Doubles) else repeat(other)))

    def __abs__(self) -> _Doubles:
        return _Doubles(map(abs, self))

    def __add__(self, other: Any) -> _Doubles:
        return self._with(other, operator.add)

    __radd__ = __add__

    def __sub__(self, other: Any) -> _Doubles:
        return self._with(other, operator.sub)

    def __mul__(self, other: Any) -> _Doubles:
        return self._with(other, operator.mul)

    def __truediv__(self, other: Any) -> _Doubles:
        return self._with(other, operator.truediv)

    def __pow__(self, other: Any) -> _Doubles:
        return self._with(other, operator.pow)

    def dot(self, other: _Doubles) -> float:
        """With each entry taken as two real numbers."""
        return float(sum(a.real * b.real + a.imag * b.imag for a, b in zip(self, other)))


def _joined(parts: list[Any]) -> _Doubles:
    return _Doubles(entry for part in parts for entry in part)


def _exp_of(value: Any) -> Any:
    return _Doubles(map(cmath.exp, value)) if isinstance(value, _Doubles) else cmath.exp(value)


def _total_of(value: Any) -> Any:
    return sum(value) if isinstance(value, _Doubles) else value


def _waves(series: list[Any], phase: float) -> list[Any]:
    return [sum(term * cmath.rect(1, k * phase) for k, term in enumerate(terms)) for terms in series]


def _delayed(columns: list[Any], factors: list[float], phase: float) -> _Doubles:
    total = sum(map(operator.mul, columns, factors))
    return _Doubles(entry * cmath.rect(1, -k * phase) for k, entry in enumerate(total))


def _factors(columns: list[Any], target: Any, least: float) -> list[float]:
    """By the modified method of Gram and Schmidt. A column that the earlier ones nearly give is not used."""
    basis: dict[int, tuple[_Doubles, float]] = {}
    shares = []  # of each vector of the basis, in each column and last in the target
    for n, column in enumerate([*columns, target]):
        size, share = column.dot(column), {}
        for k, (vector, square) in basis.items():
            share[k] = vector.dot(column) / square
            column = column - vector * share[k]
        shares.append(share)
        if n < len(columns) and (square := column.dot(column)) > least**2 * size:
            basis[n] = column, square
    factors = [0.0] * len(columns)
    for k in reversed(basis):
        factors[k] = shares[-1][k] - sum(shares[n][k] * factors[n] for n in basis if n > k)
    return factors


def _least_squares(columns: list[Any], target: Any, phase: float, fits: list[tuple[int, float]]) -> list[Any]:
    advanced = _delayed([target], [1], -phase)
    return [_factors(columns[:size], advanced, least) for size, least in fits]


def _real_walk(along: _Along, arguments: list[Any]) -> Any:
    if any(isinstance(each, mp.mpc) for each in arguments):
        raise ValueError("the parameters must be real")
    with mp.workprec(max(mp.mp.prec, 100)):
        return _in_floats(along(mp.mpf, *arguments))


def _from_transform(kind: Callable[..., _Course], along: _Along, t: Any, parameters: list[Any], **which: Any) -> Any:
    if isinstance(t, mp.mpc):
        raise ValueError("the time must be real")
    walk = _real_walk(along, parameters)

    def solve_one(quantity: Any, s: Any) -> complex:
        arithmetic = _Arithmetic(float, 1j, 53)
        try:
            if cmath.isfinite(value := quantity(walk, arithmetic, s)) and not arithmetic.doubtful:
                return complex(value)
        except ArithmeticError:
            pass
        with mp.workprec(53):
            return complex(_solved(quantity, along, [mp.mpmathify(s)], parameters))

    def solve(quantity: Any, s: Any, _: bool) -> _Doubles:
        return _Doubles(solve_one(quantity, each) for each in s)

    vectors = _Vectors(_Doubles, _joined, _exp_of, _total_of, iter, _waves, _delayed, _least_squares)
    course = kind(walk, solve, vectors, **which)
    return mp.mpf((course.at(float(t)) if t > course.constant_until() else course.at_zero()).trusted(float(t)))


def _peaks_in_time(along: _Along, parameters: list[Any]) -> list[tuple[Any, Any]]:
    return [(mp.mpf(time), mp.mpf(mass)) for time, mass in _all_peaks(_real_walk(along, parameters))]

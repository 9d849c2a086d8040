"""A quantity along one axis, in the quickest of three ways that can be trusted: its formula, doubles, or decimals."""

import decimal
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..for_both.along_axis import _density_at, _in_full, _mass_at, _Question
from ..for_both.axis import _Along, _Arithmetic
from .long_complex import _LongComplex
from .requirements import _anywhere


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


def _applied(function: Callable[..., Any], number: Callable[[Any], Any], *arguments: Any) -> Any:
    """A function of the parameters, such as a cosine, which is only as good as a double."""
    value = function(*(np.asarray(each, float) for each in arguments))
    return value if value.ndim else number(float(value))

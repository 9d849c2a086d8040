"""A quantity along one axis, in the quickest of three ways that can be trusted: its formula, doubles, or decimals."""

import decimal
import math
from functools import partial
from typing import Any

import numpy as np

from ..for_both.along_axis import _density_at, _in_many_digits, _mass_at, _Quantity
from ..for_both.arithmetic import _Arithmetic
from ..for_both.axis import _Along
from .long_complex import _LongComplex
from .requirements import _anywhere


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

"""A quantity along one axis, with the guard digits that the doubling of slabs uses up."""

from functools import partial
from typing import Any

import mpmath as mp

from ..for_both.along_axis import _density_at, _in_many_digits, _mass_at, _Quantity
from ..for_both.arithmetic import _Arithmetic
from ..for_both.axis import _Along
from .precision import _magnitude


def _solved(quantity: _Quantity, along: _Along, variables: list[Any], parameters: list[Any], **which: Any) -> Any:
    if any(isinstance(each, mp.mpc) for each in parameters):
        raise ValueError("the parameters must be real")
    with mp.workprec(70 + mp.mp.prec * 5 // 2 + 3 * _magnitude(dict(enumerate([*variables, *parameters])))):
        arithmetic = _Arithmetic(mp.mpf, mp.mpc(0, 1), mp.mp.prec)
        try:
            value = _in_many_digits(partial(quantity, **which), along(mp.mpf, *parameters), arithmetic, variables)
        except OverflowError:
            raise ValueError("the lengths in this walk are too far apart for the solver") from None
    return +mp.mpmathify(value)


def _solved_at(along: _Along, variables: list[Any], parameters: list[Any], **which: Any) -> Any:
    """A density."""
    if isinstance(variables[0], mp.mpc):
        raise ValueError("the position must be real")
    return _solved(_density_at, along, variables, parameters, **which)


def _peaks(
    along: _Along, variables: list[Any], parameters: list[Any], usual: list[str], **which: Any
) -> list[tuple[Any, Any]]:
    """Besides the `usual` ones, there may be peaks only at these values: where a state has ceased to diffuse."""
    positions = along(mp.mpf, *parameters).positions()
    masses = {place: _solved(_mass_at, along, variables, parameters, place=place, **which) for place in positions}
    return [(mp.mpf(positions[place]), mass) for place, mass in masses.items() if place in usual or mass]

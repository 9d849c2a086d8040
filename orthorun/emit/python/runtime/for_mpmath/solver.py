"""A quantity along one axis, with the guard digits that the doubling of slabs uses up."""

from functools import partial
from typing import Any

import mpmath as mp

from ..for_both.along_axis import _density_at, _in_full, _mass_at, _Question
from ..for_both.axis import _Along, _Arithmetic
from .precision import _magnitude


def _solved(question: _Question, along: _Along, variables: list[Any], parameters: list[Any], **which: int) -> Any:
    if any(isinstance(each, mp.mpc) for each in parameters):
        raise ValueError("the parameters must be real")
    with mp.workprec(70 + mp.mp.prec * 5 // 2 + 3 * _magnitude(dict(enumerate([*variables, *parameters])))):
        arithmetic = _Arithmetic(mp.mpf, mp.mpc(0, 1), mp.mp.prec)
        try:
            value = _in_full(partial(question, **which), along(mp.mpf, *parameters), arithmetic, variables)
        except OverflowError:
            raise ValueError("the lengths in this walk are too far apart for the solver") from None
    return +mp.mpmathify(value)


def _solved_at(along: _Along, variables: list[Any], parameters: list[Any]) -> Any:
    """A density."""
    if isinstance(variables[0], mp.mpc):
        raise ValueError("the position must be real")
    return _solved(_density_at, along, variables, parameters)


def _peaks(along: _Along, variables: list[Any], parameters: list[Any], usual: list[int]) -> list[tuple[Any, Any]]:
    """Besides the `usual` ones, there may be peaks only at these values: where a state has ceased to diffuse."""
    places = along(mp.mpf, *parameters).places()
    masses = {side: _solved(_mass_at, along, variables, parameters, side=side) for side in places}
    return [(mp.mpf(places[side]), mass) for side, mass in masses.items() if side in usual or mass]

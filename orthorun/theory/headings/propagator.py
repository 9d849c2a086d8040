"""The propagator and the intermediate scattering function: in closed form if there is one, and else in decimals."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NoReturn

import sympy
from sympy import Expr, Symbol

from orthorun.algebra.parts import Computed, hold
from orthorun.algebra.ring import Ball
from orthorun.errors import NoClosedFormError, UndefinedError
from orthorun.symbols import WAVE, s, t
from orthorun.theory.formula import Formula
from orthorun.theory.headings import renewal, truncation
from orthorun.theory.headings.hierarchy import harmonics_of
from orthorun.theory.moments import moments
from orthorun.theory.system import System

Point = Mapping[Symbol, Expr]
_IN_DECIMALS = "it is given in decimals, from as many angular harmonics as those need"


def _no_closed_form(system: System, when: str, variable: Symbol) -> NoClosedFormError:
    harmonics_of(system).means.require(None)
    waves = ", ".join(map(str, WAVE[: system.dimension]))
    return NoClosedFormError(
        f"it has {when}; for decimals give every parameter a value with --set, and {waves} and {variable} with --at, "
        "or let `orthorun codegen` write the function"
    )


def propagator(system: System, state: int | None = None) -> Formula:
    if renewal.runs_are_independent(harmonics_of(system).heading):
        return renewal.propagator(system, state)
    raise _no_closed_form(system, "a closed form only if every run is straight and starts in a fresh direction", s)


def scattering(system: System) -> NoReturn:
    raise _no_closed_form(system, "no closed form when the heading is continuous", t)


def _is_at_rest(system: System, point: Point) -> bool:
    return all(point.get(wave) == 0 for wave in WAVE[: system.dimension])


def _in_decimals(system: System, point: Point, calculate: Callable[[System, Point], Ball]) -> Formula | None:
    if system.walk.parameters or len(point) <= system.dimension or any(each.free_symbols for each in point.values()):
        return None
    harmonics_of(system).means.require(None)
    return Formula(Computed.by(partial(calculate, system, dict(point))), note=_IN_DECIMALS)


def propagator_at(system: System, point: Point, state: int | None = None) -> Formula | None:
    """None if the point is to be put into the closed form."""
    if _is_at_rest(system, point):
        return Formula(
            hold(system.field.one / system.s if state is None else moments.occupation_transform(system, state))
        )
    if renewal.runs_are_independent(harmonics_of(system).heading):
        return None
    if s in point and point[s].is_number and not sympy.re(point[s]).is_positive:
        raise UndefinedError("in decimals it is found only for Re s > 0, where the transform is sure to converge")
    return _in_decimals(system, point, partial(truncation.propagator, state=state))


def scattering_at(system: System, point: Point) -> Formula | None:
    if _is_at_rest(system, point) or point.get(t) == 0:
        return Formula(sympy.S.One)
    return _in_decimals(system, point, truncation.scattering)

"""Functions of time between walls, as decimals, for a walk whose parameters all have values.

They come from the code that generated modules carry: `runtime/for_both/time_courses.py` inverts the Laplace transform
and estimates its error. Only the digits that hold are handed on.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from itertools import chain
from typing import Any

import sympy
from sympy import Expr, Symbol

from orthorun.algebra import balls
from orthorun.algebra.parts import Computed
from orthorun.algebra.ring import Monomial
from orthorun.errors import UndefinedError
from orthorun.model.walls import Kind, Side
from orthorun.runtime.for_both.along_axis import _mass_at
from orthorun.runtime.for_both.arithmetic import _Arithmetic
from orthorun.runtime.for_both.axis import _LOWER, _UPPER, _AxialWalk, _Wall
from orthorun.runtime.for_both.fronts import _exit_peaks, _in_floats
from orthorun.runtime.for_both.time_courses import _Course, _Estimate, _MomentCourse, _PassageCourse, _SurvivalCourse
from orthorun.runtime.for_mpmath.passage import _arrival_density, _not_arrived
from orthorun.symbols import t
from orthorun.theory.formula import Atom, Formula
from orthorun.theory.system import System, remembered
from orthorun.theory.walls import passage_in_time, position
from orthorun.theory.walls.solver.axial_walk import AxialWalk, axial_walk

Point = Mapping[Symbol, Expr]
Course = Callable[..., _Course]
_PLACES = {Side.LOWER: _LOWER, Side.UPPER: _UPPER}
_AIM = 1e-10  # of the scale
_LIGHTEST_ATOM = 1e-12  # of an endless train of them, beside the heaviest
_TIMES = 1e-90, 1e90  # between which the transforms are well within the range of doubles


SURVIVAL: Course = _SurvivalCourse


@cache
def moment(order: int) -> Course:
    return partial(_MomentCourse, order=order)


def wall_mass(side: Side) -> Course:
    """No row of the table has it in time, but a figure does."""

    class Mass(_SurvivalCourse):
        def _shows_at(self, wall: _Wall) -> bool:
            return True

        def _transform(self, walk: _AxialWalk, arithmetic: _Arithmetic, s: Any) -> Any:
            return _mass_at(walk, arithmetic, s, place=_PLACES[side]) if _PLACES[side] in walk.walls else 0 * s

    return Mass


def _is_all_numbers(system: System, point: Point) -> bool:
    """A parameter that has no part in the motion along the axis needs no value."""
    axial = axial_walk(system)
    values = [*axial.velocity, *axial.diffusivity, *axial.start, axial.system.reset, *chain(*axial.rates)]
    places = [*axial.walls.positions(), *(wall.absorption for wall in axial.walls)]
    return not any(each.free_symbols for each in (point.get(t, t), *places, *(value.expr() for value in values)))


def _along(axial: AxialWalk, number: Callable[[Any], Any]) -> _AxialWalk:
    """The walk as the run-time code takes it, in numbers of this type."""

    def converted(value: Expr) -> Any:
        return number(str(sympy.N(value, 120)))

    walls = {}
    for wall in axial.walls:
        mirror = axial.contacts.reflections.get(wall.side)
        kind = Kind.ABSORBING if wall.absorption == 1 else wall.kind
        at, distance, absorption = map(converted, (wall.at, axial.walls.distance(wall), wall.absorption))
        walls[_PLACES[wall.side]] = _Wall(at, distance, str(kind), absorption, mirror)
    jumps = ((n, m) for n in axial.states for m in axial.states if m != n and axial.rates[m][n])
    return _AxialWalk(
        {(n, m): converted(axial.rates[m][n].expr()) for n, m in jumps},
        [converted(each.expr()) for each in axial.velocity],
        [converted(each.expr()) for each in axial.diffusivity],
        [converted(each.expr()) for each in axial.start],
        converted(axial.system.reset.expr()),
        converted(axial.walls.start),
        walls,
    )


def estimates(system: System, course: Course, times: Any, aim: float) -> _Estimate:
    """The values at an array of distinct times in order, with their errors and scales."""
    from orthorun.runtime.for_numpy.time_courses import _estimates  # NumPy is slow to load

    if any(time and not _TIMES[0] <= time <= _TIMES[1] for time in times):
        raise UndefinedError(f"it is found numerically, and only for times from {_TIMES[0]:g} to {_TIMES[1]:g}")
    return _estimates(course, cache(partial(_along, axial_walk(system))), times, [], aim)


def _rounded(value: float, error: float) -> Expr:
    """With just the digits that hold. The last is within one of the truth."""
    unit = Fraction(10) ** math.ceil(math.log10(2 * error)) if error else Fraction(1)
    if not (number := round(Fraction(value) / unit) * unit):
        return sympy.S.Zero
    return Computed.by(partial(balls.rational, number.numerator, number.denominator))


@remembered
def _at(system: System, exact_time: Expr, course: Course) -> Formula:
    import numpy as np

    time = float(exact_time) or (_TIMES[0] / 2 if exact_time else 0.0)
    value, error, scale = (float(each[0]) for each in estimates(system, course, np.array([time]), _AIM))
    if not error <= scale / 100:
        raise UndefinedError("no digit of it can be found at this time: a front is too near, or there are too many")
    bound = f", to within {10.0 ** math.ceil(math.log10(2 * error)):.0e}," if error else ""
    return Formula(_rounded(value, error), note=f"it is found numerically{bound} and has only the digits that hold")


def survival_at(system: System, point: Point) -> Formula | None:
    if not _is_all_numbers(system, point):
        return None
    if passage_in_time.has_closed_form(system):
        return Formula(passage_in_time.as_a_number(system, point[t], _not_arrived))
    return _at(system, point[t], SURVIVAL)


def first_passage_at(system: System, point: Point) -> Formula | None:
    if not _is_all_numbers(system, point):
        return None
    if passage_in_time.has_closed_form(system):
        density = passage_in_time.as_a_number(system, point[t], _arrival_density)
        return Formula(density, atoms=passage_in_time.first_passage(system).atoms)
    formula = _at(system, point[t], _PassageCourse)
    peaks, listed_until = _exit_peaks(_in_floats(_along(axial_walk(system), float)))
    heaviest = max((mass for _, mass in peaks), default=0)
    listed = [(time, mass) for time, mass in peaks if mass > _LIGHTEST_ATOM * heaviest]
    notes = [formula.note]
    if listed_until < math.inf:
        notes.append(f"its atoms go on after t = {listed_until:.6g}")
    elif len(listed) < len(peaks):
        notes.append(f"atoms lighter than {_LIGHTEST_ATOM * heaviest:.0e} are left out")
    atoms = (Atom((_rounded(time, 1e-13 * time),), _rounded(mass, 1e-11 * mass)) for time, mass in listed)
    return replace(formula, atoms=tuple(atoms), note="; ".join(notes))


def moment_at(system: System, point: Point, powers: Monomial) -> Formula | None:
    order = position.order_of(system, powers)
    return _at(system, point[t], moment(order)) if _is_all_numbers(system, point) else None

"""Steady moments and cumulants through named steps, where they are too long to multiply out.

In each solve the sum over the states takes the place of the last equation, so that nothing cancels in a weak trap.
"""

import math
from collections.abc import Callable
from functools import partial

import sympy
from sympy import Expr

from orthorun.algebra.labels import COEFFICIENT, PROBABILITY, numbered
from orthorun.algebra.lu import LUDecomposition
from orthorun.algebra.parts import hold
from orthorun.algebra.ring import Monomial
from orthorun.theory.hierarchy import Moment
from orthorun.theory.moments import transport
from orthorun.theory.moments.expansion import damped
from orthorun.theory.moments.moments import orders_within
from orthorun.theory.system import System, remembered

_STEP = numbered("g")


@remembered
def _inverse(system: System, harmonic: int, order: int) -> list[list[Expr]]:
    """By columns: that of r + order·K − Q. For harmonic 0 the last row of that matrix is replaced by ones."""
    field, matrix = system.field, damped(system, system.damping(order), harmonic)
    rows = range(len(matrix))
    if not harmonic:
        matrix[-1] = [field.one] * len(matrix)
    decomposition = LUDecomposition(matrix)
    return [decomposition.solve([field.constant(int(m == n)) for m in rows]) for n in rows]


def _solved(system: System, moment: Moment, side: list[Expr]) -> list[Expr]:
    columns = _inverse(system, moment.harmonic, moment.order if system.trap else 0)
    return [hold(sympy.Add(*(a * b for a, b in zip(row, side))), _STEP) for row in zip(*columns)]


def _drive(system: System, moment: Moment, by_state: Callable[[System, Moment], list[Expr]]) -> list[Expr]:
    return system.hierarchy.drive(
        moment,
        partial(by_state, system),
        times=lambda weight, entry: hold(weight) * entry,
        total=lambda terms: sympy.Add(*terms),
    )


@remembered
def _by_state(system: System, moment: Moment) -> list[Expr]:
    if moment.order and moment.harmonic:
        return _solved(system, moment, _drive(system, moment, _by_state))
    if moment.order:
        return _solved(system, moment, [*_drive(system, moment, _by_state)[:-1], hold(total(system, moment), _STEP)])
    if moment.harmonic:
        return [hold(each, _STEP) for each in transport.stationary_moment(system, moment)]
    if system.reset:
        return _solved(system, moment, [*(hold(system.reset * p) for p in system.initial[:-1]), sympy.S.One])
    return [hold(transport.stationary(system, n).expr, PROBABILITY) for n in range(system.size)]


def total(system: System, moment: Moment) -> Expr:
    """A steady moment of harmonic 0, summed over the states."""
    return sympy.Add(*_drive(system, moment, _by_state)) / hold(system.damping(moment.order))


@remembered
def _damped_cumulant(system: System, powers: Monomial) -> Expr:
    """nK times the cumulant of order n."""
    return hold(sympy.Add(*_drive(system, Moment(powers), _share)), numbered("h"))


@remembered
def _share(system: System, moment: Moment) -> list[Expr]:
    """A derivative at q = 0 of φ, where the generating function in each state is exp(C(q)) φ(q) and Σφ = 1."""
    if not moment.order:
        return _by_state(system, moment)
    drive = _drive(system, moment, _share)
    for part in orders_within(moment.powers):
        taken = math.prod(map(math.comb, moment.powers, part)) * _damped_cumulant(system, part)
        rest = _share(system, Moment(tuple(a - b for a, b in zip(moment.powers, part))))
        drive = [each - taken * share for each, share in zip(drive, rest)]
    return _solved(system, moment, [*(hold(each, COEFFICIENT) for each in drive[:-1]), sympy.S.Zero])


def cumulant(system: System, powers: Monomial) -> Expr:
    """In a trap without resetting, for a walk with one velocity for each state."""
    return sympy.Add(*_drive(system, Moment(powers), _share)) / hold(system.damping(sum(powers)))

"""Steady moments and cumulants through named steps, where they are too long to multiply out.

In each solve the sum over the states takes the place of the last equation, so that nothing cancels in a weak trap.
"""

import math
from collections.abc import Callable

import sympy
from sympy import Expr

from orthorun.algebra.labels import COEFFICIENT, PROBABILITY, numbered
from orthorun.algebra.parts import hold
from orthorun.algebra.resolvent import eliminate
from orthorun.algebra.ring import Monomial
from orthorun.theory.moments import transport
from orthorun.theory.moments.expansion import damped, feeds
from orthorun.theory.moments.moments import orders_within
from orthorun.theory.system import System, remembered

_ByState = Callable[[System, Monomial], list[Expr]]


@remembered
def _inverse(system: System, order: int) -> list[list[Expr]]:
    """By columns: that of r + order·K − Q, with ones in its last row."""
    field, states = system.field, range(system.size)
    matrix = [*damped(system, system.damping(order))[:-1], [field.one] * system.size]
    return eliminate(matrix, [[field.constant(int(m == n)) for m in states] for n in states], [])[0]


def _solved(system: System, powers: Monomial, drive: list[Expr], total: Expr) -> list[Expr]:
    columns, side = _inverse(system, sum(powers) if system.trap else 0), [*drive[:-1], total]
    return [hold(sympy.Add(*(a * b for a, b in zip(row, side))), numbered("g")) for row in zip(*columns)]


def _drive(system: System, powers: Monomial, by_state: _ByState) -> list[Expr]:
    terms = [
        [hold(a) * b for a, b in zip(weights, by_state(system, lower))] for lower, weights in feeds(system, powers)
    ]
    return [sympy.Add(*(term[n] for term in terms)) for n in range(system.size)]


@remembered
def _moment_by_state(system: System, powers: Monomial) -> list[Expr]:
    if any(powers):
        return _solved(
            system, powers, _drive(system, powers, _moment_by_state), hold(moment(system, powers), numbered("g"))
        )
    if system.reset:
        return _solved(system, powers, [hold(system.reset * p) for p in system.initial], sympy.S.One)
    return [hold(transport.stationary(system, n).expr, PROBABILITY) for n in range(system.size)]


def moment(system: System, powers: Monomial) -> Expr:
    return sympy.Add(*_drive(system, powers, _moment_by_state)) / hold(system.damping(sum(powers)))


@remembered
def _supply(system: System, powers: Monomial) -> Expr:
    """nK times the cumulant of order n."""
    return hold(sympy.Add(*_drive(system, powers, _share)), numbered("h"))


@remembered
def _share(system: System, powers: Monomial) -> list[Expr]:
    """A derivative at q = 0 of φ, where the generating function in each state is exp(C(q)) φ(q) and Σφ = 1."""
    if not any(powers):
        return _moment_by_state(system, powers)
    drive = _drive(system, powers, _share)
    for part in orders_within(powers):
        taken = math.prod(map(math.comb, powers, part)) * _supply(system, part)
        rest = _share(system, tuple(a - b for a, b in zip(powers, part)))
        drive = [each - taken * share for each, share in zip(drive, rest)]
    return _solved(system, powers, [hold(each, COEFFICIENT) for each in drive], sympy.S.Zero)


def cumulant(system: System, powers: Monomial) -> Expr:
    """In a trap without resetting."""
    return sympy.Add(*_drive(system, powers, _share)) / hold(system.damping(sum(powers)))

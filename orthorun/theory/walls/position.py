"""The moments of the position across walls that remove nobody.

As a function of the start, the transform U of E[xⁿ] obeys D U″ + v U′ + (Qᵀ − s) U = −xⁿ. Without walls it is a
polynomial in the start, and `solver/backward.py` adds the modes that make it meet the boundary conditions. At long
times a moment is that of the steady state. But a walker that drifts away from its only wall has none, and then the
poles of both parts at s = 0 give a polynomial in t.
"""

import math
from dataclasses import replace
from typing import NoReturn

import sympy
from sympy import Expr

from orthorun.algebra import laplace
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import hold
from orthorun.algebra.resolvent import solve
from orthorun.algebra.ring import Monomial
from orthorun.errors import NoClosedFormError, UndefinedError
from orthorun.symbols import t
from orthorun.theory.formula import Formula, held
from orthorun.theory.system import System, Vector
from orthorun.theory.walls import steady
from orthorun.theory.walls.conditions import staying_connected, sure_to_leave, with_conditions
from orthorun.theory.walls.drifts import DriftCase, drift_cases
from orthorun.theory.walls.exits import problem_at
from orthorun.theory.walls.passage_in_time import IN_DECIMALS
from orthorun.theory.walls.solver.axial_walk import AxialWalk, axial_walk
from orthorun.theory.walls.solver.backward import Backward, FreeSolution

_LONGEST_UNNAMED = 12  # terms in a coefficient of the free solution


def order_of(system: System, powers: Monomial) -> int:
    """The power of the coordinate across the walls, if that moment exists."""
    steady.require_across_walls(system, (axis for axis, power in enumerate(powers) if power))
    if axial_walk(system).walls.removes:
        raise UndefinedError(
            "a wall removes the walker, and a moment is derived only where all of them stay; "
            "ask for survival_laplace or marginal_laplace, or make the walls hard"
        )
    return sum(powers)


def _without_walls(axial: AxialWalk, order: int, at: Frac) -> list[Vector]:
    """U at s = `at`, by the power of the start and then by state. Each power follows from the two above it."""
    field, size = axial.system.field, len(axial.states)
    matrix = [[(at if m == n else field.zero) - axial.rates[n][m] for n in axial.states] for m in axial.states]
    found = [[field.one / at] * size, [field.zero] * size]
    for power in reversed(range(order)):
        motions = zip(axial.velocity, axial.diffusivity, *found[:2])
        source = [(v * above + thermal * higher * (power + 2)) * (power + 1) for v, thermal, above, higher in motions]
        found.insert(0, solve(field, matrix, [source])[0])
    return found[:-1]


def _from_the_start(axial: AxialWalk, free: list[Vector]) -> list[Frac]:
    """The terms of a polynomial in the start, averaged over the first state."""
    field = axial.system.field
    return [field.dot(axial.start, row) * field.convert(axial.walls.start) ** power for power, row in enumerate(free)]


def _by_state(problem: Backward, free: list[Vector]) -> list[list[Expr]]:
    """For each state, the coefficients of its polynomial as raw expressions. A pause has no boundary condition."""
    return [
        [problem.shorthand.name_if_long(row[state].expr(), "q", _LONGEST_UNNAMED) for row in free]
        if state in problem.equation.moving
        else []
        for state in problem.axial.states
    ]


def in_time(system: System, powers: Monomial) -> NoReturn:
    order_of(system, powers)
    raise NoClosedFormError(f"with walls it has a closed form only with the ending _laplace or _long; {IN_DECIMALS}")


def transform(system: System, powers: Monomial, *, at: Frac | None = None) -> Formula:
    """With resetting it is (s + r)/s times the transform without, at s + r. `at` is a value of s."""
    order, axial, value = order_of(system, powers), axial_walk(system), system.s if at is None else at
    if not value:
        raise UndefinedError("it is derived for s > 0; what remains at long times has the ending _long")
    shifted = value + system.reset
    problem, free = problem_at(system, shifted.expr(), 0), _without_walls(axial, order, shifted)
    from_the_walls = problem.skeleton(problem.moment(FreeSolution([_by_state(problem, free)]), 0))
    terms = [held(term * shifted / value) for term in _from_the_start(axial, free)]
    return with_conditions(Formula(sympy.Add(*terms, hold(shifted / value) * from_the_walls)), problem.equation)


def _escape(axial: AxialWalk) -> DriftCase | None:
    """The case in which every walker drifts away from its only wall, unless some values let it settle."""
    if axial.is_in_a_box or axial.system.reset or any(map(axial.rests, axial.classes)):
        return None
    cases = drift_cases(axial, axial.states)
    signs = [set(case.signs.values()) for case in cases]
    if signs == [{-axial.first_wall.side}]:
        return cases[0]
    if signs == [{0}]:
        raise UndefinedError(
            "on this half-line there is no drift, so the walker spreads as √t, and no polynomial in t remains; "
            "ask for it with the ending _laplace"
        )
    return None


def _growth(axial: AxialWalk, order: int, case: DriftCase) -> Formula:
    """The polynomial in t. Times (−s)^(order + 1), U has a Taylor series in −s, whose first terms are solved for."""
    system, field = axial.system, axial.system.field
    free = _without_walls(axial, order, system.s)
    in_t = [[laplace.polynomial_part(each) if each else [] for each in row] for row in free]

    def coefficient_of(power: int) -> list[Vector]:
        return [[each[power] if power < len(each) else field.zero for each in row] for row in in_t]

    def scale(power: int) -> int:
        """From the coefficient of t^power to that of (−s)^(−power − 1)."""
        return math.factorial(power) * (1 if power % 2 else -1)

    # In one closed class the highest power of t is the same for every start and state, so the walls add nothing to it.
    powers = range(order - 1 if len(axial.classes) == 1 else order, -1, -1)
    problem = Backward(axial, field.zero, powers[0], case.sample, case.signs)
    series = ([[each * scale(power) for each in row] for row in coefficient_of(power)] for power in powers)
    mended = FreeSolution([_by_state(problem, each) for each in series])
    terms = [held(field.total(_from_the_start(axial, coefficient_of(n)))) * t**n for n in range(order + 1)]
    for n, power in enumerate(powers):
        terms.append(problem.skeleton(problem.moment(mended, n) / (math.factorial(n) * scale(power))) * t**power)
    transient = [state for state in axial.states if not any(state in group for group in axial.classes)]
    connected = (*staying_connected(axial, axial.classes), *sure_to_leave(axial, transient))
    formula = with_conditions(Formula(sympy.Add(*terms)), problem.equation, *connected)
    return replace(formula, positive=(*formula.positive, *case.positive))


def at_long_times(system: System, powers: Monomial) -> Formula:
    order, axial = order_of(system, powers), axial_walk(system)
    case = _escape(axial)
    return _growth(axial, order, case) if case else steady.steady_moment(system, order)

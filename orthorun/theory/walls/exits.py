"""First passage: the probability, the moments and the Laplace transform of the exit time τ.

`solver/backward.py` gives E[τⁿ exp(−sτ)] without resetting, and at s = 0 that is a probability or a moment. This file
decides whether a result exists, and puts it together. Resetting at the rate r is a renewal: if φ is the transform
without it, and φ_wall the part of one wall, then with it the transform is (s + r) φ_wall(s + r)/(s + r φ(s + r)).
"""

from collections.abc import Callable
from dataclasses import replace

import sympy
from sympy import Expr

from orthorun import budgets
from orthorun.algebra import ring
from orthorun.algebra.atoms import field_of
from orthorun.algebra.budget import Budget
from orthorun.algebra.field import Frac
from orthorun.algebra.labels import Label
from orthorun.algebra.parts import hold, named_part
from orthorun.errors import UndefinedError
from orthorun.model.walls import Side
from orthorun.theory.formula import Formula
from orthorun.theory.system import System, remembered
from orthorun.theory.walls.conditions import (
    some_leave_through,
    some_path_out,
    staying_connected,
    sure_to_leave,
    with_conditions,
)
from orthorun.theory.walls.drifts import DriftCase, drift_cases, why_no_return
from orthorun.theory.walls.solver.axial_walk import AxialWalk, axial_walk
from orthorun.theory.walls.solver.backward import Backward, Sides, states_that_exit
from orthorun.theory.walls.solver.raw import Decay
from orthorun.theory.walls.solver.samples import any_sample
from orthorun.theory.walls.solver.shorthand import SINGLE_TERM

_LONGEST_UNNAMED = 14  # terms in a result that another is built from
_WORTH_OF_A_QUOTIENT = 4  # terms that a conditional mean may gain by being written as one fraction
_LONGEST_VARIANCE = 42  # terms in one fraction, even if it is longer than the mean square


def removing_sides(system: System, side: Side | None = None) -> Sides:
    """The sides on which a wall can remove some state. With a `side`, only that one is considered."""
    axial = axial_walk(system)
    if side and axial.walls.on(side) is None:
        raise UndefinedError(f"there is no {side} wall")
    if not axial.walls.removes:
        raise UndefinedError(
            "no wall removes the walker, so it never exits; make one absorbing, or ask for steady_density"
        )
    reached = (wall for wall in axial.walls if any(axial.removes(state, wall) for state in axial.states))
    return tuple(wall.side for wall in reached if side in (None, wall.side))


def _leaves_at_once(axial: AxialWalk) -> Side | None:
    """The side of the wall on which every walker starts and is removed, if there is one."""
    for wall in axial.walls:
        on_it = axial.starts_on(wall.side) and wall.absorption == 1
        if on_it and all(axial.removes(state, wall) for state in axial.states if axial.start[state]):
            return wall.side
    return None


@remembered
def _drift_cases(system: System) -> list[DriftCase]:
    return drift_cases(axial_walk(system), states_that_exit(axial_walk(system)))


@remembered
def _problem_at_zero(system: System, case: DriftCase) -> Backward:
    """The backward problem at s = 0, for moments up to the second."""
    return Backward(axial_walk(system), system.field.zero, 2, case.sample, case.signs)


@remembered
def problem_at(system: System, value: Expr, orders: int) -> Backward:
    """The backward problem at s = `value` > 0, where every exponent either grows or decays."""
    axial = axial_walk(system)
    return Backward(axial, system.field.convert(value), orders, any_sample(axial), {})


def _between_resets(system: System, orders: int) -> Backward:
    """The backward problem at s = r, in which a reset counts as a loss."""
    return problem_at(system, system.walk.spec.reset, orders)


def _exit_conditions(axial: AxialWalk) -> tuple[Frac, ...]:
    """What must not vanish if the same states are to lead to an exit."""
    system, walls = axial.system, list(axial.walls)
    absorptions = [system.field.convert(wall.absorption) for wall in walls if wall.removes]
    if system.reset:  # then the walker tries again and again, and any one path is enough
        return (system.reset, *some_path_out(axial, walls, axial.start), *absorptions)
    exiting = states_that_exit(axial)
    indirect = [state for state in exiting if not any(axial.removes(state, wall) for wall in walls)]
    # On a half-line, a part of a class that split off could drift away.
    classes = [] if axial.is_in_a_box else [group for group in axial.classes if group[0] in exiting]
    return (*sure_to_leave(axial, indirect), *staying_connected(axial, classes), *absorptions)


def _formula(problem: Backward, skeleton: Expr) -> Formula:
    """A probability or a moment, with its conditions."""
    return with_conditions(Formula(skeleton), problem.equation, *_exit_conditions(problem.axial))


def _name_if_long(problem: Backward, raw: Expr, label: str) -> Expr:
    """For a raw result that another is built from. One with exponentials gets a name, as nothing cancels with it."""
    has_exponentials = problem.shorthand.layout.skeleton(raw).has(sympy.exp)
    return problem.shorthand.name_if_long(raw, label, SINGLE_TERM if has_exponentials else _LONGEST_UNNAMED)


def _in_each_case(system: System, derive: Callable[[DriftCase], Formula]) -> Formula:
    """The result of `derive` for each sign that the drift can have.

    If there are two results, a step function chooses between them. If only one exists, its case becomes a condition.
    """
    found, reasons = [], []
    for case in _drift_cases(system):
        try:
            found.append((case, derive(case)))
        except UndefinedError as reason:
            if type(reason) is not UndefinedError:  # the result exists then, but has no closed form
                raise
            reasons.append(reason)
    if not found:
        raise reasons[0]
    if len(found) == 1:
        case, formula = found[0]
        note = "it is finite only if the drift points towards the wall" if reasons else ""
        return replace(formula, positive=(*formula.positive, *case.positive), note=note or formula.note)
    drifting_down, drifting_up = found
    if axial_walk(system).first_wall.side is Side.LOWER:
        (towards, first), (away, second) = drifting_down, drifting_up
    else:
        (towards, first), (away, second) = drifting_up, drifting_down
    value = next(own for own, other in zip(towards.positive, away.positive) if own - other)
    drift = named_part(hold(value), Label("u"))
    return replace(
        first,
        expr=sympy.Heaviside(drift) * first.expr + sympy.Heaviside(-drift) * second.expr,
        nonzero=(*first.nonzero, *second.nonzero, value),
        has_all_conditions=first.has_all_conditions and second.has_all_conditions,
        note="the drift can point either way; --assume chooses one",
    )


def _exit_is_sure(axial: AxialWalk, case: DriftCase) -> bool:
    """Whether every walker is removed in the end, without resetting."""
    drifts_away = any(sign == -wall.side for wall in axial.walls for sign in case.signs.values())
    return not drifts_away and states_that_exit(axial) == axial.states


def probability(system: System, side: Side | None = None) -> Formula:
    """The probability of leaving through this wall, or through any. It is the transform at s = 0."""
    axial, sides, every = axial_walk(system), removing_sides(system, side), removing_sides(system)
    if not sides:
        return Formula(sympy.S.Zero)
    if at_once := _leaves_at_once(axial):
        return Formula(sympy.S.One if at_once in sides else sympy.S.Zero)

    def certain() -> Formula:
        return Formula(sympy.S.One, _exit_conditions(axial), positive=axial.speeds)

    def derive(case: DriftCase) -> Formula:
        if sides == every and _exit_is_sure(axial, case):
            return certain()
        problem = _problem_at_zero(system, case)
        return _formula(problem, problem.skeleton(problem.moment(sides, 0)))

    if not system.reset:
        return _in_each_case(system, derive)
    # With resetting the walker tries until it leaves, so each wall gets its share of the tries that succeed.
    if sides == every:
        return certain()
    problem = _between_resets(system, 0)
    return _formula(problem, problem.skeleton(problem.moment(sides, 0) / problem.moment(every, 0)))


def _require_finite(axial: AxialWalk, case: DriftCase) -> None:
    if states_that_exit(axial) != axial.states:
        given = next(f"exit_time_{wall.side}" for wall in axial.walls if wall.removes)
        raise UndefinedError(
            "the walker can get into states that never reach an absorbing wall, so the mean exit time is infinite; "
            f"{given} counts only those that leave"
        )
    if reason := why_no_return(axial, case):
        raise _infinite_mean(reason)


def _infinite_mean(reason: str) -> UndefinedError:
    return UndefinedError(f"on this half-line {reason}, so the mean and the variance of the exit time are infinite")


def _sides_with_exits(system: System, side: Side | None) -> Sides:
    """Like `removing_sides`, but it refuses if no walker leaves there, since then the time has no mean."""
    sides, at_once = removing_sides(system, side), _leaves_at_once(axial_walk(system))
    if not sides or (at_once and at_once not in sides):
        which = f"the {side}" if side else "a"
        raise UndefinedError(f"no walker ever leaves through {which} wall")
    return sides


def _through_a_probability(problem: Backward, mean: Expr) -> Expr | None:
    """The mean time is the mean distance covered over the drift, and so is linear in the probability of one exit.

    This is that skeleton, if it then has no exponential of its own.
    """
    sides = removing_sides(problem.axial.system)
    if len(sides) < 2 or [bool(each.side) for each in problem.equation.exponents].count(True) != 1:
        return None
    probability = problem.moment(sides[1:], 0)
    if not probability.has(Decay) or problem.shorthand.numerical:
        return None
    whole, share = (problem.multiplied_out(*each) for each in ((sides, 1), (sides[1:], 0)))
    field = field_of([whole, share])
    values = [field.convert(whole), field.convert(share)]
    # Any change of the exponentials changes the two in the same proportion.
    decays = [index for symbol, index in field.index.items() if isinstance(symbol, Decay)]
    other_values = {index: ring.number(2 + place, 101) for place, index in enumerate(decays)}
    special = [field.fraction(*(poly.subs(other_values) for poly in (v.num, v.den))) for v in values]
    slope = (values[0] - special[0]) / (values[1] - special[1])
    if not slope.generators().isdisjoint(decays):
        return None
    layout, name = problem.shorthand.layout, problem.shorthand.name_factored(probability, "Pi")
    found = layout.skeleton(slope.expr()) * name + layout.skeleton((special[0] - slope * special[1]).expr())
    problem.check_same(found, mean)
    return found


def mean_time(system: System, side: Side | None = None) -> Formula:
    """The mean of τ; with a `side`, over the walkers that leave through that wall."""
    axial, sides = axial_walk(system), _sides_with_exits(system, side)
    if _leaves_at_once(axial):
        return Formula(sympy.S.Zero)

    def derive(case: DriftCase) -> Formula:
        if side is None:
            _require_finite(axial, case)
        elif 0 in case.signs.values():
            raise _infinite_mean("there is no drift towards the wall")
        problem = _problem_at_zero(system, case)
        weighted, share = problem.moment(sides, 1), problem.moment(sides, 0)
        if share == 1:
            shorter = Budget(budgets.WALL_EXPRESSION).attempt(lambda: _through_a_probability(problem, weighted))
            return _formula(problem, shorter or problem.skeleton(weighted))
        count_terms = problem.shorthand.arithmetic.count_terms
        is_long = count_terms(weighted / share) > count_terms(weighted) + _WORTH_OF_A_QUOTIENT
        if is_long or problem.is_in_steps(weighted):
            return _formula(problem, problem.skeleton(weighted) / problem.skeleton(_name_if_long(problem, share, "Pi")))
        return _formula(problem, problem.skeleton(weighted / share))

    formula = _mean_with_resetting(system, sides) if system.reset else _in_each_case(system, derive)
    if side and (wall := axial.walls.on(side)):  # the mean over those who leave there exists only if some do
        return replace(formula, nonzero=(*formula.nonzero, *some_leave_through(axial, wall)))
    return formula


def _mean_with_resetting(system: System, sides: Sides) -> Formula:
    """Minus the logarithmic derivative, at s = 0, of (s + r) φ_wall(s + r)/(s + r φ(s + r)). Here ψ is −φ′."""
    every, rate = removing_sides(system), system.walk.spec.reset
    if sides == every:
        problem = _between_resets(system, 0)
        return _formula(problem, (1 / problem.skeleton(problem.moment(every, 0)) - 1) / hold(system.reset))
    problem = _between_resets(system, 1)
    phi, psi = _phi_and_psi(problem, every)
    phi_wall, psi_wall = _phi_and_psi(problem, sides)
    terms = ((1 - phi) / (rate * phi), -psi / phi, psi_wall / phi_wall)
    return _formula(problem, sympy.Add(*map(problem.skeleton, terms)))


def _phi_and_psi(problem: Backward, sides: Sides) -> tuple[Expr, Expr]:
    phi = _name_if_long(problem, problem.moment(sides, 0), "phi")
    return phi, _name_if_long(problem, problem.moment(sides, 1), "psi")


def variance(system: System) -> Formula:
    """The variance of τ, over all the walkers."""
    axial, sides = axial_walk(system), _sides_with_exits(system, None)
    if _leaves_at_once(axial):
        return Formula(sympy.S.Zero)
    if system.reset:
        problem, rate = _between_resets(system, 1), system.walk.spec.reset
        phi, psi = _phi_and_psi(problem, sides)
        return _formula(problem, problem.skeleton((1 - 2 * rate * psi - phi**2) / (rate * phi) ** 2))

    def derive(case: DriftCase) -> Formula:
        _require_finite(axial, case)
        problem = _problem_at_zero(system, case)
        mean, square = problem.moment(sides, 1), problem.moment(sides, 2)
        if not problem.is_in_steps(square):
            count_terms = problem.shorthand.arithmetic.count_terms
            if count_terms(square - mean**2) <= max(count_terms(square), _LONGEST_VARIANCE):
                return _formula(problem, problem.skeleton(square - mean**2))
        return _formula(problem, problem.skeleton(square) - problem.shorthand.name_factored(mean, "T") ** 2)

    return _in_each_case(system, derive)


def _transform_without_resetting(system: System, sides: Sides, at: Frac) -> tuple[Backward, Expr]:
    """The problem at s = `at` + r, and the skeleton of its transform."""
    problem = problem_at(system, (at + system.reset).expr(), 0)
    return problem, problem.skeleton(problem.moment(sides, 0))


def _transform_formula(problem: Backward, expr: Expr) -> Formula:
    return with_conditions(Formula(expr), problem.equation)


def transform(system: System, side: Side | None = None, *, at: Frac | None = None) -> Formula:
    """E[exp(−sτ)] over the exits through this wall, or through any. `at` is a value of s that is not negative."""
    value, sides = system.s if at is None else at, removing_sides(system, side)
    if not sides or not value:
        return probability(system, side)
    problem, phi_wall = _transform_without_resetting(system, sides, value)
    if not system.reset:
        return _transform_formula(problem, phi_wall)
    _, phi = _transform_without_resetting(system, removing_sides(system), value)
    phi_wall, phi = problem.shorthand.name(phi_wall, "phi"), problem.shorthand.name(phi, "phi")
    return _transform_formula(problem, hold(value + system.reset) * phi_wall / (hold(value) + hold(system.reset) * phi))


def survival_transform(system: System, *, at: Frac | None = None) -> Formula:
    """The transform of the probability of not yet being removed: (1 − φ)/(s + rφ), with φ taken at s + r."""
    value, sides = system.s if at is None else at, removing_sides(system)
    if not value:
        return mean_time(system)
    if not sides:
        return Formula(hold(system.field.one / value))
    problem, phi = _transform_without_resetting(system, sides, value)
    if not system.reset and not phi.has(sympy.exp):
        return _transform_formula(problem, problem.skeleton((1 - problem.moment(sides, 0)) / value.expr()))
    phi = problem.shorthand.name(phi, "phi")
    return _transform_formula(problem, (1 - phi) / (hold(value) + hold(system.reset) * phi))


def number_of_tries(system: System, at: Frac) -> Formula:
    """Under resetting, the transform of the rate at which the walker sets out: (s + r)/(s + rφ), at s = `at`."""
    if not (sides := removing_sides(system)):
        return Formula(hold((at + system.reset) / at))
    problem, phi = _transform_without_resetting(system, sides, at)
    phi = problem.shorthand.name(phi, "phi")
    return _transform_formula(problem, hold(at + system.reset) / (hold(at) + hold(system.reset) * phi))

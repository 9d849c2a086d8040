"""First passage: the probability, the moments and the Laplace transform of the time τ of removal."""

from collections.abc import Callable
from dataclasses import replace

import sympy
from sympy import Expr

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
from orthorun.theory.walls.solver.samples import any_sample

_UNNAMED = 14  # terms in a result that another is built from


def removing_sides(system: System, side: Side | None = None) -> Sides:
    """The walls in question through which a walker can leave."""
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
    """The wall on which every walker starts and is removed."""
    for wall in axial.walls:
        on_it = axial.starts_on(wall.side) and wall.absorption == 1
        if on_it and all(axial.removes(state, wall) for state in axial.states if axial.start[state]):
            return wall.side
    return None


@remembered
def _drift_cases(system: System) -> list[DriftCase]:
    return drift_cases(axial_walk(system), states_that_exit(axial_walk(system)))


@remembered
def _at_zero(system: System, case: DriftCase) -> Backward:
    return Backward(axial_walk(system), system.field.zero, 2, case.sample, case.signs)


@remembered
def _at(system: System, value: Expr, orders: int) -> Backward:
    """At s = `value` > 0, where every exponent either grows or decays."""
    axial = axial_walk(system)
    return Backward(axial, system.field.convert(value), orders, any_sample(axial), {})


def _between_resets(system: System, orders: int) -> Backward:
    return _at(system, system.walk.spec.reset, orders)


def _connected(axial: AxialWalk) -> tuple[Frac, ...]:
    """What must not vanish if the same states are to lead to an exit."""
    convert, absorptions = axial.system.field.convert, [wall.absorption for wall in axial.walls if wall.removes]
    inner = [state for state in states_that_exit(axial) if not any(axial.removes(state, wall) for wall in axial.walls)]
    if reset := axial.system.reset:  # then the walker tries again and again, and any one path is enough
        return (reset, *some_path_out(axial, list(axial.walls), axial.start), *map(convert, absorptions))
    # On a half-line, a part of a class that split off could drift away.
    drifting = (
        [] if axial.walls.lower and axial.walls.upper else [g for g in axial.classes if g[0] in states_that_exit(axial)]
    )
    return (*sure_to_leave(axial, inner), *staying_connected(axial, drifting), *map(convert, absorptions))


def _formula(problem: Backward, expr: Expr, *positive: Frac) -> Formula:
    return with_conditions(Formula(expr, positive=positive), problem.equation, *_connected(problem.axial))


def _is_plain(problem: Backward, raw: Expr) -> bool:
    """Only a fraction without exponentials can cancel with another."""
    return not problem.shorthand.skeleton(raw).has(sympy.exp)


def _short(problem: Backward, raw: Expr, label: str) -> Expr:
    """A raw result that another is built from."""
    return problem.shorthand.name_if_long(raw, label, _UNNAMED if _is_plain(problem, raw) else 1)


def _in_each_case(system: System, derive: Callable[[DriftCase], Formula]) -> Formula:
    """If the drift can point either way, a step chooses between two formulas; or a condition names the one there is."""
    found, reasons = [], []
    for case in _drift_cases(system):
        try:
            found.append((case, derive(case)))
        except UndefinedError as reason:
            if type(reason) is not UndefinedError:
                raise
            reasons.append(reason)
    if not found:
        raise reasons[0]
    if len(found) == 1:
        case, formula = found[0]
        note = "it is finite only if the drift points towards the wall" if reasons else ""
        return replace(formula, positive=(*formula.positive, *case.positive), note=note or formula.note)
    (towards, first), (away, second) = found[:: -next(iter(axial_walk(system).walls)).side]
    value = next(own for own, other in zip(towards.positive, away.positive) if own - other)
    drift = named_part(hold(value), Label("u"))
    return replace(
        first,
        expr=sympy.Heaviside(drift) * first.expr + sympy.Heaviside(-drift) * second.expr,
        nonzero=(*first.nonzero, *second.nonzero),
        has_all_conditions=first.has_all_conditions and second.has_all_conditions,
        note="the step is there since the drift can point either way; --assume chooses one",
    )


def _is_sure(axial: AxialWalk, case: DriftCase | None) -> bool:
    """Whether every walker is removed in the end."""
    if case is None:
        return bool(states_that_exit(axial))
    returns = all(sign != -wall.side for wall in axial.walls for sign in case.signs.values())
    return returns and states_that_exit(axial) == axial.states


def probability(system: System, side: Side | None = None) -> Formula:
    axial, sides, every = axial_walk(system), removing_sides(system, side), removing_sides(system)
    if not sides or _leaves_at_once(axial):
        return Formula(sympy.Integer(_leaves_at_once(axial) in sides))

    def derive(case: DriftCase | None) -> Formula:
        if sides == every and _is_sure(axial, case):
            return Formula(sympy.S.One, _connected(axial), positive=axial.speeds)
        problem = _at_zero(system, case) if case else _between_resets(system, 0)
        raw = problem.moment(sides, 0)
        return _formula(problem, problem.skeleton(raw if case else raw / problem.moment(every, 0)))

    return derive(None) if system.reset else _in_each_case(system, derive)


def _require_finite(axial: AxialWalk, case: DriftCase) -> None:
    if states_that_exit(axial) != axial.states:
        given = next(f"exit_time_{wall.side}" for wall in axial.walls if wall.removes)
        raise UndefinedError(
            "the walker can get into states that never reach an absorbing wall, so the mean exit time is infinite; "
            f"{given} counts only those that leave"
        )
    if reason := why_no_return(axial, case):
        raise _too_late(reason)


def _too_late(reason: str) -> UndefinedError:
    return UndefinedError(f"on this half-line {reason}, so the mean and the variance of the exit time are infinite")


def _require_exit(system: System, side: Side | None) -> Sides:
    sides, first = removing_sides(system, side), _leaves_at_once(axial_walk(system))
    if not sides or (first and first not in sides):
        raise UndefinedError(f"no walker ever leaves through {f'the {side}' if side else 'a'} wall")
    return sides


def mean_time(system: System, side: Side | None = None) -> Formula:
    axial, sides = axial_walk(system), _require_exit(system, side)
    if _leaves_at_once(axial):
        return Formula(sympy.S.Zero)

    def derive(case: DriftCase) -> Formula:
        if side is None:
            _require_finite(axial, case)
        elif 0 in case.signs.values():
            raise _too_late("there is no drift towards the wall")
        problem = _at_zero(system, case)
        weighted, share = problem.moment(sides, 1), problem.moment(sides, 0)
        if share == 1:
            return _formula(problem, problem.skeleton(weighted))
        if problem.shorthand.count_terms(weighted / share) > problem.shorthand.count_terms(
            weighted
        ) + 4 or problem.is_in_steps(weighted):
            return _formula(problem, problem.skeleton(weighted) / problem.skeleton(_short(problem, share, "Pi")))
        return _formula(problem, problem.skeleton(weighted / share))

    formula = _mean_with_resetting(system, sides) if system.reset else _in_each_case(system, derive)
    # The mean over those who leave through one wall exists only if some do.
    wall = axial.walls.on(side) if side else None
    return replace(formula, nonzero=(*formula.nonzero, *some_leave_through(axial, wall))) if wall else formula


def _mean_with_resetting(system: System, sides: Sides) -> Formula:
    """With φ the transform without resetting, that with it is (s + r) φ_wall(s + r)/(s + r φ(s + r))."""
    every, rate = removing_sides(system), system.walk.spec.reset
    problem = _between_resets(system, int(sides != every))
    if sides == every:
        return _formula(problem, (1 / problem.skeleton(problem.moment(every, 0)) - 1) / hold(system.reset))
    total, slope, own, own_slope = (
        _short(problem, problem.moment(each, order), "psi" if order else "phi")
        for each in (every, sides)
        for order in (0, 1)
    )
    terms = ((1 - total) / (rate * total), -slope / total, own_slope / own)
    return _formula(problem, sympy.Add(*map(problem.skeleton, terms)))


def variance(system: System) -> Formula:
    axial, sides = axial_walk(system), _require_exit(system, None)
    if _leaves_at_once(axial):
        return Formula(sympy.S.Zero)
    if system.reset:
        problem, rate = _between_resets(system, 1), system.walk.spec.reset
        total, slope = (_short(problem, problem.moment(sides, n), label) for n, label in enumerate(("phi", "psi")))
        return _formula(problem, problem.skeleton((1 - 2 * rate * slope - total**2) / (rate * total) ** 2))

    def derive(case: DriftCase) -> Formula:
        _require_finite(axial, case)
        problem = _at_zero(system, case)
        mean, square = problem.moment(sides, 1), problem.moment(sides, 2)
        if not problem.is_in_steps(square) and problem.shorthand.count_terms(square - mean**2) <= max(
            problem.shorthand.count_terms(square), 3 * _UNNAMED
        ):
            return _formula(problem, problem.skeleton(square - mean**2))
        return _formula(problem, problem.skeleton(square) - problem.shorthand.name_factored(mean, "T") ** 2)

    return _in_each_case(system, derive)


def _transforms(system: System, sides: Sides, at: Frac) -> tuple[Backward, Expr]:
    problem = _at(system, (at + system.reset).expr(), 0)
    return problem, problem.skeleton(problem.moment(sides, 0))


def _in_s(problem: Backward, expr: Expr) -> Formula:
    return with_conditions(Formula(expr), problem.equation)


def transform(system: System, side: Side | None = None, *, at: Frac | None = None) -> Formula:
    """`at` is a value of s that is not negative."""
    value, sides = system.s if at is None else at, removing_sides(system, side)
    if not sides or not value:
        return probability(system, side)
    problem, own = _transforms(system, sides, value)
    if not system.reset:
        return _in_s(problem, own)
    own, total = (
        problem.shorthand.name(each, "phi") for each in (own, _transforms(system, removing_sides(system), value)[1])
    )
    return _in_s(problem, hold(value + system.reset) * own / (hold(value) + hold(system.reset) * total))


def survival_transform(system: System, *, at: Frac | None = None) -> Formula:
    value, sides = system.s if at is None else at, removing_sides(system)
    if not value:
        return mean_time(system)
    if not sides:
        return Formula(hold(system.field.one / value))
    problem, total = _transforms(system, sides, value)
    if not system.reset and not total.has(sympy.exp):
        return _in_s(problem, problem.skeleton((1 - problem.moment(sides, 0)) / value.expr()))
    total = problem.shorthand.name(total, "phi")
    return _in_s(problem, (1 - total) / (hold(value) + hold(system.reset) * total))

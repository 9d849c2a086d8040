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
from orthorun.theory.walls.conditions import fading, paths_out, reaching, unsplit, with_conditions
from orthorun.theory.walls.drifts import Regime, regimes, without_return
from orthorun.theory.walls.solver.backward import Backward, Sides, exiting
from orthorun.theory.walls.solver.line import Line, line_of
from orthorun.theory.walls.solver.samples import any_sample

_UNNAMED = 14  # terms in a result that another is built from


def removing_sides(system: System, side: Side | None = None) -> Sides:
    """The walls in question through which a walker can leave."""
    line = line_of(system)
    if side and line.walls.on(side) is None:
        raise UndefinedError(f"there is no {side} wall")
    if not line.walls.removes:
        raise UndefinedError(
            "no wall removes the walker, so it never exits; make one absorbing, or ask for steady_density"
        )
    reached = (wall for wall in line.walls if any(line.removes(state, wall) for state in line.states))
    return tuple(wall.side for wall in reached if side in (None, wall.side))


def _leaves_at_once(line: Line) -> Side | None:
    """The wall on which every walker starts and is removed."""
    for wall in line.walls:
        on_it = line.starts_on(wall.side) and wall.absorption == 1
        if on_it and all(line.removes(state, wall) for state in line.states if line.start[state]):
            return wall.side
    return None


@remembered
def _regimes(system: System) -> list[Regime]:
    return regimes(line_of(system), exiting(line_of(system)))


@remembered
def _at_zero(system: System, regime: Regime) -> Backward:
    return Backward(line_of(system), system.field.zero, 2, regime.sample, regime.signs)


@remembered
def _at(system: System, value: Expr, orders: int) -> Backward:
    """At s = `value` > 0, where every exponent either grows or decays."""
    line = line_of(system)
    return Backward(line, system.field.convert(value), orders, any_sample(line), {})


def _between_resets(system: System, orders: int) -> Backward:
    return _at(system, system.walk.spec.reset, orders)


def _connected(line: Line) -> tuple[Frac, ...]:
    """What must not vanish if the same states are to lead to an exit."""
    convert, absorptions = line.system.field.convert, [wall.absorption for wall in line.walls if wall.removes]
    inner = [state for state in exiting(line) if not any(line.removes(state, wall) for wall in line.walls)]
    if reset := line.system.reset:  # then the walker tries again and again, and any one path is enough
        return (reset, *paths_out(line, list(line.walls), line.start), *map(convert, absorptions))
    # On a half-line, a part of a class that split off could drift away.
    drifting = [] if line.walls.lower and line.walls.upper else [g for g in line.classes if g[0] in exiting(line)]
    return (*fading(line, inner), *unsplit(line, drifting), *map(convert, absorptions))


def _formula(problem: Backward, expr: Expr, *positive: Frac) -> Formula:
    return with_conditions(Formula(expr, positive=positive), problem.equation, *_connected(problem.line))


def _is_plain(problem: Backward, raw: Expr) -> bool:
    """Only a fraction without exponentials can cancel with another."""
    return not problem.scribe.skeleton(raw).has(sympy.exp)


def _short(problem: Backward, raw: Expr, label: str) -> Expr:
    """A raw result that another is built from."""
    return problem.scribe.kept(raw, label, _UNNAMED if _is_plain(problem, raw) else 1)


def _in_each_regime(system: System, derive: Callable[[Regime], Formula]) -> Formula:
    """If the drift can point either way, a step chooses between two formulas; or a condition names the one there is."""
    found, reasons = [], []
    for regime in _regimes(system):
        try:
            found.append((regime, derive(regime)))
        except UndefinedError as reason:
            if type(reason) is not UndefinedError:
                raise
            reasons.append(reason)
    if not found:
        raise reasons[0]
    if len(found) == 1:
        regime, formula = found[0]
        note = "it is finite only if the drift points towards the wall" if reasons else ""
        return replace(formula, positive=(*formula.positive, *regime.positive), note=note or formula.note)
    (towards, first), (away, second) = found[:: -next(iter(line_of(system).walls)).side]
    value = next(own for own, other in zip(towards.positive, away.positive) if own - other)
    drift = named_part(hold(value), Label("u"))
    return replace(
        first,
        expr=sympy.Heaviside(drift) * first.expr + sympy.Heaviside(-drift) * second.expr,
        nonzero=(*first.nonzero, *second.nonzero),
        has_all_conditions=first.has_all_conditions and second.has_all_conditions,
        note="the step is there since the drift can point either way; --assume chooses one",
    )


def _is_sure(line: Line, regime: Regime | None) -> bool:
    """Whether every walker is removed in the end."""
    if regime is None:
        return bool(exiting(line))
    returns = all(sign != -wall.side for wall in line.walls for sign in regime.signs.values())
    return returns and exiting(line) == line.states


def probability(system: System, side: Side | None = None) -> Formula:
    line, sides, every = line_of(system), removing_sides(system, side), removing_sides(system)
    if not sides or _leaves_at_once(line):
        return Formula(sympy.Integer(_leaves_at_once(line) in sides))

    def derive(regime: Regime | None) -> Formula:
        if sides == every and _is_sure(line, regime):
            return Formula(sympy.S.One, _connected(line), positive=line.speeds)
        problem = _at_zero(system, regime) if regime else _between_resets(system, 0)
        raw = problem.moment(sides, 0)
        return _formula(problem, problem.skeleton(raw if regime else raw / problem.moment(every, 0)))

    return derive(None) if system.reset else _in_each_regime(system, derive)


def _require_finite(line: Line, regime: Regime) -> None:
    if exiting(line) != line.states:
        given = next(f"exit_time_{wall.side}" for wall in line.walls if wall.removes)
        raise UndefinedError(
            "the walker can get into states that never reach an absorbing wall, so the mean exit time is infinite; "
            f"{given} counts only those that leave"
        )
    if reason := without_return(line, regime):
        raise _too_late(reason)


def _too_late(reason: str) -> UndefinedError:
    return UndefinedError(f"on this half-line {reason}, so the mean and the variance of the exit time are infinite")


def _require_exit(system: System, side: Side | None) -> Sides:
    sides, first = removing_sides(system, side), _leaves_at_once(line_of(system))
    if not sides or (first and first not in sides):
        raise UndefinedError(f"no walker ever leaves through {f'the {side}' if side else 'a'} wall")
    return sides


def mean_time(system: System, side: Side | None = None) -> Formula:
    line, sides = line_of(system), _require_exit(system, side)
    if _leaves_at_once(line):
        return Formula(sympy.S.Zero)

    def derive(regime: Regime) -> Formula:
        if side is None:
            _require_finite(line, regime)
        elif 0 in regime.signs.values():
            raise _too_late("there is no drift towards the wall")
        problem = _at_zero(system, regime)
        weighted, share = problem.moment(sides, 1), problem.moment(sides, 0)
        if share == 1:
            return _formula(problem, problem.skeleton(weighted))
        if problem.scribe.length(weighted / share) > problem.scribe.length(weighted) + 4 or problem.is_staged(weighted):
            return _formula(problem, problem.skeleton(weighted) / problem.skeleton(_short(problem, share, "Pi")))
        return _formula(problem, problem.skeleton(weighted / share))

    formula = _mean_with_resetting(system, sides) if system.reset else _in_each_regime(system, derive)
    # The mean over those who leave through one wall exists only if some do.
    wall = line.walls.on(side) if side else None
    return replace(formula, nonzero=(*formula.nonzero, *reaching(line, wall))) if wall else formula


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
    line, sides = line_of(system), _require_exit(system, None)
    if _leaves_at_once(line):
        return Formula(sympy.S.Zero)
    if system.reset:
        problem, rate = _between_resets(system, 1), system.walk.spec.reset
        total, slope = (_short(problem, problem.moment(sides, n), label) for n, label in enumerate(("phi", "psi")))
        return _formula(problem, problem.skeleton((1 - 2 * rate * slope - total**2) / (rate * total) ** 2))

    def derive(regime: Regime) -> Formula:
        _require_finite(line, regime)
        problem = _at_zero(system, regime)
        mean, square = problem.moment(sides, 1), problem.moment(sides, 2)
        if not problem.is_staged(square) and problem.scribe.length(square - mean**2) <= max(
            problem.scribe.length(square), 3 * _UNNAMED
        ):
            return _formula(problem, problem.skeleton(square - mean**2))
        return _formula(problem, problem.skeleton(square) - problem.scribe.named(mean, "T") ** 2)

    return _in_each_regime(system, derive)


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
        problem.scribe.label(each, "phi") for each in (own, _transforms(system, removing_sides(system), value)[1])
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
    total = problem.scribe.label(total, "phi")
    return _in_s(problem, (1 - total) / (hold(value) + hold(system.reset) * total))

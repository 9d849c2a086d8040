"""Densities along the axis: in the steady state, between walls or under resetting; and in Laplace space."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import methodcaller

import sympy
from sympy import Expr

from orthorun.algebra.field import Frac
from orthorun.algebra.parts import hold
from orthorun.algebra.resolvent import solve
from orthorun.errors import NoClosedFormError, UndefinedError
from orthorun.model.classes import closed_classes
from orthorun.model.walls import Side
from orthorun.theory.formula import Atom, Formula
from orthorun.theory.system import System, remembered
from orthorun.theory.walls.conditions import staying_connected, sure_to_leave, with_conditions
from orthorun.theory.walls.drifts import drift_cases, why_no_return
from orthorun.theory.walls.solver.axial_walk import AxialWalk, States, axial_walk
from orthorun.theory.walls.solver.forward import Forward
from orthorun.theory.walls.solver.samples import any_sample


@dataclass(frozen=True)
class _Share:
    """A part of the walkers, with its weight and its conditions."""

    weight: Expr
    problem: Forward
    conditions: Formula


def _fed(axial: AxialWalk, states: States, at: Frac, counted: Sequence[Frac], *nonzero: Frac) -> _Share:
    problem = Forward(axial, states, at, counted, any_sample(axial), fed=True)
    return _Share(sympy.S.One, problem, Formula(sympy.S.Zero, nonzero))


def _settled(axial: AxialWalk, states: States, weight: Frac) -> _Share:
    """The walkers that end in a group of states which moves, and which they never leave."""
    field = axial.system.field
    if not list(axial.walls):
        raise UndefinedError("without walls, resetting or a trap the walker spreads for ever, and has no steady state")
    if len(states) > 1 and not any(axial.rates[state][state] for state in states):
        raise UndefinedError("the walker never tumbles, so it bounces back and forth for ever and does not settle")
    found = drift_cases(axial, axial.states)
    if not (returning := [case for case in found if not why_no_return(axial, case)]):
        raise UndefinedError(
            f"on this half-line {why_no_return(axial, found[0])}, so it spreads for ever and has no steady state"
        )
    problem = Forward(axial, states, field.zero, [field.one] * len(axial.states), returning[0].sample, fed=False)
    note = "it settles only if the drift points towards the wall" if len(found) > 1 else ""
    first = min(states, key=axial.contacts.rests)
    connected = sure_to_leave(axial, [state for state in states if state != first])
    if len(states) > 1:  # a walker that only bounces between two mirrors never settles
        connected += (field.total(-axial.rates[state][state] for state in states),)
    if len(list(axial.walls)) == 1:
        connected += staying_connected(axial, [group for group in axial.classes if group[0] in states])
    return _Share(hold(weight), problem, Formula(sympy.S.Zero, connected, positive=returning[0].positive, note=note))


def _weights(axial: AxialWalk, groups: Sequence[States], passing: States) -> list[Frac]:
    """The probability of ending in each group."""
    field = axial.system.field
    if len(groups) == 1:
        return [field.one]
    block = [[-axial.rates[m][n] for n in passing] for m in passing]
    visits = solve(field, block, [[axial.start[state] for state in passing]])[0] if passing else []
    arrivals = [start + field.dot((row[n] for n in passing), visits) for start, row in zip(axial.start, axial.rates)]
    return [field.total(arrivals[state] for state in group) for group in groups]


@remembered
def _steady_state(system: System) -> tuple[list[_Share], Frac]:
    """Its parts, and the mass of the walkers that never move."""
    axial, field = axial_walk(system), system.field
    if axial.walls.removes:
        raise UndefinedError(
            "a wall removes the walker, so nothing is left at long times and there is no steady state; "
            "ask for survival_laplace or exit_time, or make the walls hard"
        )
    if system.reset:  # only the time since the last reset counts, so it is r P̃(x, r)
        return [_fed(axial, axial.states, system.reset, [system.reset] * len(axial.states), system.reset)], field.zero
    successors = [axial.successors(state) for state in axial.states]
    groups = closed_classes([[target in each for each in successors] for target in axial.states])
    passing = tuple(state for state in axial.states if not any(state in group for group in groups))
    stopped = [state for group in groups if axial.rests(group) for state in group]
    mirrors = (pair for table in axial.contacts.reflections.values() for pair in table.items())
    if len(groups) > 1 and not all(map(axial.rests, groups)) and any(state in passing for state, _ in mirrors):
        raise NoClosedFormError("no formula is known where a reflection decides in which group of states a walker ends")
    weights = [] if all(map(axial.rests, groups)) else _weights(axial, groups, passing)
    shares = [_settled(axial, group, weight) for group, weight in zip(groups, weights) if not axial.rests(group)]
    if stopped and passing:  # a walker that stops for good is counted where it does so
        if len(list(axial.walls)) < 2 and any(group[0] in passing for group in axial.classes):
            raise NoClosedFormError("no formula is known on a half-line where only a reflection lets a walker stop")
        stopping = [field.total(axial.rates[target][state] for target in stopped) for state in axial.states]
        shares.append(_fed(axial, passing, field.zero, stopping))
    if shares and passing:
        first = shares[0].conditions
        shares[0] = replace(
            shares[0], conditions=replace(first, nonzero=(*first.nonzero, *sure_to_leave(axial, passing)))
        )
    return shares, field.total(axial.start[state] for state in stopped)


def _total(shares: Sequence[_Share], of: Callable[[Forward], Expr]) -> Expr:
    return sympy.Add(*(share.weight * of(share.problem) for share in shares))


def _formula(shares: Sequence[_Share], expr: Expr, atoms: Sequence[Atom] = ()) -> Formula:
    formula = Formula(expr, atoms=tuple(atom for atom in atoms if atom.mass != 0))
    for share in shares:
        own = share.conditions
        formula = replace(formula, positive=(*formula.positive, *own.positive), note=own.note)
        formula = with_conditions(formula, share.problem.equation, *own.nonzero)
    return formula


def _on_wall(system: System, side: Side) -> Expr:
    axial, (shares, still) = axial_walk(system), _steady_state(system)
    if (wall := axial.walls.on(side)) is None:
        raise UndefinedError(f"there is no {side} wall")
    return _total(shares, methodcaller("wall_mass", side)) + hold(still) * int(axial.starts_on(wall.side))


def wall_mass(system: System, side: Side) -> Formula:
    return _formula(_steady_state(system)[0], _on_wall(system, side))


def steady_mean(system: System) -> Formula:
    shares, still = _steady_state(system)
    start = system.field.convert(axial_walk(system).walls.start)
    return _formula(shares, _total(shares, Forward.mean) + hold(still * start))


def steady_density(system: System) -> Formula:
    axial, (shares, still) = axial_walk(system), _steady_state(system)

    def place(position: Expr) -> tuple[Expr]:
        return (hold(system.field.convert(position)),)

    waiting = _total(shares, Forward.start_mass) + hold(still) * int(not any(map(axial.starts_on, Side)))
    atoms = [Atom(place(wall.at), _on_wall(system, wall.side)) for wall in axial.walls]
    atoms.insert(int(axial.walls.lower is not None), Atom(place(axial.walls.start), waiting))
    return _formula(shares, _total(shares, Forward.density), atoms)


def marginal_laplace(system: System, axis: int, *, at: Frac | None = None) -> Formula:
    """P̃(x, s). `at` is a value of s that is not negative."""
    axial, value = axial_walk(system, axis), system.s if at is None else at
    if not value:
        raise UndefinedError("it is derived for s > 0; take the limit of the formula for what happens at s = 0")
    counted = [(value + system.reset) / value] * len(axial.states)
    share = _fed(axial, axial.states, value + system.reset, counted)
    return _formula([share], share.problem.density(), [Atom((sympy.S.Zero,), share.problem.start_mass())])

"""Densities along the axis: in the steady state, between walls or under resetting; and in Laplace space.

Without resetting, each walker ends in a group of states that it never leaves. Each such group has a density of its own,
from `solver/forward.py`, and the steady state is their mixture.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import sympy
from sympy import Expr

from orthorun.algebra.field import Frac
from orthorun.algebra.parts import hold
from orthorun.algebra.resolvent import solve
from orthorun.errors import NoClosedFormError, UndefinedError
from orthorun.model.classes import closed_classes
from orthorun.model.walls import Side
from orthorun.symbols import AXES
from orthorun.theory.formula import Atom, Formula
from orthorun.theory.system import System, remembered
from orthorun.theory.walls.conditions import staying_connected, sure_to_leave, with_conditions
from orthorun.theory.walls.drifts import drift_cases, why_no_return
from orthorun.theory.walls.exits import number_of_tries
from orthorun.theory.walls.solver.axial_walk import AxialWalk, States, axial_walk
from orthorun.theory.walls.solver.forward import Forward
from orthorun.theory.walls.solver.samples import any_sample


@dataclass(frozen=True)
class _Share:
    """A part of the walkers: how many they are, the problem that gives their density, and its conditions."""

    weight: Expr
    problem: Forward
    nonzero: tuple[Frac, ...] = ()
    positive: tuple[Frac, ...] = ()
    note: str = ""


def _with_source(axial: AxialWalk, states: States, at: Frac, counted: Sequence[Frac], *nonzero: Frac) -> _Share:
    """The density of walkers that enter at the start, at s = `at`, with each state counted at its rate."""
    problem = Forward(axial, states, at, counted, any_sample(axial), has_source=True)
    return _Share(sympy.S.One, problem, nonzero)


def _settled(axial: AxialWalk, states: States, weight: Frac, counted: Sequence[Frac]) -> _Share:
    """The walkers that end in a group of states which moves, and which they never leave."""
    field = axial.system.field
    if not list(axial.walls):
        raise UndefinedError("without walls, resetting or a trap the walker spreads for ever, and has no steady state")
    may_bounce = len(states) > 1 and not any(axial.diffusivity[state] for state in states)
    if may_bounce and not any(axial.rates[state][state] for state in states):
        raise UndefinedError("the walker never tumbles, so it bounces back and forth for ever and does not settle")
    found = drift_cases(axial, axial.states)
    if not (returning := [case for case in found if not why_no_return(axial, case)]):
        raise UndefinedError(
            f"on this half-line {why_no_return(axial, found[0])}, so it spreads for ever and has no steady state"
        )
    problem = Forward(axial, states, field.zero, counted, returning[0].sample, has_source=False)
    note = "it settles only if the drift points towards the wall" if len(found) > 1 else ""
    # The states stay one group as long as all of them lead to one that moves.
    first = next(state for state in states if not axial.contacts.rests(state))
    connected = sure_to_leave(axial, [state for state in states if state != first])
    if may_bounce:  # a walker that only bounces between two mirrors never settles
        connected += (field.total(-axial.rates[state][state] for state in states),)
    if not axial.is_in_a_box:
        connected += staying_connected(axial, [group for group in axial.classes if group[0] in states])
    return _Share(hold(weight), problem, connected, returning[0].positive, note)


def _ending_probabilities(axial: AxialWalk, groups: Sequence[States], transient: States) -> list[Frac]:
    """The probability of ending in each group."""
    field = axial.system.field
    if len(groups) == 1:
        return [field.one]
    block = [[-axial.rates[m][n] for n in transient] for m in transient]
    visits = solve(field, block, [[axial.start[state] for state in transient]])[0] if transient else []
    arrivals = [start + field.dot((row[n] for n in transient), visits) for start, row in zip(axial.start, axial.rates)]
    return [field.total(arrivals[state] for state in group) for group in groups]


def _counted_in_the_end(axial: AxialWalk, groups: Sequence[States], counted: Sequence[Frac]) -> list[Frac]:
    """For each state of these closed groups, the share of its walkers that are counted at long times; otherwise 0."""
    field = axial.system.field
    found = [field.zero] * len(axial.states)
    for group in groups:
        own = [counted[state] for state in group]
        share = field.dot(own, axial.law(group)) if any(each - own[0] for each in own) else own[0]
        for state in group:
            found[state] = share
    return found


@dataclass(frozen=True)
class _Mixture:
    """A distribution along the axis, as the sum of its shares."""

    axial: AxialWalk
    shares: list[_Share]
    never_moving: Frac  # the mass of the walkers that stay at the start for ever
    nonzero: tuple[Frac, ...] = ()

    def on_wall(self, side: Side) -> Expr:
        if self.axial.walls.on(side) is None:
            raise UndefinedError(f"there is no {side} wall")
        mass = _total(self.shares, lambda problem: problem.wall_mass(side))
        return mass + hold(self.never_moving) if self.axial.starts_on(side) else mass

    def density(self) -> Formula:
        """Its atoms are the masses on the walls and at the start, from the lowest to the highest."""
        axial = self.axial

        def place(position: Expr) -> tuple[Expr]:
            return (hold(axial.system.field.convert(position)),)

        at_the_start = _total(self.shares, Forward.start_mass)
        if not any(map(axial.starts_on, Side)):
            at_the_start += hold(self.never_moving)
        atoms = [Atom(place(wall.at), self.on_wall(wall.side)) for wall in axial.walls]
        atoms.insert(1 if axial.walls.lower else 0, Atom(place(axial.walls.start), at_the_start))
        formula = _formula(self.shares, _total(self.shares, Forward.density), atoms)
        return replace(formula, nonzero=(*formula.nonzero, *self.nonzero))


@remembered
def _steady_state(system: System, only: int | None = None) -> _Mixture:
    """That of all the walkers, or their part in `only` one state."""
    axial, field = axial_walk(system) if only is None else axial_walk(system, apart=only), system.field
    counted = [field.constant(int(only is None or only in members)) for members in axial.members]
    if axial.walls.removes:
        raise UndefinedError(
            "a wall removes the walker, so nothing is left at long times and there is no steady state; "
            "ask for survival_laplace or exit_time, or make the walls hard"
        )
    if system.reset:  # only the time since the last reset counts, so it is r P̃(x, r)
        rates = [system.reset * each for each in counted]
        return _Mixture(axial, [_with_source(axial, axial.states, system.reset, rates, system.reset)], field.zero)
    successors = [axial.successors(state) for state in axial.states]
    groups = closed_classes([[target in each for each in successors] for target in axial.states])
    transient = tuple(state for state in axial.states if not any(state in group for group in groups))
    stopped = [group for group in groups if axial.rests(group)]
    in_the_end = _counted_in_the_end(axial, stopped, counted)
    mirrors = (pair for table in axial.contacts.reflections.values() for pair in table.items())
    if len(groups) > 1 and not all(map(axial.rests, groups)) and any(state in transient for state, _ in mirrors):
        raise NoClosedFormError("no formula is known where a reflection decides in which group of states a walker ends")
    weights = [] if all(map(axial.rests, groups)) else _ending_probabilities(axial, groups, transient)
    shares = [_settled(axial, each, weight, counted) for each, weight in zip(groups, weights) if each not in stopped]
    if stopped and transient:  # a walker that stops for good is counted where it does so
        if not axial.is_in_a_box and any(group[0] in transient for group in axial.classes):
            raise NoClosedFormError("no formula is known on a half-line where only a reflection lets a walker stop")
        stopping = [field.dot(in_the_end, column) for column in zip(*axial.rates)]
        shares.append(_with_source(axial, transient, field.zero, stopping))
    if shares and transient:
        shares[0] = replace(shares[0], nonzero=(*shares[0].nonzero, *sure_to_leave(axial, transient)))
    mixing = () if only is None else staying_connected(axial, stopped)
    return _Mixture(axial, shares, field.dot(in_the_end, axial.start), mixing)


def _total(shares: Sequence[_Share], of: Callable[[Forward], Expr]) -> Expr:
    """The sum of one result over the shares, each with its weight."""
    return sympy.Add(*(share.weight * of(share.problem) for share in shares))


def _formula(shares: Sequence[_Share], expr: Expr, atoms: Sequence[Atom] = ()) -> Formula:
    """A result, with the conditions of all the shares."""
    formula = Formula(expr, atoms=tuple(atom for atom in atoms if atom.mass != 0))
    for share in shares:
        formula = replace(formula, positive=(*formula.positive, *share.positive), note=share.note)
        formula = with_conditions(formula, share.problem.equation, *share.nonzero)
    return formula


def wall_mass(system: System, side: Side) -> Formula:
    steady = _steady_state(system)
    return _formula(steady.shares, steady.on_wall(side))


def steady_moment(system: System, order: int) -> Formula:
    steady = _steady_state(system)
    start = system.field.convert(steady.axial.walls.start)
    moving = _total(steady.shares, lambda problem: problem.moment(order))
    return _formula(steady.shares, moving + hold(steady.never_moving * start**order))


def steady_mean(system: System) -> Formula:
    return steady_moment(system, 1)


def steady_density(system: System, state: int | None = None) -> Formula:
    return (_steady_state(system) if state is None else _steady_state(system, state)).density()


def require_across_walls(system: System, axes: Iterable[int]) -> None:
    """Refuse a quantity that needs any other coordinate."""
    if (walls := system.walk.spec.walls) and set(axes) != {walls.axis}:
        raise UndefinedError(f"with walls it is derived only for {AXES[walls.axis]}, the coordinate across them")


def marginal_laplace(system: System, axis: int, *, at: Frac | None = None) -> Formula:
    """P̃(x, s), of the walkers that have not been removed. `at` is a value of s that is not negative."""
    require_across_walls(system, [axis])
    axial, value = axial_walk(system, axis), system.s if at is None else at
    if not value and not axial.walls.removes:
        raise UndefinedError("it is derived for s > 0; take the limit of the formula for what happens at s = 0")
    if not value:
        raise NoClosedFormError("it is derived for s > 0; its limit at s = 0 is the mean time spent near x")
    # Each reset starts the walk anew. If nobody is removed, the transform of the number of starts is (s + r)/s.
    tries = number_of_tries(system, value) if system.reset and axial.walls.removes else None
    counted = [system.field.one if tries else (value + system.reset) / value] * len(axial.states)
    share = _with_source(axial, axial.states, value + system.reset, counted)
    if tries:
        share = replace(share, weight=tries.expr, nonzero=tries.nonzero)
    return _Mixture(axial, [share], system.field.zero).density()

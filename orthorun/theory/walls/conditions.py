"""The conditions of a solution along the axis.

A solution is derived for generic rates, and is continuous in them as long as the same states lead to the same ends.
So its conditions keep certain paths between the states open. Each is a determinant, which by the matrix-tree theorem
is a sum of products of rates with one term for each way to keep those paths open.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from sympy import Expr

from orthorun import budgets
from orthorun.algebra import univariate
from orthorun.algebra.budget import Budget
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import Part, all_parts
from orthorun.algebra.resolvent import Resolvent
from orthorun.model.walls import Wall
from orthorun.theory.formula import Formula
from orthorun.theory.system import Vector
from orthorun.theory.walls.solver.axial_walk import AxialWalk, States
from orthorun.theory.walls.solver.modes import BulkEquation


def _leaving(axial: AxialWalk, states: Sequence[int]) -> list[Vector]:
    """Minus the generator among these states. A reflection counts as a jump at an unknown rate, the field's `root`."""
    field = axial.system.field
    rate = field.generator(field.root)
    block = [[-axial.rates[m][n] for n in states] for m in states]
    for table in axial.contacts.reflections.values():
        for state in table.keys() & states:
            block[states.index(state)][states.index(state)] += rate
            if table[state] in states:
                block[states.index(table[state])][states.index(state)] -= rate
    return block


def _determinant(axial: AxialWalk, block: list[Vector], states: Sequence[int]) -> tuple[Frac, ...]:
    """The determinant of a block of the rates out of these states, as a condition.

    A block of numbers needs none. If the determinant is too long, the rates themselves take its place.
    """
    field = axial.system.field
    if all(entry.rational() is not None for row in block for entry in row):
        return ()
    determinant = Budget(budgets.WALL_CONDITION).attempt(lambda: Resolvent(field, block).characteristic()[0])
    if determinant is None:  # that every rate is positive is more than is needed, but it is enough
        return tuple(axial.rates[m][n] for n in states for m in axial.states if m != n and axial.rates[m][n])
    by_reflections = univariate.split(field.polynomial(determinant), field.root)
    if len(by_reflections) < 2:
        return (field.polynomial(determinant),)
    # Any positive rate will do for a reflection, and only a rate of the walk keeps the sum homogeneous. If every
    # reflection leads out of the block, an infinite one will do too.
    images = (table[state] for table in axial.contacts.reflections.values() for state in table.keys() & states)
    if by_reflections[-1].rational() is not None or set(images).isdisjoint(states):
        return (by_reflections[-1],)
    return (univariate.evaluate(by_reflections, field.total(-axial.rates[n][n] for n in axial.states)),)


def sure_to_leave(axial: AxialWalk, states: Sequence[int]) -> tuple[Frac, ...]:
    """What must not vanish if a walker is to leave these states for sure, by a jump or by a reflection."""
    return _determinant(axial, _leaving(axial, states), states)


def staying_connected(axial: AxialWalk, classes: Iterable[States]) -> tuple[Frac, ...]:
    """What must not vanish if each closed class is to stay one, with one drift, far from the walls."""
    found: list[Frac] = []
    for states in classes:
        bordered = [[axial.rates[m][n] for n in states] for m in states[:-1]]
        found += _determinant(axial, [*bordered, [axial.system.field.one] * len(states)], states)
    return tuple(found)


def some_leave_through(axial: AxialWalk, wall: Wall) -> tuple[Frac, ...]:
    """What must not vanish if some walkers are to leave through this wall."""
    field, found = axial.system.field, []
    weights = axial.start
    for other in axial.walls:
        if other.side is wall.side or not other.removes:
            continue
        # Of the walkers that start on the other wall, those that run into it may be removed at once.
        reflected = field.convert(1 - other.absorption)
        after_removal = [weight * reflected if axial.removes(n, other) else weight for n, weight in enumerate(weights)]
        if axial.starts_on(other.side):
            weights = after_removal
        elif not any(after_removal[n].rational() for n in axial.states if axial.removes(n, wall)):
            found.append(field.convert(axial.walls.distance(other)))
    return (*found, *some_path_out(axial, [wall], weights))


def some_path_out(axial: AxialWalk, walls: Sequence[Wall], weights: Vector) -> tuple[Frac, ...]:
    """What must not vanish if a walker that starts with these weights can get into a state that these walls remove."""
    field = axial.system.field
    direct = [state for state in axial.states if any(axial.removes(state, wall) for wall in walls)]
    indirect = [state for state in axial.leading_to(direct) if state not in direct]
    if any(weights[state].rational() for state in direct):
        return ()
    if not any(weights[state] for state in indirect):
        return (field.total(weights[state] for state in direct),)
    # With the start as one more column and the arrivals as one more row, the determinant is the probability to arrive
    # times the determinant of the block itself.
    columns = zip(*_leaving(axial, [*indirect, *direct]))
    block = [[*column[: len(indirect)], field.total(column[len(indirect) :])] for column in columns][: len(indirect)]
    start = [*(weights[state] for state in indirect), field.total(weights[state] for state in direct)]
    return _determinant(axial, [*block, start], indirect)


def _names_in(*skeletons: Expr) -> set[Part]:
    """All the names in these skeletons, also those that stand inside a fraction."""
    found = {part for skeleton in skeletons for part in all_parts(skeleton)}
    fractions = (part.value for part in found if isinstance(part.value, Frac))
    inner = {value.field.meaning[n] for value in fractions for n in value.generators()} - found
    inner = {each for each in inner if isinstance(each, Part)}
    return found | _names_in(*inner) if inner else found


def with_conditions(formula: Formula, equation: BulkEquation, *nonzero: Frac) -> Formula:
    """The formula with the conditions that the modes of its equation need, and with `nonzero`."""
    of_modes = equation.nonzero(_names_in(formula.expr, *(atom.mass for atom in formula.atoms)))
    notes = [formula.note] if formula.note else []
    if formula.is_numerical:
        notes.append(
            "it is given in decimals, since it has no closed form: its exponents are the roots of a cubic or higher"
        )
    return replace(
        formula,
        nonzero=(*formula.nonzero, *filter(None, of_modes), *nonzero),
        positive=(*formula.positive, *equation.axial.speeds),
        has_all_conditions=formula.has_all_conditions and None not in of_modes,
        note="; ".join(notes),
    )

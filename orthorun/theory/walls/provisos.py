"""The conditions and the remarks that come with a solution along the axis."""

from collections.abc import Sequence
from dataclasses import replace

from sympy import Expr

from orthorun.algebra.budget import Budget
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import Part, all_parts
from orthorun.algebra.resolvent import Resolvent
from orthorun.theory.formula import Formula
from orthorun.theory.walls.line import Line
from orthorun.theory.walls.modes import Equation

_WORK = 50_000


def fading(line: Line, states: Sequence[int]) -> tuple[Frac, ...]:
    """What must not vanish if a walker is to leave these states for sure, by a jump or by a reflection."""
    field = line.system.field
    block = [[line.rates[m][n] for n in states] for m in states]
    for table in line.contacts.reflections.values():
        for state in table.keys() & states:
            block[states.index(state)][states.index(state)] -= 1
            if table[state] in states:
                block[states.index(table[state])][states.index(state)] += 1
    if all(entry.rational() is not None for row in block for entry in row):
        return ()
    determinant = Budget(_WORK).attempt(lambda: Resolvent(field, block).characteristic()[0])
    if determinant is None:  # that every rate is positive is more than is needed, but it is enough
        return tuple(line.rates[m][n] for n in states for m in line.states if m != n and line.rates[m][n])
    return (field.polynomial(determinant),)


def _names_in(*skeletons: Expr) -> set[Part]:
    """Also those that stand inside a fraction."""
    found = {part for skeleton in skeletons for part in all_parts(skeleton)}
    fractions = (part.value for part in found if isinstance(part.value, Frac))
    inner = {value.field.meaning[n] for value in fractions for n in value.generators()} - found
    inner = {each for each in inner if isinstance(each, Part)}
    return found | _names_in(*inner) if inner else found


def with_provisos(formula: Formula, equation: Equation, *nonzero: Frac) -> Formula:
    numerical = "it is given in decimals, since it has no closed form: its exponents are the roots of a cubic or higher"
    names = _names_in(formula.expr, *(atom.mass for atom in formula.atoms))
    return replace(
        formula,
        nonzero=(*formula.nonzero, *equation.nonzero(names), *nonzero),
        positive=(*formula.positive, *equation.line.speeds),
        note="; ".join(filter(None, [formula.note, numerical if formula.is_numerical else ""])),
    )

"""The conditions and the remarks that come with a solution along the axis."""

from collections.abc import Sequence
from dataclasses import replace

from orthorun.algebra.budget import Budget
from orthorun.algebra.field import Frac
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


def with_provisos(formula: Formula, equation: Equation, *nonzero: Frac) -> Formula:
    numerical = "it has no closed form, since its exponents are the roots of a cubic or worse; these are decimals"
    return replace(
        formula,
        nonzero=(*formula.nonzero, *equation.nonzero, *nonzero),
        positive=(*formula.positive, *equation.line.speeds),
        note="; ".join(filter(None, [formula.note, numerical if formula.is_numerical else ""])),
    )

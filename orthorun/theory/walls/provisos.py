"""The conditions and the remarks that come with a solution along the axis."""

from collections.abc import Sequence
from dataclasses import replace

from sympy import Expr

from orthorun import budgets
from orthorun.algebra import ring
from orthorun.algebra.budget import Budget
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import Part, all_parts
from orthorun.algebra.resolvent import Resolvent
from orthorun.model.walls import Side
from orthorun.theory.formula import Formula
from orthorun.theory.walls.solver.backward import exiting
from orthorun.theory.walls.solver.line import Line
from orthorun.theory.walls.solver.modes import Equation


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
    determinant = Budget(budgets.WALL_CONDITION).attempt(lambda: Resolvent(field, block).characteristic()[0])
    if determinant is None:  # that every rate is positive is more than is needed, but it is enough
        return tuple(line.rates[m][n] for n in states for m in line.states if m != n and line.rates[m][n])
    return (field.polynomial(determinant),)


def _some_exit(line: Line, side: Side) -> bool:
    return any(line.start[state] for state in exiting(line, side))


def _with_zero(line: Line, factor: ring.Poly) -> Line:
    """Without the jumps and the initial states whose weight has this factor."""

    def kept(weight: Frac) -> Frac:
        return weight if weight.num % factor else weight.field.zero

    return replace(line, rates=[[*map(kept, row)] for row in line.rates], start=[*map(kept, line.start)])


def bottlenecks(line: Line, side: Side) -> tuple[Frac, ...]:
    """The factors of the rates and of the initial law without any one of which no walker reaches this wall."""
    jumps = (line.rates[m][n] for m in line.states for n in line.states if m != n)
    weights = (weight for weight in (*jumps, *line.start) if weight.rational() is None)
    factors = {str(factor): factor for weight in weights for factor, _ in ring.factor(weight.num)[1]}
    needed = (factor for factor in factors.values() if not _some_exit(_with_zero(line, factor), side))
    return tuple(map(line.system.field.polynomial, needed))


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

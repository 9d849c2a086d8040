"""Read the value of an abbreviation from the equation that defines it."""

import sympy
from sympy import Expr

from orthorun.algebra.subexpressions import holds, of_kind
from orthorun.checking.account import Account
from orthorun.checking.equations.chains import EquationChain, Member, exact_part
from orthorun.checking.equations.displays import part_that_defines, read_display
from orthorun.errors import InputError
from orthorun.reading.scope import Scope
from orthorun.reading.tex.context import Context, Conventions
from orthorun.reading.tex.cursor import Value
from orthorun.reading.tex.displays import Equation
from orthorun.reading.tex.items import DOTS, source
from orthorun.reading.tex.marks import ARGUMENTS, Mention
from orthorun.reading.tex.notation import Pending, Relation, Unknown


def _is_spelled(mention: Mention, name: str) -> bool:
    return str(mention).replace("_", "").removeprefix("var") == name.replace("_", "").removeprefix("var")


def _solved(left: Expr, right: Expr, mention: Mention, name: str) -> Expr:
    """For a left side such as 2τ, or ω² if the claim calls that letter ω."""
    if left.is_Matrix or (right.is_Matrix and left != mention.symbol):
        raise InputError(f"an equation between matrices cannot be solved for {mention}")
    powers = [each for each in left.atoms(sympy.Pow) if each.base == mention.symbol]
    marker = sympy.Dummy()
    marked = left.xreplace({powers[0] if powers else mention.symbol: marker})
    slope = marked.diff(marker)
    if slope.has(marker) or holds(marked, Pending, Unknown):
        raise InputError(f"the equation cannot be solved for {mention}")
    value = right if marked == marker else (right - marked.xreplace({marker: sympy.S.Zero})) / slope
    return value ** (1 / powers[0].exp) if powers and _is_spelled(mention, name) else value


def _fault(member: Member, context: Context) -> InputError | None:
    if member.fault:
        return member.fault
    if member.items[-1].text == DOTS:
        return member.items[-1].error("a definition that is left unfinished cannot be read")
    return next((each.error for each in context.mentions.values() if member.value.has(each.symbol)), None)


def _chain(chains: list[EquationChain], name: str, account: Account) -> EquationChain:
    """Of the two formulas that ± makes, the one that the name says."""
    if len(chains) == 1:
        return chains[0]
    if not name.endswith(("plus", "minus")):
        raise InputError(f"it is unclear which sign of ± is meant; call it {name}_plus or {name}_minus")
    chosen, other = chains if name.endswith("plus") else reversed(chains)
    account.note(f"the {other.sign} sign of ± was not judged")
    return chosen


def defined_values(
    equation: Equation, scope: Scope, part: int | None = None, name: str = "", account: Account | None = None
) -> list[Value]:
    """The values that an equation gives to the name on its left, which the claim calls `name`.

    The `account` gains all else that is printed there.
    """
    context, account = Context(scope.copy(), Conventions(names=[name])), account or Account()
    display = read_display(equation, context, part or part_that_defines(equation, name, context), compares=False)
    if len(display.cases) > 1:
        raise equation.start.error(f"the equation holds {len(display.cases)} cases; choose one with part = 1, 2, ...")
    chain = _chain(display.cases[0], name, account)
    first, *rest = chain.members
    if first.fault:
        raise first.fault
    left = [each for each in context.mentions.values() if rest and each.symbol in of_kind(first.value, Unknown)]
    is_average = any(each.average is not None for each in left)
    if len(left) > 1 and not is_average:
        raise left[-1].error if left[-1].letter != left[0].letter else InputError(f"it cannot be solved for {left[0]}")
    members = rest if left else chain.members
    readable = [member for member in members if not _fault(member, context)]
    if fault := _fault([each for each in members if each.is_linked][-1], context):
        raise fault
    chosen = [each for each in exact_part(members[members.index(readable[0]) :]) if each in readable]
    for sentence in (*context.guesses, *display.unchecked):
        account.note(sentence)
    for member in (each for each in members if each not in chosen):
        account.note(f"'{member.printed}' was not judged")
    for members in display.beside:
        account.note(f"it was not judged whether {' = '.join(source(each.items) for each in members)}")
    for remark in (*chain.remarks, *(note for member in chosen for note in member.notes)):
        account.note(f"the remark '{source(remark)}' was not judged", could_mend=True)
    if chosen[0].relation is not Relation.EQUAL:
        account.note(f"the approximation for {name} was taken as exact", could_mend=True)
    for mention in left:
        for mark in mention.marks:
            if not (mark.known if mark.kind in ARGUMENTS else _is_spelled(mention, name)):
                account.note(f"{mark} of {mention} was given no meaning", could_mend=True)
    if not left or is_average:
        return [member.value for member in chosen]
    return [_solved(first.value, member.value, left[0], name) for member in chosen]

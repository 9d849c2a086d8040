"""A chain such as `name = a ≃ b`, and its members."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from sympy import Expr

from orthorun.algebra.subexpressions import nodes
from orthorun.checking.wording import text
from orthorun.errors import InputError
from orthorun.reading.tex.context import Context
from orthorun.reading.tex.cursor import Value
from orthorun.reading.tex.displays import formulas
from orthorun.reading.tex.items import (
    DOTS,
    INEQUALITIES,
    Item,
    MisreadError,
    places,
    source,
    split_at,
    texts,
)
from orthorun.reading.tex.mathematics import parse_items
from orthorun.reading.tex.notation import Order, Relation
from orthorun.symbols import t

_LONGEST_PRINTED = 600  # subexpressions
_RELATIONS = dict(zip(("=", r"\simeq", r"\sim", r"\to", r"\propto"), Relation, strict=True))


@dataclass(eq=False)
class Member:
    """One side of an equation. `relation` joins it to the one before, and `notes` stand on that sign."""

    value: Value
    relation: Relation = Relation.EQUAL
    items: Sequence[Item] = ()
    notes: Sequence[list[Item]] = ()
    fault: InputError | None = None  # why it has no value
    printed: str = ""  # with its sign
    is_linked: bool = True  # false for an inequality that ends a chain

    def written(self, names: Mapping[Expr, Expr]) -> str:
        if self.value is None or (self.items and len(nodes(self.value)) >= _LONGEST_PRINTED):
            return source(self.items)
        return text(self.value.xreplace(names))


@dataclass
class EquationChain:
    members: list[Member]
    remarks: list[list[Item]] = field(default_factory=list)
    other_cases: list[list[Item]] = field(default_factory=list)  # the conditions that "otherwise" denies
    sign: str = ""  # "upper" or "lower", if it is one of the two formulas that ± makes

    def written(self, names: Mapping[Expr, Expr]) -> str:
        """With `names` in place of its mentions."""
        first, *rest = self.members
        joined = (f"{each.relation} {each.written(names)}" if each.is_linked else each.printed for each in rest)
        return " ".join([first.written(names), *joined])


def _constant(items: Sequence[Item]) -> int | None:
    """Where a closing "+ const" starts."""
    last = max(places(items, {"+", "-"}), default=0)
    return last if "".join(texts(items[last + 1 :])).rstrip(".") in ("const", "constant", "cst") else None


def _member(items: list[Item], sign: Item | None, context: Context, near: Item, bound: Mapping[str, Expr]) -> Member:
    member = Member(None, _RELATIONS[sign.written or "="] if sign else Relation.EQUAL, items)
    member.notes = [note for argument in sign.arguments for note in formulas(argument)] if sign else []
    member.printed = f"{member.relation} {source(items)}" if sign else source(items)
    if len(items) > 2 and items[-1].text == DOTS and items[-2].text in ("+", "-"):  # the first terms of a series
        items = items[:-2]
        member.relation = Relation.APPROXIMATE if member.relation is Relation.EQUAL else member.relation
    rest = _constant(items) if context.conventions and t in context.conventions.variables else None
    try:
        value = parse_items(items[: rest or None], context, near.token, bound)
        member.value = value + Order(1) if rest else value
    except MisreadError as error:
        member.fault = error
    return member


def members_of(
    formula: list[Item], context: Context, has_left: bool, bound: Mapping[str, Expr] | None = None
) -> list[Member]:
    """`has_left` says that the first of them may be the author's name for the quantity."""
    end = next((place for place in places(formula, INEQUALITIES) if places(formula[:place], {"="})), len(formula))
    formula, tail = formula[:end], formula[end:]
    signs = [None, *(formula[place] for place in places(formula, {"="}))]
    sides = split_at(formula, {"="})
    members = []
    for sign, side in zip(signs, sides):
        own = replace(context, is_left_side=has_left and sign is None and len(sides) > 1)
        if side or sign is not None:
            members.append(_member(side, sign, own, sign or formula[0], bound or {}))
    if tail:  # such as the end of D = c²/2g > 0
        fault = tail[0].error("an inequality cannot be judged")
        members.append(Member(None, items=tail, fault=fault, printed=source(tail), is_linked=False))
    return members


def exact_part(members: Sequence[Member]) -> list[Member]:
    """The members up to the first approximation. If that is the first of them, it counts."""
    count = next((n for n, each in enumerate(members) if n and each.relation is not Relation.EQUAL), len(members))
    return [member for member in members[:count] if member.is_linked]

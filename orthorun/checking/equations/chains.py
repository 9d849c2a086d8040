"""Read a displayed equation into chains such as `name = a ≃ b`, each with the remarks that go with it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial

import sympy
from sympy import Expr

from orthorun.algebra import guarded
from orthorun.algebra.subexpressions import holds, nodes
from orthorun.checking.wording import text
from orthorun.errors import InputError
from orthorun.reading.scope import Scope
from orthorun.reading.tex.context import Context, Conventions
from orthorun.reading.tex.cursor import Value
from orthorun.reading.tex.displays import Equation, formulas, is_remark
from orthorun.reading.tex.items import (
    DOTS,
    INEQUALITIES,
    PROSE,
    Item,
    everything,
    has_both_signs,
    last_bracket,
    places,
    source,
    split_at,
    texts,
    with_sign,
)
from orthorun.reading.tex.mathematics import Parser, parse_items
from orthorun.reading.tex.names import Name, is_name, read_name
from orthorun.reading.tex.notation import Average, Order, Pending, Relation, Unknown
from orthorun.symbols import t

# A member that has one of these restates a definition, and may be skipped if it cannot be worked out.
_DEFINING = {r"\int", r"\iint", r"\oint", r"\lim", r"\sum", r"\langle", r"\partial", r"\nabla", r"\det", DOTS}
_LONGEST_PRINTED = 600  # subexpressions


_RELATIONS = dict(zip(("=", r"\simeq", r"\sim", r"\to", r"\propto"), Relation, strict=True))


@dataclass
class Member:
    """One side of an equation. `relation` joins it to the one before, and `notes` stand on that sign."""

    value: Value
    relation: Relation = Relation.EQUAL
    items: Sequence[Item] = ()
    notes: Sequence[list[Item]] = ()
    fault: InputError | None = None  # why it has no value

    @property
    def is_definition(self) -> bool:
        return not _DEFINING.isdisjoint(texts(everything(self.items))) or (
            self.value is not None and holds(self.value, Pending)
        )

    def __str__(self) -> str:
        is_printable = self.value is not None and (not self.items or len(nodes(self.value)) < _LONGEST_PRINTED)
        return text(self.value) if is_printable else source(self.items)


@dataclass
class Chain:
    """`beside` are printed equations for names that the claim has its own values for, such as τ = 1/g or k = 0."""

    members: list[Member]
    remarks: list[list[Item]] = field(default_factory=list)
    beside: list[tuple[Member, Member]] = field(default_factory=list)
    other_cases: list[list[Item]] = field(default_factory=list)  # the conditions that "otherwise" denies
    sign: int = 0  # which of the signs in ± was read, if it has any

    def __str__(self) -> str:
        first, *rest = self.members
        return " ".join([str(first), *(f"{member.relation} {member}" for member in rest)])


@dataclass
class _Formula:
    items: list[Item]
    remarks: list[list[Item]] = field(default_factory=list)
    other_cases: list[list[Item]] = field(default_factory=list)


def _cases(formula: _Formula) -> Iterator[_Formula]:
    """One formula for each row of a brace."""
    if not (found := places(formula.items, {r"\cases"})):
        yield formula
        return
    brace, before, after = formula.items[found[0]], formula.items[: found[0]], formula.items[found[0] + 1 :]
    comma, opening, closing = (Item(brace.token._replace(text=sign)) for sign in ",()")
    rows = [formulas([item for cell in row for item in (*cell, comma)]) for row in brace.rows]
    for value, *remarks in filter(None, rows):
        if before and not places(value, {"="}):
            is_whole = before[-1].text == "=" and not after
            value = value if is_whole else [opening, *value, closing]
        is_rest = any(texts(remark) == [PROSE] and remark[0].written in ("otherwise", "else") for remark in remarks)
        others = [remark for _, *own in filter(None, rows) if own != remarks for remark in own] if is_rest else []
        yield _Formula([*before, *value, *after], [*([] if is_rest else remarks), *formula.remarks], others)


def _with_remarks(pieces: Sequence[list[Item]]) -> list[_Formula]:
    """A remark belongs to the formula before it. Those at the very end also serve the formulas that have none."""
    found: list[_Formula] = []
    leading: list[list[Item]] = []
    for piece in pieces:
        last = found[-1].remarks[-1] if found and found[-1].remarks else []
        if (far := places(last, {r"\gg", r"\ll"})) and not places(piece, {"=", PROSE, *INEQUALITIES}):
            piece = [*last[: far[-1] + 1], *piece]  # t ≫ 1/a, 1/b
        is_listed = bool(last) and len(piece) == 1  # the t of "for all x, t"
        if (is_remark(piece) and len(pieces) > 1) or is_listed:
            (found[-1].remarks if found else leading).append(piece)
        else:
            found.append(_Formula(piece, list(leading)))
    if found and not any(formula.remarks for formula in found[:-1]):
        for formula in found[:-1]:
            formula.remarks = found[-1].remarks
    return found


def _defined(formula: Sequence[Item]) -> Name | None:
    """The name that a formula such as Δ(x, t) = ... or ω² = ... defines."""
    sides = split_at(formula, {"="})
    left = sides[0][: last_bracket(sides[0]) or None]
    if len(sides) < 2 or not left or not is_name(left[0]) or "^" in texts(everything(left[:1])):
        return None
    name, end = read_name(left, 0)
    powers = ["".join(texts(script.arguments[0])) for script in name.superscripts]
    return name if end == len(left) and powers in ([], ["2"], ["-1"]) else None


def _constant(items: Sequence[Item]) -> int | None:
    """Where a closing "+ const" starts."""
    last = max(places(items, {"+", "-"}), default=0)
    return last if "".join(texts(items[last + 1 :])).rstrip(".") in ("const", "constant", "cst") else None


def _member(items: list[Item], sign: Item | None, context: Context, near: Item) -> Member:
    member = Member(None, _RELATIONS[sign.written or "="] if sign else Relation.EQUAL, items)
    member.notes = [note for argument in sign.arguments for note in formulas(argument)] if sign else []
    if len(items) > 2 and items[-1].text == DOTS and items[-2].text in ("+", "-"):  # the first terms of a series
        items = items[:-2]
        member.relation = Relation.APPROXIMATE if member.relation is Relation.EQUAL else member.relation
    rest = _constant(items) if context.conventions and t in context.conventions.variables else None
    try:
        value = parse_items(items[: rest or None], context, near.token)
        member.value = value + Order(1) if rest else value
    except InputError as error:
        if not member.is_definition:
            raise
        member.fault = error
    return member


def _members(formula: list[Item], context: Context) -> list[Member]:
    bound = next((place for place in places(formula, INEQUALITIES) if places(formula[:place], {"="})), len(formula))
    formula, tail = formula[:bound], formula[bound:]
    signs = [None, *(formula[place] for place in places(formula, {"="}))]
    sides = split_at(formula, {"="})
    members = []
    for sign, side in zip(signs, sides):
        context.is_left_side = sign is None and len(sides) > 1
        if side or sign is not None:
            members.append(_member(side, sign, context, sign or formula[0]))
    context.is_left_side = False
    if tail:  # such as the end of D = c²/2g > 0
        members.append(Member(None, items=tail, fault=tail[0].error("an inequality cannot be judged")))
    return members


class _Definitions:
    """The other formulas of a display, which may define the symbols of the one that is claimed."""

    def __init__(self, others: Sequence[list[Item]], context: Context) -> None:
        self.context = context
        self.used: list[list[Item]] = []
        self.of_known: list[tuple[str, list[Item]]] = []
        scope, own = context.scope, context.conventions.names if context.conventions else ()
        for formula in others:
            if (defined := _defined(formula)) is None:
                continue
            if (name := Parser(formula, context, formula[0].token).known(defined) or str(defined)) in own:
                continue
            if name in scope.values and (defined.superscripts or not scope.function(name)):
                self.of_known.append((name, formula))
            else:
                scope.values[name] = cache(partial(self._value, formula, defined))
                scope.functions.pop(name, None)
                scope.dependencies = scope.dependencies | {name: partial(self._dependencies, name)}

    def _dependencies(self, name: str) -> set[str]:
        symbols = {str(symbol) for symbol in self.context.scope.value(name).free_symbols}
        return symbols | {"k"} if "k_x" in symbols else symbols

    def is_used(self, formula: list[Item]) -> bool:
        return any(formula is each for each in self.used)

    def _value(self, formula: list[Item], name: Name) -> Value:
        if self.is_used(formula):
            raise formula[0].error("it is defined in terms of itself")
        self.used.append(formula)
        context, near = replace(self.context, is_left_side=False), formula[0].token
        value = parse_items(split_at(formula, {"="})[-1], context, near)
        for script in name.superscripts:
            value = guarded.power(value, 1 / parse_items(script.arguments[0], context, near))
        return value


def _each_sign(formula: list[Item]) -> list[list[Item]]:
    """λ± = a ± b defines two names."""
    return [with_sign(formula, sign) for sign in (1, -1)] if has_both_signs(formula) else [formula]


def _chain(case: _Formula, context: Context) -> Chain:
    """Of the two formulas that ± makes, the one about the quantity."""
    items, conventions, sign = case.items, context.conventions or Conventions(), 0
    if has_both_signs(items):
        left, *right = split_at(items, {"="})
        stated = {"+": 1, "-": -1}.get("".join({"+", "-"} & {*texts(everything(conventions.symbol))}), 0)
        sign = stated or (conventions.sign if right and has_both_signs(left) else 0)
        if not sign and any(map(has_both_signs, right or [left])):
            first = next(item for item in everything(items) if has_both_signs([Item(item.token)]))
            raise first.error("it cannot be read until it is clear which sign is meant; give a symbol such as 'T_+'")
    return Chain(_members(with_sign(items, sign) if sign else items, context), case.remarks, [], case.other_cases, sign)


def read_chains(equation: Equation, context: Context, part: int | None = None) -> list[Chain]:
    """The claimed formula: one chain, or one for each of its cases. The context's scope gains the definitions."""
    written = _with_remarks(equation.own)
    groups = [list(_cases(formula)) for formula in written]
    every = [(formula, case) for formula, group in zip(written, groups) for case in group]
    if not every or not 1 <= (part or 1) <= len(every):
        missing = f", so there is no part {part}" if part is not None else ""
        raise equation.start.error(f"it holds {len(every)} formulas{missing}")
    main = every[(part or 1) - 1][0]
    chosen = groups[0] if part is None else [every[part - 1][1]]
    pairs = [_each_sign(formula.items) for formula in written if formula is not main]
    others = [formula for pair in pairs for formula in pair]
    definitions = _Definitions(
        [*(each for formula in equation.beside for each in _each_sign(formula)), *others], context
    )
    chains = [_chain(case, context) for case in chosen]
    values = [member.value for chain in chains for member in chain.members if member.value is not None]
    mentioned = {str(node) for value in values for node in nodes(value) if node.is_Symbol}
    for formula in list(definitions.used):
        if len(sides := split_at(formula, {"="})[1:]) > 1:  # a definition that is itself a chain
            *middle, last = (_member(side, None, context, formula[0]) for side in sides)
            chains[0].beside += [(member, last) for member in middle]
    for name, formula in definitions.of_known:
        is_own = part is None and any(formula is each for each in others)
        if is_own or (name in mentioned and name in context.scope.dependencies):
            sides = split_at(formula, {"="})
            left, right = (_member(side, None, context, formula[0]) for side in (sides[0], sides[-1]))
            chains[0].beside.append((left, right))
            definitions.used.append(formula)
    if part is None and (unused := [pair[0] for pair in pairs if not any(map(definitions.is_used, pair))]):
        raise unused[0][0].error(f"the equation holds {len(every)} formulas; choose one with part = 1, 2, ...")
    return chains


def _solved(left: Expr, right: Expr, name: Unknown, is_spelled_out: bool) -> Expr:
    """For a left side such as 2τ, or ω² if the claim calls that letter ω."""
    powers = [each for each in left.atoms(sympy.Pow) if each.base == name]
    marker = sympy.Dummy()
    marked = left.xreplace({powers[0] if powers else name: marker})
    slope = marked.diff(marker)
    if slope.has(marker) or marked.has(name) or holds(marked, Pending) or holds(right, Unknown):
        raise InputError(f"the equation cannot be solved for {name}")
    value = right if marked == marker else (right - marked.xreplace({marker: sympy.S.Zero})) / slope
    return value ** (1 / powers[0].exp) if powers and is_spelled_out else value


def links(equation: Equation, scope: Scope, part: int | None = None, name: str = "") -> list[Value]:
    """The values that an equation gives to the name on its left, which the claim calls `name`."""
    context = Context(scope.copy(), Conventions(names=[name], sign=name.endswith("plus") - name.endswith("minus")))
    chain, *more = read_chains(equation, context, part)
    if more:
        raise equation.start.error(f"the equation holds {len(more) + 1} cases; choose one with part = 1, 2, ...")
    first, *rest = chain.members
    if first.fault:
        raise first.fault
    own = list(sympy.ordered(first.value.atoms(Unknown))) if rest else []
    members = rest if own or (rest and holds(first.value, Average)) else chain.members
    members = [each for each in members[:-1] if not isinstance(each.value, Unknown) and not each.fault] + members[-1:]
    for member in members:
        if member.fault:
            raise member.fault
        if member.items[-1].text == DOTS:
            raise member.items[-1].error("a definition that is left unfinished cannot be read")
        for unknown in sympy.ordered({*member.value.atoms(Unknown), *own[1:]}):
            raise context.unknowns[unknown]
    if not own:
        return [member.value for member in members]
    is_spelled_out = own[0].name.replace("_", "").removeprefix("var") == name.replace("_", "").removeprefix("var")
    return [_solved(first.value, member.value, own[0], is_spelled_out) for member in members]

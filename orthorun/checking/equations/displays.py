"""Sort what is printed under one number into the claimed chain, its remarks, its definitions and the rest."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial

from sympy import Symbol

from orthorun.algebra import guarded
from orthorun.algebra.subexpressions import holds, nodes
from orthorun.checking.equations.chains import EquationChain, Member, exact_part, members_of
from orthorun.reading.scope import Function, Scope
from orthorun.reading.tex.context import Context
from orthorun.reading.tex.cursor import Value
from orthorun.reading.tex.displays import Equation, formulas, is_remark
from orthorun.reading.tex.items import (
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
from orthorun.reading.tex.notation import Relation, Unknown


@dataclass
class Display:
    """All that is printed under one number.

    `cases` has the claimed formula, or each row of its brace: one chain, or two where it has ±. `beside` are further
    formulas whose sides must agree, such as τ = 1/g where the claim has its own τ. The rest is `unchecked`.
    """

    cases: list[list[EquationChain]]
    beside: list[list[Member]] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)


@dataclass(eq=False)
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


def _is_approximate(formula: Sequence[Item]) -> bool:
    return any(formula[place].written not in ("", "=") for place in places(formula, {"="}))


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
            if _is_approximate(formula.items) or not _is_approximate(found[-1].items):
                formula.remarks = found[-1].remarks
    return found


def _defined(formula: Sequence[Item]) -> tuple[Name, list[Name]] | None:
    """The name that a formula such as Δ(x, t) = ... or ω² = ... defines, and the names of its arguments."""
    left, *others = split_at(formula, {"="})
    end = last_bracket(left) or len(left)
    pieces = [left[:end], *(split_at(left[end + 1 : -1], {",", ";"}) if end < len(left) else [])]
    if not others or not all(piece and is_name(piece[0]) and read_name(piece, 0)[1] == len(piece) for piece in pieces):
        return None
    name, *arguments = (read_name(piece, 0)[0] for piece in pieces)
    powers = ["".join(texts(script.arguments[0])) for script in name.superscripts]
    if "^" in texts(everything(left[:1])) or powers not in ([], ["2"], ["-1"]):
        return None
    return name, arguments


def _names_in(items: Sequence[Item]) -> list[Name]:
    """With those in fractions and roots, but not those in labels."""
    found = []
    for place, item in enumerate(items):
        if is_name(item):
            found.append(read_name(items, place)[0])
        elif item.text not in ("_", "^"):
            found += [name for argument in item.arguments for name in _names_in(argument)]
    return found


def _spelled(name: Name, near: Item, context: Context) -> str:
    return Parser([near], context, near.token).known(name) or str(name)


def _names_of_quantity(main: _Formula, others: Sequence[_Formula], context: Context) -> set[str]:
    """Names that another formula seems to define, but that are the quantity: the T of T(x) = ..., T(L/2) = ..."""
    left, *rest = split_at(main.items, {"="})
    if not rest:
        return set()
    defined = {str(each[0]) for formula in others if (each := _defined(formula.items))}
    spelled = (_spelled(name, main.items[0], context) for name in _names_in(left))
    new = [name for name in spelled if name not in (*context.scope.values, "d", "e", "i")]
    on_left = new[:1] if defined.issuperset(new) and r"\langle" not in texts(everything(left)) else []
    called = (side for side in rest[:-1] if side and is_name(side[0]) and read_name(side, 0)[1] == last_bracket(side))
    return {*on_left, *(str(read_name(side, 0)[0]) for side in called)} - context.scope.values.keys()


class _Definitions:
    """The other formulas of a display, which may define the symbols of the one that is claimed.

    `used` has the members of each that was needed, and first the one that gave the value. `of_known` are those that
    are for a name which has a value already.
    """

    def __init__(self, others: Sequence[_Formula], main: _Formula, context: Context, compares: bool) -> None:
        self.context = context
        self.used: dict[_Formula, list[Member]] = {}
        self.of_known: dict[_Formula, str] = {}
        scope = context.scope
        own = {*(context.conventions.names if context.conventions else ()), *_names_of_quantity(main, others, context)}
        for formula in others:
            if (defined := _defined(formula.items)) is None:
                continue
            printed, arguments = defined
            if (name := _spelled(printed, formula.items[0], context)) in own:
                continue
            if name in scope.values and (not compares or printed.superscripts or not scope.function(name)):
                self.of_known[formula] = name
                continue
            variables = {str(each): Symbol(str(each)) for each in arguments}
            body = cache(partial(self._body, formula, printed, variables))
            scope.values[name] = partial(self._value, body, variables)
            scope.functions[name] = partial(self._function, body, variables)
            scope.dependencies = scope.dependencies | {name: partial(self._dependencies, name)}

    def _dependencies(self, name: str) -> set[str]:
        symbols = {str(symbol) for symbol in self.context.scope.value(name).free_symbols}
        return symbols | {"k"} if "k_x" in symbols else symbols

    def _value(self, body: Callable[[], Value], variables: Mapping[str, Symbol]) -> Value:
        """Of the name with no arguments after it."""
        return guarded.substitute(
            body(), {symbol: self.context.scope.value(name) for name, symbol in variables.items()}
        )

    def _function(self, body: Callable[[], Value], variables: Mapping[str, Symbol]) -> Function | None:
        return Function(tuple(variables.values()), body()) if variables else None

    def _body(self, formula: _Formula, name: Name, variables: Mapping[str, Symbol]) -> Value:
        items = formula.items
        if formula in self.used:
            raise items[0].error("it is defined in terms of itself")
        self.used[formula] = []
        members = members_of(items[places(items, {"="})[0] :], self.context, False, variables)
        exact = exact_part(members)
        readable = [each for each in exact if not each.fault and not holds(each.value, Unknown)]
        chosen = (readable or exact)[-1]
        self.used[formula] = [chosen, *(each for each in members if each is not chosen)]
        if chosen.fault:
            raise chosen.fault
        if members[0].relation is not Relation.EQUAL:
            self.context.guesses.append(f"the approximation for {name} was taken as exact")
        value = chosen.value
        for script in name.superscripts:
            value = guarded.power(value, 1 / parse_items(script.arguments[0], self.context, items[0].token))
        return value


def _each_sign(formula: _Formula) -> list[_Formula]:
    """λ± = a ± b is two formulas."""
    if not has_both_signs(formula.items):
        return [formula]
    return [
        replace(
            formula, items=with_sign(formula.items, sign), remarks=[with_sign(each, sign) for each in formula.remarks]
        )
        for sign in (1, -1)
    ]


def _chains(case: _Formula, context: Context) -> list[EquationChain]:
    formulas = _each_sign(case)
    left, *right = split_at(case.items, {"="})
    if len(formulas) > 1 and not (right and has_both_signs(left)):
        first = next(item for item in everything(case.items) if has_both_signs([Item(item.token)]))
        raise first.error("it cannot be read until it is clear which sign is meant; put the signs on the left side too")
    signs = ("upper", "lower") if len(formulas) > 1 else ("",)
    return [
        EquationChain(members_of(each.items, context, True), each.remarks, each.other_cases, sign)
        for each, sign in zip(formulas, signs)
    ]


def part_that_defines(equation: Equation, name: str, context: Context) -> int | None:
    """Which formula of several has this name on its left, as `part` counts them."""
    cases = [case for formula in _with_remarks(equation.own) for case in _cases(formula)]
    scope = Scope(True, {name: partial(Symbol, name)}, distinct=context.scope.distinct)
    found = []
    for part, case in enumerate(cases, start=1):
        names = (defined[0] for each in _each_sign(case) if (defined := _defined(each.items)))
        if any(Parser(case.items, Context(scope), case.items[0].token).known(each) for each in names):
            found.append(part)
    return found[0] if len(found) == 1 and len(cases) > 1 else None


def _mentioned(display: Display) -> set[str]:
    values = (member.value for chains in display.cases for chain in chains for member in chain.members)
    return {str(node) for value in values if value is not None for node in nodes(value) if node.is_Symbol}


def _left_over(read: Sequence[_Formula], unread_rows: Sequence[str]) -> list[str]:
    """`read` are the claimed formula and then the definitions that went into it."""
    main, *definitions = read
    remarks = (remark for each in definitions if each.remarks is not main.remarks for remark in each.remarks)
    notes = (item.note for formula in read for item in everything(formula.items) if item.note)
    return [
        *(f"the remark '{source(remark)}' on a definition was not judged" for remark in remarks),
        *(f"the note '{note}' on a brace was not judged" for note in notes),
        *(f"a row with no number was not judged: {row}" for row in unread_rows),
    ]


def read_display(equation: Equation, context: Context, part: int | None = None, compares: bool = True) -> Display:
    """With `part`, the other formulas are listed, unless other claims take them. The scope gains the definitions.

    If it `compares`, a formula that gives a value to a name which has one already is read too, so that the two can be
    held against each other. While an abbreviation is being read, such a formula may be in terms of that very one.
    """
    written = _with_remarks(equation.own)
    every = [(formula, case) for formula in written for case in _cases(formula)]
    if not every or not 1 <= (part or 1) <= len(every):
        missing = f", so there is no part {part}" if part is not None else ""
        raise equation.start.error(f"it holds {len(every)} formulas{missing}")
    main, case = every[(part or 1) - 1]
    cases = [each for formula, each in every if formula is main] if part is None else [case]
    others = [formula for formula in written if formula is not main]
    rows = _with_remarks(equation.beside) or [*map(_Formula, equation.beside)]
    printed = {each: formula for formula in (*rows, *others) for each in _each_sign(formula)}
    definitions = _Definitions(list(printed), main, context, compares)
    display = Display([_chains(each, context) for each in cases])
    mentioned, read = _mentioned(display), list[_Formula]()
    for formula, name in definitions.of_known.items():
        is_other_part = part is not None and printed[formula] in others and name in context.scope.dependencies
        if is_other_part and name not in mentioned:
            continue
        read.append(printed[formula])
        if compares:
            display.beside.append(members_of(formula.items, context, False))
        else:
            display.unchecked.append(f"'{source(formula.items)}' was not judged")
    display.beside += [members for members in definitions.used.values() if len(members) > 1]
    read += [printed[formula] for formula in definitions.used]
    if part is None and (unused := [formula for formula in others if formula not in read]):
        raise unused[0].items[0].error(f"the equation holds {len(every)} formulas; choose one with part = 1, 2, ...")
    unread_rows = [f"'{source(formula.items)}'" for formula in rows if formula not in read]
    display.unchecked += _left_over([main, *read], [*unread_rows, *equation.unread])
    for number, (formula, each) in enumerate(every, start=1):
        if each not in cases and formula not in read and number not in equation.claimed:
            display.unchecked.append(f"part {number}, '{source(each.items)}', is judged by no claim")
    return display

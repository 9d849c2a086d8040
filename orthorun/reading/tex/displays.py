"""The rows of one display, gathered into the equation that a claim points to."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from orthorun.errors import OrthorunError
from orthorun.reading.tex.items import (
    BREAK,
    GAP,
    INEQUALITIES,
    OPERATORS,
    PROSE,
    SEPARATOR,
    Item,
    last_bracket,
    nesting,
    places,
    split_at,
    texts,
)
from orthorun.reading.tex.layout import layout
from orthorun.reading.tex.tokens import Token

TYPED_NUMBER = re.compile(r"[A-Z]?\.?[0-9.]+[a-z]?'?")
_PUNCTUATION = (",", ";", ".", SEPARATOR)


@dataclass
class Row:
    tokens: list[Token]
    numbers: list[str] = field(default_factory=list)  # as printed first, then as a plain count
    labels: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Equation:
    """`own` are the formulas under its number; `beside` are the unnumbered ones of the same display.

    `unread` says why, for each unnumbered row that could not be laid out. `claimed` are the numbers of the
    formulas in it that claims have chosen.
    """

    own: list[list[Item]]
    beside: list[list[Item]]
    number: str | None
    start: Token
    unread: Sequence[str] = ()
    claimed: Collection[int] = ()


def _visible(items: Sequence[Item]) -> list[Item]:
    return [item for item in items if item.text not in (BREAK, GAP)]


def is_remark(items: Sequence[Item]) -> bool:
    """Such as t > 0, (t → ∞), (2) or a few words."""
    inside = list(items[1:-1] if last_bracket(items) == 0 else items)
    written = "".join(texts(inside))
    if (
        written == PROSE
        or written.startswith(r"\forall")
        or (len(inside) < len(items) and TYPED_NUMBER.fullmatch(written))
    ):
        return True
    relations = [inside[place].written for place in places(inside, {"="})]
    if not relations:
        return bool(places(inside, INEQUALITIES))
    arrow_ends = "".join(texts(split_at(inside, {"="})[-1])).strip("+-^")
    is_plain = len(inside) < 9 and not set(texts(inside)) & {"(", r"\langle", r"\frac"}
    return set(relations) == {r"\to"} and arrow_ends in ("0", r"\infty") and is_plain


def _is_unfinished(items: Sequence[Item]) -> bool:
    visible = _visible(items)
    return not visible or visible[-1].text in OPERATORS or sum(map(nesting, visible)) > 0


def _starts_formula(before: Sequence[Item], line: Sequence[Item]) -> bool:
    """Whether `line` is a new equation, or a remark, rather than more of the one `before` it."""
    if _is_unfinished(before) or not (visible := _visible(line)) or visible[0].text == "=":
        return False
    if _visible(before)[-1].text in _PUNCTUATION or is_remark([item for item in visible if item.text != "."]):
        return True
    return visible[0].text not in OPERATORS and bool(places(line, {"="}) and places(before, {"="}))


def _without_breaks(items: Sequence[Item]) -> list[Item]:
    """Join the lines of one formula. An operator that is repeated across a break counts once."""
    result: list[Item] = []
    broken = False
    for item in items:
        if item.text in (BREAK, GAP):
            broken |= item.text == BREAK
            continue
        if not (broken and result and item.text == result[-1].text and item.text in OPERATORS):
            result.append(item)
        elif item.written not in ("", "="):
            result[-1] = item
        broken = False
    return result


def _split_at_gaps(items: Sequence[Item]) -> list[list[Item]]:
    found: list[list[Item]] = [[]]
    for line in _lines(items):
        if _starts_formula(found[-1], line):
            found.append([])
        found[-1] += line
    return found


def _lines(items: Sequence[Item]) -> list[list[Item]]:
    lines: list[list[Item]] = [[]]
    for item in items:
        lines[-1].append(item)
        if item.text in (BREAK, GAP):
            lines.append([])
    return lines


def formulas(items: Sequence[Item]) -> list[list[Item]]:
    """The separate formulas and remarks of one display, without their punctuation."""
    found = []
    for piece in split_at(items, {",", ";", SEPARATOR}):
        for formula in map(_without_breaks, _split_at_gaps(piece)):
            while texts(formula[-1:]) == ["."] or (texts(formula[-1:]) == ["="] and places(formula[:-1], {"="})):
                formula.pop()  # a full stop, or a sign that the next equation repeats
            opening = last_bracket(formula)
            inside = [] if opening is None else formula[opening + 1 : -1]
            if opening and formula[opening].token.spaced and is_remark(split_at(inside, {","})[-1]):  # f(t) \ (t > 0)
                found += [formula[:opening], *split_at(inside, {","})]
            elif opening == 0 and found and is_remark(split_at(inside, {","})[-1]):
                found += split_at(inside, {","})
            elif formula:
                found.append(formula)
    return found


@dataclass
class _Step:
    """Rows that go together: an equation, or one more `= ...` of the equation above."""

    rows: list[Row] = field(default_factory=list)
    items: list[Item] = field(default_factory=list)
    faults: list[OrthorunError] = field(default_factory=list)
    above: "_Step | None" = None  # the step that it continues

    @property
    def is_numbered(self) -> bool:
        return any(row.numbers for row in self.rows)

    def add(self, other: "_Step") -> None:
        self.rows += other.rows
        self.items += other.items
        self.faults += other.faults

    def with_left_side(self) -> list[Item]:
        """A row keeps the range of the row above. After ≃, a later = is only as exact as that was."""
        if self.above is None:
            return self.items
        if self.above.faults:
            raise self.above.faults[0]
        earlier = [each for each in formulas(self.above.with_left_side()) if not is_remark(each)]
        if not earlier:
            return self.items
        chain = earlier[0] if len(earlier) == 1 or not places(earlier[-1], {"="}) else earlier[-1]
        relations = [chain[place] for place in places(chain, {"="})]
        own = self.items[places(self.items, {"="})[0] :]
        remarks = [each for each in formulas(self.above.items) if is_remark(each)]
        inexact = [each for each in relations if each.written != "="]
        if own[0].written == "=" and inexact:
            own = [inexact[-1], *own[1:]]
        elif inexact:  # its limit is not this row's
            remarks = []
        comma = Item(own[0].token._replace(text=","))
        own = [*own, *(item for remark in remarks for item in (comma, *remark))]
        return [*split_at(chain, {"="})[0], *own]


def _laid_out(row: Row) -> _Step:
    """A fault in another equation of the display is not this one's."""
    try:
        return _Step([row], [Item(Token(BREAK)), *layout(row.tokens)])
    except OrthorunError as error:
        return _Step([row], [], [error])


def _begins_step(before: _Step, line: _Step) -> bool:
    visible = _visible(line.items)
    relations = places(visible, {"="})
    if relations[:1] == [0]:
        return True
    if before.is_numbered and line.is_numbered:
        is_indented = next((token.text for token in line.rows[0].tokens if token.text != BREAK), "") == "&"
        is_negated = texts(visible[:1]) == ["-"] and not is_indented
        own_left_side = bool(relations) and (is_negated or not places(before.items, {"="}))
        if line.faults or (before.faults and relations) or (own_left_side and not _is_unfinished(before.items)):
            return True
    return _starts_formula(before.items, line.items) and not is_remark(visible)


def _steps(display: list[Row]) -> list[_Step]:
    links: list[_Step] = []
    for line in map(_laid_out, display):
        if links and not _begins_step(links[-1], line):
            links[-1].add(line)
        else:
            links.append(line)
    chains: list[list[_Step]] = []
    for link in links:
        if not chains or texts(_visible(link.items)[:1]) != ["="]:
            chains.append([])
        chains[-1].append(link)
    # A link with no number belongs to the next number of its chain, or else to the last.
    steps: list[_Step] = []
    for chain in chains:
        steps.append(chain[0])
        for place, link in enumerate(chain[1:], start=1):
            if steps[-1].is_numbered and any(each.is_numbered for each in chain[place:]):
                steps.append(_Step(above=steps[-1]))
            steps[-1].add(link)
    return steps


def equation_at(display: list[Row], wanted: Row) -> Equation:
    """Gather the lines that belong together. A row that starts with = takes its left side from above."""
    steps = _steps(display)
    own = next(step for step in steps if any(row is wanted for row in step.rows))
    if own.faults:
        raise own.faults[0]
    others = [step for step in steps if step is not own and not step.is_numbered]
    visible = _visible(own.items)
    return Equation(
        formulas(own.with_left_side()),
        [formula for step in others for formula in formulas(step.items)],
        next(iter(wanted.numbers), None),
        visible[0].token if visible else wanted.tokens[0],
        [str(fault) for step in others for fault in step.faults],
    )

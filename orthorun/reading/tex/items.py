"""Mathematics as a reader sees it: a list of items, with no typography left."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from orthorun.errors import InputError
from orthorun.reading.tex.tokens import Token


def commands(names: str) -> set[str]:
    return {"\\" + name for name in names.split()}


FUNCTIONS = commands("sin cos tan arctan cot sec csc sinh cosh tanh coth sech csch exp log ln erf erfc sgn")
ACCENTS = {rf"\{wide}{name}": name for name in ("tilde", "hat", "bar", "dot", "ddot", "check") for wide in ("", "wide")}
ACCENTS[r"\overline"] = "bar"
TRANSFORM_ACCENTS = ("tilde", "hat")
BRACKETS = {"(": ")", "[": "]", r"\{": r"\}", r"\langle": r"\rangle"}
INEQUALITIES = {"<", ">"} | commands("le ge ll gg ne in")
OPERATORS = {"+", "-", "=", "*", "/"}
_BOTH_SIGNS = {r"\pm": 1, r"\mp": -1}
BREAK, GAP, SEPARATOR, PROSE, DOTS = "\\\\", r"\quad", r"\separator", r"\prose", r"\dots"
IN_WORDS = "is far from"  # the written form of a ≪ or ≫ that stands for words such as "at long times"


class MisreadError(InputError):
    """Its message already names the file, the line and the token."""


@dataclass
class Item:
    """In its token, `spaced` means a visible space.

    Every sign that joins two sides has the text "=". Its `written` form tells ≃ or → apart, and what stands under
    or over it is its argument. A letter in a special font has the text "\\mathcal", and the font as its `written` form.
    """

    token: Token
    arguments: list[list[Item]] = field(default_factory=list)
    rows: list[list[list[Item]]] = field(default_factory=list)  # the cells of a matrix, or of cases
    written: str = ""
    is_bold: bool = False
    note: str = ""  # what is written on a brace that ends here

    @property
    def text(self) -> str:
        return self.token.text

    def error(self, message: str) -> MisreadError:
        return MisreadError(str(self.token.error(message)))


def texts(items: Sequence[Item]) -> list[str]:
    return [item.text for item in items]


def nesting(item: Item) -> int:
    """+1 for a bracket that opens, −1 for one that closes."""
    return (item.text in BRACKETS) - (item.text in BRACKETS.values())


def places(items: Sequence[Item], wanted: Collection[str]) -> list[int]:
    """Where these signs stand outside all brackets."""
    found, depth = [], 0
    for place, item in enumerate(items):
        depth += nesting(item)
        if depth <= 0 and item.text in wanted:
            found.append(place)
    return found


def split_at(items: Sequence[Item], separators: Collection[str]) -> list[list[Item]]:
    """Split outside all brackets."""
    cuts = [-1, *places(items, separators), len(items)]
    return [list(items[start + 1 : end]) for start, end in itertools.pairwise(cuts)]


def last_bracket(items: Sequence[Item]) -> int | None:
    """Where the round bracket opens that closes at the very end."""
    depth = 0
    for place in reversed(range(len(items) if items and items[-1].text == ")" else 0)):
        if not (depth := depth + nesting(items[place])):
            return place
    return None


def everything(items: Sequence[Item]) -> list[Item]:
    """The items, and all that stands in their arguments and cells."""
    found = []
    for item in items:
        cells = [cell for row in item.rows for cell in row]
        found += [item, *everything([part for own in (*item.arguments, *cells) for part in own])]
    return found


def has_both_signs(items: Sequence[Item]) -> bool:
    return not _BOTH_SIGNS.keys().isdisjoint(texts(everything(items)))


def with_sign(items: Sequence[Item], sign: int) -> list[Item]:
    """With the upper sign of each ± and ∓, or for −1 the lower."""

    def one(item: Item) -> Item:
        if item.text in _BOTH_SIGNS:
            return Item(item.token._replace(text="+" if _BOTH_SIGNS[item.text] == sign else "-"))
        rows = [[with_sign(cell, sign) for cell in row] for row in item.rows]
        return replace(item, arguments=[with_sign(each, sign) for each in item.arguments], rows=rows)

    return [one(item) if has_both_signs([item]) else item for item in items]


def source(items: Sequence[Item]) -> str:
    """Plain LaTeX for these items."""

    def one(item: Item) -> str:
        cells = r" \\ ".join(" & ".join(map(source, row)) for row in item.rows)
        arguments = [*map(source, item.arguments), *([cells] if cells else [])]
        sign = rf"\math{item.written}" if item.text == r"\mathcal" else item.written or item.text
        return sign + "".join(f"{{{argument}}}" for argument in arguments)

    return " ".join(map(one, items)).replace(" ^", "^").replace(" _", "_")

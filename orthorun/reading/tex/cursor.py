"""A place in a list of items, and the small steps from it that every reader of mathematics takes."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import sympy
from sympy import Expr

from orthorun import limits
from orthorun.reading.tex.context import Context
from orthorun.reading.tex.items import BRACKETS, Item, split_at, texts
from orthorun.reading.tex.marks import Mark
from orthorun.reading.tex.names import STATE_INDICES, Name, read_name, words
from orthorun.reading.tex.notation import INFINITY
from orthorun.reading.tex.tokens import Token

Value = Any  # an expression or a matrix
_END = Item(Token(""))


class Cursor(ABC):
    """`bound` maps summation indices to states, and variables of integration to symbols."""

    def __init__(
        self,
        items: Sequence[Item],
        context: Context,
        near: Token,
        bound: Mapping[str, str | Expr] | None = None,
        depth: int = 0,
    ) -> None:
        limits.require(depth, limits.NESTING, "levels of nesting")
        self.items, self.context, self.scope = items, context, context.scope
        self.near, self.bound, self.depth = near, bound or {}, depth
        self.at = 0
        self.in_bars = False
        self.in_average: Sequence[Item] = ()  # all that is averaged
        self.inner_marks: list[Mark] = []  # of that average, such as the t in ⟨x²(t)⟩
        self.in_operator = False

    def peek(self, ahead: int = 0) -> Item:
        return self.items[self.at + ahead] if self.at + ahead < len(self.items) else _END

    def take(self) -> Item:
        if self.at >= len(self.items):
            raise (self.items[-1] if self.items else Item(self.near)).error("the formula ends too early")
        self.at += 1
        return self.items[self.at - 1]

    def child(self, items: Sequence[Item], near: Item, **bound: str | Expr) -> Self:
        child = type(self)(items, self.context, near.token, {**self.bound, **bound}, self.depth + 1)
        child.in_average, child.in_operator = self.in_average, self.in_operator
        child.inner_marks = self.inner_marks
        return child

    def inner(self, items: Sequence[Item], near: Item, **bound: str | Expr) -> Value:
        return self.child(items, near, **bound).whole()

    def bracketed(self) -> list[Item]:
        opening, start, pending = self.peek(), self.at + 1, list[str]()
        while self.at < len(self.items):
            item = self.take()
            if item.text in BRACKETS:
                pending.append(BRACKETS[item.text])
            elif item.text in BRACKETS.values() and item.text != pending.pop():
                raise item.error("it closes a bracket of another kind")
            if not pending:
                return list(self.items[start : self.at - 1])
        raise opening.error("this bracket is never closed")

    def scripts(self) -> dict[str, list[Item]]:
        scripts = {}
        while self.peek().text in ("_", "^") and self.peek().text not in scripts:
            script = self.take()
            scripts[script.text] = script.arguments[0]
        return scripts

    def rest_of_term(self) -> list[Item]:
        """What an operator acts on. It is not taken."""
        rest = self.items[self.at :]
        signs = 1 if texts(rest[:1]) == ["-"] else 0
        term = [*rest[:signs], *split_at(rest[signs:], {"+", "-"})[0]]
        bars = [n for n, (item, after) in enumerate(itertools.pairwise(term)) if (item.text, after.text) == ("|", "_")]
        return term[: bars[0]] if bars else term

    def name(self) -> Name:
        """The name that starts here, with each index of a sum replaced by its state."""
        name, self.at = read_name(self.items, self.at)
        states = {word: str(state) for word, state in self.bound.items() if word in STATE_INDICES}
        return replace(name, index=tuple(states.get(word, word) for word in name.index))

    def known(self, name: Name) -> str | None:
        """How the claim spells this name, if it knows it."""
        spellings = [*name.spellings(), *name.in_other_shape(self.scope.distinct).spellings()]
        if str(name.in_plain_shape()) in self.scope.matrices:
            spellings.append(str(name.in_plain_shape()))
        return next(filter(None, map(self.scope.spelling, spellings)), None)

    def limit(self, items: Sequence[Item], near: Item) -> Expr:
        """A value that may be infinite, or be approached from above."""
        written = "".join(texts(items))
        if written.lstrip("+-") == r"\infty":
            return -INFINITY if written[0] == "-" else INFINITY
        return sympy.S.Zero if words(items) == ["0", "plus"] else self.inner(items, near)

    @abstractmethod
    def whole(self) -> Value:
        """The value of all the items."""

    @abstractmethod
    def raised(self, base: Value, script: Item) -> Value:
        """`base` to the power that a superscript gives."""

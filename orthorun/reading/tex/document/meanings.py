"""What each name means at a point of the document, through groups and through branches that cannot be decided."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from orthorun import limits
from orthorun.reading.tex.document.macros import Macro
from orthorun.reading.tex.tokens import Token

NAMELESS = "\\?"  # how the names from `Meanings.token_for` begin


@dataclass(frozen=True, eq=False)
class Doubt:
    """Why something is not known. As the meaning of a token, it stands for text that we cannot tell."""

    place: Token
    cause: str
    lasting: bool = False  # the cause may act again later, so that setting a counter does not remove it

    def __str__(self) -> str:
        cause = re.sub(r"(\\+\?\d+\?*)+", "...", self.cause)  # the names of `Meanings.token_for`
        return f"{cause} ({self.place.file}, line {self.place.line})"


@dataclass(frozen=True)
class Builtin:
    """A character, or a command that TeX, LaTeX or a package defines. Any name means this until it is defined."""

    name: str


@dataclass(frozen=True)
class Register:
    """An integer variable. Its value is kept as the meaning of `key`."""

    key: str
    constant: bool = False


@dataclass(frozen=True)
class Count:
    """An integer. With a doubt, the value is only a guess."""

    value: int
    doubt: Doubt | None = None


@dataclass(frozen=True)
class Uncertain:
    """A name that has one of several meanings."""

    doubt: Doubt
    candidates: tuple["Meaning", ...]


@dataclass(frozen=True)
class Either:
    """Code of which one branch runs. The last command of a branch may take `arguments` from what follows."""

    doubt: Doubt
    branches: tuple[tuple[Token, ...], ...]
    arguments: int | None = None


Meaning = Macro | Builtin | Register | Count | Uncertain | Either | Doubt


def candidates(meaning: Meaning) -> tuple[Meaning, ...]:
    return meaning.candidates if isinstance(meaning, Uncertain) else (meaning,)


def _same(first: Meaning, second: Meaning) -> bool:
    if first is second:
        return True
    return first.equals(second) if isinstance(first, Macro) and isinstance(second, Macro) else first == second


def one_of(meanings: Sequence[Meaning], doubt: Doubt) -> Meaning:
    """The meaning of a name that has any one of these."""
    if all(_same(meanings[0], other) for other in meanings[1:]):
        return meanings[0]
    if counts := [each for each in meanings if isinstance(each, Count)]:
        earlier = [count.doubt for count in counts if count.doubt and (count.doubt.lasting or not doubt.lasting)]
        return Count(counts[0].value, max(earlier, key=lambda each: each.lasting, default=doubt))
    distinct: list[Meaning] = []
    for candidate in (each for meaning in meanings for each in candidates(meaning)):
        if not any(_same(candidate, other) for other in distinct):
            distinct.append(candidate)
    return Uncertain(doubt, tuple(distinct))


@dataclass(eq=False)
class Group:
    opener: str  # a brace, a dollar, \begingroup, or the name of an environment
    math: bool
    saved: dict[str, Meaning] = field(default_factory=dict)
    on_close: list[Callable[[], None]] = field(default_factory=list)
    before_cells: dict[str, Meaning] | None = None  # in a table, `saved` is for the current cell only

    def start_cells(self) -> None:
        self.before_cells, self.saved = self.saved, {}


class Meanings:
    def __init__(self) -> None:
        self.table: dict[str, Meaning] = {}
        self.groups = [Group("", math=False)]
        self._journals: list[dict[str, Meaning]] = []

    def __getitem__(self, name: str) -> Meaning:
        return self.table.get(name) or Builtin(name)

    def count(self, key: str) -> Count:
        value = self.table.get(key)
        return value if isinstance(value, Count) else Count(0)

    def _write(self, name: str, meaning: Meaning) -> None:
        for journal in self._journals:
            journal.setdefault(name, self[name])
        if isinstance(meaning, Builtin) and meaning.name == name:
            self.table.pop(name, None)
        else:
            self.table[name] = meaning

    def assign(self, name: str, meaning: Meaning, *, globally: bool = False) -> None:
        if globally:
            for group in self.groups:
                group.saved.pop(name, None)
                (group.before_cells or {}).pop(name, None)
        else:
            self.groups[-1].saved.setdefault(name, self[name])
        self._write(name, meaning)

    def token_for(self, meaning: Meaning, place: Token) -> Token:
        """A command with this meaning, under a name that no document can spell."""
        name = f"{NAMELESS}{len(self.table)}"
        while name in self.table:
            name += "?"
        self.table[name] = meaning
        return place._replace(text=name)

    def doubt_in(self, tokens: Sequence[Token]) -> Doubt | None:
        """The first reason why these tokens may not be what TeX has here."""
        for token in tokens:
            if token.text.startswith(NAMELESS):
                meaning = self[token.text]
                if isinstance(meaning, Doubt | Either):
                    return meaning if isinstance(meaning, Doubt) else meaning.doubt
        return None

    def open(self, opener: str, *, math: bool | None = None) -> Group:
        limits.require(len(self.groups), limits.NESTED_GROUPS, "groups within groups")
        self.groups.append(Group(opener, self.groups[-1].math if math is None else math))
        return self.groups[-1]

    def _restore(self, saved: dict[str, Meaning]) -> None:
        while saved:
            self._write(*saved.popitem())

    def end_cell(self) -> None:
        """In a table or a display with rows, a definition ends with its cell."""
        if self.groups[-1].before_cells is not None:
            self._restore(self.groups[-1].saved)

    def close(self, group: Group) -> None:
        """Close this group, and any that were left open inside it."""
        while group in self.groups[1:]:
            self._restore(self.groups[-1].saved)
            self._restore(self.groups[-1].before_cells or {})
            for action in self.groups.pop().on_close:
                action()

    def dissolve(self, group: Group) -> None:
        """Close a group, but keep what was assigned in it and in those inside it."""
        for inner in self.groups[self.groups.index(group) :]:
            inner.saved.clear()
        self.close(group)

    def start_branch(self) -> dict[str, Meaning]:
        """From here on, keep what each name meant before it changed."""
        self._journals.append({})
        return self._journals[-1]

    def undo_branch(self, journal: dict[str, Meaning]) -> dict[str, Meaning]:
        """Put back what has changed since `start_branch`, and return the changes."""
        self._journals = [other for other in self._journals if other is not journal]
        changes = {name: self[name] for name in journal}
        for name, meaning in journal.items():
            self._write(name, meaning)
        return changes

    def merge(self, branches: Sequence[dict[str, Meaning]], doubt: Doubt) -> None:
        """Make the changes of one of these branches. What all of them agree on stays certain."""
        for name in {name: None for changes in branches for name in changes}:
            self._write(name, one_of([changes.get(name, self[name]) for changes in branches], doubt))

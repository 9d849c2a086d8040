"""Find an equation of a manuscript by its number or its label, or say why that cannot be done with certainty."""

from dataclasses import replace
from pathlib import Path

from orthorun.errors import InputError, quoted, unknown
from orthorun.reading.tex.displays import Equation, Row, equation_at
from orthorun.reading.tex.document.auxiliary import saved_labels
from orthorun.reading.tex.document.display_kinds import Display, Line
from orthorun.reading.tex.document.meanings import Doubt
from orthorun.reading.tex.document.reader import read_document
from orthorun.reading.tex.document.typed_numbers import as_typed, without_brackets
from orthorun.reading.tex.tokens import tokenize

_Found = tuple[Display, Line]


def _place(line: Line) -> str:
    return f"{line.tokens[0].file}, line {line.tokens[0].line}"


class Manuscript:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._document = read_document(path)
        self.tokens = self._document.tokens  # with macros expanded
        self.notes = self._document.notes
        self._lines = [(display, line) for display in self._document.displays for line in display.lines]
        self._compare_with_last_run(path.with_suffix(".aux"))

    def _compare_with_last_run(self, aux: Path) -> None:
        """Where the .aux file has another number, one of us is wrong, anywhere between the labels that agree."""
        saved = saved_labels(aux)
        unconfirmed: list[Line] = []
        doubt: Doubt | None = None
        for _, line in self._lines:
            label = next((label for label in line.labels if label in saved), None)
            if label is None or line.number is None or line.doubt:
                unconfirmed.append(line)
            elif saved[label] in (line.number, line.cited_as):
                unconfirmed, doubt = [], None
            else:
                unconfirmed.append(line)
                cause = f"{aux.name}, which may be stale, has {saved[label]} for {quoted(label)}, and not {line.number}"
                doubt = Doubt(line.tokens[0], cause)
            while doubt and unconfirmed:
                affected = unconfirmed.pop()
                affected.doubt = affected.doubt or doubt

    def find(self, number: str | None, label: str | None) -> Equation:
        """By label if there is one, which must then agree with the number."""
        wanted = None if number is None else without_brackets(as_typed(tokenize(number)))
        display, line = self._numbered(wanted or "") if label is None else self._labelled(label)
        if display.doubt:
            raise InputError(f"{_place(line)}: what LaTeX prints here is not certain, as {display.doubt}")
        if wanted is not None and wanted != line.number and not line.doubt:
            raise InputError(f"{quoted(label)} is equation {line.number or 'without a number'}, not {number}")
        rows = [Row(each.tokens, [] if each.number is None else [each.number], each.labels) for each in display.lines]
        equation = equation_at(rows, next(row for row, each in zip(rows, display.lines) if each is line))
        return replace(equation, number=None) if line.doubt else equation

    def _labelled(self, label: str) -> _Found:
        key = "".join(label.split())
        found = [(display, line) for display, line in self._lines if key in line.labels]
        if found:
            return self._only(found, label)
        if (family := self._document.families.get(key)) is not None:
            members = ", ".join(self._lettered(family))
            raise InputError(f"{quoted(label)} labels the group of equations {members}; name one of them")
        labels = [each for _, line in self._lines for each in line.labels]
        unseen = f"; it may not have been seen, as {self._document.lost}" if self._document.lost else ""
        raise InputError(f"{self.path}: {unknown('label', label, labels)}{unseen}")

    def _numbered(self, number: str) -> _Found:
        found = [(display, line) for display, line in self._lines if line.number == number]
        if certain := [(display, line) for display, line in found if not line.doubt]:
            return self._only(certain, number)
        doubts = [line.doubt for _, line in [*found, *self._lines] if line.doubt]
        if doubt := next(iter(doubts), self._document.lost):
            raise InputError(
                f"equation {number} cannot be found by its number, as {doubt}; give it a \\label, and the claim a label"
            )
        numbers = [line.number for _, line in self._lines if line.number]
        if members := self._lettered(number):
            hint = f"there are {', '.join(members)}"
        else:
            hint = f"the last is {numbers[-1]}" if numbers else "it numbers none"
        raise InputError(f"{self.path} has no equation {number}; {hint}")

    def _lettered(self, number: str) -> list[str]:
        numbers = (line.number for _, line in self._lines if line.number)
        return [each for each in numbers if each[:-1] == number and each[-1].isalpha()]

    def _only(self, found: list[_Found], name: str) -> _Found:
        if len(found) > 1 and not found[0][0].doubt:
            raise InputError(
                f"{quoted(name)} stands for two equations: {_place(found[0][1])} and {_place(found[1][1])}"
            )
        return found[0]

"""What a reader finds in a file: rows of cells, and at last a square table with what the file says about it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import sympy
from sympy import Expr

from orthorun.errors import InputError, quoted
from orthorun.model.notes import Level, Note

Cell = Any  # text, a SymPy expression from LaTeX, or a number from an array
_DIGITS = r"\d+(?:[.,]\d+)*\.?|[.,]\d+|[1-9]\d{0,2}(?:[ '’]\d{3})+(?:[.,]\d+)?"
_NUMERIC = re.compile(rf"[-+]?(?:(?:{_DIGITS})(?:[eE][-+]?\d+)?(?:/\d+)?|[¼-¾⅐-⅞]) ?%?")
_NUMBER_IN_TEXT = re.compile(r"(?<!\w)x?\d|[¼-¾⅐-⅞]")
_SCALE = re.compile(r"(?i)(?<![a-z])[x*] ?10|\b10 ?(\^|\*\*|[⁻⁰¹²³⁴-⁹])|\de[-+]?\d|\b10{2,}\b|thousand|million")
_MOST_NAMED = 8


class Kind(StrEnum):
    """What the numbers of a matrix are."""

    PROBABILITIES = "probabilities"
    COUNTS = "counts"
    RATES = "rates"


class Direction(StrEnum):
    """Which index of a matrix is the state that is left."""

    COLUMNS = "columns"
    ROWS = "rows"

    @property
    def singular(self) -> str:
        return "column" if self is Direction.COLUMNS else "row"

    @property
    def other(self) -> "Direction":
        return Direction.ROWS if self is Direction.COLUMNS else Direction.COLUMNS


class ShapeError(InputError):
    """These rows make no matrix, though they may once a title or a remark is set aside."""


@dataclass(frozen=True)
class Line:
    place: str  # such as "line 3"
    text: str


@dataclass(frozen=True)
class Row:
    place: str
    cells: list[Cell]

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def line(self) -> Line:
        return Line(self.place, " ".join(map(str, self.filled)))

    @property
    def is_data(self) -> bool:
        """Mostly numbers: such a row is never passed over as a title. "Table 1" is not."""
        numbers = sum(map(is_numeric, self.filled))
        if len(self.cells) == 2 and len(self.filled) == 2:
            return numbers == 2
        return numbers > 0 and 2 * numbers >= len(self.filled)


@dataclass(frozen=True)
class Found:
    """A square table in the file's own order. A blank cell is "", and a pair that a list leaves out is None."""

    cells: list[list[Cell]]
    places: list[list[str]]  # where each cell stands in the file
    states: Sequence[str] = ()
    numbered: bool = False  # the labels are only row numbers, such as 0, 1, 2
    direction: Direction | None = None  # as the labels state it
    suggested: Direction | None = None  # as a title hints, for when the sums cannot tell
    kind: Kind | None = None
    likely: Kind | None = None  # as a heading hints, for when nothing states the kind
    heading: str = ""  # of the values of a list
    listed: bool = False  # it was a list of transitions
    one_order: bool = True  # False if the file shows the states in no single order
    factor: Expr = sympy.S.One
    separator: str = ""  # of delimited text
    notes: tuple[Note, ...] = ()

    def noting(self, notes: Iterable[Note]) -> "Found":
        return replace(self, notes=(*self.notes, *notes))


def numbered_rows(cells: Iterable[list[Cell]]) -> list[Row]:
    return [Row(f"row {number}", row) for number, row in enumerate(cells, start=1)]


def bare_matrix(rows: Sequence[Row]) -> Found:
    return Found([row.cells for row in rows], [[row.place] * len(row.cells) for row in rows])


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell in ("", "-", ".")


def is_numeric(cell: Cell) -> bool:
    """Whether this is a plain number, with whatever decimal mark and grouping."""
    return bool(_NUMERIC.fullmatch(cell)) if isinstance(cell, str) else bool(cell.is_number)


def some_of(names: Sequence[str]) -> str:
    """For a message."""
    return ", ".join([*names[:12], "..."] if len(names) > 12 else names)


def counted_states(states: Sequence[str]) -> str:
    return f"{len(states)} states ({some_of(states)})"


DIRECTION_UNUSED = Note("--from, or the key 'from', was not used: a list of transitions says which state is left")


def direction_overridden(said: object, chosen: str) -> Note:
    return Note(f"the file says that {said} are 'from', and --from {chosen} overrides it", Level.WARNING)


def kind_overridden(said: object, chosen: str) -> Note:
    return Note(f"the file says {said}, and --entries {chosen} overrides it", Level.WARNING)


def holds_number(text: str) -> bool:
    """The 1 of "S1" is part of a name, and does not count."""
    return bool(_NUMBER_IN_TEXT.search(text))


def scale_warnings(lines: Iterable[Line]) -> list[Note]:
    """A remark such as "×10³" does not say whether the entries were multiplied by that or still must be."""
    return [
        Note(f"{line.place} may give a scale, which was not applied: {quoted(line.text.strip())}", Level.WARNING)
        for line in lines
        if _SCALE.search(line.text)
    ][:_MOST_NAMED]


def skipped_notes(lines: Iterable[Line]) -> list[Note]:
    """Name the lines that were passed over although they hold a number."""
    skipped = [line for line in lines if holds_number(line.text) or _SCALE.search(line.text)]
    plain = [line for line in skipped if not _SCALE.search(line.text)]
    named = [f"{line.place} ({quoted(line.text.strip(), 40)})" for line in plain[:_MOST_NAMED]]
    if len(plain) > _MOST_NAMED:
        named.append(f"and {len(plain) - _MOST_NAMED} more with numbers, up to {plain[-1].place}")
    notes = [Note(f"skipped {', '.join(named)}")] if named else []
    return notes + scale_warnings(skipped)

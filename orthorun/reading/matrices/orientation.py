"""Decide what a square matrix holds (probabilities, counts or rates) and whether its columns or its rows are "from"."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import sympy
from sympy import Expr

from orthorun.errors import InputError
from orthorun.model.notes import Level, Note
from orthorun.model.spec import Table
from orthorun.model.values import shown
from orthorun.reading.entries import Entry, is_negative
from orthorun.reading.matrices import mending, rounding
from orthorun.reading.matrices.found import Direction, Kind, some_of
from orthorun.reading.matrices.rounding import Outflow

_FROM_ADVICE = "--from rows or --from columns"


@dataclass(frozen=True)
class Oriented:
    """`weights[to][from]`: probabilities, or rates with a zero diagonal."""

    weights: Table
    rates: bool
    notes: tuple[Note, ...]


@dataclass(frozen=True)
class Stated:
    """What the user or the file says about a matrix. `listed` means that it came from a list of transitions."""

    direction: Direction | None = None
    kind: Kind | None = None
    suggested: Direction | None = None
    listed: bool = False


@dataclass
class _Matrix:
    rows: Sequence[Sequence[Entry]]
    states: Sequence[str]
    stated: Stated
    notes: list[Note] = field(default_factory=list)

    @cached_property
    def lines(self) -> dict[Direction, list[Outflow]]:
        return {
            Direction.COLUMNS: rounding.outflows(list(zip(*self.rows))),
            Direction.ROWS: rounding.outflows(self.rows),
        }

    @property
    def directions(self) -> list[Direction]:
        """Those that are open, the paper's first."""
        return [self.stated.direction] if self.stated.direction else list(Direction)

    @cached_property
    def diagonal(self) -> list[Expr]:
        return [row[n].value for n, row in enumerate(self.rows)]

    @cached_property
    def symmetric(self) -> bool:
        return all(a.value == b.value for row, column in zip(self.rows, zip(*self.rows)) for a, b in zip(row, column))

    def misses(self, target: int) -> dict[Direction, Fraction]:
        """The directions in which every sum is `target` up to rounding, each with its worst miss."""
        found = {}
        for direction in self.directions:
            if all(line.sums_to(target) for line in self.lines[direction]):
                found[direction] = max(line.miss(target) or Fraction(0) for line in self.lines[direction])
        return found

    def nearest(self, target: int) -> Direction:
        """The direction in which the most sums are right, and so the one for which to report an error."""
        return max(self.directions, key=lambda each: sum(line.sums_to(target) for line in self.lines[each]))

    def where(self, direction: Direction) -> str:
        return "as listed" if self.stated.listed else f"its {direction.singular}"

    def settle(self, misses: dict[Direction, Fraction], target: int) -> Direction:
        """One of the directions that fit, with a note unless it goes without saying."""
        if len(misses) == 1:
            (direction,) = misses
            if direction is Direction.ROWS and not self.stated.direction:
                self.notes.append(Note(f"only the rows sum to {target}, so the matrix was read as row = from"))
            return direction
        if self.symmetric:
            return Direction.COLUMNS
        if self.stated.suggested:
            return self.follow_the_title(self.stated.suggested)
        scale = self.lines[Direction.ROWS][0].scale
        rows_fit_better = misses[Direction.COLUMNS] > max(2 * misses[Direction.ROWS], rounding.NOISE * scale)
        direction = Direction.ROWS if rows_fit_better else Direction.COLUMNS
        self.notes.append(
            Note(
                f"both the columns and the rows can sum to {target}, and the transpose is a different walk. "
                f"It was read as {direction.singular} = from; --from columns or --from rows settles it",
                Level.WARNING,
            )
        )
        return direction

    def follow_the_title(self, direction: Direction) -> Direction:
        self.notes.append(Note(f"the matrix was read as {direction.singular} = from, as its title says"))
        return direction

    def direction_without_sums(self, kind: Kind) -> Direction:
        if self.stated.direction:
            return self.stated.direction
        if self.stated.suggested:
            return self.follow_the_title(self.stated.suggested)
        if self.symmetric:
            return Direction.COLUMNS
        raise InputError(f"the sums of {kind} cannot tell which state is the one left; say it with {_FROM_ADVICE}")

    def result(self, lines: Sequence[Sequence[Expr]], rates: bool) -> Oriented:
        return Oriented(tuple(zip(*lines)), rates, tuple(self.notes))


def _other_way(matrix: _Matrix, direction: Direction, target: int) -> str:
    fits = not matrix.stated.listed and all(line.sums_to(target) for line in matrix.lines[direction.other])
    return f"; the {direction.other} do sum to {target}, which --from {direction.other} would use" if fits else ""


def _other_kinds(matrix: _Matrix) -> str:
    """Advice for numbers that sum to nothing known."""
    values = [entry.value for row in matrix.rows for entry in row]
    if matrix.stated.kind or any(map(is_negative, values)):
        return ""
    options = "--entries counts or --entries rates" if any(matrix.diagonal) else "--entries rates or --entries counts"
    direction = "" if matrix.stated.direction else f", and which state is left with {_FROM_ADVICE}"
    return f"; if the numbers are not probabilities, say what they are with {options}{direction}"


def _probabilities(matrix: _Matrix, direction: Direction) -> Oriented:
    lines = matrix.lines[direction]
    values, notes = mending.mended_probabilities(lines, matrix.states)
    for state, line, mended in zip(matrix.states, lines, values):
        wrong = line.total.is_number and not line.sums_to(1) and sympy.Add(*mended) != 1
        if wrong and not any(map(is_negative, mended)):  # a negative entry is the truer cause, and the walk names it
            raise InputError(
                f"the probabilities of leaving state {state} ({matrix.where(direction)}) sum to "
                f"{shown(line.total)}, not 1{_other_way(matrix, direction, 1) or _other_kinds(matrix)}"
            )
    matrix.notes += notes
    return matrix.result(values, rates=False)


def _off_diagonal(matrix: _Matrix, direction: Direction) -> Oriented:
    lines = [mending.without_negative_noise(line) for line in matrix.lines[direction]]
    for n, line in enumerate(lines):
        line[n] = sympy.S.Zero
    return matrix.result(lines, rates=True)


def _generator(matrix: _Matrix, direction: Direction) -> Oriented:
    rounded, badly = [], False
    for state, line, diagonal in zip(matrix.states, matrix.lines[direction], matrix.diagonal):
        if (miss := line.miss(0)) is None:
            raise InputError(
                f"the rates of state {state} ({matrix.where(direction)}) sum to {shown(line.total)}, not 0"
                f"{_other_way(matrix, direction, 0)}"
            )
        if miss > rounding.NOISE * line.scale:
            rounded.append(state)
            badly |= bool(20 * miss > abs(diagonal))
    if not matrix.stated.listed:
        matrix.notes.append(Note(f"the {direction} sum to 0, so the matrix was read as a generator of rates"))
    if rounded:
        text = f"the sums for {some_of(rounded)} miss 0 by rounding; the rates off the diagonal were used as they stand"
        matrix.notes.append(Note(f"{text}, though they have few digits", Level.WARNING) if badly else Note(text))
    return _off_diagonal(matrix, direction)


def _is_a_loss(value: Expr) -> bool:
    """Whether this is negative when its symbols are positive, as the diagonal of a generator is."""
    return bool(value.xreplace({symbol: sympy.Dummy(positive=True) for symbol in value.free_symbols}).is_negative)


def _rates(matrix: _Matrix) -> Oriented:
    if matrix.stated.listed and not any(map(_is_a_loss, matrix.diagonal)):
        return matrix.result([line.values for line in matrix.lines[Direction.ROWS]], rates=True)
    if any(value != 0 for value in matrix.diagonal):
        if misses := matrix.misses(0):
            return _generator(matrix, matrix.settle(misses, 0))
        if any(map(_is_a_loss, matrix.diagonal)):
            return _generator(matrix, matrix.nearest(0))
        matrix.notes.append(Note("the diagonal was skipped: a jump to the same state changes nothing", Level.WARNING))
    return _off_diagonal(matrix, matrix.direction_without_sums(Kind.RATES))


def _ends_in_totals(rows: Sequence[Sequence[Entry]]) -> bool:
    lines = [[entry.value for entry in line] for line in (*rows, *zip(*rows))]
    return len(rows) > 2 and all(sympy.Add(*line[:-1]) == line[-1] for line in lines)


def _counts(matrix: _Matrix) -> Oriented:
    percentages = _percentages(matrix)
    fits = matrix.misses(1) or (percentages.misses(1) if percentages else {})
    if len(fits) == 1 and not (matrix.stated.direction or matrix.stated.suggested):
        (direction,) = fits
        matrix.notes.append(Note(f"only the {direction} have equal totals, so they were read as the states left"))
    else:
        direction = matrix.direction_without_sums(Kind.COUNTS)
    lines = []
    for state, line in zip(matrix.states, matrix.lines[direction]):
        for target, value in zip(matrix.states, line.values):
            if is_negative(value):
                raise InputError(f"the count of {state} -> {target} is negative: {shown(value)}")
        if line.total == 0:
            raise InputError(
                f"the counts of state {state} ({matrix.where(direction)}) are all 0, so nothing says where it leads; "
                "leave the state out, or count 1 from it to itself"
            )
        lines.append([value / line.total for value in line.values])
    if _ends_in_totals(matrix.rows):
        text = f"state {matrix.states[-1]} holds the sums of the others; if it is no state, label it Total or remove it"
        matrix.notes.append(Note(text, Level.WARNING))
    matrix.notes.append(Note(f"the counts of each state ({matrix.where(direction)}) were divided by their total"))
    return matrix.result(lines, rates=False)


def _percentages(matrix: _Matrix) -> _Matrix | None:
    rows = rounding.as_percentages(matrix.rows)
    return None if rows is None else _Matrix(rows, matrix.states, matrix.stated, matrix.notes)


def _constraints_needed(lines: Sequence[Outflow]) -> float:
    totals = {line.total for line in lines if not line.sums_to(1)}
    return math.inf if any(total.is_number for total in totals) else len(totals)


def _by_its_sums(matrix: _Matrix) -> Oriented:
    may_be_rates = matrix.stated.kind is None
    ones, zeros = matrix.misses(1), matrix.misses(0) if may_be_rates else {}
    if ones:
        return _probabilities(matrix, matrix.settle(ones, 1))
    if zeros:
        return _generator(matrix, matrix.settle(zeros, 0))
    if (percentages := _percentages(matrix)) and (hundreds := percentages.misses(1)):
        doubt = "; --entries rates reads them as rates" if may_be_rates and not any(matrix.diagonal) else ""
        text = f"the sums are 100, so the numbers were read as percentages{doubt}"
        matrix.notes.append(Note(text, Level.WARNING if doubt else Level.NOTE))
        return _probabilities(percentages, percentages.settle(hundreds, 100))
    if may_be_rates and any(map(is_negative, matrix.diagonal)):
        direction = matrix.nearest(0)
        nowhere_positive = not any(value.is_positive for value in matrix.diagonal)
        if nowhere_positive or any(line.sums_to(0) for line in matrix.lines[direction]):
            return _generator(matrix, direction)
    # With symbols, the sums become constraints. The direction that needs the fewest is meant.
    needed = {direction: _constraints_needed(matrix.lines[direction]) for direction in matrix.directions}
    fewest = min(needed.values())
    if fewest < math.inf:
        return _probabilities(matrix, matrix.settle({d: Fraction(0) for d in needed if needed[d] == fewest}, 1))
    if percentages:
        direction = percentages.nearest(1)
        lines = percentages.lines[direction]
        wrong = [(state, line) for state, line in zip(matrix.states, lines) if not line.sums_to(1)]
        if 2 * len(wrong) < len(lines) or (matrix.stated.kind and all(0.5 < line.total < 2 for line in lines)):
            state, line = wrong[0]
            raise InputError(
                f"the percentages of leaving state {state} ({matrix.where(direction)}) sum to "
                f"{shown(100 * line.total)}, not 100{_other_kinds(matrix)}"
            )
    return _probabilities(matrix, matrix.nearest(1))


def orient(rows: Sequence[Sequence[Entry]], states: Sequence[str], stated: Stated) -> Oriented:
    """What is not `stated` is left to the sums."""
    matrix = _Matrix(rows, states, stated)
    if stated.kind is Kind.COUNTS:
        return _counts(matrix)
    return _rates(matrix) if stated.kind is Kind.RATES else _by_its_sums(matrix)

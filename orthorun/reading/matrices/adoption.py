"""A table that was found in a file joins the other keys of a model, which may name and order its states."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from orthorun.errors import InputError, OrthorunError, located, quoted
from orthorun.model.notes import Level, Note
from orthorun.model.values import shown
from orthorun.reading.entries import Entry, Reader, is_missing
from orthorun.reading.geometry import DEFAULT_STATES, in_default_order
from orthorun.reading.matrices import rounding
from orthorun.reading.matrices.found import (
    DIRECTION_UNUSED,
    Direction,
    Found,
    Kind,
    direction_overridden,
    is_blank,
    kind_overridden,
    some_of,
)
from orthorun.reading.matrices.headings import kind_in_heading
from orthorun.reading.matrices.labels import positions
from orthorun.reading.matrices.number_marks import with_plain_numbers
from orthorun.reading.matrices.orientation import Stated


@dataclass(frozen=True)
class Adopted:
    """`rows` is in the order of `states`. None stands for a pair that a list leaves out."""

    states: Sequence[str]
    rows: list[list[Entry | None]]
    stated: Stated
    notes: tuple[Note, ...]


def _default_states(count: int) -> Sequence[str]:
    return DEFAULT_STATES.get(count) or [str(n + 1) for n in range(count)]


def _order(found: Found, given: Sequence[str], keep_order: bool) -> tuple[Sequence[str], list[int]]:
    """The names of the states, and where each stands in the file."""
    count = len(found.cells)
    if given and len(given) != count:
        raise InputError(f"it has {count} states, but the key 'states' names {len(given)}")
    places = positions(given, found.states) if given and found.states else None
    if places is not None:
        return given, places
    if not found.states or found.numbered:
        return given or _default_states(count), list(range(count))
    if given:
        raise InputError(
            f"its states are {some_of(found.states)}, but the key 'states' names {some_of(given)}; "
            "use the same names, or leave that key out"
        )
    states = found.states if keep_order else in_default_order(found.states)
    return states, [found.states.index(state) for state in states]


def _entries(found: Found, names: Sequence[str], kind: Kind | None, reader: Reader) -> list[list[Entry | None]]:
    def entry(m: int, n: int) -> Entry | None:
        cell = found.cells[m][n]
        if cell is None:
            return None
        if is_blank(cell) or (m == n and kind is Kind.RATES and is_missing(cell)):
            return reader.entry("0")
        return reader.entry(cell) if found.factor == 1 else reader.entry(cell).times(found.factor)

    rows: list[list[Entry | None]] = [[] for _ in names]
    for m, row in enumerate(rows):
        for n, name in enumerate(names):
            try:
                row.append(entry(m, n))
            except OrthorunError:
                with located(found.places[m][n] if found.listed else f"row {names[m]}, column {name}"):
                    raise
    return rows


def _kind_of_list(found: Found, rows: Sequence[Sequence[Entry | None]]) -> tuple[Kind, Note]:
    """From the values alone."""
    listed = [[entry for entry in row if entry] for row in rows]
    lines = rounding.outflows(listed)
    values = f"the values under {quoted(found.heading)}" if found.heading else "the values"
    advice = "--entries, or a header with 'probability', 'rate' or 'count', settles it"
    off = [(state, line) for state, line in zip(found.states, lines) if not line.sums_to(1)]
    if not off:
        return Kind.PROBABILITIES, Note(f"{values} were read as probabilities, because each state's sum to 1; {advice}")
    why = f"those of state {off[0][0]} sum to {shown(off[0][1].total)}, not 1"
    are_whole = all(entry.value.is_Integer for row in listed for entry in row)
    if kind_in_heading(found.heading) is Kind.COUNTS and not are_whole:
        why += ", and only whole numbers are taken for counts"
    stays = [entry.value for n, row in enumerate(rows) if (entry := row[n])]
    if not any(value.is_number and value.is_positive for value in stays) or any(v.free_symbols for v in stays):
        doubtful = bool(found.heading) or len(off) < len(lines)
        level = Level.WARNING if doubtful else Level.NOTE
        return Kind.RATES, Note(f"{values} were read as rates, because {why}; {advice}", level)
    if (percentages := rounding.as_percentages(listed)) and all(x.sums_to(1) for x in rounding.outflows(percentages)):
        return Kind.PROBABILITIES, Note(f"{values} were read as probabilities; {advice}")
    text = (
        f"{values} were read as rates, because {why}, though a rate of staying in a state changes nothing; "
        "if they are something else, correct them or say it with --entries counts or --entries probabilities"
    )
    return Kind.RATES, Note(text, Level.WARNING)


def _blank_notes(found: Found, names: Sequence[str], kind: Kind | None) -> list[Note]:
    """Where the sums vouch for it, a blank is a zero. Elsewhere it may be a measurement that is missing."""
    blanks = [
        (found.places[m][n], f"{names[m]} -> {names[n]}" if found.listed else f"row {names[m]}, column {names[n]}")
        for m, row in enumerate(found.cells)
        for n, cell in enumerate(row)
        if is_blank(cell) and not (m == n and kind is Kind.RATES)
    ]
    if not blanks:
        return []
    place, pair = blanks[0]
    if found.listed and kind is not Kind.PROBABILITIES:
        raise InputError(f"{place}: the value of {pair} is blank; write 0 if there is no such transition")
    if found.listed or kind in (Kind.RATES, Kind.COUNTS):
        count = f" and {len(blanks) - 1} more" if len(blanks) > 1 else ""
        level = Level.WARNING if kind is Kind.RATES else Level.NOTE
        return [Note(f"the blank in {place} ({pair}){count} was read as 0", level)]
    return []


def _overridden(found: Found, stated: Stated) -> tuple[Stated, list[Note]]:
    """The user's word counts for more than the file's. A list names both states, so it has only one direction."""
    notes = []
    if stated.kind and found.kind and stated.kind is not found.kind:
        notes.append(kind_overridden(found.kind, stated.kind))
    direction = Direction.ROWS if found.listed else stated.direction or found.direction
    if direction and found.direction and direction is not found.direction:
        notes.append(direction_overridden(found.direction, direction))
    if found.listed and stated.direction:
        notes.append(DIRECTION_UNUSED)
    if found.likely and not stated.kind:
        text = f"the whole numbers under {quoted(found.heading)} were read as {found.likely}; --entries settles it"
        notes.append(Note(text, Level.WARNING))
    return Stated(direction, stated.kind or found.kind or found.likely, found.suggested, found.listed), notes


def adopt(found: Found, given_states: Sequence[str], stated: Stated, keep_order: bool, reader: Reader) -> Adopted:
    """With `keep_order` the states stay in the order of the file, because a list of the model relies on it."""
    stated, notes = _overridden(found, stated)
    found = with_plain_numbers(found, stated.kind)
    states, places = _order(found, given_states, keep_order)
    names = [state for _, state in sorted(zip(places, states))]  # in the order of the file
    rows = _entries(found, names, stated.kind, reader)
    if found.listed and stated.kind is None:
        kind, note = _kind_of_list(found, rows)
        stated = replace(stated, kind=kind)
        notes.append(note)
    notes += _blank_notes(found, names, stated.kind)
    if keep_order and not given_states and not found.one_order:
        notes.append(Note(f"with no 'states', each list was read in the order {some_of(states)}", Level.WARNING))
    return Adopted(states, [[rows[m][n] for n in places] for m in places], stated, (*found.notes, *notes))

"""Rows of cells, from whatever file, to a square table: find its labels, or see that it lists transitions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from orthorun import limits
from orthorun.errors import InputError, quoted
from orthorun.model.notes import Note
from orthorun.reading.geometry import canonical_labels
from orthorun.reading.matrices.found import (
    Cell,
    Found,
    Line,
    Row,
    ShapeError,
    bare_matrix,
    holds_number,
    is_blank,
    is_numeric,
    scale_warnings,
    some_of,
)
from orthorun.reading.matrices.headings import corner_direction
from orthorun.reading.matrices.labels import are_automatic, are_labels, matched, positions, read_axes
from orthorun.reading.matrices.transitions import as_transitions

Cells = Sequence[Sequence[Cell]]


def _all_numeric(cells: Cells) -> bool:
    return all(is_blank(cell) or is_numeric(cell) for row in cells for cell in row)


def _rough_sums_fit(lines: Cells) -> bool:
    """Whether every line sums to about 1, or every line to about 0 or 100."""
    try:
        sums = [sum(float(str(cell).replace(",", ".")) for cell in line if cell != "") for line in lines]
    except ValueError:
        return False
    return any(all(abs(total - target) < 0.02 * max(target, 1) for total in sums) for target in (1, 0, 100))


def _is_stochastic(cells: Cells) -> bool:
    return _rough_sums_fit(cells) or _rough_sums_fit(list(zip(*cells)))


def _mirrors_its_labels(cells: Cells) -> bool:
    """Whether the first row repeats the first column around a table of numbers, whatever the labels look like."""
    corner, top, side = cells[0][0], cells[0][1:], [row[0] for row in cells[1:]]
    if not all(isinstance(label, str) and label for label in (*top, *side)) or (corner and not are_labels([corner])):
        return False
    if not _all_numeric([row[1:] for row in cells[1:]]) or not matched(top, side):
        return False
    if not all(map(is_numeric, top)):
        return True
    # A symmetric matrix that leaves its zeros blank looks the same.
    if _rough_sums_fit(cells[1:]) or _rough_sums_fit(list(zip(*cells))[1:]):
        return False
    symmetric = all(list(row) == list(column) for row, column in zip(cells, zip(*cells)))
    return not symmetric or any(row[n] for n, row in enumerate(cells))


def _has_both_labels(cells: Cells) -> bool:
    corner, top, side = cells[0][0], cells[0][1:], [row[0] for row in cells[1:]]
    if len(top) < 2 or (corner != "" and is_numeric(corner)):
        return False
    if not are_labels(top) or not are_labels(side):
        return _mirrors_its_labels(cells)
    body = [cell for row in cells[1:] for cell in row[1:]]
    if are_automatic(top) or corner_direction(corner) or _all_numeric([body]):
        return True
    # Among symbols, the first row could be entries too.
    named = not corner or len(str(corner)) > 3 or canonical_labels(top) != top or set(top) <= set("RLUD")
    axes = matched(top, side)
    return named and axes is not None and not axes.dropped and not ({*top, corner} - {""}) & set(body)


def _label_column(cells: Cells) -> int | None:
    """In a table of numbers under a row of names, the column that repeats those names, wherever it stands."""
    header = {str(cell).casefold() for cell in cells[0]}
    for place, column in enumerate(zip(*cells[1:])):
        if are_labels(column) and not are_automatic(column) and len(header & {cell.casefold() for cell in column}) > 1:
            others = [cell for row in cells[1:] for cell in (*row[:place], *row[place + 1 :]) if cell]
            headings = [cell for n, cell in enumerate(cells[0]) if n != place and cell != ""]
            if (
                are_labels(headings)
                and 2 * sum(map(is_numeric, others)) > len(others)
                and not header & {str(cell).casefold() for cell in others}
            ):
                return place
    return _prefixed_label_column(cells)


def _prefixed_label_column(cells: Cells) -> int | None:
    """The same, where from_R stands for to_R."""
    columns = list(zip(*cells))
    top = [heading for heading, *column in columns if _all_numeric([column]) and any(column)]
    if any(is_numeric(heading) for heading in cells[0] if heading not in top):
        return None  # a row of entries, as in a sparse matrix of symbols
    if len(top) == len(cells) - 1 > 1 and are_labels(top):
        for place, (_, *side) in enumerate(columns):
            if are_labels(side) and not are_automatic(side) and matched(top, side):
                return place
    return None


def _require_square(body: Sequence[Row], top: Sequence[str], side: Sequence[str]) -> None:
    for row in body:
        if len(row.cells) != len(body):
            raise ShapeError(f"{row.place} has {len(row.cells)} entries, but a matrix of {len(body)} rows is square")
    for labels in (top, side):
        if labels and len(labels) != len(body):
            raise ShapeError(f"there are {len(labels)} labels for {len(body)} states")


def labelled_matrix(body: Sequence[Row], top: Sequence[str], side: Sequence[str]) -> Found:
    """Rows of entries with the labels of their columns and of their rows. Either list may be empty."""
    limits.require(len(body), limits.STATES, "states")
    names = [[] if are_automatic(labels) else labels for labels in (top, side)]
    if not any(names):
        _require_square(body, top, side)
        return replace(bare_matrix(body), states=list(top or side), numbered=True)
    if all(map(is_numeric, (*top, *side))) or positions(top, side) is not None:
        names = [top, side]  # 1, 2, 3 beside 2, 1, 3 are names after all
    axes = read_axes(*names)
    _require_square(body, top, side)
    notes = []
    if axes.dropped:
        dropped = " and ".join(map(quoted, axes.dropped))
        notes.append(Note(f"the labels of the rows and of the columns were matched without {dropped}"))
    if all(map(is_numeric, axes.states)):
        notes.append(Note(f"the numbers {some_of(axes.states)} were read as the names of the states"))
    return replace(
        bare_matrix([body[row] for row in axes.rows]),
        states=axes.states,
        direction=axes.direction,
        one_order=axes.rows == sorted(axes.rows),
        notes=tuple(notes),
    )


def _with_both_labels(rows: Sequence[Row], place: int) -> Found:
    """The labels of the rows are in column `place`. Other columns may hold remarks, or the rows' numbers."""
    header, side = rows[0].cells, [row.cells[place] for row in rows[1:]]
    names = {str(label).casefold() for label in side}
    if len(rows[-1].filled) == 1 and len(rows) > len(header):
        raise ShapeError(f"{rows[-1].place} has a label but no entries")  # it may be a remark
    direction, notes = corner_direction(header[place]), scale_warnings([Line(rows[0].place, str(header[place]))])
    kept = []
    for n, (heading, *column) in enumerate(zip(*(row.cells for row in rows))):
        if n == place:
            continue
        spare = len(header) > len(rows) and str(heading).casefold() not in names
        index = spare and n < place and are_automatic(column)
        remark = spare and not any(map(is_numeric, column))
        if not (index or remark):
            kept.append(n)
        elif remark and any(holds_number(str(cell)) for cell in column):
            notes.append(Note(f"skipped column {n + 1} ({quoted(heading)}), which holds remarks"))
        elif n < place and len(filled := [cell for cell in column if cell]) == 1:
            direction = direction or corner_direction(filled[0])  # "From" in a merged cell beside the labels
    top, *body = (Row(row.place, [row.cells[n] for n in kept]) for row in rows)
    found = labelled_matrix(body, top.cells, side)
    return replace(found, direction=found.direction or direction).noting(notes)


def _label_one_axis(labels: Sequence[Cell], body: Cells) -> bool:
    """Whole numbers are labels if they are all different, and the matrix beside them is complete without them."""
    if are_labels(labels):
        return True
    whole = all(isinstance(label, str) and label.lstrip("+-").isdigit() for label in labels)
    distinct = 1 < len(set(labels)) == len(labels)
    one_line_too_many = _rough_sums_fit([labels, *body]) or _rough_sums_fit([labels, *zip(*body)])
    return whole and distinct and _is_stochastic(body) and not one_line_too_many


def _of_one_width(rows: Sequence[Row]) -> list[Row]:
    width = Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]
    header, side = rows[0].cells, [row.cells[0] for row in rows[1:] if row.cells]
    if len(rows) == width == len(header) + 1:
        named = are_labels(header) and are_labels(side)
        if named or (all(isinstance(label, str) for label in (*header, *side)) and matched(header, side)):
            rows = [Row(rows[0].place, ["", *header]), *rows[1:]]  # R and pandas leave the corner out
    for row in rows:
        if len(row.cells) != width:
            raise ShapeError(f"{row.place} has {len(row.cells)} entries, but the others have {width}")
    return list(rows)


def _read_matrix(rows: Sequence[Row]) -> Found:
    limits.require(len(rows) - 1, limits.STATES, "states")
    if not rows or not any(row.cells for row in rows):
        raise InputError("there is no matrix in it")
    rows = _of_one_width(rows)
    cells = [row.cells for row in rows]
    top, side, width = cells[0], [row[0] for row in cells], len(cells[0])
    place = 0 if len(cells) == width and _has_both_labels(cells) else _label_column(cells)
    if place is not None:
        return _with_both_labels(rows, place)
    if any(_label_column(cells[n:]) is not None for n in range(1, min(len(cells) - 2, 4))):
        raise ShapeError(f"{rows[0].place} stands above the labels")
    if len(cells) == width:
        if width == 4 and any(are_labels(line) and set(canonical_labels(line)) == set("RLUD") for line in (side, top)):
            raise InputError("beside its labels the matrix is not square: a row or a column is missing")
        return bare_matrix(rows)
    if len(cells) == width + 1 and _label_one_axis(top, cells[1:]):
        return labelled_matrix(rows[1:], top, [])
    if len(cells) == width - 1 and _label_one_axis(side, [row[1:] for row in cells]):
        return labelled_matrix([Row(row.place, row.cells[1:]) for row in rows], [], side)
    raise ShapeError(f"the matrix has {len(cells)} rows of {width} entries, but it must be square")


def read_grid(rows: Sequence[Row], title: str = "") -> Found:
    """A matrix, or a list of transitions. `title` is the text that stood above it."""
    return as_transitions(rows, title) or _read_matrix(rows)

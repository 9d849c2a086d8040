"""Lists of transitions: columns of from, to and value, or lines such as `R -> U: 0.3`."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

from orthorun import limits
from orthorun.errors import InputError, located, quoted
from orthorun.model.notes import Level, Note
from orthorun.reading.geometry import DEFAULT_STATES, canonical_labels
from orthorun.reading.matrices.cells import clean_cell
from orthorun.reading.matrices.found import (
    Cell,
    Direction,
    Found,
    Kind,
    Line,
    Row,
    ShapeError,
    is_numeric,
    scale_warnings,
    skipped_notes,
)
from orthorun.reading.matrices.headings import (
    AFTER,
    BEFORE,
    FROM,
    TO,
    is_uncertainty,
    kind_in_heading,
    kind_in_title,
    words,
)
from orthorun.reading.matrices.labels import are_labels, matched
from orthorun.symbols import GREEK

_FREQUENCY = {"freq", "frequency"}
_ARROW = r"<-+>|<=>|↔|⇄|⇌|-+>|=>|→|⟶|<-+|←"
_TRANSITION = re.compile(
    rf"([^:]{{1,100}}?)\s*({_ARROW})\s*([^\s:=,;]+(?: [^\s:=,;]+)*(?=\s*:)|[^\s:=,;]+)[\s:=,;]+(.+)"
)


def _state_names(rows: Sequence[Row]) -> dict[str, str]:
    """The state for each label. r and R are one state, unless a row goes from one to the other."""
    pairs = [(str(row.cells[0]), str(row.cells[1])) for row in rows]
    labels = list(dict.fromkeys(label for pair in pairs for label in pair))
    spelt: dict[str, str] = {}
    for label in labels:
        spelt.setdefault(label.casefold(), label)
    limits.require(len(spelt), limits.STATES, "states")
    directions = len(spelt) in DEFAULT_STATES and set(canonical_labels(list(spelt))) <= set("RLUD")
    if not directions and any(a != b and a.casefold() == b.casefold() for a, b in pairs):
        return {label: label for label in labels}
    canonical = dict(zip(spelt, canonical_labels(list(spelt.values()))))
    return {label: canonical[label.casefold()] for label in labels}


def _is_a_header(row: Row, below: Sequence[Row]) -> bool:
    """Whether what would be a transition has words for its value, and for states that occur nowhere else."""
    names = {cell for each in below for cell in each.cells[:2]}
    if len(below) < 2 or is_numeric(row.cells[2]) or names.intersection(row.cells[:2]):
        return False
    texts = [str(cell) for cell in row.cells]
    return named_columns(texts) is not None or all(is_numeric(each.cells[2]) for each in below)


def _is_whole(cell: Cell, marks: str) -> bool:
    """Such as 12, 12.0, 1.2e+01, or 1,200 with one of these `marks` between its thousands. A blank says nothing."""
    text = str(cell)
    if re.fullmatch(rf"(\d*|[1-9]\d{{0,2}}([{marks}]\d{{3}})+)([.,]0*)?", text):
        return True
    return bool(re.fullmatch(r"\d+\.?\d*[eE][-+]?\d{1,2}", text)) and float(text).is_integer()


def _are_whole(rows: Sequence[Row], marks: str = ".,'’ ") -> bool:
    return all(_is_whole(row.cells[2], marks) for row in rows)


def _kind_above(title: str, rows: Sequence[Row]) -> Kind | None:
    """A title may speak of the counts from which probabilities or rates were made."""
    kind = kind_in_title(title)
    return None if kind is Kind.COUNTS and not _are_whole(rows) else kind


def _kind_under(heading: str, title: str, rows: Sequence[Row]) -> tuple[Kind | None, Kind | None]:
    """What the words say that the values are; or else, what they only make likely. Only whole numbers can be counts."""
    kind, above = kind_in_heading(heading), _kind_above(title, rows)
    if kind not in (None, Kind.COUNTS):
        return kind, None
    # Under a word that is less plain than "count", a column of 1.250 and 2.500 holds no thousands.
    all_have_points = all("." in str(row.cells[2]) for row in rows if str(row.cells[2]) != "0")
    are_whole = _are_whole(rows, ",'’ ") if all_have_points and not kind_in_title(heading) else _are_whole(rows)
    if kind_in_title(heading) or not _FREQUENCY.intersection(words(heading)):
        return kind if kind and are_whole else above, None
    # A frequency is a count to a statistician and a rate to a physicist, who does not list the rate of staying.
    if above:
        return above, None
    if any(row.cells[0] == row.cells[1] for row in rows):
        return Kind.COUNTS if are_whole else None, None
    has_a_choice = len({row.cells[0] for row in rows}) < len(rows)  # or else counts would say nothing at all
    return None, Kind.COUNTS if kind and has_a_choice and _are_whole(rows, ",'’ ") else None


def _tabulated(rows: Sequence[Row], kind: Kind | None) -> Found:
    """Rows of from, to and value."""
    for n, row in enumerate(rows[:3]):
        if _is_a_header(row, rows[n + 1 :]):
            raise ShapeError(f"{row.place} is no transition: {quoted(row.cells[2])} stands where its value should be")
    for row in rows:
        if "" in row.cells[:2]:
            raise InputError(f"{row.place}: the name of a state is missing")
    if all(row.cells[2] == "" for row in rows):
        raise InputError("the column of values is empty")
    names = _state_names(rows)
    states = list(dict.fromkeys(names.values()))
    limits.require(len(states), limits.STATES, "states")
    if all(re.fullmatch("[0-9]{1,9}", state) for state in states):
        states.sort(key=int)
    index = {label: states.index(state) for label, state in names.items()}
    cells: list[list[Cell]] = [[None] * len(states) for _ in states]
    places = [[""] * len(states) for _ in states]
    for row in rows:
        origin, target = index[str(row.cells[0])], index[str(row.cells[1])]
        if cells[origin][target] is not None:
            raise InputError(f"{row.place}: {states[origin]} -> {states[target]} is listed twice")
        cells[origin][target], places[origin][target] = row.cells[2], row.place
    return Found(cells, places, states, direction=Direction.ROWS, kind=kind, listed=True, one_order=False)


def named_columns(header: Sequence[str]) -> tuple[int, int] | None:
    """The columns of the two states, if the header names both."""
    found = [set(words(cell)) for cell in header]
    for leaving, arriving in ((FROM, TO), (BEFORE, AFTER)):
        origins = [n for n, each in enumerate(found) if each & leaving]
        targets = [n for n, each in enumerate(found) if each & arriving]
        if len(origins) == len(targets) == 1 and origins != targets:
            return origins[0], targets[0]
    return None


def _is_symbolic(cell: str) -> bool:
    """Such as p, k1, gamma_F or 1-p, rather than a word."""
    stems = re.findall(r"(?<![\w])[^\W\d_]+", cell)
    return bool(cell) and all(len(stem) <= 2 or stem in GREEK for stem in stems)


def _alike_columns(header: Sequence[str], body: Sequence[Row]) -> tuple[int, int] | None:
    """Under unfamiliar words, two columns that name the same states. The header itself must name none of them."""
    if len(body) < 2 or len(header) > 12 or any(len(row.cells) != len(header) for row in body):
        return None
    if any(map(is_numeric, header)) or not all(isinstance(cell, str) for row in body for cell in row.cells):
        return None
    headings = [cell for cell in header if cell]
    if len(set(headings)) < len(headings) or (len(body) + 1 == len(header) and all(map(_is_symbolic, header))):
        return None  # the first row of a square matrix of symbols
    columns = list(zip(*(row.cells for row in body)))
    # Numbered states need more evidence, or every small matrix of zeros and ones would be a list.
    may_be_numbered = len(body) > len(header) or (len(body) == 2 and len(header) == 3 and kind_in_title(header[2]))
    for first, second in itertools.combinations(range(len(header)), 2):
        origins, targets = set(columns[first]), set(columns[second])
        states = origins | targets
        if not origins & targets or states & set(header) or not (header[first] and header[second]):
            continue
        if all(are_labels([state]) for state in states):
            others = [column for n, column in enumerate(columns) if n not in (first, second)]
            numeric = any(all(map(is_numeric, filter(None, column))) for column in others)
            # With as many rows as columns it may be a matrix of symbols.
            square = len(body) == len(header) and all(header) and not any(map(kind_in_title, header))
            if (numeric and not square) or (len(header) == 3 and second == 1):
                return first, second
        recurring = len(states) < len(body) or (origins == targets and len(header) == 3)
        if may_be_numbered and recurring and all(re.fullmatch(r"-?\d+", state) for state in states):
            return first, second
    return None


def _value_column(header: Row, state_columns: Sequence[int], body: Sequence[Row]) -> tuple[int, list[Note]]:
    others = [
        n for n, cell in enumerate(header.cells) if n not in state_columns and cell and not cell.startswith("Unnamed")
    ]
    numeric = [n for n in others if any(is_numeric(row.cells[n]) for row in body)]
    named = [n for n in others if kind_in_heading(header.cells[n]) and not is_uncertainty(header.cells[n])]
    weights = [n for n in named if kind_in_heading(header.cells[n]) is not Kind.COUNTS]
    spelt_out = [n for n in weights if kind_in_title(header.cells[n])]
    values = spelt_out or weights or named or (others if len(others) == 1 else numeric)
    if len(values) != 1:
        raise InputError(f"{header.place}: expected one column of values, headed 'probability', 'rate' or 'count'")
    unused = ", ".join(quoted(header.cells[n]) for n in numeric if n not in values)
    notes = [Note(f"the values are those under {quoted(header.cells[values[0]])}; skipped {unused}")] if unused else []
    return values[0], notes


def _has_row_numbers(header: Row, body: Sequence[Row]) -> bool:
    """R writes them with no heading. A comma inside each value gives a column too many as well."""
    if any(len(row.cells) != len(header.cells) + 1 for row in body):
        return False
    numbers, *columns = ([str(cell) for cell in column] for column in zip(*(row.cells for row in body)))
    alike = any(set(first) & set(second) for first, second in itertools.combinations(columns, 2))
    return alike and len(set(numbers)) == len(numbers) and all(number.isdigit() for number in numbers)


def _under_a_header(rows: Sequence[Row], title: str) -> Found | None:
    header, body = Row(rows[0].place, [str(cell) for cell in rows[0].cells]), rows[1:]
    if _has_row_numbers(header, body):
        header = Row(header.place, ["", *header.cells])
    side = [str(row.cells[0]) for row in body if row.cells]
    if matched(header.cells[1:], side) or matched(header.cells, side):
        return None  # a matrix, though its states be called "start" and "end"
    notes = []
    if (columns := named_columns(header.cells)) is None:
        if (columns := _alike_columns(header.cells, body)) is None:
            return None
        first, second = (set(words(header.cells[n])) for n in columns)
        if first & AFTER or second & BEFORE:
            columns = columns[::-1]
        understood = (first | second) & (BEFORE | AFTER)
        origin, target = (quoted(header.cells[n]) for n in columns)
        text = f"{header.place} was read as a header, with transitions from {origin} to {target}"
        notes.append(Note(text, Level.NOTE if understood else Level.WARNING))
    for row in body:
        if len(row.cells) != len(header.cells):
            split = len(row.cells) > len(header.cells) and all(map(is_numeric, row.cells[-2:]))
            cause = "; is there a comma inside a number?" if split else ""
            raise ShapeError(f"{row.place} has {len(row.cells)} entries, but the header has {len(header.cells)}{cause}")
    value, unused = _value_column(header, columns, body)
    heading = header.cells[value]
    picked = [Row(row.place, [row.cells[n] for n in (*columns, value)]) for row in body]
    kind, likely = _kind_under(heading, title, picked)
    notes += unused + scale_warnings([Line(header.place, heading)])
    return replace(_tabulated(picked, kind), heading=heading, likely=likely).noting(notes)


def _without_a_header(rows: Sequence[Row], title: str) -> Found | None:
    if any(len(row.cells) != 3 for row in rows):
        return None
    origins, targets, values = ({str(row.cells[n]) for row in rows} for n in range(3))
    states = origins | targets
    four_pairs = len(states) == 2 and len({tuple(row.cells[:2]) for row in rows}) == 4
    numbered = (len(rows) > 4 or four_pairs) and all(state.isdigit() for state in states)
    named = all(are_labels([state]) for state in states) and not states & values
    return _tabulated(rows, _kind_above(title, rows)) if origins & targets and (named or numbered) else None


def as_transitions(rows: Sequence[Row], title: str) -> Found | None:
    """None if these rows are no list of transitions."""
    if len(rows) < 2:
        return None
    return _under_a_header(rows, title) or _without_a_header(rows, title)


def are_arrows(lines: Sequence[Line]) -> bool:
    return 2 * sum(bool(re.search(_ARROW, line.text)) for line in lines) >= len(lines)


def _jumps(match: re.Match[str]) -> list[list[Cell]]:
    origin, arrow, target, value = clean_cell(match[1]), match[2], clean_cell(match[3]), clean_cell(match[4])
    *more, last = value.split() or [""]
    if more and len(more) == origin.count(" ") and is_numeric(last) and more[-1].rstrip(",;=").isalnum():
        target, value = " ".join([target, *more]).rstrip(",;="), last  # state 1 -> state 2  0.3
    jumps = []
    if arrow[-1] in ">→⟶↔⇄⇌":
        jumps.append([origin, target, value])
    if arrow[0] in "<←↔⇄⇌":
        jumps.append([target, origin, value])
    return jumps


def read_arrows(lines: Sequence[Line], comments_above: str) -> Found:
    rows: list[Row] = []
    titles = []
    for line in lines:
        limits.require(len(line.text), limits.EXPRESSION_CHARACTERS, "characters in a line")
        for piece in re.split(rf"[;,]\s*(?=[^\s,;]+\s*(?:{_ARROW}))", line.text.strip().rstrip(",;")):
            match = _TRANSITION.fullmatch(piece.strip().removeprefix("- "))
            if match and (match[1].casefold(), match[3].casefold()) != ("from", "to"):
                rows += [Row(line.place, jump) for jump in _jumps(match)]
            elif rows or (not match and re.search(_ARROW, piece)):
                with located(line.place):
                    raise InputError(f"expected a transition such as 'R -> U: 0.3', not {quoted(piece)}")
            else:
                titles.append(Line(line.place, piece))
    if not rows:
        raise InputError("there are no transitions in it")
    kind = _kind_above(" ".join([comments_above, *(line.text for line in titles)]), rows)
    return _tabulated(rows, kind).noting(skipped_notes(titles))

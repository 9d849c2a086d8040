"""The key `gamma`: a matrix that is written out, or the name of the file that holds it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from orthorun import limits
from orthorun.errors import InputError, located, quoted
from orthorun.reading import files
from orthorun.reading.key_types import as_list, read_choice, read_states, require_list
from orthorun.reading.matrices.found import Direction, Found, Kind, bare_matrix, numbered_rows


def written_out(raw: Any) -> Found:
    """A list of rows, an array, a SymPy matrix, or a pandas frame with its labels."""
    is_frame = hasattr(raw, "columns") and hasattr(raw, "to_numpy") and hasattr(raw, "index")
    table = raw.to_numpy() if is_frame else raw
    rows = [require_list(row, "a list of rows") for row in require_list(table, "a list of rows")]
    limits.require(len(rows), limits.STATES, "states")
    if not rows:
        raise InputError("there are no states")
    for place, row in enumerate(rows, start=1):
        if len(row) != len(rows):
            raise InputError(f"row {place} has {len(row)} entries, but a matrix of {len(rows)} rows is square")
        for cell in row:
            if cell is None or (isinstance(cell, str) and not cell.strip(" -.")):
                raise InputError(f"row {place} holds {quoted(cell)}; write 0 where there is no transition")
    if not is_frame:
        return bare_matrix(numbered_rows(rows))
    from orthorun.reading.matrices.grids import labelled_matrix

    return labelled_matrix(numbered_rows(rows), list(map(str, raw.columns)), list(map(str, raw.index)))


def from_a_file(given: str, folder: Path) -> Found:
    """The matrix in the file that `gamma` names, or in the text that it holds."""
    location = files.locate(given, folder)
    if location is None and not files.is_inline(given):
        raise files.missing_file(given, folder)
    with located(given if location else ""):
        content = files.read_file(location, given) if location else files.read_inline(given)
        keys = content.keys
        if isinstance(found := keys.get("gamma"), Found):
            return found.noting(content.notes)
        if as_list(found) is None or keys.keys() - {"gamma", "states", "from", "entries"}:
            raise InputError("this is a model; here it may hold only the matrix, with 'states', 'from' and 'entries'")
        found = written_out(found)
        states = read_states(keys) if "states" in keys else []
        if states and not len(set(states)) == len(states) == len(found.cells):
            raise InputError(f"it has {len(found.cells)} rows, but there are {len(set(states))} states")
        direction, kind = read_choice(keys, "from", Direction), read_choice(keys, "entries", Kind)
        return replace(found, states=states, direction=direction, kind=kind).noting(content.notes)

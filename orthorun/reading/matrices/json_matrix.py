"""JSON: a list of rows, a pandas frame, a list of transitions, or the keys of a model."""

import json
import re
from collections.abc import Mapping
from typing import Any

from orthorun import limits
from orthorun.errors import InputError, quoted
from orthorun.reading.key_types import KEYS
from orthorun.reading.matrices.cells import clean_cell
from orthorun.reading.matrices.found import Cell, Found, numbered_rows
from orthorun.reading.matrices.grids import labelled_matrix, read_grid
from orthorun.reading.matrices.labels import matched
from orthorun.reading.matrices.literals import portable
from orthorun.reading.text import check_lists, check_nesting


def _cell(value: Any) -> Cell:
    if isinstance(value, list | dict | bool):
        raise InputError(f"expected a number or an expression, not {quoted(value)}")
    return "" if value is None else portable(clean_cell(str(value)))


def _once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {quoted(key)} is given twice")
        found[key] = value
    return found


def _from_columns(columns: Mapping[str, Mapping[str, Any]]) -> Found:
    """As pandas writes a frame. A pair that is left out is blank."""
    limits.require(len(columns), limits.STATES, "states")
    top, side = list(columns), list(dict.fromkeys(label for column in columns.values() for label in column))
    if set(top) & set(side) or not matched(top, side):
        top = side = list(dict.fromkeys([*top, *side]))
    limits.require(len(top), limits.STATES, "states")
    if not top:
        raise InputError("there is no matrix in it")
    return labelled_matrix(numbered_rows([_cell(columns.get(n, {}).get(m)) for n in top] for m in side), top, side)


def _from_rows(rows: list[Any]) -> Found:
    if rows and all(isinstance(record, dict) for record in rows):
        keys = list(dict.fromkeys(key for record in rows for key in record))
        limits.require(len(keys) - 1, limits.STATES, "states")
        rows = [keys, *([record.get(key) for key in keys] for record in rows)]
    if not all(isinstance(row, list) for row in rows):
        raise InputError("expected a list of rows")
    return read_grid(numbered_rows([_cell(value) for value in row] for row in rows))


def read_json(text: str) -> Found | dict[str, Any] | None:
    """None if the text is not JSON. Numbers stay text, which keeps the digits that were typed."""
    if not re.match(r'\s*(\[\s*[\[{]|\{\s*")', text):
        return None
    check_lists(text)
    check_nesting(text)
    try:
        data = json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_once)
    except json.JSONDecodeError as error:
        if re.match(r'\s*\[?\s*\{\s*"', text):
            raise InputError(f"is not valid JSON: {error}") from None
        return None
    if isinstance(data, list):
        return _from_rows(data)
    values = list(data.values())
    if data.keys() == {"columns", "index", "data"} and all(isinstance(each, list) for each in values):
        rows = [[label, *row] if isinstance(row, list) else row for label, row in zip(data["index"], data["data"])]
        return _from_rows([["", *data["columns"]], *rows])
    if not any(key in KEYS for key in data):
        if all(isinstance(column, dict) for column in values):
            return _from_columns(data)
        if len(values) == 1 and isinstance(values[0], list):
            return _from_rows(values[0])
    return dict(data)

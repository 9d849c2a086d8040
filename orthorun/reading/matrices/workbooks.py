"""Excel workbooks (.xlsx), through openpyxl. A cell counts with its value, not as its format shows it."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import openpyxl

from orthorun import limits
from orthorun.errors import InputError, OrthorunError, located, quoted
from orthorun.reading.matrices.cells import clean_cell
from orthorun.reading.matrices.containers import WORKBOOK_MARK, choose_part
from orthorun.reading.matrices.found import Found, Row, is_numeric
from orthorun.reading.matrices.tables import find_matrix
from orthorun.reading.text import plain_signs, plain_spaces


@dataclass
class _Sheet:
    rows: list[Row] = field(default_factory=list)
    faults: dict[str, str] = field(default_factory=dict)  # why the cell with this text cannot be an entry

    @property
    def may_hold_a_matrix(self) -> bool:
        return sum(len(row.filled) > 1 for row in self.rows) > 1 and (
            sum(any(is_numeric(cell) or cell in self.faults for cell in row.filled) for row in self.rows) > 1
        )

    def text_of(self, stored: Any, formula: str | None, stale: bool) -> str:
        """`stored` is the cell with the value that the workbook holds for it."""
        value = stored.value
        if formula and (stale or (value is None and stored.data_type != "str")):
            if re.fullmatch(r"=\d+/\d+", formula):
                return formula[1:]
            return self._fault(
                stored, formula, "a formula with no stored value; open the workbook in a spreadsheet and save it"
            )
        if value is None:
            return ""
        if isinstance(value, str):
            return clean_cell(plain_signs(plain_spaces(value)))
        if isinstance(value, bool):
            return self._fault(stored, f"{value}?", "a truth value; write a number")
        if isinstance(value, int | float):
            return repr(value)
        return self._fault(stored, str(value), "a date or a time, which a spreadsheet makes of 1/2; write it as =1/2")

    def _fault(self, cell: Any, text: str, what: str) -> str:
        self.faults.setdefault(text, f"cell {cell.coordinate} holds {what}")
        return text


def _cells(worksheet: Any) -> Iterator[tuple[Any, ...]]:
    worksheet.reset_dimensions()  # some programs declare them wrongly
    yield from worksheet.iter_rows()


def _sheets(members: Mapping[str, bytes]) -> dict[str, _Sheet]:
    # Packed again without compression, so that openpyxl can meet nothing larger than what was measured.
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(stream.getvalue()), read_only=True, data_only=data_only, keep_links=False)
        for data_only in (True, False)
    )
    # A program that cannot calculate stores 0 for every formula, and asks the spreadsheet to calculate on loading.
    uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', members[WORKBOOK_MARK]))
    sheets, count = {}, 0
    for with_values, with_formulas in zip(values.worksheets, formulas.worksheets):
        sheet = sheets[with_values.title] = _Sheet()
        for number, (stored, written) in enumerate(zip(_cells(with_values), _cells(with_formulas)), start=1):
            count += len(stored) + 1
            limits.require(count, limits.WORKBOOK_CELLS, "cells in a workbook")
            texts = []
            for cell, source in zip(stored, written):
                formula = str(getattr(source.value, "text", source.value)) if source.data_type == "f" else None
                texts.append(sheet.text_of(cell, formula, uncalculated and cell.value == 0))
            while texts and not texts[-1]:
                texts.pop()
            if texts:
                sheet.rows.append(Row(f"row {number}", texts))
    return sheets


def _read_sheet(sheet: _Sheet) -> Found:
    """A date or a formula with no value may stand in a title or among the totals, but not in the matrix."""
    width = max((len(row.cells) for row in sheet.rows), default=0)
    limits.require(width * len(sheet.rows), limits.WORKBOOK_CELLS, "cells in a workbook")
    try:
        found = find_matrix([Row(row.place, row.cells + [""] * (width - len(row.cells))) for row in sheet.rows])
    except InputError as error:
        if sheet.faults:
            raise InputError(f"{error} ({next(iter(sheet.faults.values()))})") from None
        raise
    for text in (*(cell for row in found.cells for cell in row), *found.states):
        if text in sheet.faults:
            raise InputError(sheet.faults[text])
    return found


def read_workbook(members: Mapping[str, bytes], wanted: str | None, file_name: str) -> Found:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that it does not know
            sheets = _sheets(members)
    except OrthorunError:
        raise
    except Exception:  # openpyxl and its XML parser meet damage with errors of many kinds
        raise InputError("is a damaged workbook; save it again, or save the sheet as CSV") from None
    names = [name for name, sheet in sheets.items() if sheet.rows or name == wanted]
    candidates = [name for name in names if sheets[name].may_hold_a_matrix]
    name, notes = choose_part("sheet", names, candidates or names, wanted, file_name)
    with located(f"sheet {quoted(name)}"):
        return _read_sheet(sheets[name]).noting(notes)

"""A sheet of an Excel workbook as a table."""

import io
from typing import Any

import numpy as np

from pymgs import limits
from pymgs.errors import CaseError
from pymgs.extras import require
from pymgs.series.cells.table import Table, check_size, fold, listing, quote
from pymgs.series.formats.header import HEAD_ROWS, find_head, kinds_of
from pymgs.series.formats.typed_cells import library_errors, spell


def read_excel(data: bytes, sheet: str | int | None) -> Table:
    openpyxl = require("openpyxl", "excel")
    with library_errors("Excel"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        rows = _sheet_rows(_choose_sheet(book.worksheets, sheet), limits.SERIES_ROWS + 1)
    width = max(map(len, rows), default=0)
    rows = [row + [""] * (width - len(row)) for row in rows]
    head = find_head(rows[:HEAD_ROWS])
    cells = np.array(rows[head.start :], dtype=object)
    return Table(head.names, list(cells.T), head.start + 1 + np.arange(len(cells)), head.titles)


def _sheet_rows(sheet: Any, most: int) -> list[list[str]]:
    sheet.reset_dimensions()  # the size that a sheet states is often wrong
    rows: list[list[str]] = []
    width = 0
    for row in sheet.iter_rows(values_only=True):
        width = max(width, len(row))
        check_size(len(rows) + 1, width)
        rows.append([spell(cell) for cell in row])
        if len(rows) == most:
            break
    return rows


def _choose_sheet(sheets: list[Any], wanted: str | int | None) -> Any:
    names = [sheet.title for sheet in sheets]
    if wanted is None:
        filled = [
            sheet
            for sheet in sheets
            if len(sheets) == 1 or sum("n" in kinds_of(row) for row in _sheet_rows(sheet, HEAD_ROWS)) > 1
        ]
        if len(filled) == 1:
            return filled[0]
        raise CaseError(f"it has the sheets {listing(names)}. Set sheet to one of them.")
    for sheet in sheets:
        if fold(sheet.title) == fold(str(wanted)):
            return sheet
    if str(wanted) in map(str, range(1, len(sheets) + 1)):
        return sheets[int(wanted) - 1]
    raise CaseError(f"sheet {quote(wanted)} is not among {listing(names)}. Give a name, or a number from 1.")

"""A sheet of an Excel workbook as a table."""

import io
from collections.abc import Callable, Iterable, Sequence
from datetime import timedelta
from functools import partial
from typing import Any

from pymgs import limits
from pymgs.errors import CaseError
from pymgs.extras import require
from pymgs.series.cells.table import Table, check_size, fold, listing, quote
from pymgs.series.formats.header import HEAD_ROWS, from_rows, kinds_of
from pymgs.series.formats.typed_cells import library_errors, spell

Sheet = Callable[[], Iterable[Sequence[object]]]


def read_excel(data: bytes, sheet: str | int | None) -> Table:
    openpyxl = require("openpyxl", "excel")
    with library_errors("Excel"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        rows = _read_sheet({one.title: partial(_cells, one) for one in book.worksheets}, sheet)
    return from_rows(rows)


def read_old_excel(data: bytes, sheet: str | int | None) -> Table:
    xlrd = require("xlrd", "excel")
    with library_errors(".xls"):
        book = xlrd.open_workbook(file_contents=data, on_demand=True, ragged_rows=True, logfile=io.StringIO())
        rows = _read_sheet(
            {name: partial(_old_cells, xlrd, book, name) for name in book.sheet_names()}, sheet
        )
    return from_rows(rows)


def _cells(sheet: Any) -> Iterable[Sequence[object]]:
    sheet.reset_dimensions()  # the size that a sheet states is often wrong
    return sheet.iter_rows(values_only=True)


def _old_cells(xlrd: Any, book: Any, name: str) -> Iterable[Sequence[object]]:
    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return "#N/A"
        if cell.ctype != xlrd.XL_CELL_DATE:
            return cell.value
        if cell.value < 2:  # a time of day, up to 24:00 and beyond
            return timedelta(days=cell.value)
        return xlrd.xldate_as_datetime(cell.value, book.datemode)

    return ([value(cell) for cell in row] for row in book.sheet_by_name(name).get_rows())


def _sheet_rows(sheet: Sheet, most: int) -> list[list[str]]:
    rows: list[list[str]] = []
    width = 0
    for row in sheet():
        width = max(width, len(row))
        check_size(len(rows) + 1, width)
        rows.append([spell(cell) for cell in row])
        if len(rows) == most:
            break
    return rows


def _read_sheet(sheets: dict[str, Sheet], wanted: str | int | None) -> list[list[str]]:
    return _sheet_rows(sheets[_choose_sheet(sheets, wanted)], limits.SERIES_ROWS + 1)


def _choose_sheet(sheets: dict[str, Sheet], wanted: str | int | None) -> str:
    names = list(sheets)
    if wanted is None:
        filled = [
            name
            for name, sheet in sheets.items()
            if len(sheets) == 1 or sum("n" in kinds_of(row) for row in _sheet_rows(sheet, HEAD_ROWS)) > 1
        ]
        if len(filled) == 1:
            return filled[0]
        raise CaseError(f"it has the sheets {listing(names)}. Set sheet to one of them.")
    for name in names:
        if fold(name) == fold(str(wanted)):
            return name
    if str(wanted) in map(str, range(1, len(names) + 1)):
        return names[int(wanted) - 1]
    raise CaseError(f"sheet {quote(wanted)} is not among {listing(names)}. Give a name, or a number from 1.")

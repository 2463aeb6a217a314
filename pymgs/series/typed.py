"""Excel and Parquet files as tables. Their typed cells are spelt out so that none can be misread."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np
import pandas as pd

from pymgs import limits
from pymgs.errors import CaseError, PymgsError
from pymgs.extras import require
from pymgs.series.header import HEAD_ROWS, find_head, kinds_of
from pymgs.series.table import Table, check_size, fold, listing, quote
from pymgs.series.zones import find_zone


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    # These libraries raise nearly any kind of error on a damaged file, and warn of styles that do not matter.
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except PymgsError:
        raise
    except Exception as error:
        raise CaseError(f"it is not a readable {kind} file ({quote(error)}). Save it again.") from None


def _spell(value: object) -> str:
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float):
        text = repr(float(value)).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." and "e" not in text else text  # 1.234 could be thousands
    if isinstance(value, datetime) and value.date().isoformat() in ("1899-12-31", "1900-01-01"):
        value = value - datetime(1899, 12, 31)  # how a workbook holds 24:00
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return value.isoformat() if isinstance(value, datetime | time) else str(value).replace("\0", " ")


def read_excel(data: bytes, sheet: str | int | None) -> Table:
    openpyxl = require("openpyxl", "excel")
    with _reading("Excel"):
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
        rows.append([_spell(cell) for cell in row])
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


def read_parquet(data: bytes) -> Table:
    parquet = require("pyarrow.parquet", "parquet")
    with _reading("Parquet"):
        metadata = parquet.read_metadata(io.BytesIO(data))
        groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
        check_size(metadata.num_rows, metadata.num_columns)
        check_size(
            sum(group.column(at).num_values for group in groups for at in range(group.num_columns)) // 10, 10
        )
        if sum(group.total_byte_size for group in groups) > limits.UNPACKED_BYTES:
            raise CaseError(f"it unpacks to more than the limit of {limits.UNPACKED_BYTES:,} bytes.")
        # Text stays in its dictionary, where one long cell repeated on every row takes little room.
        source = parquet.ParquetFile(io.BytesIO(data), read_dictionary=metadata.schema.names)
        frame = source.read(use_threads=False).to_pandas(ignore_metadata=True, use_threads=False)
        columns = [frame.iloc[:, at] for at in range(frame.shape[1])]
        zones = [column.dt.tz for column in columns if isinstance(column.dtype, pd.DatetimeTZDtype)]
        cells = [_spell_column(column) for column in columns]
    if not len(frame) or not cells:
        raise CaseError("there are no values.")
    names = ["" if name.startswith("__index_level") else name for name in frame.columns]
    return Table(names, cells, 1 + np.arange(len(frame)), zone=find_zone(str(zones[0])) if zones else None)


def _spell_column(column: pd.Series) -> np.ndarray:
    if column.dtype.kind == "M":
        zoned = column.dt.tz is not None
        times = (column.dt.tz_convert(None) if zoned else column).to_numpy()
        cells = np.datetime_as_string(times, unit="ms", timezone="UTC" if zoned else "naive").astype(object)
        return np.where(np.isnat(times), "", cells)
    codes, values = pd.factorize(column)
    cells = [_spell(value)[:1000] for value in values.tolist()]
    return np.array([*cells, ""], dtype=object)[codes]

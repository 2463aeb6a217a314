"""A result as an Excel workbook."""

import math
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from pymgs.errors import CaseError
from pymgs.extras import require
from pymgs.results.curve import BidCurve
from pymgs.results.exports.files import check_file, replace_file, to_path
from pymgs.results.exports.tables import derived_tables
from pymgs.results.result import Result
from pymgs.results.schedule import Schedule
from pymgs.results.text import describe
from pymgs.results.valuation import Valuation

# Excel's own limits.
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TITLE = 1_048_576, 16_384, 31
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def check_workbook(path: Path) -> None:
    """Refuse, before any work is done, a workbook that could not be written."""
    check_file(path, ".xlsx")
    require("openpyxl", "excel")


def write_workbook(result: Result, path: str | os.PathLike[str]) -> None:
    """Write the answer on the first sheet, and a table on each of the others."""
    check_workbook(to_path(path))
    tables = dict(_tables(result))
    for title, table in tables.items():
        if len(table) >= _MOST_ROWS or table.shape[1] + table.index.nlevels >= _MOST_COLUMNS:
            raise CaseError(
                f"{path}: the table '{title}' has {len(table):,} rows and {table.shape[1]:,} columns, "
                "more than a sheet holds. Save the result as CSV files, with --out or result.save."
            )
    with replace_file(path) as temporary, temporary.open("wb") as stream:
        workbook = require("openpyxl", "excel").Workbook(write_only=True)
        _add_sheet(workbook, "answer", _answer(result), [22, 90])
        for title, table in tables.items():
            header, rows = _rows(table)
            widths = [min(40, max(18 if name == "time" else 12, len(name) + 2)) for name in header]
            _add_sheet(workbook, title[:_LONGEST_TITLE], [header, *rows], widths)
        workbook.save(stream)


def _tables(result: Result) -> Iterator[tuple[str, pd.DataFrame]]:
    """A curve or a portfolio has too many schedules for a sheet a table, so it gets its months instead."""
    yield from derived_tables(result).items()
    if isinstance(result, Schedule):
        yield from ((name, table) for name, table in result.tables.items() if table.shape[1])
    elif isinstance(result, Valuation):
        for label, schedule in (("without", result.base), ("with", result.with_service)):
            yield from ((f"{name} ({label})", table) for name, table in _tables(schedule))
    elif months := _months(result):
        level = "reserve" if isinstance(result, BidCurve) else "site"
        yield (
            "by_month",
            pd.concat([table for _, table in months], keys=[key for key, _ in months], names=[level]),
        )


def _months(result: Any) -> list[tuple[Any, pd.DataFrame]]:
    entries = result.points if isinstance(result, BidCurve) else result.sites
    return [
        (key, entry.valuation.by_month)
        for key, entry in zip(result.table.index, entries, strict=True)
        if entry.valuation is not None
    ]


def _answer(result: Result) -> list[Iterable[Any]]:
    words = describe(result)
    return [[words.answer], [words.proof], [], *words.facts, *(("Note", note) for note in words.notes)]


def _rows(table: pd.DataFrame) -> tuple[list[str], Iterator[tuple[Any, ...]]]:
    header: list[str] = []
    columns: list[list[Any]] = []
    for level, name in enumerate(table.index.names):
        labels = table.index.get_level_values(level)
        if isinstance(labels, pd.DatetimeIndex):
            # Excel has no time zones, and an hour repeats when the clocks go back.
            local = labels.tz_localize(None)
            header += [name, "utc_offset_hours"]
            columns += [
                list(local.to_pydatetime()),
                list((local - labels.tz_convert(None)) / pd.Timedelta("1h")),
            ]
        else:
            header.append(name)
            columns.append((labels.astype(str) if isinstance(labels, pd.PeriodIndex) else labels).tolist())
    columns += [table.iloc[:, position].tolist() for position in range(table.shape[1])]
    return [*header, *table.columns], zip(*columns, strict=True)


def _add_sheet(workbook: Any, title: str, rows: Iterable[Iterable[Any]], widths: list[int]) -> None:
    openpyxl = require("openpyxl", "excel")
    sheet = workbook.create_sheet(title)
    sheet.freeze_panes = "A2"
    for position, width in enumerate(widths, start=1):
        sheet.column_dimensions[openpyxl.utils.get_column_letter(position)].width = width

    def cell(content: Any, bold: bool) -> Any:
        if not isinstance(content, str):
            return None if isinstance(content, float) and not math.isfinite(content) else content
        text = openpyxl.cell.WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", content))
        # openpyxl takes text that starts with = as a formula, and so would Excel once the cell is edited.
        text.data_type, text.quotePrefix = "s", True
        if bold:
            text.font = openpyxl.styles.Font(bold=True)
        return text

    for number, row in enumerate(rows):
        sheet.append([cell(content, bold=number == 0) for content in row])

"""Rows that are no part of the series: empty ones, comments, totals, footers and other series."""

import numpy as np
import pandas as pd

from pymgs.errors import CaseError
from pymgs.series.cells.numbers import holds_numbers, is_number
from pymgs.series.cells.table import Table, listing, quote
from pymgs.series.formats.header import is_comment
from pymgs.series.row_times.time_columns import is_counter
from pymgs.series.time.ticks import NO_TIME
from pymgs.series.time.timestamps import is_stamp
from pymgs.series.time.vocabulary import TOTALS


def is_aside(table: Table, at: int, notes: list[str]) -> bool:
    """Whether a row is a comment, a repeated header or a row of totals."""
    row = table.row(at)
    text = next((cell for cell in row if cell), "")
    if is_comment(text) or (text and [" ".join(cell.split()) for cell in row] == table.headings):
        return True
    if total := next((cell for cell in row if TOTALS.match(cell)), None):
        if not any(note.startswith("Left out rows of totals") for note in notes):
            notes.append(f"Left out rows of totals, such as row {table.rows[at]} ({quote(total)}).")
        return True
    return False


def check_untimed(table: Table, untimed: np.ndarray, times: list[int], column: int, notes: list[str]) -> None:
    """Refuse a row without a time, unless leaving it out loses no value."""
    worded = np.any([table.columns[at][untimed] != "" for at in (*times, column)], axis=0)
    left_out = []
    for at in untimed[worded]:
        when = " ".join(table.columns[time][at].strip() for time in times).strip()
        if is_aside(table, at, notes):
            continue
        if is_number(table.columns[column][at]):
            fault = f"holds {quote(when)}, which is not a time" if when else "has a value but no time"
            raise CaseError(f"row {table.rows[at]} {fault}. Correct or remove it.")
        if any(letter.isdigit() for letter in when):
            left_out.append((table.rows[at], when))
    if left_out:
        row, when = left_out[0]
        notes.append(f"Left out rows with neither a time nor a value, such as row {row} ({quote(when)}).")


def refuse_other_series(table: Table, rows: np.ndarray, starts: np.ndarray, others: list[int]) -> None:
    """Refuse rows that share their times because the table holds several series. No fill may blend those."""
    if (starts[1:] > starts[:-1]).all():
        return
    shared = pd.Index(starts).duplicated(keep=False) & (starts != NO_TIME)
    if not shared.any():
        return
    rows, starts = rows[shared], starts[shared]
    same = rows[starts == starts[0]]
    keys = []
    for at in others:
        cells = table.columns[at]
        if (count := len(set(cells[same]))) == 1:
            continue
        distinct, numeric = pd.unique(cells[rows]), holds_numbers(table, at)
        # Values also differ between such rows, but unlike the number of a meter they do not recur.
        recurs = distinct.size <= min(2 * same.size, rows.size // 2) or is_counter(cells[same])
        named = not numeric and not is_stamp(cells[same[0]])
        if named or (shared.mean() > 0.5 and (recurs or not numeric)):
            keys.append((numeric, -count, at, distinct))
    if not keys:
        return
    numeric, _, at, distinct = min(keys, key=lambda key: key[:3])
    name = quote(table.names[at])
    counting = (
        f" If {name} counts the steps of a day, list it after the date in time_column." if numeric else ""
    )
    raise CaseError(
        f"rows {table.rows[same[0]]} and {table.rows[same[1]]} are for the same time but differ in {name}, "
        f"which holds {listing(distinct)}. Set where to pick one, as in "
        f"{{{name}: {quote(distinct[0])}}}.{counting}"
    )

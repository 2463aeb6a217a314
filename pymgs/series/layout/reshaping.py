"""Tables of other shapes, rewritten with a row for each step."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pandas as pd

from pymgs.errors import CaseError
from pymgs.series.cells.numbers import holds_numbers
from pymgs.series.cells.table import Table, check_size, fold, quote
from pymgs.series.row_times.time_columns import find_time_columns
from pymgs.series.time.timestamps import is_stamp, read_stamps
from pymgs.series.time.vocabulary import BOOKKEEPING, named_edge, step_columns, step_heading, time_unit

VALUES = "values"
_BLOCK_PRODUCT = re.compile(r"[^\W\d]\D{0,30}[_ ](\d\d)[_-](\d\d)")
_DATE_IN_TEXT = re.compile(
    r"(?<![\d./-])(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?\.?[ -][^\W\d]{3,10}[ -]\d{4}"
    r"|[^\W\d]{3,10} \d\d?, \d{4})(?!\d)"
)


def lengthen(table: Table) -> Table | None:
    """The table with a row for each step, ending in its value. None if it is not wide."""
    steps = step_columns(table.headings)
    if not steps:
        return _stack_days(table)
    filled = np.any([cells != "" for cells in table.columns], axis=0)
    table = table.take(filled)
    parts = [step_heading(table.headings[at]) or ("", "") for at in steps]
    times = [time for _, time in parts]
    # A heading that comes twice is the hour that the clocks repeat.
    times = [f"{time}*" if time in times[:at] else time for at, time in enumerate(times)]
    others = [at for at in range(len(table.columns)) if at not in steps]
    check_size(table.rows.size * len(steps), len(others) + 2)
    word = parts[0][0]
    heading = word if time_unit(word) in ("hour", "time") else "time" if ":" in times[0] else "hour"
    if not named_edge(heading) and any(
        named_edge(title) == "end" and time_unit(title) for title in table.titles
    ):
        heading += " ending"
    columns = [np.repeat(table.columns[at], len(steps)) for at in others]
    columns.append(np.tile(np.array(times, dtype=object), table.rows.size))
    columns.append(np.column_stack([table.columns[at] for at in steps]).ravel())
    names = [*(table.headings[at] for at in others), heading, VALUES]
    unit = re.search(r"[kM]?Wh?\b", table.headings[steps[0]], re.IGNORECASE)
    titles = [*table.titles, f"Unit: {unit[0]}"] if unit else table.titles
    return replace(table, names=names, columns=columns, rows=np.repeat(table.rows, len(steps)), titles=titles)


def _stack_days(table: Table) -> Table | None:
    """A table with a column for each day."""
    stamps = read_stamps(np.array(table.headings, dtype=object))
    dated = stamps.has_date & (stamps.time <= 0)
    days = [
        at
        for at in np.flatnonzero(dated)
        if re.search(r"\d{8}|\d\W+\w+\W+\d|\d/\d|\d\W*[^\W\d]{3}", table.headings[at])
    ]
    others = [at for at in range(len(table.columns)) if at not in days]
    if not days or len(others) > len(days) + 2 or find_time_columns(table, None).timings:
        return None
    table = table.take(np.any([cells != "" for cells in table.columns], axis=0))
    check_size(table.rows.size * len(days), len(others) + 2)
    names = [table.headings[at] for at in others]
    if others and not time_unit(names[0]) and table.sample(others[0])[:1].tolist() in (["0"], ["1"]):
        names[0] = "hour"
    columns = [np.tile(table.columns[at], len(days)) for at in others]
    if not others and table.rows.size in (24, 48, 96, 144, 288):
        names, columns = (
            ["step"],
            [np.tile((1 + np.arange(table.rows.size)).astype(str).astype(object), len(days))],
        )
    columns.append(np.repeat(np.array([table.headings[at] for at in days], dtype=object), table.rows.size))
    columns.append(np.concatenate([table.columns[at] for at in days]))
    long = replace(
        table, names=[*names, "date", VALUES], columns=columns, rows=np.tile(table.rows, len(days))
    )
    timings = find_time_columns(long, None).timings
    return long if timings and len(timings[0].columns) > 1 else None


def date_from_title(table: Table, roles: Mapping[int, str], *, wide: bool) -> Table | None:
    """The table with a column of dates added, if it holds the steps of one day, which a title names."""
    clocks = [at for at, role in roles.items() if role in ("time", "hour", "interval")]
    if not clocks or len(clocks) + list(roles.values()).count("minute") < len(roles):
        return None
    times = pd.MultiIndex.from_arrays([table.columns[at] for at in roles])
    labelled = any(
        at not in roles and table.sample(at).size and not holds_numbers(table, at)
        for at in range(len(table.columns))
    )
    if times.nunique() > (301 if wide or roles[clocks[0]] != "hour" or len(roles) > 1 else 26):
        return None
    if (times.duplicated().mean() > 0.4 and not labelled) or (date := _title_date(table.titles)) is None:
        return None
    cells = np.full(table.rows.size, date, dtype=object)
    return table.with_column("date", cells, f"Took its date from the title: {quote(date)}.")


def _title_date(titles: list[str]) -> str | None:
    """The one date that the titles name, other than that of the download."""
    dates = set()
    for before, title in pairwise(["", *titles[:50]]):
        label = before if is_stamp(title) and not re.search(r"\d", before) else ""
        if not BOOKKEEPING.search(fold(f"{label} {title}")):
            dates |= {date for date in _DATE_IN_TEXT.findall(title[:300]) if is_stamp(date)}
    return dates.pop() if len(dates) == 1 else None


def time_from_products(table: Table) -> Table | None:
    """The table with a column of times added, if a column names the steps of a day, as `POS_04_08` does."""
    for at, (heading, read) in product(range(len(table.columns)), _PRODUCT_TIMES.items()):
        sample = [cell for cell in table.sample(at) if cell != table.headings[at]]
        if sample and 10 * sum(map(bool, map(read, sample))) >= 9 * len(sample):
            codes, names = pd.factorize(table.columns[at])
            cells = np.array([read(name.strip()) for name in names], dtype=object)[codes]
            return table.with_column(heading, cells, f"Took each row's time from {quote(table.names[at])}.")
    return None


def _hours_of(name: str) -> str:
    found = _BLOCK_PRODUCT.fullmatch(name)
    return f"{found[1]}:00 - {found[2]}:00" if found and found[1] < found[2] <= "24" else ""


def _number_of(name: str) -> str:
    found = re.fullmatch(r"(?:POS|NEG)_(\d{3})", name)
    return found[1] if found else ""


_PRODUCT_TIMES = {"time from": _hours_of, "interval": _number_of}


def date_blocks(table: Table, column: int) -> Table | None:
    """The table with a column of dates added, if rows with only a date head each day's times."""
    codes, cells = pd.factorize(table.columns[column])
    stamps = read_stamps(cells)
    heads = (stamps.has_date & ~stamps.has_time)[codes]
    if not heads.any():
        return None
    latest = np.maximum.accumulate(np.where(heads, np.arange(heads.size), -1))
    dates = np.where(latest < 0, "", table.columns[column][latest])
    if (undated := (latest < 0) & stamps.has_time[codes]).any():
        # The first day's date is often in a title. A wrong one shows as a gap or a duplicate.
        titled = [word for title in table.titles for word in title.split()[:1] if is_stamp(word)]
        if not titled:
            raise CaseError(
                f"row {table.rows[undated.argmax()]} has no date above it. Add one, as for later days."
            )
        dates[undated] = titled[-1]
    kept = ~heads & np.any([cells != "" for cells in table.columns], axis=0)
    columns = [cells[kept] for cells in (*table.columns, dates)]
    return replace(table, names=[*table.headings, "date"], columns=columns, rows=table.rows[kept])

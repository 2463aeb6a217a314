"""Tables of other shapes, rewritten with a row for each step."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pymgs.errors import CaseError
from pymgs.series.cells.table import Table, check_size
from pymgs.series.time.timestamps import is_stamp, read_stamps
from pymgs.series.time.vocabulary import named_edge, step_columns, step_heading, time_unit

VALUES = "values"


def lengthen(table: Table) -> Table | None:
    """The table with a row for each step, ending in the step and its value. None if it is not wide."""
    steps = step_columns(table.headings)
    if not steps:
        return None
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
    return replace(table, names=names, columns=columns, rows=np.repeat(table.rows, len(steps)))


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

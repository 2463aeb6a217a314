"""Tables in which a row with only a date heads each day's block of times."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pymgs.errors import CaseError
from pymgs.series.stamps import is_stamp, read_stamps
from pymgs.series.table import Table


def date_blocks(table: Table, column: int) -> Table | None:
    """The table with a column of dates added, if its column of times of day holds such rows."""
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

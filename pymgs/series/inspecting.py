"""What a file was understood to hold, for people to check."""

import os
from typing import Any

import numpy as np
import pandas as pd

from pymgs.errors import CaseError
from pymgs.series.aligning.gaps import FILL_NOTES
from pymgs.series.layout.reader import Column, Layout
from pymgs.series.options import Options
from pymgs.series.reading import File, naming, open_layout
from pymgs.series.time.ticks import MINUTE, is_typical, show_time, to_ticks

_MOST_COLUMNS = 50
_MOST_GAPS = 1000


def inspect_file(file: File, column: str | None, options: Options) -> dict[str, Any]:
    """Describe one column, or without `column` each that holds numbers. One with gaps is described too."""
    with naming(file):
        layout = open_layout(file, column, options, None, {})
        several = column is None and len(layout.value_columns) > 1
        chosen = layout.value_columns[:_MOST_COLUMNS] if several else [layout.choose(column)]
        described = [_describe(layout, at) for at in chosen]
        if not any("count" in one for one in described):
            raise CaseError(described[0]["problem"])
    return {
        "file": os.fspath(file),
        "columns": layout.names,
        "time_columns": [layout.table.names[at] for at in layout.time_columns],
        "series": described,
    }


def _describe(layout: Layout, at: int) -> dict[str, Any]:
    name, problem = layout.table.names[at], None
    try:
        read = layout.read(at, layout.options.fill)
    except CaseError as error:
        problem = str(error)
        try:
            read = layout.read(at, "previous")
        except CaseError as deeper:
            return {"column": name, "problem": str(deeper)}
    values = read.series.to_numpy().copy()
    for start, length in read.gaps:
        values[start : start + length] = np.nan
    known = values[~np.isnan(values)]
    # That fill only served to find the gaps.
    notes = [note for note in read.series.attrs["notes"] if not (problem and note.startswith(FILL_NOTES))]
    return {
        "column": name,
        "count": values.size,
        **_span(read),
        "min": float(known.min()),
        "mean": float((known / known.size).sum()),
        "max": float(known.max()),
        "missing": values.size - known.size,
        "gaps": [
            {"start": _position(read, start), "steps": length} for start, length in read.gaps[:_MOST_GAPS]
        ],
        "notes": notes,
        "problem": problem,
    }


def _span(read: Column) -> dict[str, Any]:
    index = read.series.index
    if read.end is None:
        return {"start": None, "end": None, "step_minutes": None, "zone": None, "typical_year": False}
    typical, end = is_typical(read.end - 1), show_time(read.end, index.tz)
    return {
        "start": _position(read, 0),
        "end": "31 December 24:00" if typical and end == "1 January 00:00" else end,
        "step_minutes": read.step and read.step / MINUTE,
        "zone": index.tz and str(index.tz),
        "typical_year": typical,
    }


def _position(read: Column, at: int) -> str:
    index = read.series.index
    if not isinstance(index, pd.DatetimeIndex):
        return f"value {at + 1}"
    return show_time(to_ticks(index[at : at + 1])[0], index.tz)

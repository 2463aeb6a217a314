"""Tables as CSV text that a spreadsheet opens safely, and that reads back to the last bit."""

import csv
import io
from typing import Any

import numpy as np
import pandas as pd

from pymgs.case import Case

# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
_FORMULA_MARKS = ("=", "+", "-", "@", "'")


def layout_of(table: pd.DataFrame) -> dict[str, Any]:
    """What a table's CSV text does not say about it."""
    return {
        "index": list(table.index.names),
        "columns": list(table.columns),
        "columns_name": table.columns.name,
        "types": [str(kind) for kind in table.dtypes],
    }


def to_csv(table: pd.DataFrame) -> str:
    """The index and then the columns. Times carry their offset, and text is quoted."""
    index = table.index
    columns = [_cells(index.get_level_values(level)) for level in range(index.nlevels)]
    columns += [_cells(table.iloc[:, position]) for position in range(table.shape[1])]
    header = [_text(name) for name in (*index.names, *table.columns)]
    return "".join(",".join(row) + "\n" for row in (header, *zip(*columns, strict=True)))


def from_csv(text: str, layout: dict[str, Any], index: pd.Index) -> pd.DataFrame:
    """A stored table, whose index is known from its case. Raises ValueError if the text is not that table."""
    names = [*layout["index"], *layout["columns"]]
    header, *rows = [row for row in csv.reader(io.StringIO(text)) if row] or [[]]
    if header != [_defused(name) for name in names]:
        raise ValueError(f"its first line must be {','.join(map(_defused, names))}")
    if len(rows) != len(index) or any(len(row) != len(names) for row in rows):
        raise ValueError(f"it must have {len(index):,} rows of {len(names)} cells below its first line")
    cells = list(zip(*rows, strict=True))
    for level, name in enumerate(index.names):
        if list(cells.pop(0)) != _cells(index.get_level_values(level)):
            raise ValueError(f"its column {name} is not that of the case, or its rows were sorted")
    columns = {
        name: _values(name, column, kind)
        for name, column, kind in zip(layout["columns"], cells, layout["types"], strict=True)
    }
    return pd.DataFrame(columns, index).rename_axis(columns=layout["columns_name"])


def index_for(names: list[str], case: Case, scenarios: int) -> pd.Index:
    """The index of a stored table, which is by scenario, by time or by both."""
    levels = {"scenario": pd.RangeIndex(scenarios, name="scenario"), "time": case.index}
    return (
        levels[names[0]] if len(names) == 1 else pd.MultiIndex.from_product([levels[name] for name in names])
    )


def _cells(column: pd.Series | pd.Index) -> list[str]:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiub":
        # repr is the shortest text that gives the float back. Most values repeat, so each is written once.
        distinct, positions = np.unique(column.to_numpy(), return_inverse=True)
        texts = ["" if number != number else repr(number + 0) for number in distinct.tolist()]
    else:
        positions, distinct = pd.factorize(column)
        texts = [*map(_text, distinct), ""]
    return [texts[position] for position in positions.tolist()]


def _text(cell: Any) -> str:
    if isinstance(cell, pd.Timestamp):
        return cell.isoformat()
    return '"' + _defused(str(cell)).replace('"', '""') + '"'


def _defused(text: str) -> str:
    return f"'{text}" if text.lstrip().startswith(_FORMULA_MARKS) else text


def _values(name: str, cells: tuple[str, ...], kind: str) -> np.ndarray:
    numbers = np.empty(len(cells))
    for row, cell in enumerate(cells):
        try:
            numbers[row] = float(cell or "nan")
        except ValueError:
            raise ValueError(f"on line {row + 2}, {name!r} is {cell!r:.40}, which is not a number") from None
    with np.errstate(invalid="ignore"):
        typed = numbers.astype(kind)
    # An edit such as 0.5 in a column of whole numbers is kept for the checker to see.
    return typed if np.array_equal(typed, numbers) else numbers

"""Reading one series from a file."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from pymgs.errors import CaseError
from pymgs.series.aligning.gaps import Fill
from pymgs.series.cells.table import quote
from pymgs.series.time.zones import find_zone

# The readers are imported on first use, which spares a case without files the compiling of their patterns.
if TYPE_CHECKING:
    from pymgs.series.layout.reader import Layout
    from pymgs.series.options import Options

File = str | os.PathLike[str]


def read_series(
    file: File,
    column: str | None = None,
    *,
    zone: str | tzinfo | None = None,
    where: Mapping[str, object] | None = None,
    labels: Literal["start", "end"] | None = None,
    fill: Fill = None,
    time_column: str | Sequence[str] | None = None,
    date_order: Literal["day_first", "month_first", "year_first"] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> pd.Series:
    """Read a column of a CSV, gzip, Excel or Parquet file, as a case would.

    Args:
        file: The file's path.
        column: The column's name, or a unique part of it in any letter case. Not needed where only one fits.
        zone: The zone of the file's times. Times that state their own zone are converted to it.
        where: Picks the rows of a long table, as in `{"node": "WEST"}`.
        labels: Whether the times mark the start or the end of each step.
        fill: Fills gaps with `linear`, `previous` or a number. Without it, a gap is an error.
        time_column: The column of times, or a list such as `["date", "hour"]`. `[]` ignores all times.
        date_order: Settles dates such as 01/02/2024.
        decimal: Settles numbers such as 1.234.
        encoding: The text's encoding, where it is not UTF-8, UTF-16 or Windows-1252.
        sheet: The name of a workbook's sheet, or its number from 1.

    Returns:
        The values, indexed by the starts of their steps. `attrs["notes"]` lists what was inferred or changed.

    Raises:
        CaseError: The file is faulty or can be read in two ways. The message names the key that settles it.
    """
    return load_series(
        file,
        column,
        default_zone=None,
        cache={},
        zone=zone,
        where=where,
        labels=labels,
        fill=fill,
        time_column=time_column,
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )


def load_series(
    file: File, column: str | None = None, *, default_zone: str | None, cache: dict[Any, Any], **keys: Any
) -> pd.Series:
    """`read_series` for a case: times without a zone are in `default_zone`, and `cache` keeps files."""
    from pymgs.series.options import Options

    with naming(file):
        options = Options(**keys)
        layout = open_layout(file, column, options, default_zone, cache)
        return layout.read(layout.choose(column), options.fill).series


@contextmanager
def naming(file: File) -> Iterator[None]:
    """Put the file's name before any error."""
    if not isinstance(file, str | os.PathLike):
        raise CaseError(f"file is {quote(file)}, but must be a path.")
    try:
        yield
    except CaseError as error:
        raise CaseError(f"{os.fspath(file)}: {error}") from None


def open_layout(
    file: File, column: str | None, options: "Options", default_zone: str | None, cache: dict[Any, Any]
) -> "Layout":
    from pymgs.series.formats.files import open_table
    from pymgs.series.layout.reader import Layout
    from pymgs.series.layout.reshaping import VALUES

    table_key = (os.fspath(file), options.encoding, repr(options.sheet))
    if table_key not in cache:
        path = os.path.expanduser(file)  # noqa: PTH111 (Path.expanduser raises on a name such as ~$book.xlsx)
        cache[table_key] = open_table(Path(path), options.encoding, options.sheet)
    by_step = column in (None, VALUES)
    layout_key = (table_key, repr(replace(options, fill=None)), default_zone, by_step)
    if layout_key not in cache:
        zone = None if default_zone is None else find_zone(default_zone)
        cache[layout_key] = Layout(cache[table_key], options, zone, by_step=by_step)
    return cache[layout_key]

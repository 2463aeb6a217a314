"""A table whose times are understood, from which any column can be read as a series."""

from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property

import numpy as np
import pandas as pd

from pymgs.errors import CaseError
from pymgs.series.aligning.gaps import Fill, Readings, complete_list, make_unbroken, usual_step
from pymgs.series.cells.numbers import holds_numbers, is_missing, read_numbers
from pymgs.series.cells.table import Table, listing, quote
from pymgs.series.layout.reshaping import date_blocks, lengthen
from pymgs.series.layout.stray_rows import check_untimed, refuse_other_series
from pymgs.series.layout.undated import refuse_unread_times, rows_in_order, typical_times
from pymgs.series.options import Options
from pymgs.series.row_times.reader import RowTimes
from pymgs.series.row_times.step_starts import Zones, find_starts
from pymgs.series.row_times.time_columns import find_time_columns, is_counter
from pymgs.series.time.ticks import NO_TIME, show_step, to_index, to_ticks
from pymgs.series.time.vocabulary import step_columns
from pymgs.series.time.zones import find_zone, standard_zone


@dataclass(frozen=True)
class Column:
    """A column as a series, with the position and length of each run of values that was filled."""

    series: pd.Series
    gaps: list[tuple[int, int]]
    step: int | None = None
    end: int | None = None


class Layout:
    def __init__(self, table: Table, options: Options, default_zone: tzinfo | None, *, by_step: bool) -> None:
        """With `by_step`, a table that has a column for each step of the day is read as one series."""
        table = table.select(options.where) if options.where else table
        if not table.rows.size:
            raise CaseError("there are no values.")
        long = lengthen(table) if by_step else None
        self.table, self.options, self.notes = long or table, options, list(table.notes)
        self.names, self.wide = table.names, long is not None
        named = options.time_column
        if self.wide and named:
            named = [*([named] if isinstance(named, str) else named), self.table.names[-2]]
        self.found = find_time_columns(self.table, named)
        clocks = [at for at, role in self.found.roles.items() if role == "time"]
        if clocks and not self.found.timings and (dated := date_blocks(self.table, clocks[0])):
            self.table, self.found = dated, find_time_columns(dated, None)
        self.times = None
        self.zones = Zones(
            None if options.zone is None else find_zone(options.zone), default_zone, None, table.zone
        )
        if self.found.timings:
            self.times = RowTimes(self.table, self.found, options, self.zones, self.notes)
        elif self.wide and len(self.table.columns) > 2 and 1 < table.rows.size < 365:
            raise CaseError(
                "it has a column for each step of the day, but no dates. Add a column of dates, or set where "
                "to pick one row."
            )
        elif named is None:
            refuse_unread_times(self.table, self.found.roles)

    @property
    def time_columns(self) -> list[int]:
        return list(self.found.roles if self.times is None else self.times.timing.columns.values())

    @cached_property
    def value_columns(self) -> list[int]:
        """The columns that a user may mean."""
        table = self.table
        if self.wide:
            return [len(table.columns) - 1]
        taken = self.time_columns + (self.times.marks if self.times else [])
        numeric = [at for at in range(len(table.columns)) if at not in taken and holds_numbers(table, at)]
        counters = [
            at for at in numeric[:1] if not table.headings[at] and at == 0 and is_counter(table.columns[at])
        ]
        return [at for at in numeric if at not in self.found.roles and at not in counters] or numeric

    def choose(self, column: object) -> int:
        table = self.table
        if column is not None and not self.wide:
            try:
                at = table.find(column, "column", () if column in table.names else self.value_columns)
            except CaseError as error:
                if not step_columns(table.headings):
                    raise
                raise CaseError(f"{error} Leave column out to read each row as a day of steps.") from None
            if self.times is not None and at in self.time_columns:
                raise CaseError(f"column {quote(table.names[at])} holds the times. Name a column of values.")
            return at
        if len(self.value_columns) == 1:
            return self.value_columns[0]
        if self.value_columns:
            names = listing(table.names[at] for at in self.value_columns)
            raise CaseError(f"several columns hold numbers: {names}. Set column to one of them.")
        rest = [
            at for at in range(len(table.columns)) if at not in self.time_columns and table.sample(at).size
        ]
        held = f" {quote(table.names[rest[-1]])} holds {quote(table.sample(rest[-1])[0])}." if rest else ""
        raise CaseError(f"none of its columns holds numbers beside the times: {listing(table.names)}.{held}")

    def read(self, column: int, fill: Fill) -> Column:
        notes = list(self.notes)
        if (times := self.times) is None:
            return self._read_untimed(column, fill, notes)
        check_untimed(self.table, times.untimed, self.time_columns, column, notes)
        readings = self._readings(column, times.timed, notes)
        starts, zone = find_starts(times.moments, readings, times.zones, self.options.labels)
        taken = {column, *self.time_columns, *times.marks}
        others = [at for at in range(len(self.table.columns)) if at not in taken]
        refuse_other_series(self.table, times.timed, starts, others)
        step = times.moments.step
        if step and (usual_step(starts[starts != NO_TIME]) or step) % step:
            step = None
        unbroken = make_unbroken(starts, zone, readings, fill, step)
        index = to_index(unbroken.edges[:-1], zone)
        if index.size == 1 and step:  # nothing else would say how long the one step is
            index = pd.date_range(index[0], periods=1, freq=pd.Timedelta(microseconds=step))
        series = self._series(column, unbroken.values, index, notes)
        return Column(series, unbroken.gaps, unbroken.step, int(unbroken.edges[-1]))

    def _readings(self, column: int, rows: np.ndarray, notes: list[str]) -> Readings:
        cells, name = self.table.columns[column], quote(self.table.names[column])
        if not np.array_equal(rows, np.arange(cells.size)):
            cells = cells[rows]

        def describe(at: int) -> str:
            if not cells[at].strip():
                return "has no value" if self.wide else f"has no value in {name}"
            kind = "marks a missing value" if is_missing(cells[at]) else "is not a number"
            return f"holds {quote(cells[at])}{'' if self.wide else ' in ' + name}, which {kind}"

        return Readings(
            read_numbers(self.table, cells, self.options.decimal, notes),
            self.table.rows[rows],
            describe,
            notes,
        )

    def _read_untimed(self, column: int, fill: Fill, notes: list[str]) -> Column:
        roles = {at: role for at, role in self.found.roles.items() if at != column and not self.wide}
        rows = rows_in_order(self.table, roles, column, notes)
        values, gaps = complete_list(self._readings(column, rows, notes), fill)
        starts = typical_times(values.size)
        if starts is None:
            notes.append(f"It has no dates, so its {values.size:,} values are taken in order, one a step.")
            return Column(self._series(column, values, pd.RangeIndex(values.size), notes), gaps)
        step = int(starts[1] - starts[0])
        notes.append(
            f"Took its {values.size:,} values as a typical year from 1 January, in steps of "
            f"{show_step(step)}."
        )
        index = to_index(starts)
        if self.zones.given is not None:
            index = index.tz_localize(standard_zone(self.zones.given))
        return Column(self._series(column, values, index, notes), gaps, step, int(to_ticks(index)[-1]) + step)

    def _series(self, column: int, values: np.ndarray, index: pd.Index, notes: list[str]) -> pd.Series:
        series = pd.Series(values, index=index, name=self.table.names[column])
        series.attrs["notes"] = notes
        return series

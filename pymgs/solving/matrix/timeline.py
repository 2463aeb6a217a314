"""A model sorted by time, from which spans of steps are cut."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymgs.engines.contract import Indices, Mask, Model, Program, Vector
from pymgs.solving.matrix import programs


class Span(NamedTuple):
    """The steps from `start` up to, but not including, `end`."""

    start: int
    end: int

    @property
    def length(self) -> int:
        """The number of steps."""
        return self.end - self.start


class Timeline:
    """Columns in the order of their steps, and rows in the order of their latest column's step."""

    def __init__(self, model: Model, steps: int, row_steps: Indices | None = None) -> None:
        """`row_steps` are the steps at which the rows count as ending, if later than their columns show."""
        whole, self.steps = model.program, steps
        # The last place takes the writes of the column -1.
        step, kind = np.zeros(len(whole.cost) + 1, np.int32), np.zeros(len(whole.cost) + 1, np.int32)
        owners: dict[str, int] = {}
        for name, columns in model.variables.items():
            step[columns] = np.arange(steps)
            kind[columns] = owners.setdefault(name.split("/")[0], len(owners))
        self.column_order = np.argsort(step[:-1], kind="stable")
        self.column_step, self.column_owner = step[self.column_order], kind[self.column_order]
        place = np.empty(len(whole.cost), np.int32)
        place[self.column_order] = np.arange(len(place))

        lengths, entry_step = np.diff(whole.row_start), np.append(step[whole.entry_column], np.int32(0))
        last = np.maximum.reduceat(entry_step, whole.row_start[:-1]) * (lengths > 0)
        entry_step[-1] = steps
        first = np.minimum.reduceat(entry_step, whole.row_start[:-1]) * (lengths > 0)
        if row_steps is not None:
            first, last = np.where(lengths > 0, first, row_steps), np.maximum(last, row_steps)
        self.row_order = np.argsort(last, kind="stable")
        self.row_first, self.row_last = first[self.row_order], last[self.row_order]
        lengths = lengths[self.row_order]
        row_start = np.append(0, np.cumsum(lengths)).astype(np.int32)
        entries = np.repeat(whole.row_start[self.row_order] - row_start[:-1], lengths)
        entries += np.arange(len(entries), dtype=np.int32)
        self.program = Program(
            *programs.column_fields(whole, self.column_order),
            whole.row_lower[self.row_order],
            whole.row_upper[self.row_order],
            row_start,
            place[whole.entry_column[entries]],
            whole.entry_value[entries],
        )

        edges = np.arange(steps + 1)
        self._first_column = np.searchsorted(self.column_step, edges)
        self._first_row = np.searchsorted(self.row_last, edges)
        earliest = np.append(np.minimum.accumulate(self.row_first[::-1])[::-1], steps)
        self.earliest = np.minimum(earliest[self._first_row], edges)
        """For each step, the earliest step that a row ties to it or to any later one."""
        opened = np.bincount(self.row_first + 1, minlength=steps + 1)
        self.crossings = np.cumsum(opened - np.bincount(self.row_last + 1, minlength=steps + 1))
        """For each step, how many rows a cut just before it would cross."""

    def columns(self, span: Span) -> slice:
        """The columns of a span."""
        return slice(self._first_column[span.start], self._first_column[span.end])

    def rows(self, span: Span) -> slice:
        """The rows that end in a span."""
        return slice(self._first_row[span.start], self._first_row[span.end])

    def widened(self, span: Span, steps: int) -> Span:
        """A span with more steps at both ends, as far as the horizon goes."""
        return Span(max(span.start - steps, 0), min(span.end + steps, self.steps))

    def apart(self, one: Span, other: Span) -> bool:
        """Whether no row holds columns of both spans, so that they can be changed at the same time."""
        early, late = sorted((one, other))
        return bool(self.earliest[late.start] >= early.end)

    def alone(self, span: Span) -> tuple[Program, NDArray[np.intp]]:
        """A relaxation: a span's columns and the rows that lie wholly in it. Also which rows those are."""
        rows = self.rows(span)
        inside = self.row_first[rows] >= span.start
        part = programs.with_rows(self._part(span, rows), inside)
        part = replace(part, entry_column=part.entry_column - np.int32(self.columns(span).start))
        return part, rows.start + np.flatnonzero(inside)

    def within(self, span: Span, values: Vector) -> Program:
        """A restriction: a span's columns, with all others held at a point."""
        columns = self.columns(span)
        reach = int(np.searchsorted(self.earliest, span.end))
        part = self._part(span, self.rows(Span(span.start, max(min(reach, self.steps), span.end))))
        inside = (part.entry_column >= columns.start) & (part.entry_column < columns.stop)
        held = programs.row_sums(part, np.where(inside, 0.0, part.entry_value * values[part.entry_column]))
        lengths = programs.row_sums(part, inside).astype(np.int32)
        kept = lengths > 0
        return replace(
            part,
            row_lower=(part.row_lower - held)[kept],
            row_upper=(part.row_upper - held)[kept],
            row_start=np.append(0, np.cumsum(lengths[kept])).astype(np.int32),
            entry_column=part.entry_column[inside] - np.int32(columns.start),
            entry_value=part.entry_value[inside],
        )

    def by_step(self, columns: Vector | Mask, rows: Vector | Mask) -> Vector:
        """Add up a number for each column and one for each row, step by step."""
        of_columns = np.bincount(self.column_step, columns, self.steps).astype(float, copy=False)
        return of_columns + np.bincount(self.row_last, rows, self.steps)

    def unsorted(self, values: Vector) -> Vector:
        """A point in the model's own order of columns."""
        original = np.empty_like(values)
        original[self.column_order] = values
        return original

    def unsorted_rows(self, numbers: Vector) -> Vector:
        """A number for each row, in the model's own order of rows."""
        original = np.empty_like(numbers)
        original[self.row_order] = numbers
        return original

    def _part(self, span: Span, rows: slice) -> Program:
        """A span's columns and some rows, whose entries still count the whole model's columns."""
        cost, lower, upper, integer = programs.column_fields(self.program, self.columns(span))
        part = programs.with_row_range(self.program, rows)
        return replace(part, cost=cost, lower=lower, upper=upper, integer=integer)

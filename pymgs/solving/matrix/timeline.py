"""A model sorted by time, from which spans of steps are cut."""

import copy
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymgs.engines.contract import Indices, Mask, Model, Program, Vector
from pymgs.solving import parameters
from pymgs.solving.matrix import programs

Places = NDArray[np.intp]


class Span(NamedTuple):
    """The steps from `start` up to, but not including, `end`."""

    start: int
    end: int

    @property
    def length(self) -> int:
        """The number of steps."""
        return self.end - self.start


def column_steps(model: Model, steps: int) -> tuple[Indices, Indices]:
    """The first and the last step in which each column stands. One that no variable names spans them all."""
    # The last place takes the writes of the column -1.
    size = len(model.program.cost) + 1
    first, last = np.full(size, steps, np.int32), np.full(size, -1, np.int32)
    for columns in model.variables.values():
        step = np.tile(np.arange(steps, dtype=np.int32), len(columns))
        np.minimum.at(first, columns.ravel(), step)
        np.maximum.at(last, columns.ravel(), step)
    unnamed = last < 0
    first[unnamed], last[unnamed] = 0, steps - 1
    return first[:-1], last[:-1]


def row_steps(program: Program, step: Indices, ignored: Mask) -> tuple[Indices, Indices]:
    """The first and the last step of each row's columns. With none that count, they are 0 and -1."""

    def extreme(join: np.ufunc, none: int) -> Indices:
        steps = np.where(ignored, np.int32(none), step)
        return programs.by_row(program, lambda part: steps[part.entry_column], join, none)

    first, last = extreme(np.minimum, np.iinfo(np.int32).max), extreme(np.maximum, -1)
    return np.where(last >= 0, first, np.int32(0)), last


class Timeline:
    """Columns in the order of their steps, and rows in the order of their latest column's step.

    Linking columns, such as a month's peak, belong to no step and come last.
    """

    def __init__(
        self, model: Model, steps: int, row_ends: Indices | None = None, linking: Mask | None = None
    ) -> None:
        """`row_ends` are the steps at which the rows count as ending, if later than their columns show."""
        whole, self.steps = model.program, steps
        linking = np.zeros(len(whole.cost), bool) if linking is None else linking
        step = np.where(linking, np.int32(steps), column_steps(model, steps)[1])
        owner = np.zeros(len(whole.cost) + 1, np.int32)
        owners: dict[str, int] = {}
        for name, columns in model.variables.items():
            owner[columns] = owners.setdefault(name.split("/")[0], len(owners))
        self.column_order = np.argsort(step, kind="stable")
        self.column_step, self.column_owner = step[self.column_order], owner[self.column_order]
        place = np.empty(len(whole.cost), np.int32)
        place[self.column_order] = np.arange(len(place))

        first, last = row_steps(whole, step, linking)
        if row_ends is not None:
            first, last = np.where(last >= 0, first, row_ends), np.maximum(last, row_ends)
        # A row among links alone comes last, and is in no span.
        last = np.where((last < 0) & (np.diff(whole.row_start) > 0), steps, last.clip(0))
        first = np.where(last == steps, steps - 1, first)
        self.row_order = np.argsort(last, kind="stable")
        self.row_first, self.row_last = first[self.row_order], last[self.row_order]
        lengths = np.diff(whole.row_start)[self.row_order]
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

        committed = self.program.integer & (self.program.cost != 0)
        self.has_many_units = len(np.unique(self.column_owner[committed])) > parameters.MANY_UNITS
        """Whether choosing which units run is a knapsack problem of its own in each step."""

        edges = np.arange(steps + 1)
        self._first_column = np.searchsorted(self.column_step, edges)
        self._first_row = np.searchsorted(self.row_last, edges)
        self.first_link = int(self._first_column[-1])
        """The place of the first linking column, which is also the number of the others."""
        earliest = np.append(np.minimum.accumulate(self.row_first[::-1])[::-1], steps)
        self.earliest = np.minimum(earliest[self._first_row], edges)
        """For each step, the earliest step that a row ties to it or to any later one."""
        opened = np.bincount(self.row_first + 1, minlength=steps + 1)
        self.crossings = np.cumsum(opened - np.bincount(self.row_last + 1, minlength=steps + 1)[: steps + 1])
        """For each step, how many rows a cut just before it would cross."""

    def at_cost(self, cost: Vector) -> "Timeline":
        """The same timeline with another objective. The matrix is not copied."""
        other = copy.copy(self)
        other.program = replace(self.program, cost=cost)
        return other

    def columns(self, span: Span) -> slice:
        """The columns of a span."""
        return slice(self._first_column[span.start], self._first_column[span.end])

    def rows(self, span: Span) -> slice:
        """The rows that end in a span."""
        return slice(self._first_row[span.start], self._first_row[span.end])

    def links(self, span: Span) -> Places:
        """The linking columns in the rows that end in a span."""
        rows, starts = self.rows(span), self.program.row_start
        columns = self.program.entry_column[starts[rows.start] : starts[rows.stop]]
        return np.unique(columns[columns >= self.first_link]).astype(np.intp)

    def columns_and_links(self, span: Span) -> Places:
        """The columns of the program that `alone` gives."""
        columns = self.columns(span)
        return np.append(np.arange(columns.start, columns.stop), self.links(span))

    def widened(self, span: Span, steps: int) -> Span:
        """A span with more steps at both ends, as far as the horizon goes."""
        return Span(max(span.start - steps, 0), min(span.end + steps, self.steps))

    def split(self, span: Span, length: int) -> list[Span]:
        """A span in parts of about one length, each cut where few rows cross."""
        count, reach, cuts = max(round(span.length / length), 1), length // 20, []
        for number in range(1, count):
            step = span.start + span.length * number // count
            near = np.arange(step - reach, step + reach + 1)
            cuts.append(int(near[np.lexsort((np.abs(near - step), self.crossings[near]))[0]]))
        return [Span(*ends) for ends in pairwise((span.start, *cuts, span.end))]

    def apart(self, one: Span, other: Span) -> bool:
        """Whether no row holds columns of both spans, so that they can be changed at the same time."""
        early, late = sorted((one, other))
        return bool(self.earliest[late.start] >= early.end)

    def alone(self, span: Span) -> tuple[Program, Places]:
        """A relaxation: a span's columns, a copy of its links, and the rows that lie wholly in it.

        Also which rows those are.
        """
        rows, columns = self.rows(span), self.columns_and_links(span)
        inside = self.row_first[rows] >= span.start
        part = programs.with_rows(self._part(columns, rows), inside)
        entry_column = part.entry_column - np.int32(self.columns(span).start)
        linked = np.flatnonzero(part.entry_column >= self.first_link)
        entry_column[linked] = np.searchsorted(columns, part.entry_column[linked])
        return replace(part, entry_column=entry_column), rows.start + np.flatnonzero(inside)

    def within(self, span: Span, values: Vector) -> Program:
        """A restriction: a span's columns, with all others held at a point."""
        columns = self.columns(span)
        reach = int(np.searchsorted(self.earliest, span.end))
        part = self._part(columns, self.rows(Span(span.start, max(min(reach, self.steps), span.end))))
        inside = (part.entry_column >= columns.start) & (part.entry_column < columns.stop)
        part = programs.with_entries_held(part, ~inside, values)
        return replace(part, entry_column=part.entry_column - np.int32(columns.start))

    def by_step(self, columns: Vector | Mask, rows: Vector | Mask) -> Vector:
        """Add up a number for each column and one for each row, step by step. Links are left out."""
        of_columns = np.bincount(self.column_step, columns, self.steps)[: self.steps]
        return of_columns.astype(float, copy=False) + np.bincount(self.row_last, rows, self.steps)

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

    def _part(self, columns: slice | Places, rows: slice) -> Program:
        """Some columns and some rows, whose entries still count the whole model's columns."""
        cost, lower, upper, integer = programs.column_fields(self.program, columns)
        part = programs.with_row_range(self.program, rows)
        return replace(part, cost=cost, lower=lower, upper=upper, integer=integer)

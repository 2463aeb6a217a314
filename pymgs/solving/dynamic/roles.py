"""What each column and row of a period's program is to the recursion."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymgs.engines.contract import Mask, Program, Vector
from pymgs.solving.dynamic.plant import Plant, StoreColumns
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.timeline import Places, Span, Timeline


class Hinges(NamedTuple):
    """Rows that hold a column, such as a peak or the metered import, above the net import less an edge."""

    rows: Places
    columns: Places
    edges: Vector
    """Each is by step, and padded with -1, -1 and infinity."""


class Roles:
    """Columns and rows count as in `Timeline.alone`, and steps from the span's start. -1 is no column.

    Which rows count as `kept` or as `logic` only decides which get a price, and any prices prove a bound.
    """

    def __init__(self, plant: Plant, timeline: Timeline, span: Span) -> None:
        self.plant, self.span, self.is_last = plant, span, span.end == timeline.steps
        program, self.rows = timeline.alone(span)
        steps, own, self._columns = slice(*span), timeline.columns(span), len(program.cost)
        self.own = int(own.stop - own.start)
        """The number of its columns before the linking ones."""
        self.step = timeline.column_step[own] - span.start
        self.row_first, self.row_last = (
            ends[self.rows] - span.start for ends in (timeline.row_first, timeline.row_last)
        )

        def local(columns: Places) -> Places:
            return np.where(columns[steps] >= 0, columns[steps] - own.start, -1)

        self.on, self.start, self.blocks = local(plant.on), local(plant.start), local(plant.blocks)
        self.of_store, self.net = StoreColumns(*map(local, plant.of_store)), local(plant.net_import)
        self.switches = np.hstack([self.on, self.of_store.on[:, 1:]])
        """By step, the binaries that stay whole."""
        of_units, of_store = self.marked(self.on, self.start, self.blocks), self.marked(*self.of_store)
        balance = np.searchsorted(self.rows, plant.balance[steps])
        self.demand, entry_rows = program.row_lower[balance], programs.entry_rows(program)
        named = of_units | of_store | self.marked(self.net)
        entries = np.flatnonzero(np.isin(entry_rows, balance) & ~named[program.entry_column])
        columns = program.entry_column[entries]
        self.others, self.weights = self._by_step(
            self.step[columns], (columns, -1), (program.entry_value[entries], 1.0)
        )
        """The other columns of the balance."""
        followed = named | self.marked(self.others)
        self.hinges = self._hinges(program, followed)

        def count(marked: Mask) -> Vector:
            return programs.row_sums(program, marked[program.entry_column].astype(float))

        self.kept = plant.implied[self.rows] | (count(~of_store) == 0)
        self.kept[balance] = self.kept[self.hinges.rows[self.hinges.rows >= 0]] = True
        # A ramp has the output of two steps, and a long climb the starts of more.
        is_block = self.marked(self.blocks)
        blocks, step = count(is_block), np.append(self.step, np.full(len(is_block) - self.own, -1))
        latest = is_block[program.entry_column] & (step[program.entry_column] == self.row_last[entry_rows])
        one_output = np.isin(programs.row_sums(program, latest * 1.0) / np.maximum(blocks, 1), (0, 1))
        brief = (self.row_last - self.row_first <= 1) & (self.row_last + span.start > 0)
        self.logic = (count(~of_units) == 0) & ((blocks == 0) | (brief & one_output))
        """The rows that hold wherever their unit is remembered."""
        known = followed | self.marked(self.hinges.columns)
        known[self.own :] = False
        self.adjustable = ~(self.kept | self.logic) & (count(~known) == 0)
        """The rows whose breach by a path says how to change their prices."""

    def marked(self, *columns: Places) -> Mask:
        """Some columns, as a mask."""
        marked = np.zeros(self._columns + 1, bool)
        for each in columns:
            marked[each] = True
        return marked[:-1]

    def _hinges(self, program: Program, followed: Mask) -> Hinges:
        one_sided = np.isinf(program.row_upper - program.row_lower)
        rows = np.flatnonzero((np.diff(program.row_start) == 2) & one_sided)
        sign = np.where(np.isinf(program.row_lower[rows]), 1.0, -1.0)[:, None]
        entries = program.row_start[rows, None] + np.arange(2)
        entries = np.take_along_axis(entries, np.argsort(-sign * program.entry_value[entries], axis=1), 1)
        net, column = program.entry_column[entries].T
        fits = (sign * program.entry_value[entries] == [1.0, -1.0]).all(axis=1)
        fits &= self.marked(self.net)[net] & ~followed[column]
        rows, sign, net, column = rows[fits], sign[fits, 0], net[fits], column[fits]
        private = (np.bincount(column)[column] == 1) & (self.step[column % self.own] == self.step[net])
        edges, fits = (
            np.where(sign > 0, program.row_upper[rows], -program.row_lower[rows]),
            column >= self.own,
        )
        fits |= private
        fields = (rows[fits], -1), (column[fits], -1), (edges[fits], np.inf)
        return Hinges(*self._by_step(self.step[net[fits]], *fields))

    def _by_step(self, steps: Places, *fields: tuple[NDArray, float]) -> list[NDArray]:
        """Each field as a table with a row for each step, padded with the given number."""
        order = np.argsort(steps, kind="stable")
        place = np.arange(len(steps)) - np.searchsorted(steps[order], steps[order])
        tables = []
        for field, padding in fields:
            tables.append(np.full((self.span.length, place.max(initial=-1) + 1), padding))
            tables[-1][steps[order], place] = field[order]
        return tables

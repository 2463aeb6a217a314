"""What each column and row of a span's program is to the recursion."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymgs.engines.contract import Mask, Program, Vector
from pymgs.solving.linking.relaxation import LooseRelaxation
from pymgs.solving.matrix import programs, sparse
from pymgs.solving.matrix.timeline import Places, Span, Timeline
from pymgs.solving.recursion.plant import Plant


class Hinges(NamedTuple):
    """Rows that hold a column, such as a peak or the metered import, above the net import less an edge."""

    rows: Places
    columns: Places
    edges: Vector
    """Each is by step, and padded with -1, -1 and infinity."""


class Roles:
    """Columns and rows count as in `Timeline.alone`, and steps from the span's start. -1 is no column.

    Which rows count as kept only decides which get a price, and any prices prove a bound.
    """

    def __init__(self, plant: Plant, relaxation: LooseRelaxation, timeline: Timeline, span: Span) -> None:
        """The timeline is that of the relaxation's program."""
        self.plant, self.span, layout = plant, span, relaxation.layout
        program, rows = timeline.alone(span)
        self.lower, self.upper, self.steps = program.lower, program.upper, timeline.steps
        self.rows = timeline.row_order[rows]
        """Its rows, as the relaxation counts them."""
        own = timeline.columns(span)
        self.own, self.step = int(own.stop - own.start), timeline.column_step[own] - span.start
        self.columns = timeline.column_order[own]
        """Its own columns, which come before the links, as the model counts them."""
        self.links = timeline.links(span) - timeline.first_link
        self._variables, columns = (
            layout.model.variables,
            timeline.column_order[timeline.columns_and_links(span)],
        )
        self._places = np.argsort(columns).astype(np.int32)
        self._sorted = columns[self._places].astype(np.int32)

        units, store = plant.units, plant.battery or plant.tank
        key, blocks = (
            store.key if store else "",
            [(n, b) for n, unit in enumerate(units) for b in range(len(unit.blocks))],
        )
        self.on, self.start = (
            self.named(*(f"{unit.key}/{name}" for unit in units)) for name in ("on", "start")
        )
        self.blocks = self.named(*(f"{units[number].key}/block{block}" for number, block in blocks))
        self.block_unit = np.array([number for number, _ in blocks], np.intp)
        self.modes, self.flows = (
            self.named("", f"{key}/charg{end}", f"{key}/discharg{end}") for end in ("ing", "e")
        )
        self.energy, self.release, self.net = self.named(f"{key}/energy", f"{key}/heat", "grid/net").T
        self.offers = self.named(*(rule.variable for rule in plant.offers))
        self.switches = np.hstack([self.on, self.modes[:, 1:]])
        """By step, the binaries that stay whole."""

        def rows_of(*keys: str) -> Mask:
            return np.append(layout.rows_of(*keys), False)[relaxation.rows[self.rows]]

        first, last = (ends[rows] - span.start for ends in (timeline.row_first, timeline.row_last))
        named = self.marked(self.on, self.blocks, self.flows, self.release, self.net)
        balance = rows_of("balance")
        heat = rows_of("heat") & plant.keeps_heat & np.isfinite(program.row_lower)
        self.demand, self.heat_demand, most_heat = np.zeros((3, span.length))
        self.demand[last[balance]] = program.row_lower[balance]
        self.heat_demand[last[heat]], most_heat[last[heat]] = program.row_lower[heat], program.row_upper[heat]
        self.dump = most_heat - self.heat_demand
        power, warmth = (
            programs.row_prices(program, each.astype(float)) * ~named for each in (balance, heat)
        )
        others = np.flatnonzero(((power != 0) | (warmth != 0)) & (program.lower < program.upper))
        for demand, weight in ((self.demand, power), (self.heat_demand, warmth)):
            given = weight * program.lower * (program.lower == program.upper)
            demand -= np.bincount(self.step, given[: self.own], span.length)
        self.others, self.powers, self.heats = self._by_step(
            self.step[others], (others, -1), (power[others], 1.0), (warmth[others], 0.0)
        )
        """The other columns of the two balances, with their weights in each."""
        self.hinges = self._hinges(program, named | self.marked(self.others))
        self.hinge_link = np.maximum(self.hinges.columns - self.own, -1)
        """By step and hinge, its place among the links, or -1."""

        is_link = np.arange(len(program.cost)) >= self.own
        with_link, is_sum = (
            programs.having(program, is_link),
            np.append(layout.sums, False)[relaxation.rows[self.rows]],
        )
        is_ramp = (
            rows_of(*(unit.key for unit in units))
            & (first < last)
            & programs.having(program, self.marked(self.blocks))
        )
        kept = balance | rows_of("heat") & plant.keeps_heat | rows_of("ramping") & plant.keeps_ramping
        kept |= rows_of(*(unit.key for unit in units)) & ~is_ramp & ~with_link
        kept |= rows_of(key) & (~with_link | (program.row_lower == program.row_upper))
        kept[self.hinges.rows[self.hinges.rows >= 0]] = True
        of_ramping = rows_of("ramping") & plant.has_bands
        self.banded_rows, self.banded_steps = self.rows[of_ramping], last[of_ramping]
        """The rows that the bands stand in for, and their steps."""
        self.limiting = programs.with_rows(program, with_link & ~kept & ~is_sum)
        """The rows through which a box of the links limits the steps' columns."""
        # Presolve turns some rows into bounds, which the recursion keeps, but for a block's lower one.
        raised = programs.having(program, self.marked(self.blocks) & (program.lower > 0))
        priced = ~kept & (relaxation.rows[self.rows] >= 0) & (relaxation.in_lp[self.rows] | is_ramp | raised)
        self.priced, self.priced_rows = sparse.rows_of(programs.with_rows(program, priced)), self.rows[priced]
        self.row_first, self.row_last, self.row_has_link = first[priced], last[priced], with_link[priced]
        # A store has one flow at a time, so a limit on their sum is a bound on each.
        flows = ~programs.having(program, ~is_link & ~self.marked(self.flows))
        single = programs.counted(program, ~is_link) == 1
        self.row_is_bound = (with_link & ~is_sum & (flows | single))[priced]
        """The priced rows that the recursion keeps whole once the links are fixed."""
        self.is_peak, self.is_limit = np.zeros((2, len(self.links)), bool)
        self.is_peak[self.hinge_link[self.hinge_link >= 0]] = True
        self.is_limit[self.limiting.entry_column[is_link[self.limiting.entry_column]] - self.own] = True

    def named(self, *names: str) -> Places:
        """By step, the columns of some variables."""
        steps, absent = slice(*self.span), np.full((1, self.span.end), -1)
        found = [self._variables.get(name, absent)[0, steps] for name in names]
        columns = np.array(found, np.intp).reshape(len(names), self.span.length).T
        places = np.searchsorted(self._sorted, columns).clip(max=len(self._sorted) - 1)
        return np.where(self._sorted[places] == columns, self._places[places], -1).astype(np.intp)

    def marked(self, *columns: Places) -> Mask:
        """Some columns, as a mask."""
        marked = np.zeros(len(self.lower) + 1, bool)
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
        fits &= (
            self.marked(self.net)[net]
            & ~(followed | self.marked(self.energy, self.start, self.offers))[column]
        )
        rows, sign, net, column = rows[fits], sign[fits, 0], net[fits], column[fits]
        private = (np.bincount(column)[column] == 1) & (self.step[column % self.own] == self.step[net])
        edges = np.where(sign > 0, program.row_upper[rows], -program.row_lower[rows])
        fits = private | (column >= self.own)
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

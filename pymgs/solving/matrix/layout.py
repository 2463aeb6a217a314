"""How a long model hangs together in time: its linking columns, its long sums and its periods."""

import math
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from pymgs.engines.contract import Indices, Mask, Model, Program, Vector
from pymgs.problem import Problem
from pymgs.solving import parameters
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.timeline import Places, Span, Timeline, column_steps, row_steps
from pymgs.solving.memory import kept


class Layout:
    """Masks and points are in the model's own order.

    A *link* is a column that spans more than two days, such as a month's peak or a size. A *sum* is a row
    that does, such as a year's budget. A plain year has neither, and is one period.
    """

    def __init__(self, problem: Problem, model: Model, reach: int | None = None) -> None:
        """A `reach` of a few steps makes even a short horizon count as long."""
        self.problem, self.model, self.steps = problem, model, problem.steps
        hours, program = problem.step_hours, model.program
        reach_hours = max(parameters.REACH_HOURS * min(hours, 1.0), parameters.SHORTEST_REACH_HOURS)
        self.reach = reach or max(math.ceil(reach_hours / hours), 3)
        """How many steps away a decision is expected to be felt."""
        memories = [parameters.MARGIN_HOURS / hours, *(part.memory() for part in problem.components)]
        self.margin = reach or max(math.ceil(min(max(memories), self.steps)), 3 * self.reach)
        """And how many a dual is."""
        longest = 2 * reach if reach else max(math.ceil(parameters.LINKING_HOURS / hours), 2 * self.reach)
        # On a few days, a peak that spans most of them ties them together just as well.
        longest = min(longest, max(self.steps // 3, math.ceil(25 / hours)))
        self.first, self.last = column_steps(model, self.steps)
        self.links: Mask = self.last - self.first >= longest
        self.counts: Mask = program.integer & (program.upper - program.lower > 1) & ~self.links
        """Whole numbers that belong to a block of steps, such as the lots of a product."""
        self.row_first, self.row_last = row_steps(program, self.last, self.links)
        self.sums: Mask = self.row_last - self.row_first >= max(longest, self.margin)
        self.master_rows: Mask = (self.row_last < 0) & (np.diff(program.row_start) > 0)
        """The rows among links alone."""
        self.is_linked = bool(self.links.any() or self.sums.any())
        edges = [0]
        for edge in np.unique([*self.first[self.links], *self.last[self.links] + 1]).tolist():
            if min(edge - edges[-1], self.steps - edge) > self.margin:
                edges.append(edge)
        self.periods = [Span(*ends) for ends in pairwise([*edges, self.steps])]
        """Spans within which the same links hold."""

    @cached_property
    def master(self) -> Program:
        """The links with their costs, under the rows among them."""
        among = programs.with_rows(self.model.program, self.master_rows)
        return programs.restricted(among, self.links, np.zeros(len(self.links)))

    @kept
    def timeline(self) -> Timeline:
        """The steps' own rows and costs, from which windows are cut."""
        whole = self.model.program
        local = whole
        if self.is_linked:
            local = replace(whole, cost=whole.cost * ~self.links)
            local = programs.with_rows(local, ~(self.sums | self.master_rows))
        return Timeline(replace(self.model, program=local), self.steps, linking=self.links)

    @cached_property
    def usual_price(self) -> float:
        """Of one unit of power for one step."""
        program = self.model.program
        prices = np.abs(program.cost[(program.cost != 0) & ~program.integer & ~self.links])
        return float(np.median(prices)) if prices.size else 1.0

    def period_of(self, steps: Indices) -> Places:
        """The number of each step's period, and -1 for the step -1."""
        return np.searchsorted([span.start for span in self.periods], steps, "right") - 1

    def named(self, *names: str) -> Mask:
        """The columns of some variables."""
        # The last place takes the writes of the column -1.
        marked = np.zeros(len(self.links) + 1, bool)
        for name in names:
            marked[self.model.variables.get(name, -1)] = True
        return marked[:-1]

    def rows_of(self, *keys: str) -> Mask:
        """The rows of some components."""
        marked = np.zeros(len(self.sums), bool)
        for key in keys:
            marked[slice(*self.model.row_ranges.get(key, (0, 0)))] = True
        return marked

    def with_links(self, span: Span, point: Vector, cost: Vector) -> tuple[Program, Mask]:
        """A restriction to a span's columns and all the links, and which those are, in the timeline's order.

        The steps have the given `cost`, which stands in for the sums.
        """
        timeline = self.timeline
        free = np.arange(len(point)) >= timeline.first_link
        free[timeline.columns(span)] = True
        cost = np.append(cost[: timeline.first_link], self.master.cost)
        window = programs.restricted(replace(timeline.program, cost=cost), free, point)
        shift = np.int32(len(window.cost) - len(self.master.cost))
        return programs.stacked(
            window, replace(self.master, entry_column=self.master.entry_column + shift)
        ), free

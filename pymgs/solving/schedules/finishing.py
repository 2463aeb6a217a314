"""Making a schedule of a point that is nearly one, such as a path of the recursion or an LP's optimum."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from pymgs.engines.contract import Mask, Program, Task, Vector
from pymgs.solving import parameters
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.layout import Layout
from pymgs.solving.matrix.presolve import shrink
from pymgs.solving.matrix.timeline import Timeline
from pymgs.solving.memory import kept
from pymgs.solving.schedules.rounding import Rounding
from pymgs.solving.tasks import QUICK_OPTIONS
from pymgs.solving.workers import Workers


class Finishing:
    """Points are in the model's own order. Windows are solved with the sums at their `prices`, by row."""

    def __init__(self, layout: Layout, workers: Workers, prices: Vector | None = None) -> None:
        self.layout, self.workers, self.program = layout, workers, layout.model.program
        self.prices = np.zeros(len(layout.sums)) if prices is None else prices * layout.sums

    @kept
    def timeline(self) -> Timeline:
        """The layout's, at those prices."""
        timeline = self.layout.timeline
        if not self.prices.any():
            return timeline
        cost = (self.program.cost - programs.row_prices(self.program, self.prices)) * ~self.layout.links
        return timeline.at_cost(cost[timeline.column_order])

    def rounding(self, point: Vector) -> Rounding:
        """Of a point in the timeline's order."""
        linked = partial(self.layout.with_links, cost=self.timeline.program.cost)
        return Rounding(self.timeline, self.workers, point, self.layout.reach, linked)

    def with_switches(self, point: Vector, undecided: Mask) -> Vector:
        """The point with some binaries at whichever value breaks their rows less. Their starts follow."""
        program, point = self.program, point.clip(self.program.lower, self.program.upper)
        binaries = undecided & program.integer & (program.lower < program.upper)
        # A count, such as of lots, is rounded down, since selling less keeps every rule.
        counts = binaries & self.layout.counts
        point[counts], binaries = np.floor(point[counts] + parameters.NEARLY_WHOLE), binaries & ~counts
        point[binaries] = 0.0
        rows, _, column, value = _rows_of_one(program, binaries, undecided & ~program.integer)
        activity, misses = programs.activity(rows, point), []
        for total in (activity, activity + value):
            miss = np.maximum(rows.row_lower - total, total - rows.row_upper).clip(0)
            misses.append(np.bincount(column, miss, len(point)))
        point[binaries] = (misses[1] < misses[0])[binaries]
        if (starts := undecided & ~program.integer).any():
            point[starts] = program.lower[starts]
            rows, _, column, value = _rows_of_one(program, starts, np.zeros_like(starts))
            limit = np.where(value > 0, rows.row_lower, rows.row_upper)
            np.maximum.at(point, column, point[column] + (limit - programs.activity(rows, point)) / value)
        return point.clip(program.lower, program.upper)

    def broken_steps(self, point: Vector) -> int:
        """In how many stretches of a `reach` a point breaks a row of the steps."""
        return len(np.unique(self.layout.row_last[self._broken(point)] // self.layout.reach))

    def schedule(self, point: Vector, allowed: float) -> Vector | None:
        """Mend by windows whatever a point breaks, giving away about `allowed` at most for speed."""
        if (broken := self._broken(point)).any() or programs.fractional(self.program, point)[
            ~self.layout.links
        ].any():
            # Rounding looks first at the components that have fractional binaries.
            point, doubtful = point.copy(), programs.with_rows(self.program, broken).entry_column
            doubtful = doubtful[
                (self.program.integer & ~self.layout.links & (self.program.upper <= 1))[doubtful]
            ]
            point[doubtful] = np.clip(0.5, self.program.lower[doubtful], self.program.upper[doubtful])
            point = point[self.timeline.column_order]
            self.rounding(point).settle(allowed)
            point = self.timeline.unsorted(point)
        return self.balanced(point, allowed)

    def balanced(self, point: Vector, allowed: float) -> Vector | None:
        """The cheapest links for a point's steps, with its sums balanced if that is needed or worth doing."""
        best = self._with_cheapest_links(point)
        if not self.layout.sums.any():
            return best
        # SciPy takes a while to load, and only a model with sums needs it here.
        from pymgs.solving.schedules.balancing import Balancing

        sums, prices = programs.with_rows(self.program, self.layout.sums), self.prices[self.layout.sums]
        if best is not None:
            limit = np.where(prices > 0, sums.row_lower, np.where(prices < 0, sums.row_upper, 0.0))
            if prices @ (programs.activity(sums, best) - limit) <= 0.1 * allowed + 1e-6:
                return best
        # A sum with a link, such as a month's energy, is mostly kept by moving that link.
        loose, timeline = (
            programs.having(sums, self.layout.links & (self.program.lower < self.program.upper)),
            self.timeline,
        )
        for strict in (~loose, np.ones_like(loose))[: 1 + bool(loose.any())]:
            trial = point[timeline.column_order]
            Balancing(timeline, self.workers, trial, self.layout.reach, sums, prices).run(
                strict, 0.1 * allowed
            )
            best = min(best, self._with_cheapest_links(timeline.unsorted(trial)), key=self._cost)
            if best is not None:
                break
        return best

    def _cost(self, values: Vector | None) -> float:
        return math.inf if values is None else programs.objective(self.program, values)

    def _broken(self, point: Vector) -> Mask:
        return programs.broken_rows(self.program, point) & ~(self.layout.sums | self.layout.master_rows)

    def _with_cheapest_links(self, point: Vector) -> Vector | None:
        links, values = self.layout.links, point.copy()
        if links.any():
            # The steps keep their rows only within the tolerance, which must not push a size past its range.
            master = programs.restricted(self.program, links, values)
            room = 0.4 * programs.TOLERANCE * (master.row_lower < master.row_upper)
            for slack in (0.0, room):
                shrunk = shrink(
                    replace(master, row_lower=master.row_lower - slack, row_upper=master.row_upper + slack)
                )
                task = Task(
                    shrunk.program,
                    QUICK_OPTIONS | {"mip_rel_gap": 0.0, "mip_max_nodes": parameters.MASTER_PROBES},
                )
                if (chosen := self.workers.run(partial(self.workers.finish, task)).values) is not None:
                    break
            if chosen is not None and shrunk.program.integer.any():
                chosen = self.workers.polish(shrunk.program, chosen)
            if chosen is None:
                return None
            values[links] = shrunk.expand(chosen)
        return None if programs.broken_rows(self.program, values).any() else values


def _rows_of_one(program: Program, columns: Mask, unknown: Mask) -> tuple[Program, Mask, np.ndarray, Vector]:
    """The rows with just one of some columns and no `unknown` one, and that column and its coefficient."""
    chosen = (programs.counted(program, columns) == 1) & ~programs.having(program, unknown)
    rows = programs.with_rows(program, chosen)
    own = columns[rows.entry_column]
    return rows, chosen, rows.entry_column[own], rows.entry_value[own]

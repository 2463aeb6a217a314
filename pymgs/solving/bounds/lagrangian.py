"""The bound that any prices on the rows prove, and where a schedule's gap to it lies.

For prices y and reduced costs d = c − Aᵀy, the cost of any schedule x is

    floor + Σ over columns of d × (x − the bound that d favours)
          + Σ over rows of y × (Ax − the limit that y favours).

No term of the two sums is negative, so `floor` is a lower bound whatever the prices are. Each term belongs
to one step. A proven least value for the terms of each of several spans that do not overlap adds to it.
"""

from dataclasses import replace

import numpy as np

from pymgs.engines.contract import Program, Vector
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.timeline import Span, Timeline


class Prices:
    """One set of prices on a timeline's rows."""

    def __init__(self, timeline: Timeline, duals: Vector) -> None:
        program, self.timeline = timeline.program, timeline
        limit = np.where(duals > 0, program.row_lower, program.row_upper)
        # A dual may have the wrong sign within the solver's tolerance.
        self.duals = np.where(np.isfinite(limit), duals, 0.0)
        self.reduced = program.cost - programs.row_prices(program, self.duals)
        self._row_floor = self.duals * np.where(np.isfinite(limit), limit, 0.0)
        self._column_floor = self.reduced * np.where(self.reduced > 0, program.lower, program.upper)
        self.floor = float(self._row_floor.sum() + self._column_floor.sum())

    def losses(self, values: Vector) -> Vector:
        """For each step, what a schedule's terms add to the floor."""
        rows = self.duals * programs.activity(self.timeline.program, values) - self._row_floor
        return self.timeline.by_step(self.reduced * values - self._column_floor, rows)

    def priced(self, span: Span, reach: Span) -> Program:
        """The program that minimises a span's terms, under the rows of a reach that holds the span."""
        timeline = self.timeline
        program, rows = timeline.alone(reach)
        own_rows = (timeline.row_last[rows] >= span.start) & (timeline.row_last[rows] < span.end)
        cost = programs.row_prices(program, self.duals[rows] * own_rows)
        own, first = timeline.columns(span), timeline.columns(reach).start
        cost[own.start - first : own.stop - first] += self.reduced[own]
        floor = self._column_floor[own].sum() + self._row_floor[rows[own_rows]].sum()
        return replace(program, cost=np.where(np.abs(cost) < 1e-11, 0.0, cost), offset=-float(floor))

"""All that is proven of a model, period by period.

The rows that cross from one period to another keep the prices that the root relaxation gave them. Each period
is then a problem of its own, given its links, and their bounds add up. A plain year is a single period.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pymgs.engines.contract import Mask, Program, Vector
from pymgs.solving import parameters
from pymgs.solving.linking import master
from pymgs.solving.linking.boxes import Box, Period, Pick, Plane
from pymgs.solving.linking.relaxation import LooseRelaxation, Optimum
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.layout import Layout
from pymgs.solving.matrix.timeline import Span, row_steps
from pymgs.solving.tasks import InfeasibleSpanError, UndecidedError


class Links:
    """`choice` is the master's latest, whose point stands in the way of a higher bound."""

    def __init__(self, relaxation: LooseRelaxation) -> None:
        self.relaxation, self.layout, self.workers = relaxation, relaxation.layout, relaxation.workers
        none = np.zeros(0)
        whole = Period(Span(0, self.layout.steps), none.astype(np.intp), none, [], [Box(none, none)])
        self.periods, self.choice = (
            [whole],
            master.Choice(-math.inf, none, [Pick(whole, whole.boxes[0], none)]),
        )
        self.guide: Optimum | None = None
        """Once they are priced, the relaxation's optimum with the cheapest whole links so far."""
        self.duals = self.crossing = none
        """By the relaxation's rows: the root's duals, and the same for only the rows that cross periods."""
        self._joint_cuts, self._tried = list[Plane](), dict[bytes, float]()

    def price(self) -> None:
        """Solve the root relaxation, once. It gives each period its first cut and its centre."""
        if self.guide:
            return
        layout, program = self.layout, self.relaxation.program
        root = self.relaxation.root()
        if root.bound == math.inf:
            raise InfeasibleSpanError
        if root.duals is None or root.values is None:
            raise UndecidedError
        first, last = (layout.period_of(step) for step in row_steps(program, layout.last, layout.links))
        self._row_period, self._crosses = last.astype(np.int32), first < last
        self.duals = programs.signed(program, root.duals) * (last >= 0)
        self.crossing = self.duals * self._crosses
        self.master = replace(
            layout.master, lower=program.lower[layout.links], upper=program.upper[layout.links]
        )
        _, link, row = _link_entries(layout, program)
        period = last[row]
        centre, periods = root.values[layout.links], []
        for number, (constant, gradient) in enumerate(period_planes(layout, program, last, self.duals)):
            links = np.unique(link[period == number])
            box, cut = (
                Box(self.master.lower[links], self.master.upper[links]),
                Plane(constant, gradient[links]),
            )
            periods.append(Period(layout.periods[number], links, centre[links], [cut], [box]))
        if layout.links.any():
            self.periods = periods
        else:
            # Another method may have worked on the one period already.
            self.periods[0].cuts.insert(0, periods[0].cuts[0])
        self.guide = root
        self.solve_master(0.0, None)
        if not self.master.integer.any():
            # The first cuts are flat, so the master's point says nothing.
            picks = [pick._replace(links=pick.period.centre) for pick in self.choice.picks]
            self.choice = master.Choice(self.choice.bound, centre, picks)

    def solve_master(self, gap: float, schedule: Vector | None) -> float:
        """Choose again, and return the bound."""

        def is_open(period: Period, box: Box) -> bool:
            """A box that holds a schedule is not empty, whatever rounding errors make of it."""
            known = schedule is not None and box.distance(schedule[self.layout.links][period.links]) < 1e-6
            return known or not box.empty

        boxes = [
            [box for box in period.boxes if not box.empty or is_open(period, box)] for period in self.periods
        ]
        program = self.master if self.guide else self.layout.master
        if (
            choice := master.choose(self.workers, program, self.periods, boxes, self._joint_cuts, gap)
        ) is None:
            raise UndecidedError
        self.choice = choice
        return choice.bound

    def try_integers(self, cutoff: float) -> Optimum | None:
        """Solve the relaxation with the master's whole links, such as its tiers, once for each choice."""
        whole = self.layout.master.integer
        if not whole.any() or (key := self.choice.links[whole].round().astype(int).tobytes()) in self._tried:
            return None
        found = self.cut_at(whole, cutoff)
        if found.values is not None and found.bound < min(self._tried.values(), default=math.inf):
            self.guide = found
            for period in self.periods:
                period.centre = found.values[self.layout.links][period.links]
        self._tried[key] = math.inf if found.values is None else found.bound
        return found

    def cut_at(self, held: Mask, cutoff: float) -> Optimum:
        """Add Benders' cuts from the relaxation, with some links held at the master's point."""
        layout, program = self.layout, self.relaxation.program
        found = self.relaxation.with_links(held, self.choice.links, parameters.DISPATCH_GAP, cutoff)
        if found.duals is not None:
            constants, gradients = zip(
                *period_planes(layout, program, self._row_period, found.duals), strict=True
            )
            self._joint_cuts.append(Plane(sum(constants), np.sum(gradients, axis=0)))
            duals = np.where(self._crosses, self.crossing, found.duals)
            cuts = period_planes(layout, program, self._row_period, duals)
            for period, (constant, gradient) in zip(self.periods, cuts, strict=True):
                period.cuts.append(Plane(constant, gradient[period.links]))
        return found

    def model_duals(self) -> Vector:
        """The root's duals by the model's rows, or zeros if there is no root."""
        # The last place takes the writes of the row -1.
        duals = np.zeros(len(self.layout.sums) + 1)
        if self.guide:
            duals[self.relaxation.rows] = self.duals
        return duals[:-1]


def period_planes(layout: Layout, program: Program, of_row: NDArray, duals: Vector) -> list[Plane]:
    """Each period's Lagrangian bound, by all the master's columns. A row counts in the period `of_row`."""
    count = len(layout.periods)
    duals, _, of_rows, of_columns = programs.dual_terms(program, duals * (of_row >= 0))
    constants = np.bincount(layout.period_of(layout.last), np.where(layout.links, 0.0, of_columns), count)
    constants += np.bincount(of_row.clip(0), of_rows, count)
    value, link, row = _link_entries(layout, program)
    gradients = np.zeros((count, int(layout.links.sum())))
    np.add.at(gradients, (of_row[row], link), -duals[row] * value)
    return list(map(Plane, constants.tolist(), gradients))


def _link_entries(layout: Layout, program: Program) -> tuple[Vector, NDArray, NDArray]:
    """Each entry in a link's column: its value, its link and its row."""
    entries = np.flatnonzero(layout.links[program.entry_column])
    link = np.searchsorted(np.flatnonzero(layout.links), program.entry_column[entries])
    return program.entry_value[entries], link, np.searchsorted(program.row_start, entries, "right") - 1

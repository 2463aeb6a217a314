"""The master problem, which chooses the links and a box for each period. Its optimum bounds the whole model.

Each box has its own copy of its period's links, which is zero unless it is chosen, so the LP relaxation has
each period's convex hull (Balas, 1979). Costs are measured from each period's first cut, to keep them small.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pymgs.engines.contract import Dive, Program, Task, Vector
from pymgs.solving import parameters
from pymgs.solving.linking.boxes import Box, Period, Pick, Plane
from pymgs.solving.matrix import programs
from pymgs.solving.tasks import QUICK_OPTIONS, StoppedError, UndecidedError
from pymgs.solving.workers import Workers


class Choice(NamedTuple):
    """The master's bound, its point and its boxes."""

    bound: float
    links: Vector
    picks: list[Pick]
    work: int = 0
    """In simplex iterations."""


def choose(
    workers: Workers,
    master: Program,
    periods: Sequence[Period],
    boxes: Sequence[Sequence[Box]],
    joint_cuts: Sequence[Plane],
    gap: float,
) -> Choice | None:
    """Solve the master over some boxes of each period, to an absolute gap. None if it has no point.

    The `joint_cuts` bound all periods together, and are by the master's columns.
    """
    if not all(boxes):
        return None
    if not len(master.cost):
        picks = [Pick(period, own[0], master.cost) for period, own in zip(periods, boxes, strict=True)]
        return Choice(sum(period.bound(box, links) for period, box, links in picks), master.cost, picks)
    uses = np.bincount(
        np.concatenate([master.entry_column, *(each.links for each in periods)]), minlength=len(master.cost)
    )
    is_own = (uses == 1) & ~master.integer & (not joint_cuts)
    boxes = [
        _contenders(period, own, master.cost[period.links]) if is_own[period.links].all() else own
        for period, own in zip(periods, boxes, strict=True)
    ]
    builder = _Builder(master, periods)
    weights = [builder.add_period(period, own) for period, own in zip(periods, boxes, strict=True)]
    program = builder.program(joint_cuts)
    if (master.integer & (master.upper - master.lower > 1)).any():
        limits = {"mip_rel_gap": 0.0, "mip_abs_gap": gap + 1e-7, "mip_max_nodes": parameters.MASTER_PROBES}
        task = Task(program, QUICK_OPTIONS | limits)
    else:
        # HiGHS's MILP solver spends many times as long on cutting planes, which do not help here.
        dive = Dive(parameters.MASTER_PROBES, gap + 1e-7, 0.0) if program.integer.any() else None
        task = Task(program, {"presolve": "off"}, dive=dive)
    solution = workers.run(lambda: workers.solve_surely(task))
    if solution.status == "infeasible":
        return None
    if (values := solution.values) is None:
        raise (StoppedError if workers.stop.is_set() else UndecidedError)
    links = programs.snapped(program, values)[: len(master.cost)].clip(master.lower, master.upper)
    picks = []
    for period, own, columns in zip(periods, boxes, weights, strict=True):
        box = own[int(values[columns].argmax())]
        picks.append(Pick(period, box, links[period.links].clip(box.lower, box.upper)))
    return Choice(solution.bound, links, picks, solution.work)


def _contenders(period: Period, boxes: Sequence[Box], prices: Vector) -> list[Box]:
    """The boxes that may be a period's cheapest, where nothing else depends on its links."""
    least, reached = [], []
    for box in boxes:
        planes = [*box.planes, *period.cuts]
        corners = [np.where(plane.gradient + prices > 0, box.lower, box.upper) for plane in planes]
        lowest = [plane.at(corner) + prices @ corner for plane, corner in zip(planes, corners, strict=True)]
        corner = corners[int(np.argmax(lowest))]
        least.append(max(lowest))
        reached.append(period.bound(box, corner) + prices @ corner)
    cheapest = min(reached)
    return [box for box, bound in zip(boxes, least, strict=True) if bound <= cheapest]


class _Builder:
    def __init__(self, master: Program, periods: Sequence[Period]) -> None:
        self._master, self._excesses = master, list[int]()
        self._columns: list[tuple[float, float, bool]] = []
        self._rows: list[tuple[dict[int, float], float, float]] = []
        self._first = Plane(sum(period.cuts[0].constant for period in periods), np.zeros(len(master.cost)))
        for period in periods:
            self._first.gradient[period.links] += period.cuts[0].gradient

    def add_period(self, period: Period, boxes: Sequence[Box]) -> list[int]:
        """A binary says that the chosen box is a given one or a later one, so a branch halves the boxes."""
        links, first, weights = period.links.tolist(), period.cuts[0], []
        excess, onward = self._column(0.0, np.inf), self._column(1.0, 1.0)
        self._excesses.append(excess)
        for constant, gradient in period.cuts[1:]:
            terms = dict(zip(links, first.gradient - gradient, strict=True))
            self._rows.append(({excess: 1.0} | terms, constant - first.constant, np.inf))
        sums, parts = [{link: -1.0} for link in links], {excess: 1.0}
        for box in boxes:
            weight, part = self._column(0.0, 1.0), self._column(0.0, np.inf)
            later = self._column(0.0, float(box is not boxes[-1]), integer=len(boxes) > 1)
            self._rows.append(({onward: 1.0, weight: -1.0, later: -1.0}, 0.0, 0.0))
            # Each copy is measured from the box's lower corner.
            copies, onward, parts[part] = [], later, -1.0
            for total, low, high in zip(sums, box.lower, box.upper, strict=True):
                copies.append(self._column(0.0, high - low))
                total[copies[-1]], total[weight] = 1.0, low
                self._rows.append(({copies[-1]: 1.0, weight: low - high}, -np.inf, 0.0))
            for plane in box.planes:
                terms = dict(zip(copies, first.gradient - plane.gradient, strict=True))
                terms |= {part: 1.0, weight: first.at(box.lower) - plane.at(box.lower)}
                self._rows.append((terms, 0.0, np.inf))
            weights.append(weight)
        self._rows += [(parts, 0.0, np.inf), *((total, 0.0, 0.0) for total in sums)]
        return weights

    def program(self, joint_cuts: Sequence[Plane]) -> Program:
        master, first = self._master, self._first
        for constant, gradient in joint_cuts:
            terms = dict.fromkeys(self._excesses, 1.0) | dict(enumerate(first.gradient - gradient))
            self._rows.append((terms, constant - first.constant, np.inf))
        lower, upper, integer = np.array(self._columns).T
        cost = np.append(master.cost + first.gradient, 0 * lower)
        cost[self._excesses] = 1.0
        rows = [
            {column: value for column, value in row[0].items() if abs(value) > 1e-9} for row in self._rows
        ]
        added = Program(
            cost,
            np.append(master.lower, lower),
            np.append(master.upper, upper),
            np.append(master.integer, integer > 0),
            np.array([row[1] for row in self._rows]),
            np.array([row[2] for row in self._rows]),
            np.cumsum([0, *map(len, rows)], dtype=np.int32),
            np.array([column for row in rows for column in row], np.int32),
            np.array([value for row in rows for value in row.values()]),
        )
        return replace(programs.stacked(added, master), offset=first.constant)

    def _column(self, lower: float, upper: float, integer: bool = False) -> int:
        self._columns.append((lower, upper, integer))
        return len(self._master.cost) + len(self._columns) - 1

"""Raising the bound of a model with peaks, by the recursion, in the boxes that its master finds cheapest."""

import math
import statistics

from pymgs.engines.contract import Dive, Task, Vector
from pymgs.solving.bounds.linked_proof import LinkedProof
from pymgs.solving.dynamic.ascent import Ascent
from pymgs.solving.dynamic.box_master import BoxMaster, Choice
from pymgs.solving.dynamic.boxes import Box
from pymgs.solving.dynamic.compiling import compile_by
from pymgs.solving.dynamic.month import Month
from pymgs.solving.dynamic.plant import Plant
from pymgs.solving.dynamic.relaxation import PeriodRelaxation
from pymgs.solving.tasks import StoppedError, UndecidedError

_PROBES = 3000
_LEAST_PROMISE = 0.5


class PathProof:
    """`lower` bounds the whole model. `proposal` is the master's point that stands in the way of more."""

    def __init__(self, start: LinkedProof, plant: Plant) -> None:
        self.parts, self.workers, self._lagrangian = start.parts, start.workers, start.lagrangian
        # The LP's cuts add nothing to the boxes' planes, but for a tier that the relaxation did not choose.
        self._cuts = start.benders.cuts if self.parts.master.integer.any() else []
        self.lower, self.proposal = start.lower, start.proposal
        self.months = self.workers.map(
            lambda period: Month(
                PeriodRelaxation(plant, start.lagrangian, period.span, start.reach),
                period.cut,
                self.parts.master,
                start.proposal,
            ),
            start.periods,
        )
        self._picks: list[Box] = []
        self._open: list[list[Box]] = []

    @property
    def exhausted(self) -> bool:
        """Whether no more can be proven of the cheapest boxes."""
        return bool(self._picks) and all(box.spent for box in self._picks)

    def start(self, allowed: float) -> None:
        """Find each period's multipliers around the relaxation's peaks."""
        self._share(allowed)
        first, links = self.months[0], self.months[0].centre
        compile_by(
            lambda: Ascent(first.relaxation).run(links, links, links, first.tolerance), self.workers.stop
        )
        self.workers.map(lambda month: month.start(self.workers.stop), self.months)

    def advance(self, point: Vector, gap: float, allowed: float) -> None:
        """Work on the periods' cheapest boxes, given the best schedule and its gap."""
        self._share(allowed)
        stop, schedule = self.workers.stop, point[self.parts.links]
        if self._picks:
            self.workers.map(
                lambda pick: pick[0].raise_bound(pick[1], self.proposal[pick[0].links], stop),
                self._promising(),
            )
        else:
            slackness = self._lagrangian.slackness(point)
            self.workers.map(
                lambda month: month.survey(slackness[slice(*month.span)].sum(), stop), self.months
            )
        # A box that holds a schedule is not empty, whatever rounding errors make of it.
        self._open = [
            [box for box in month.boxes if not box.empty or box.holds(schedule[month.links])]
            for month in self.months
        ]
        # Any point of the master that is below the goal must be raised, so the very cheapest is not needed.
        absolute_gap = 0.2 * max(gap - allowed, 0.05 * allowed)
        bound, self.proposal, self._picks = self._solve_master(self._open, absolute_gap)
        self.lower = max(self.lower, bound)

    def likeliest(self, allowed: float) -> tuple[float, Vector]:
        """The master's point at which the best schedule is expected, and first the bound expected there.

        A box may have a low bound only because it is wide, so each is charged its likely loss.
        """
        boxes = [[box.raised(box.loss) for box in own] for own in self._open]
        return self._solve_master(boxes, 0.02 * allowed)[:2]

    def _promising(self) -> list[tuple[Month, Box]]:
        """The picks that promise nearly as much as most. The largest come first, to finish together."""
        picks = list(zip(self.months, self._picks, strict=True))
        promises = [month.promise(box) for month, box in picks]
        usual = statistics.median_high([each for each in promises if each < math.inf] or [0.0])
        chosen = [pick for pick, each in zip(picks, promises, strict=True) if each >= _LEAST_PROMISE * usual]
        return sorted(chosen, key=lambda pick: -pick[1].ascent.size if pick[1].ascent else 0)

    def _share(self, allowed: float) -> None:
        for month in self.months:
            share = month.span.length / self.parts.timeline.steps
            month.fair_gap = share * max(allowed, 1e-5 * abs(self.lower), 1e-3)

    def _solve_master(self, boxes: list[list[Box]], absolute_gap: float) -> tuple[float, Vector, list[Box]]:
        master = self.parts.master
        choices = [Choice(month.cut, month.links, own) for month, own in zip(self.months, boxes, strict=True)]
        problem = BoxMaster(master, len(self.parts.blocks), self._cuts, choices)
        # HiGHS's MILP solver spends many times as long on cutting planes, which do not help here.
        task = Task(problem.program, {"presolve": "off"}, dive=Dive(_PROBES, max(absolute_gap, 1e-7), 0.0))
        solution = self.workers.run(lambda: self.workers.solve(task))
        if solution.values is None:
            raise (StoppedError if self.workers.stop.is_set() else UndecidedError)
        proposal = solution.values[: len(master.cost)].clip(master.lower, master.upper)
        return solution.bound, proposal, problem.picks(solution.values)

"""A schedule at given peaks, from the recursion's paths through each period and across each seam."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.solving.bounds.linked_proof import LinkedProof
from pymgs.solving.dynamic.ascent import Ascent
from pymgs.solving.dynamic.drafting import Drafting
from pymgs.solving.dynamic.following import Following
from pymgs.solving.dynamic.month import Month
from pymgs.solving.dynamic.plant import Plant
from pymgs.solving.dynamic.relaxation import PeriodRelaxation
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.timeline import Span
from pymgs.solving.memory import release_freed_memory
from pymgs.solving.schedules.windows import in_waves

_SEAM_REACHES, _SEAM_RUNS = 7, 6


@dataclass(eq=False)
class _Paths:
    span: Span
    tolerance: float
    paths: Sequence[Vector] = ()
    drafting: Drafting | None = None


class Scheduling:
    """`settle` makes a schedule, in place, of a point that is one nearly everywhere."""

    def __init__(self, start: LinkedProof, plant: Plant, settle: Callable[[Vector], None]) -> None:
        self.lagrangian, self.timeline, self.plant = start.lagrangian, start.lagrangian.timeline, plant
        self.parts, self.workers, self.reach, self._settle = start.parts, start.workers, start.reach, settle

    def made(self, earlier: Vector, months: Sequence[Month], proposal: Vector, runs: int) -> Vector:
        """A schedule at a proposal's links. With any `runs`, it takes the best of so many paths, of a second
        draft and of an `earlier` schedule, since each draft has its few poor days.
        """
        timeline, point, second = self.timeline, earlier.copy(), earlier.copy()
        for month in months:
            point[timeline.first_link + month.links] = proposal[month.links]

        def through(month: Month) -> _Paths:
            links, columns = proposal[month.links], timeline.columns(month.span)
            drafting = Drafting(month.ascent_near(links), self.workers, links, month.tolerance)
            paths = drafting.paths(max(runs, 1))
            program = self.lagrangian.subproblem(month.span, month.span)
            for path, draft in zip(paths, (point, second), strict=False):
                drafting.draft(program, path, draft[columns])
            return _Paths(month.span, month.tolerance, paths, drafting)

        periods = self.workers.map(through, months)
        release_freed_memory()
        seams = self._joined(point, months, _SEAM_RUNS + runs)
        if not runs:
            return point
        following = Following(self.plant, timeline, self.workers, self.reach)
        for draft in (earlier, second):
            following.follow(point, draft)
        for number, group in product(range(runs), (periods, seams)):
            path = point.copy()
            for each in group:
                if number < len(each.paths):
                    path[timeline.columns(each.span)] = each.paths[number]
            following.follow(point, path)
        path = point.copy()

        def around_loads(period: _Paths) -> None:
            own = path[timeline.columns(period.span)]
            if period.drafting and (found := period.drafting.around_loads(own)) is not None:
                own[:] = found

        self.workers.map(around_loads, periods)
        following.follow(point, path)
        following.polish(point, self.parts, [month.span for month in months])
        return point

    def mixed(self, point: Vector, other: Vector, month: Month) -> Vector:
        """A point with one month, and its links, taken from another."""
        point = point.copy()
        for columns in (self.timeline.columns(month.span), self.timeline.first_link + month.links):
            point[columns] = other[columns]
        self._joined(point, [month], _SEAM_RUNS)
        return point

    def _joined(self, point: Vector, months: Collection[Month], runs: int) -> list[_Paths]:
        """Make a schedule of a point in which some months are new. Returns the paths across their ends."""
        timeline, ends = self.timeline, {step: month.tolerance for month in months for step in month.span}
        seams = [
            _Paths(timeline.widened(Span(step, step), _SEAM_REACHES * self.reach), tolerance)
            for step, tolerance in ends.items()
            if 0 < step < timeline.steps
        ]
        in_waves(timeline, self.workers, seams, lambda seam: self._across(seam, point, runs))
        self._settle(point)
        return seams

    def _across(self, seam: _Paths, point: Vector, runs: int) -> None:
        """A period's paths start and end in any state, so a seam needs paths of its own."""
        timeline, span, reach = self.timeline, seam.span, min(self.reach, seam.span.length // 2)
        relaxation = PeriodRelaxation(self.plant, self.lagrangian, span, self.reach)
        roles, now = relaxation.roles, point[timeline.columns(span)]
        edges = np.r_[:reach, span.length - reach : span.length]
        ends = roles.marked(
            roles.switches[edges], roles.others[edges], roles.of_store.energy[[reach - 1, -1]]
        )
        links, held = point[timeline.first_link + relaxation.links], np.where(ends[: roles.own], now, np.nan)
        drafting = Drafting(Ascent(relaxation), self.workers, links, seam.tolerance, held)
        seam.paths, program = drafting.paths(runs), timeline.within(span, point)
        if seam.paths and programs.broken_rows(program, now).any():
            drafting.draft(program, seam.paths[0], now)

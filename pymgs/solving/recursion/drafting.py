"""From the recursion's paths through the whole horizon to schedules."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.problem.components.flexible_loads import FlexibleLoad
from pymgs.problem.components.heat import Tank
from pymgs.problem.components.storage import Storage
from pymgs.solving import parameters
from pymgs.solving.linking.boxes import Period, Plane
from pymgs.solving.linking.links import Links
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.timeline import Span, Timeline
from pymgs.solving.memory import release_freed_memory
from pymgs.solving.method import Method
from pymgs.solving.recursion.ascent import Ascent, Pricing, Run
from pymgs.solving.recursion.effort import Effort
from pymgs.solving.recursion.following import Following
from pymgs.solving.recursion.plant import find_plant
from pymgs.solving.recursion.roles import Roles
from pymgs.solving.schedules.finishing import Finishing


class Drafting:
    """Points are in the model's own order.

    The *followers* are the flexible loads and the other stores, which the recursion only prices. A path takes
    as much from them as their prices make it want. With them held, it keeps their rules.
    """

    def __init__(self, links: Links, work: list[int]) -> None:
        self.links, self.layout, self.workers = links, links.layout, links.workers
        self.relaxation, self._work, self.is_rough = links.relaxation, work, False
        """Whether the latest path was too far from a schedule to be mended by windows alone."""
        layout, program = links.layout, links.relaxation.program
        self.plant = plant = find_plant(layout)
        self._roles = roles = Roles(plant, self.relaxation, self._timeline(), Span(0, layout.steps))
        release_freed_memory()
        self._pricing = Pricing(roles, program.cost, Plane(0.0, np.zeros(len(roles.links))), layout, work)
        self._whole = Ascent(self._pricing, np.zeros(len(program.row_lower)), self.workers)
        self.usual_gap = (
            parameters.FIRST_GAP * layout.usual_price * (np.abs(roles.demand).sum() + layout.steps)
        )
        """A gap that suits the first run, before any cost is known."""
        self._highest = program.upper[layout.links]
        timed = plant.battery if plant.battery and plant.battery.can_idle else None
        modes = [f"{timed.key}/{way}" for way in ("charging", "discharging")] if timed else []
        self._switches = layout.named(*(f"{unit.key}/on" for unit in plant.units), *modes)
        self._undecided = (self.relaxation.switches | layout.model.program.integer) & ~(
            layout.links | self._switches
        )
        kinds = (*layout.problem.of(FlexibleLoad), *layout.problem.of(Storage), *layout.problem.of(Tank))
        keys = tuple(f"{each.key}/" for each in kinds if each is not (plant.battery or plant.tank))
        self._followers = layout.named(*(name for name in layout.model.variables if name.startswith(keys)))

    @property
    def needs_prices(self) -> bool:
        """Whether the relaxation has duals to give."""
        return self.layout.is_linked or bool(self.relaxation.in_lp[self._roles.priced_rows].any())

    @property
    def most_windows(self) -> float:
        """So many take about as long as one more path, or an LP, through the whole horizon."""
        return max(parameters.MOST_WINDOWS, self._whole.last_work / parameters.WORK_OF_A_WINDOW)

    @property
    def is_blind(self) -> bool:
        """Whether a path ignores rows that may bind, even with the followers held."""
        rows = self._roles.priced_rows
        others = programs.having(self.relaxation.program, ~self._followers)
        return bool((others & self.relaxation.in_lp)[rows].any())

    def path(self, followers: Vector | None) -> tuple[Run | None, Vector | None]:
        """A strict path with no prices, the greatest links and the followers as given. Also its point."""
        top = self._highest[self._roles.links]
        run = self._whole.path(top, top, self.usual_gap / self.layout.steps, self._held(followers))
        return run, run and self._point(run, self._highest)

    def plain(self) -> tuple[float, Vector | None]:
        """Such a path with the followers spread, and a bound where there are no followers and no links."""
        (run, point), none = self.path(self._spread() if self._followers.any() else None), np.zeros(0)
        if run is None or self._followers.any() or self.layout.links.any():
            return -math.inf, point
        if self.plant.has_bands:
            run = self._whole.run(none, none, None, self.usual_gap / self.layout.steps)
        return run.plane.constant if run else -math.inf, point

    def efforts(self) -> dict[Period, Effort]:
        """The work on each period, from the root's duals and from what the first paths have taught."""
        periods = self.links.periods
        is_whole = len(periods) == 1 and np.array_equal(periods[0].links, self._roles.links)
        effort = partial(self._effort, None if is_whole else self._timeline())
        return dict(zip(periods, self.workers.map(effort, periods), strict=True))

    def _timeline(self) -> Timeline:
        """Of the relaxation. It is seldom needed, and too large to keep."""
        layout = self.layout
        return Timeline(
            replace(layout.model, program=self.relaxation.program), layout.steps, linking=layout.links
        )

    def _effort(self, timeline: Timeline | None, period: Period) -> Effort:
        links, layout, pricing = self.links, self.layout, self._pricing
        if timeline:
            rows = timeline.rows(period.span)
            own, prices = (
                programs.with_row_range(timeline.program, rows),
                links.crossing[timeline.row_order[rows]],
            )
            _, reduced, of_rows, _ = programs.dual_terms(replace(own, cost=0 * own.cost), prices)
            seams = Plane(float(of_rows.sum()), reduced[timeline.first_link + period.links])
            roles = Roles(self.plant, self.relaxation, timeline, period.span)
            pricing = Pricing(roles, self._priced_cost, seams, layout, self._work)
        ascent = Ascent(pricing, self._root_duals(), self.workers)
        if not layout.links.any():
            ascent.memory = self._whole.memory
        prices, tied = layout.master.cost[period.links], np.isin(period.links, layout.master.entry_column)
        pricing.budgets = np.where(tied, np.nan, prices - pricing.seams.gradient)
        ascent.spend_budgets()
        return Effort(period, ascent, prices)

    def schedule(
        self, method: Method, efforts: Sequence[Effort], links: Vector, allowed: float, aim: float
    ) -> None:
        """Offer a schedule at some links, from a path with the multipliers of the periods' nearest boxes."""
        layout, roles, standing, finishing = self.layout, self._roles, method.standing, method.finishing
        tolerance, ascent, own = aim / layout.steps, self._joined(efforts, links), links[roles.links]
        # A path that cannot keep a peak passes it by as little as it can.
        upper = np.where(roles.is_peak & ~roles.is_limit, self._highest[roles.links], own)

        def point_of(run: Run) -> Vector:
            raised = links.copy()
            raised[roles.links] = np.maximum(own, run.needs)
            return self._point(run, raised)

        run = efforts[0].trials.path_at(own) if len(efforts) == 1 else None
        if (run := run or ascent.path(own, upper, tolerance)) is None:
            return
        point, sums = point_of(run), layout.sums[self.relaxation.rows[roles.priced_rows[run.broken]]]
        self.is_rough = finishing.broken_steps(point) > self.most_windows or bool(sums.any())
        if self._followers.any() and (self.is_rough or run.is_rough):
            point, self.is_rough = self.dispatched(method, point, links_too=True), True
            if again := ascent.path(own, upper, tolerance, self._held(point)):
                point = point_of(again)
        passed = layout.master.cost @ (point[layout.links] - links) > aim
        if (
            (self.is_rough and layout.is_linked)
            or passed
            or finishing.broken_steps(point) > self.most_windows
        ):
            point = self.dispatched(method, point, links_too=False)
        values = finishing.schedule(point, 0.1 * allowed)
        standing.offer(values)
        near = parameters.LINKED_FOLLOWING_GAPS if layout.links.any() else parameters.FOLLOWING_GAPS
        if values is None or not (self.is_rough and allowed < standing.gap < near * allowed):
            return
        # Each stretch of the best schedule so far, and of some more paths, is taken where it is cheaper.
        timeline, order = finishing.timeline, finishing.timeline.column_order
        point, following = (
            values[order],
            Following(self._switches[order], timeline, self.workers, layout.reach),
        )
        paths = (
            ascent.run(own, upper, own, tolerance, strict=True) for _ in range(parameters.PATHS_FOLLOWED)
        )
        for other in (standing.values, *(path and point_of(path) for path in paths)):
            if other is not None:
                self._work.append(parameters.WORK_OF_A_WINDOW * following.follow(point, other[order]))
        standing.offer(finishing.balanced(point := timeline.unsorted(point), allowed))
        if layout.links.any() and standing.gap > allowed:
            # The windows could not move the peaks, and a schedule that is not yet the best may be after that.
            standing.offer(finishing.schedule(self.dispatched(method, point, links_too=False), 0.1 * allowed))

    def dispatched(self, method: Method, point: Vector, links_too: bool) -> Vector:
        """The cheapest dispatch for a point's commitment. If the links are held too, it may miss rows."""
        layout, roles, battery = self.layout, self._roles, self.plant.battery
        self._work.append(len(layout.model.program.entry_value))
        starts = [f"{unit.key}/start" for unit in self.plant.units]
        starts += [f"{battery.key}/{way}_start" for way in ("charge", "discharge") if battery]
        program, held = layout.model.program, self._switches | layout.named(*starts)
        if links_too:
            held[np.flatnonzero(layout.links)[roles.links[roles.is_peak | roles.is_limit]]] = True
        else:
            held |= layout.links & program.integer
        # A commitment that breaks a minimum time may leave its own rows no way to be kept.
        broken, soft = programs.broken_rows(program, point), None
        if broken.any():
            soft = broken & programs.having(program, held) | layout.rows_of("balance") | layout.sums
        values = self.relaxation.dispatch(point, held, soft)
        return point if values is None else method.finishing.with_switches(values, self._undecided & ~held)

    @cached_property
    def _priced_cost(self) -> Vector:
        return self.relaxation.program.cost - programs.row_prices(
            self.relaxation.program, self.links.crossing
        )

    def _root_duals(self) -> Vector:
        return self.links.duals.copy() if self.links.guide else np.zeros(len(self.relaxation.rows))

    def _joined(self, efforts: Sequence[Effort], links: Vector) -> Ascent:
        """The periods' multipliers and memories as the whole horizon's, along their latest branches."""
        whole, duals = self._whole.copy(parameters.PACE_IN_A_HALF), self._root_duals()
        for effort in efforts:
            ascent, steps = effort.ascent_near(links[effort.period.links]), slice(*effort.period.span)
            rows, taken = effort.roles.priced_rows, ascent.taken
            duals[rows] = ascent.duals[taken[effort.roles.row_last], np.arange(len(rows))]
            whole.held[0, steps] = ascent.held[taken, np.arange(len(taken))]
            whole.memory.levels[steps], whole.memory.bands[steps] = ascent.memory.levels, ascent.memory.bands
        whole.duals[0], whole.moves_shares = duals[self._roles.priced_rows], False
        whole.shares[:] = parameters.EXCESS_PRICES * self.layout.usual_price * (self._roles.hinge_link >= 0)
        if not self.layout.links.any():
            whole.memory = self._whole.memory
        return whole

    def _spread(self) -> Vector:
        """A point in which the other stores idle, and each flexible load is spread over its window."""
        layout, program = self.layout, self.relaxation.program
        point = np.clip(0.0, program.lower, program.upper)
        stores: list[Storage | Tank] = [*layout.problem.of(Storage), *layout.problem.of(Tank)]
        for store in stores:
            kept = store.retention ** np.arange(1, layout.steps + 1)
            point[layout.model.variables[f"{store.key}/energy"][0]] = store.initial_energy * kept
        loads = layout.rows_of(*(load.key for load in layout.problem.of(FlexibleLoad)))
        rows = programs.with_rows(
            program, np.append(loads, False)[self.relaxation.rows] & (program.row_lower > 0)
        )
        room = program.upper - point
        share = (rows.row_lower - programs.activity(rows, point)) / (programs.activity(rows, room) + 1e-12)
        point[rows.entry_column] += (
            np.repeat(share.clip(0, 1), np.diff(rows.row_start)) * room[rows.entry_column]
        )
        return point

    def _held(self, point: Vector | None) -> Vector | None:
        return None if point is None else np.where(self._followers, point, np.nan)[self._roles.columns]

    def _point(self, run: Run, links: Vector) -> Vector:
        point = np.zeros(len(self.layout.links))
        point[self._roles.columns], point[self.layout.links] = run.values, links
        return Finishing(self.layout, self.workers).with_switches(point, self._undecided)

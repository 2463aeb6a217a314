"""The work on one period: running its boxes, splitting them, and trying points in them."""

import math
from dataclasses import dataclass

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.solving import parameters
from pymgs.solving.linking.boxes import Box, Period, Pick, Plane
from pymgs.solving.recursion.ascent import Ascent, Run
from pymgs.solving.tasks import UndecidedError


@dataclass
class _Reading:
    """A box's multipliers, and what its latest runs showed."""

    ascent: Ascent
    last: Run | None = None
    runs: int = 0
    rise: float = math.inf
    """What they added to the bound."""
    tolerance: float = math.inf


class Effort:
    """`trials` are what the period costs at some points. Each is a box: a higher peak costs it no more."""

    def __init__(self, period: Period, first: Ascent, prices: Vector) -> None:
        """`prices` are the links' own."""
        self.period, self.roles, self._first = period, first.roles, first
        self.trials: list[Box] = []
        self._latest: Run | None = None
        self.work, self._readings, self._branching_gain = 0, dict[Box, _Reading](), math.inf
        self._prices = (
            np.maximum(prices, np.abs(period.cuts[0].gradient)) + first.pricing.usual_price
            if len(prices)
            else prices
        )
        self._lowest = np.min([box.lower for box in period.boxes], axis=0)
        self._highest = np.max([box.upper for box in period.boxes], axis=0)
        self._reached = self._highest.copy()
        """By link, the least that a path is known to keep."""
        self._tried, self._best = self._lowest, math.inf
        """The least that a trial has cost above the period's first cut."""
        self._fair = 0.0
        """The period's share of the gap that may stay."""

    def lacks(self, pick: Pick, aim: float) -> bool:
        """Whether the period has more than its share of a gap."""
        self._fair = aim * self.period.span.length / self.roles.steps
        return self._is_open(self.period.bound(pick.box, pick.links), pick.links)

    def ascent_near(self, links: Vector) -> Ascent:
        """The multipliers of the nearest box that has been run."""
        boxes = [box for box in self.period.boxes if box in self._readings and not box.empty]
        return (
            self._readings[min(boxes, key=lambda box: box.distance(links))].ascent if boxes else self._first
        )

    def path_at(self, links: Vector) -> Run | None:
        """The latest strict path, if it was for these links."""
        return self._latest if np.allclose(self._tried, links, 0, 1e-5) else None

    def advance(self, pick: Pick) -> bool:
        """Raise the bound at the master's point by whatever should pay most. False if nothing would."""
        (period, box, links), roles, least = pick, self.roles, 0.02 * self._fair
        if not self._readings and len(links):
            # A peak is often best at the least that the site can keep to.
            for below in parameters.FLOORS_TRIED:
                self._raise_floors(period.centre - below * period.scale)
            links = links.clip(box.lower)
            # The relaxation's peaks may be too low for whole units.
            for rise in (0, 0.04, 0.15, 0.5, 2, 8, 1e9):
                if (
                    self._try(
                        self._first,
                        np.minimum(period.centre + rise * period.scale * roles.is_peak, self._highest),
                    )
                    < math.inf
                ):
                    break
            if self._latest and self._latest.is_rough:
                # Multipliers are dear to find, so the first are found where they will count.
                for link in np.flatnonzero(roles.is_peak).tolist():
                    while np.ptp(period.remoteness(box.lower, box.upper)[:, link]) > 2:
                        box = min(
                            period.split(box, link), key=lambda half: half.distance(period.centre + 1e-6)
                        )
                self._run(box, period.centre.clip(box.lower, box.upper), parameters.RUNS_TO_SETTLE)
                for other in sorted(period.boxes, key=lambda each: each.distance(period.centre))[1:]:
                    self._run(other, period.centre.clip(other.lower, other.upper), 2)
                return True
        if (reading := self._readings.get(box)) is None or reading.last is None:
            self._run(box, links, parameters.RUNS)
            return True
        ascent, last = reading.ascent, reading.last
        widths = np.where(
            roles.is_limit, box.upper - box.lower, (last.needs - box.lower).clip(0) * roles.is_peak
        )
        of_width, of_bands = math.inf if widths.max(initial=0.0) > 1e-9 else 0.0, 0.0
        if not len(links):
            of_bands = math.inf if last.short.any() and reading.rise < self._fair else 0.0
        elif (
            np.ptp(period.remoteness(box.lower, box.lower + widths), axis=0).max(initial=0.0)
            < parameters.WIDEST_TRIED
        ):
            # What a point in the box costs shows how much the box loses, and why.
            middle = np.where(roles.is_peak & ~roles.is_limit, box.lower + widths / 2, links)
            cost = loose = self._try(ascent, middle)
            if last.short.any():
                run = ascent.run(middle, middle, None, self._tolerance)
                loose = run.plane.at(middle) if run else math.inf
                of_bands = cost - loose if run else 0.0
            of_width = min(of_width, loose - period.bound(box, middle))
        gain = 0.0 if last.is_settled else min(self._branching_gain, 0.15 * self._fair + least)
        if of_bands > max(of_width, reading.rise, gain, least) and ascent.memory.refine(roles, last.short):
            self._run(box, links, 1)
            return True
        if of_width > max(2 * reading.rise, 2 * gain, least):
            link = int((widths * self._prices).argmax())
            for half in period.split(box, link, box.lower[link] + widths[link]):
                if not half.empty:
                    self._run(half, links.clip(half.lower, half.upper), parameters.RUNS)
            del self._readings[box]
            return True
        if not last.is_settled and reading.runs >= parameters.RUNS_TO_SETTLE and reading.rise < 0.75 * gain:
            if ascent.branch(math.ceil(parameters.DAYS_BRANCHED * len(ascent.branches))):
                self._run(box, links, parameters.RUNS_AFTER_BRANCHING)
                self._branching_gain = (gain + reading.rise) / 2
                return True
            self._branching_gain = gain / 4
        if (
            last.is_settled
            and reading.rise <= least
            and not last.learnt
            and self._tolerance > 0.7 * reading.tolerance
        ):
            return False
        self._run(box, links, parameters.RUNS)
        return reading.rise > least or reading.runs < 3 * parameters.RUNS_TO_SETTLE or box.empty

    @property
    def _tolerance(self) -> float:
        """By how much each step may understate its cost."""
        return self._fair / self.period.span.length

    def _excess(self, cost: float, links: Vector) -> float:
        return cost - self.period.cuts[0].at(links) if len(links) else cost

    def _is_open(self, cost: float, links: Vector) -> bool:
        """Whether a cost at some links is well below the best trial's, at the root's prices of the links."""
        # A rough trial's cost is only a bound, and may be far too low.
        rough = self._latest is not None and self._latest.is_rough
        return rough or self._excess(cost, links) < self._best - 0.3 * self._fair

    def _raise_floors(self, peaks: Vector) -> None:
        """Rule out, in all boxes, each of some peaks that no path keeps whatever the other links are."""
        for link in np.flatnonzero(self.roles.is_peak & (self._lowest < peaks) & (peaks < self._reached)):
            if self._first.has_path(
                self._lowest, np.where(np.arange(len(peaks)) == link, peaks, self._highest)
            ):
                self._reached[link] = peaks[link]
                continue
            self._lowest[link] = peaks[link]
            for box in self.period.boxes:
                box.empty |= bool(box.upper[link] <= peaks[link])
                box.lower = np.maximum(box.lower, np.minimum(self._lowest, box.upper))

    def _try(self, ascent: Ascent, links: Vector) -> float:
        """What the period costs at a point, with the rows that are priced at their prices."""
        run = ascent.path(links, links, self._tolerance)
        if run is not None:
            self._note(run, links)
        return run.plane.at(links) if run else math.inf

    def _note(self, run: Run, links: Vector) -> None:
        roles, cost, self._latest = self.roles, run.cost_at(links), run
        lower = np.where(roles.is_limit, links, np.where(roles.is_peak, run.needs, self._lowest))
        upper = np.where(roles.is_limit, links, self._highest)
        gradient = run.slopes * ~(roles.is_peak | roles.is_limit)
        trial = Box(lower.clip(self._lowest, upper), upper, [Plane(cost - float(gradient @ links), gradient)])
        self._tried, self._reached = trial.lower, np.minimum(self._reached, trial.lower)
        excess = self._excess(cost, np.where(roles.is_peak, trial.lower, links))
        if excess < self._best or not np.isfinite(self._first.pricing.budgets).all() or roles.is_limit.any():
            self.trials, self._best = [*self.trials, trial], min(self._best, excess)

    def _run(self, box: Box, links: Vector, count: int) -> None:
        """Add the best plane of some runs to a box."""
        period, roles = self.period, self.roles
        if (reading := self._readings.get(box)) is None:
            donor = (
                self._readings[box.parent].ascent if box.parent in self._readings else self.ascent_near(links)
            )
            reading = self._readings[box] = _Reading(
                donor.copy(parameters.PACE_IN_A_HALF) if len(links) else donor
            )
        # Aiming at an edge would tilt the plane, and send the master to the other edge.
        reach = np.maximum(np.abs(links - period.centre), 2 * period.scale)
        inset = 0.35 * np.minimum(box.upper - box.lower, reach) * (roles.is_peak | roles.is_limit)
        aim = np.where(links <= self._lowest + 1e-9, links, links.clip(box.lower + inset, box.upper - inset))
        runs: list[Run] = []
        while len(runs) < count:
            if (run := reading.ascent.run(box.lower, box.upper, aim, self._tolerance)) is None:
                if not len(links):
                    raise UndecidedError
                box.empty = True
                self._raise_floors(box.upper)
                return
            runs.append(run)
            self.work += run.work
            mending = run.learnt * parameters.WORK_OF_A_WINDOW * (not len(links))
            if not run.is_rough and mending <= reading.ascent.last_work:
                break
            corner = (
                np.where(run.plane.gradient > period.cuts[0].gradient, box.lower, box.upper)
                if len(links)
                else links
            )
            if len(links) and not self._is_open(run.plane.at(corner), corner):
                break
        last, best = runs[-1], max(runs, key=lambda run: run.plane.at(links))
        # A box's first runs gain by its being narrower, so only their own progress tells of more to come.
        before = (
            box.bound(links)
            if reading.runs
            else max(run.plane.at(links) for run in runs[: max(len(runs) // 2, 1)])
        )
        box.add(best.plane)
        reading.rise, reading.runs = max(best.plane.at(links) - before, 0.0), reading.runs + len(runs)
        reading.last, reading.tolerance = last._replace(values=last.values[:0]), self._tolerance
        peaks = np.where(roles.is_peak & ~roles.is_limit, last.needs.clip(self._lowest) + 1e-6, links)
        if not len(links):
            self.trials, self._latest = [box], None if last.short.any() else last
        elif not last.is_rough and roles.is_peak.any() and self._is_open(last.cost_at(peaks), peaks):
            self._try(reading.ascent, peaks)

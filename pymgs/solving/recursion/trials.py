"""What one period costs at some points of its links, and which of its peaks no path can keep."""

import math

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.solving import parameters
from pymgs.solving.linking.boxes import Box, Period, Plane
from pymgs.solving.recursion.ascent import Ascent, Run


class Trials:
    """`boxes` are the best trials so far. Each is a box, since a higher peak costs its path no more."""

    def __init__(self, period: Period, first: Ascent) -> None:
        self.period, self.roles, self._first, self.boxes = period, first.roles, first, list[Box]()
        self.lowest = np.min([box.lower for box in period.boxes], axis=0)
        self._highest = np.max([box.upper for box in period.boxes], axis=0)
        self._reached = self._highest.copy()
        """By link, the least that a path is known to keep."""
        self.latest: Run | None = None
        self.are_rough = False
        """Whether the first was. A rough trial's cost is only a bound, and may be far too low."""
        self._tried, self.best = self.lowest, math.inf
        """The latest point, and the least that a trial has cost above the period's first cut."""
        self.is_flat = np.isfinite(first.pricing.budgets) & self.roles.is_peak
        """The peaks that have one price, whatever other periods do. Every plane is flat along them."""
        self.due = 0.0
        """The period's share of the gap that may stay."""

    @property
    def tolerance(self) -> float:
        """By how much each step may understate its cost."""
        return self.due / self.period.span.length

    def start(self) -> None:
        """Try the relaxation's links. They may be too low for whole units, or the least possible."""
        period, roles = self.period, self.roles
        for rise in (0, 0.04, 0.15, 0.5, 2, 8, 1e9):
            links = np.minimum(
                period.centre + rise * period.scale * (roles.is_peak | roles.is_limit), self._highest
            )
            if self.make(self._first.copy(0.0) if roles.is_limit.any() else self._first, links) < math.inf:
                break
        self.are_rough = self.latest is not None and self.latest.is_rough and not roles.is_limit.any()
        for below in parameters.FLOORS_TRIED:
            self.raise_floors(period.centre - below * period.scale)
        if roles.is_limit.all() and self.due < self.best < math.inf:
            before = self.best
            self._seek_sizes()
            # Where the relaxation is wrong about the sizes, its prices of their limits are worse than none.
            self._first.duals[:, roles.row_is_bound] *= self.best > before - self.due

    def is_open(self, cost: float, links: Vector) -> bool:
        """Whether a cost at some links is well below the best trial's."""
        return self.above(cost, links) > parameters.NEARLY_BEST * self.due

    def path_at(self, links: Vector) -> Run | None:
        """The latest strict path, if it was for these links and broke few minimum times."""
        is_sure = self.latest is not None and self.latest.learnt <= parameters.MOST_WINDOWS / 4
        return self.latest if is_sure and np.allclose(self._tried, links, 0, 1e-5) else None

    def above(self, cost: float, links: Vector) -> float:
        """How far the best trial is above a cost at some links, at the root's prices of the links."""
        return math.inf if self.are_rough else self.best - self._excess(cost, links)

    def make(self, ascent: Ascent, links: Vector, lessons: int = parameters.MOST_LESSONS) -> float:
        """A bound on what the period costs at a point, with the rows that are priced at their prices."""
        if (run := ascent.path(links, links, self.tolerance, lessons=lessons)) is None:
            return math.inf
        roles, cost, self.latest = self.roles, run.cost_at(links), run
        lower = np.where(roles.is_limit, links, np.where(roles.is_peak, run.needs, self.lowest))
        upper = np.where(roles.is_limit, links, self._highest)
        gradient = run.slopes * ~(roles.is_peak | roles.is_limit)
        box = Box(lower.clip(self.lowest, upper), upper, [Plane(cost - float(gradient @ links), gradient)])
        self._tried, self._reached = box.lower, np.minimum(self._reached, box.lower)
        excess = self._excess(cost, np.where(roles.is_peak, box.lower, links))
        # Where other periods share a link, a dearer trial may suit them better.
        if excess < self.best or not np.isfinite(self._first.pricing.budgets).all() or roles.is_limit.any():
            self.boxes, self.best = [*self.boxes, box], min(self.best, excess)
        return run.plane.at(links)

    def raise_floors(self, peaks: Vector) -> None:
        """Rule out, in all boxes, each of some peaks that no path keeps whatever the other links are."""
        for link in np.flatnonzero(self.roles.is_peak & (self.lowest < peaks) & (peaks < self._reached)):
            upper = np.where(np.arange(len(peaks)) == link, peaks, self._highest)
            if self._first.has_path(self.lowest, upper):
                self._reached[link] = peaks[link]
                continue
            self.lowest = np.where(np.arange(len(peaks)) == link, peaks, self.lowest)
            for box in self.period.boxes:
                box.empty |= bool(box.upper[link] <= peaks[link])
                box.lower = np.maximum(box.lower, np.minimum(self.lowest, box.upper))

    def _seek_sizes(self) -> None:
        """A compass search. The relaxation runs parts of units, and so sees little of what a store is for."""
        period, count = self.period, len(self.lowest)

        def is_better(sizes: Vector) -> bool:
            before, sizes = self.best, sizes.clip(self.lowest, self._highest)
            if not any(np.allclose(box.lower, sizes) for box in self.boxes):
                self.make(self._first.copy(0.0), sizes, lessons=1)
            period.centre = sizes if self.best < before else period.centre
            return self.best < before - 0.1 * self.due

        for share in parameters.FIRST_SIZES:
            is_better(np.maximum(period.centre, share * self._highest))
        ways, factor = np.vstack([np.ones(count), np.eye(count), -np.eye(count)]), 2.0
        while factor > parameters.LEAST_FACTOR and len(self.boxes) < parameters.MOST_SIZES_TRIED:
            factor **= 1.0 if any(is_better(period.centre * factor**way) for way in ways) else 0.5

    def _excess(self, cost: float, links: Vector) -> float:
        return cost - self.period.cuts[0].at(links) if len(links) else cost

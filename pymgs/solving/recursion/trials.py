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

    def start(self, tolerance: float) -> None:
        """Try the relaxation's links. Its peaks may be too low for whole units, or the least possible."""
        period = self.period
        for rise in (0, 0.04, 0.15, 0.5, 2, 8, 1e9):
            links = np.minimum(period.centre + rise * period.scale * self.roles.is_peak, self._highest)
            if self.make(self._first, links, tolerance) < math.inf:
                break
        self.are_rough = self.latest is not None and self.latest.is_rough
        for below in parameters.FLOORS_TRIED:
            self.raise_floors(period.centre - below * period.scale)

    def path_at(self, links: Vector) -> Run | None:
        """The latest strict path, if it was for these links."""
        return self.latest if np.allclose(self._tried, links, 0, 1e-5) else None

    def above(self, cost: float, links: Vector) -> float:
        """How far the best trial is above a cost at some links, at the root's prices of the links."""
        return math.inf if self.are_rough else self.best - self._excess(cost, links)

    def make(self, ascent: Ascent, links: Vector, tolerance: float) -> float:
        """A bound on what the period costs at a point, with the rows that are priced at their prices."""
        if (run := ascent.path(links, links, tolerance)) is None:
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

    def _excess(self, cost: float, links: Vector) -> float:
        return cost - self.period.cuts[0].at(links) if len(links) else cost

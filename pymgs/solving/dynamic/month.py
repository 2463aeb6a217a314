"""The work on one period: which of its boxes to run, to split or to branch."""

import math
import threading

import numpy as np

from pymgs.engines.contract import Program, Vector
from pymgs.solving.bounds.master import Cut
from pymgs.solving.dynamic.ascent import Ascent, Run
from pymgs.solving.dynamic.boxes import Box, Reading
from pymgs.solving.dynamic.relaxation import PeriodRelaxation
from pymgs.solving.tasks import StoppedError

_FIRST_WIDTH = 0.06
"""Of the box around the relaxation's peak, as a share of that peak. Boxes further away are ever wider."""
_RUNS, _RUNS_TO_SURVEY, _RUNS_TO_SETTLE, _RUNS_AFTER_BRANCHING = 4, 2, 8, 12
_PACE_IN_NEW_BOX, _PACE_NEARBY, _LEAST_PACE = 0.6, 0.25, 0.06
_STAGES_BRANCHED = 0.4
_FIRST_BRANCHING_GAIN = 0.15
"""What branching is expected to add until it has been tried, as a share of the period's gap."""
_LOSS_OF_SPREAD = 0.1
"""What a box loses, as a share of what the steps' copies of a peak pay more or less than one copy would."""


class Month:
    """A period, which need not be a month. `cut` is its Lagrangian bound, by the master's columns."""

    def __init__(self, relaxation: PeriodRelaxation, cut: Cut, master: Program, proposal: Vector) -> None:
        self.relaxation, self.cut, self.links = relaxation, cut, relaxation.links
        self.span, self._lowest = relaxation.roles.span, master.lower[self.links]
        self.boxes, self.centre = [Box(self._lowest, master.upper[self.links])], proposal[self.links]
        self.fair_gap = 0.0
        """Its share of the gap that may stay."""
        self.work = 0
        """The states of all its runs so far."""
        self._branching_gain = 0.0
        self._size = np.maximum(np.abs(self.centre), 2.0)
        self._peaks = np.unique(relaxation.hinge_link[relaxation.hinge_link >= 0]).tolist()
        for link in self._peaks:
            own = relaxation.hinge_link == link
            if self.centre[link] <= self._lowest[link] + 1e-9:
                # The relaxation needs only a part of the price to hold this peak down. All of it can be used.
                spare = master.cost[self.links[link]] - relaxation.first_shares[own].sum()
                relaxation.first_shares[own] += max(spare, 0.0) / own.sum()
            elif len(self.boxes) == 1:
                self._partition(link)

    @property
    def tolerance(self) -> float:
        """By how much each step may understate its cost."""
        return 0.1 * self.fair_gap / self.span.length

    def box_at(self, links: Vector) -> Box:
        """The nearest box to a point, of those that have multipliers if there are any."""
        return min(
            [box for box in self.boxes if box.ascent] or self.boxes, key=lambda box: box.distance(links)
        )

    def is_near(self, one: Vector, other: Vector) -> bool:
        """Whether two points of the master have its links in one box."""
        return self.box_at(one[self.links]).holds(other[self.links])

    def ascent_near(self, links: Vector, pace: float = _PACE_NEARBY) -> Ascent:
        """A copy of the nearest box's multipliers, or of a close one's with more branches."""
        box = self.box_at(links)
        return self._donor(box).copy(pace) if box.ascent else Ascent(self.relaxation)

    def start(self, stop: threading.Event) -> None:
        """Find multipliers around the relaxation's peaks."""
        self._run(self.box_at(self.centre), self.centre, _RUNS_TO_SETTLE, stop)

    def survey(self, slackness: float, stop: threading.Event) -> None:
        """Give every box a first bound, from the nearest outwards. Without one it draws the master.

        `slackness` is that of a schedule near the relaxation's peaks.
        """
        first = self.box_at(self.centre)
        gap = slackness - first.bound(self.centre) - first.loss
        self._branching_gain = _FIRST_BRANCHING_GAIN * max(gap, 0.2 * self.fair_gap)
        for box in sorted(self.boxes, key=lambda box: box.distance(self.centre)):
            if box.ascent is None:
                self._run(box, self.centre.clip(box.lower, box.upper), _RUNS_TO_SURVEY, stop)

    def promise(self, box: Box) -> float:
        """What more work is expected to add to a box's bound, for each state of a run."""
        if box.spent or box.ascent is None or box.reading is None:
            return 0.0 if box.spent else math.inf
        losses, branching = box.reading.losses.max(initial=0.0), self._branching_gain
        return max(box.reading.rise, losses / 4, branching / 3) / box.ascent.size

    def raise_bound(self, box: Box, links: Vector, stop: threading.Event) -> None:
        """Run a box for as long as that pays. Then split it or branch its days, whichever should pay more."""
        if box.spent:
            return
        if (reading := box.reading) and (own := box.ascent):
            loss, gain, least = reading.losses.max(initial=0.0), self._branching_gain, 0.01 * self.fair_gap
            slowed = reading.rise < 0.25 * max(loss, 3 * gain, least)
            if loss > max(2 * gain, least):
                box = self._split(box, reading, links) if slowed else box
            elif (donor := self._donor(box)) is not own:
                # A neighbour's branches mostly suit a box too, and their multipliers are known already.
                box.ascent, box.runs = donor.copy(_PACE_NEARBY), 0
                box.ascent.shares = own.shares
            elif slowed and box.runs >= _RUNS_TO_SETTLE:
                if own.branch(math.ceil(_STAGES_BRANCHED * len(own.branches))):
                    after = self._run(box, links, _RUNS_AFTER_BRANCHING, stop)
                    self._branching_gain = (gain + (after.rise if after else 0.0)) / 2
                    return
                self._branching_gain, box.spent = gain / 4, loss <= least
        self._run(box, links, _RUNS, stop)

    def _partition(self, link: int) -> None:
        widths = _FIRST_WIDTH * self._size[link] * (2.0 ** np.arange(4) - 0.5)
        for edge in np.sort([*(self.centre[link] - widths), *(self.centre[link] + widths)]):
            last = self.boxes[-1]
            if last.lower[link] + 0.2 * widths[0] < edge < last.upper[link] - 0.2 * widths[0]:
                self.boxes[-1:] = last.halves(link, edge)

    def _split(self, box: Box, reading: Reading, links: Vector) -> Box:
        """Halve a box along the link that loses most, and return the half that holds a point."""
        link, place = int(reading.losses.argmax()), self.boxes.index(box)
        self.boxes[place : place + 1] = halves = box.halves(link, reading.middle[link])
        return halves[int(links[link] > reading.middle[link])]

    def _donor(self, box: Box) -> Ascent:
        """The most branched multipliers among a box's own and those of the boxes that are close to it."""
        close = [
            other
            for other in sorted(self.boxes, key=lambda other: other.distance((box.lower + box.upper) / 2))
            if (
                np.maximum(other.lower - box.upper, box.lower - other.upper) < _FIRST_WIDTH * self._size
            ).all()
        ]
        return max(
            (each.ascent for each in (box, *close) if each.ascent), key=lambda each: each.branches.sum()
        )

    def _run(self, box: Box, links: Vector, count: int, stop: threading.Event) -> Reading | None:
        """Add the best plane of some runs to a box. Returns what they showed, or None if it is empty."""
        # Aiming at an edge would tilt the plane, and send the master to the other edge.
        inset = 0.35 * np.minimum(box.upper - box.lower, 0.5 * self._size)
        aim = np.where(links <= self._lowest + 1e-9, links, links.clip(box.lower + inset, box.upper - inset))
        if box.ascent is None:
            box.ascent = self.ascent_near(aim, _PACE_IN_NEW_BOX)
        elif box.reading is None:
            # The narrower a half is, the better its parent's multipliers suit it.
            donor, width = self._donor(box), (2 * inset / (_FIRST_WIDTH * self._size)).min(initial=1.0)
            pace = _PACE_NEARBY if donor is not box.ascent else _PACE_NEARBY * 2 * width
            box.ascent = donor.copy(max(pace, _LEAST_PACE))
        ascent = box.ascent
        runs: list[Run] = []
        for _ in range(count):
            if stop.is_set():
                raise StoppedError
            if (run := ascent.run(box.lower, box.upper, aim, self.tolerance)) is None:
                box.spent = box.empty = True
                return None
            runs.append(run)
            self.work += ascent.size
        before, best = box.bound(aim), max(runs, key=lambda run: run.plane.at(links))
        box.add(best.plane)
        losses, middle = np.zeros(len(aim)), aim.copy()
        for link in self._peaks:
            own = self.relaxation.hinge_link == link
            copies = np.append(best.copies[own], aim[link])
            losses[link] = _LOSS_OF_SPREAD * float(
                (ascent.shares[own] * np.abs(copies[:-1] - aim[link])).sum()
            )
            middle[link] = (copies.min() + copies.max()) / 2
        # A box's first runs gain by its being narrower, so only their own progress tells of more to come.
        rise = box.bound(aim) - (
            before if box.reading else max(run.plane.at(aim) for run in runs[: count // 2])
        )
        box.reading, box.runs = Reading(rise, losses, middle), box.runs + count
        box.loss = float(losses.sum()) * (1 + _RUNS / box.runs)
        return box.reading

"""The work on one period: which of its boxes to run, to split or to branch."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.solving import parameters
from pymgs.solving.linking.boxes import Box, Period, Pick, Plane
from pymgs.solving.recursion.ascent import Ascent, Run
from pymgs.solving.recursion.reading import Reading
from pymgs.solving.recursion.trials import Trials
from pymgs.solving.tasks import UndecidedError

Job = Callable[[], None]


class Effort:
    """In each round it plans some jobs, and concludes once they are done."""

    def __init__(self, period: Period, first: Ascent, prices: Vector) -> None:
        """`prices` are the links' own."""
        self.period, self.roles, self._first, self.trials = period, first.roles, first, Trials(period, first)
        self._readings, self._planned = dict[Box, Reading](), list[tuple[Reading, Vector]]()
        self._branching_gain, self._move = math.inf, ""
        if len(prices):
            prices = np.maximum(prices, np.abs(period.cuts[0].gradient)) + first.pricing.usual_price
        self._prices = prices

    def lack(self, pick: Pick) -> float:
        """The gap that the period could close at the master's point, as a multiple of its due."""
        trials = self.trials
        if not trials.are_rough:
            return trials.above(self.period.bound(pick.box, pick.links), pick.links) / trials.due
        if (reading := self._readings.get(pick.box)) is None or reading.last is None:
            return math.inf
        return 2 * max(4 * reading.rise, reading.last.losses.max(), self._gain(reading.last)) / trials.due

    def expected(self) -> list[Box]:
        """What the period should cost. Without trials to tell, each box is charged what its width loses."""
        if not self.trials.are_rough:
            return self.trials.boxes
        boxes = []
        for box in self.period.boxes:
            if not box.empty and (reading := self._inherited(box)) and reading.last:
                loss = float(reading.last.losses.sum()) * (1 + parameters.RUNS / max(reading.runs, 1))
                near = self.period.centre.clip(box.lower, box.upper)
                lower, upper = np.where(self.trials.is_flat, near, [box.lower, box.upper])
                boxes.append(
                    Box(lower, upper, [Plane(constant + loss, slopes) for constant, slopes in box.planes])
                )
        return boxes

    def ascent_near(self, links: Vector) -> Ascent:
        """The multipliers of the nearest box that has been run."""
        boxes = [box for box in self.period.boxes if box in self._readings and not box.empty]
        return (
            self._readings[min(boxes, key=lambda box: box.distance(links))].ascent if boxes else self._first
        )

    def plan(self, pick: Pick) -> list[Job]:
        """Whatever should raise the bound most at the master's point."""
        (period, box, links), roles, trials = pick, self.roles, self.trials
        self._planned, self._move, least = [], "", 0.02 * trials.due
        if not self._readings and len(links):
            trials.start()
            if trials.are_rough:
                return self._survey(box)
        if (reading := self._readings.get(box)) is None or reading.last is None:
            return [self._job(box, links, parameters.RUNS)]
        ascent, last, gain = reading.ascent, reading.last, self._gain(reading.last)
        widths = np.where(
            roles.is_limit, box.upper - box.lower, (last.needs - box.lower).clip(0) * roles.is_peak
        )
        of_width, of_bands = self._losses(pick, reading, last, widths)
        if of_bands > max(of_width, reading.rise, gain, least) and ascent.memory.refine(roles, last.short):
            return [self._job(box, links, 1)]
        if of_width > max((4 if trials.are_rough else 2) * reading.rise, 2 * gain, least):
            link = int(
                (last.losses if trials.are_rough and last.losses.any() else widths * self._prices).argmax()
            )
            parts = period.split(box, link, box.lower[link] + widths[link], self._parts(pick, last))
            if trials.are_rough and last.losses.max() > trials.due:
                # So wide a box's other part may never be picked, and a rough run is dear.
                parts = [min(parts, key=lambda part: part.distance(links))]
            return [self._job(part, links, parameters.RUNS) for part in parts]
        if (donor := self._most_branched(box)) is not ascent:
            reading.ascent, reading.runs = donor.copy(parameters.PACE_IN_A_HALF), 0
            reading.ascent.shares = ascent.shares
        elif reading.runs >= parameters.RUNS_TO_SETTLE and reading.rise < 0.75 * gain:
            if ascent.branch(math.ceil(parameters.DAYS_BRANCHED * len(ascent.branches))):
                self._branching_gain, self._move = gain, "branch"
                return [self._job(box, links, parameters.RUNS_AFTER_BRANCHING)]
            self._branching_gain = gain / 4
        is_same = not last.learnt and trials.tolerance > 0.7 * reading.tolerance
        self._move = "again"
        return (
            []
            if last.is_settled and is_same and reading.rise <= least
            else [self._job(box, links, parameters.RUNS)]
        )

    def conclude(self) -> bool:
        """Learn from the jobs, and try the peaks that their paths reached. False if they did no good."""
        roles, trials, helped = self.roles, self.trials, self._move != "again"
        for reading, links in self._planned:
            box, last = reading.box, reading.last
            if box.empty or last is None:
                if not len(links):
                    raise UndecidedError
                trials.raise_floors(box.upper)
                helped = True
                continue
            helped |= reading.rise > 0.02 * trials.due or reading.runs < 3 * parameters.RUNS_TO_SETTLE
            if self._move == "branch":
                self._branching_gain = (self._branching_gain + reading.rise) / 2
            peaks = np.where(roles.is_peak & ~roles.is_limit, last.needs.clip(trials.lowest) + 1e-6, links)
            is_sure = roles.is_peak.any() and not (last.is_rough or trials.are_rough)
            if not len(links):
                trials.boxes, trials.latest = [box], None if last.short.any() else last
            elif is_sure and trials.is_open(last.cost_at(peaks), peaks):
                trials.make(reading.ascent, peaks)
        return helped

    def _job(self, box: Box, links: Vector, count: int) -> Job:
        """A new box starts from its parent's multipliers. The narrower it is, the better they suit it."""
        if box not in self._readings:
            donor, siblings = (
                self._inherited(box),
                (each for each in self.period.boxes if each.parent is box.parent),
            )
            ascent = donor.ascent if donor else self.ascent_near(links)
            if len(links):
                width = ((box.upper - box.lower) / self.period.scale).min()
                ascent = ascent.copy(
                    parameters.PACE_IN_A_HALF * np.clip(0.7 * width, 0.25, 1 + self.trials.are_rough)
                )
            self._readings[box] = Reading(box, ascent, self.trials)
            if box.parent and all(each in self._readings for each in siblings):
                self._readings.pop(box.parent, None)
        self._planned.append((self._readings[box], links.clip(box.lower, box.upper)))
        return partial(self._readings[box].run, links, count)

    def _survey(self, box: Box) -> list[Job]:
        """Multipliers are dear to find, so the first are found where they will count."""
        period = self.period
        for link in np.flatnonzero(self.roles.is_peak & (period.centre > box.lower + 1e-6))[:1].tolist():
            period.cut(box, link, np.arcsinh(parameters.FIRST_EDGES))
        for number, part in enumerate(sorted(period.boxes, key=lambda each: each.distance(period.centre))):
            self._job(
                part, period.centre.clip(part.lower, part.upper), 2 if number else parameters.RUNS_TO_SETTLE
            )()
        return []

    def _gain(self, last: Run) -> float:
        """What branching should add."""
        return min(self._branching_gain, parameters.FIRST_BRANCHING_GAIN * self.trials.due) * (
            not last.is_settled
        )

    def _losses(self, pick: Pick, reading: Reading, last: Run, widths: Vector) -> tuple[float, float]:
        """What the bound should lose by the width of a box, and by the width of the bands."""
        (period, box, links), roles, trials = pick, self.roles, self.trials
        of_width, of_bands = math.inf if widths.max(initial=0.0) > 1e-9 else 0.0, 0.0
        if not len(links):
            return 0.0, math.inf if last.short.any() and reading.rise < trials.due else 0.0
        if trials.are_rough and not last.short.any():
            return last.losses.max(), 0.0
        is_plain = last.is_settled and not (roles.is_limit.any() or last.short.any())
        is_wide = (
            np.ptp(period.remoteness(box.lower, box.lower + widths), axis=0).max() > parameters.WIDEST_TRIED
        )
        if is_wide or (is_plain and trials.is_open(period.bound(box, links), links)):
            return of_width, 0.0
        # What a point in the box costs tells the two apart.
        middle = np.where(roles.is_peak & ~roles.is_limit, box.lower + widths / 2, links)
        cost = loose = trials.make(reading.ascent, middle)
        if last.short.any():
            run = reading.ascent.run(middle, middle, None, trials.tolerance)
            loose, of_bands = (run.plane.at(middle), cost - run.plane.at(middle)) if run else (math.inf, 0.0)
        return min(of_width, loose - period.bound(box, middle)), of_bands

    def _parts(self, pick: Pick, last: Run) -> int:
        """A box of one peak loses in proportion to its width, so it is cut at once into enough parts."""
        (period, box, links), trials = pick, self.trials
        if (
            len(links) > 1
            or not self.roles.is_peak.all()
            or math.isinf(lacking := trials.above(period.bound(box, links), links))
        ):
            return 2
        dearer = max(-trials.above(last.cost_at(last.needs), last.needs), 0.0)
        return int(np.clip(np.ceil((lacking + dearer) / (trials.due + dearer)), 2, parameters.MOST_PARTS))

    def _inherited(self, box: Box | None) -> Reading | None:
        """A box's own reading, or else that of its nearest ancestor."""
        return (self._readings.get(box) or self._inherited(box.parent)) if box else None

    def _most_branched(self, box: Box) -> Ascent:
        """A close box's branches mostly suit this one too, and their multipliers are known already."""
        close = [
            self._readings[other].ascent
            for other in (box, *sorted(self.period.boxes, key=lambda each: each.distance(box.lower)))
            if other in self._readings
            and (np.maximum(other.lower - box.upper, box.lower - other.upper) < 2 * self.period.scale).all()
        ]
        return max(close, key=lambda ascent: ascent.branches.sum())

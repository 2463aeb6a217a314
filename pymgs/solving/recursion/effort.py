"""The work on one period: running its boxes, splitting them, and trying points in them."""

import math
from dataclasses import dataclass

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.solving import parameters
from pymgs.solving.linking.boxes import Box, Period, Pick, Plane
from pymgs.solving.recursion.ascent import Ascent, Run
from pymgs.solving.recursion.trials import Trials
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
    """It does whatever should raise the bound most at the master's point."""

    def __init__(self, period: Period, first: Ascent, prices: Vector) -> None:
        """`prices` are the links' own."""
        self.period, self.roles, self._first, self.trials = period, first.roles, first, Trials(period, first)
        self.work, self._readings, self._branching_gain = 0, dict[Box, _Reading](), math.inf
        self._prices = (
            np.maximum(prices, np.abs(period.cuts[0].gradient)) + first.pricing.usual_price
            if len(prices)
            else prices
        )
        self._fair = 0.0
        """The period's share of the gap that may stay."""

    def lack(self, pick: Pick, aim: float) -> float:
        """The gap that the period could close at the master's point, as a multiple of its share."""
        self._fair = aim * self.period.span.length / self.roles.steps
        if not self.trials.are_rough:
            return self.trials.above(self.period.bound(pick.box, pick.links), pick.links) / self._fair
        if (reading := self._readings.get(pick.box)) is None or reading.last is None:
            return math.inf
        return 2 * max(4 * reading.rise, reading.last.losses.max(), self._gain(reading.last)) / self._fair

    def expected(self) -> list[Box]:
        """What the period should cost. Without trials to tell, each box is charged what its width loses."""
        if not self.trials.are_rough:
            return self.trials.boxes
        boxes = []
        for box in self.period.boxes:
            if not box.empty and (reading := self._inherited(box)) and reading.last:
                loss = float(reading.last.losses.sum()) * (1 + parameters.RUNS / reading.runs)
                planes = [Plane(constant + loss, gradient) for constant, gradient in box.planes]
                # A plane is flat along a peak of fixed price, and says nothing of where that is best.
                fixed = np.isfinite(self._first.pricing.budgets) & self.roles.is_peak
                near = self.period.centre.clip(box.lower, box.upper)
                boxes.append(Box(np.where(fixed, near, box.lower), np.where(fixed, near, box.upper), planes))
        return boxes

    def ascent_near(self, links: Vector) -> Ascent:
        """The multipliers of the nearest box that has been run."""
        boxes = [box for box in self.period.boxes if box in self._readings and not box.empty]
        return (
            self._readings[min(boxes, key=lambda box: box.distance(links))].ascent if boxes else self._first
        )

    def advance(self, pick: Pick) -> bool:
        """Raise the bound at the master's point. False if nothing would."""
        (period, box, links), roles, least = pick, self.roles, 0.02 * self._fair
        if not self._readings and len(links):
            self.trials.start(self._tolerance)
            if self.trials.are_rough:
                self._survey(box)
                return True
        links = links.clip(box.lower)
        if (reading := self._readings.get(box)) is None or reading.last is None:
            self._run(box, links, parameters.RUNS)
            return True
        ascent, last, gain = reading.ascent, reading.last, self._gain(reading.last)
        widths = np.where(
            roles.is_limit, box.upper - box.lower, (last.needs - box.lower).clip(0) * roles.is_peak
        )
        of_width, of_bands = self._losses(box, links, reading, widths)
        if of_bands > max(of_width, reading.rise, gain, least) and ascent.memory.refine(roles, last.short):
            self._run(box, links, 1)
            return True
        if of_width > max((4 if self.trials.are_rough else 2) * reading.rise, 2 * gain, least):
            by_spread = last.losses.any() and not roles.is_limit.any() and self.trials.are_rough
            link = int((last.losses if by_spread else widths * self._prices).argmax())
            halves = period.split(box, link, box.lower[link] + widths[link], self._parts(box, links, last))
            for half in sorted(halves, key=lambda half: half.distance(links))[
                : 1 if self.trials.are_rough else None
            ]:
                if not half.empty:
                    self._run(half, links.clip(half.lower, half.upper), parameters.RUNS)
            return True
        if of_width <= 2 * gain and (donor := self._most_branched(box)) is not ascent:
            reading.ascent, reading.runs = donor.copy(parameters.PACE_IN_A_HALF), 0
            reading.ascent.shares = ascent.shares
        elif not last.is_settled and reading.runs >= parameters.RUNS_TO_SETTLE and reading.rise < 0.75 * gain:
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

    def _gain(self, last: Run) -> float:
        """What branching should add."""
        return (
            0.0
            if last.is_settled
            else min(self._branching_gain, parameters.FIRST_BRANCHING_GAIN * self._fair)
        )

    def _is_open(self, cost: float, links: Vector) -> bool:
        return self.trials.above(cost, links) > parameters.NEARLY_BEST * self._fair

    def _survey(self, box: Box) -> None:
        """Multipliers are dear to find, so the first are found where they will count."""
        period = self.period
        for link in np.flatnonzero(self.roles.is_peak & (period.centre > box.lower + 1e-6))[:1].tolist():
            period.cut(box, link, np.arcsinh([-15, -7, -3, -1, 1, 3, 7, 15]))
        first, *others = sorted(period.boxes, key=lambda each: each.distance(period.centre))
        for box, count in ((first, parameters.RUNS_TO_SETTLE), *((other, 2) for other in others)):
            if not box.empty:
                self._run(box, period.centre.clip(box.lower, box.upper), count)

    def _losses(self, box: Box, links: Vector, reading: _Reading, widths: Vector) -> tuple[float, float]:
        """What the bound should lose by the width of a box, and by the width of the bands."""
        roles, ascent, last = self.roles, reading.ascent, reading.last
        assert last
        of_width, of_bands = math.inf if widths.max(initial=0.0) > 1e-9 else 0.0, 0.0
        if not len(links):
            return 0.0, math.inf if last.short.any() and reading.rise < self._fair else 0.0
        if not (roles.is_limit.any() or last.short.any()):
            if self.trials.are_rough:
                return last.losses.max(), 0.0
            if last.is_settled and self._is_open(self.period.bound(box, links), links):
                return of_width, 0.0
        if (
            np.ptp(self.period.remoteness(box.lower, box.lower + widths), axis=0).max()
            < parameters.WIDEST_TRIED
        ):
            middle = np.where(roles.is_peak & ~roles.is_limit, box.lower + widths / 2, links)
            cost = loose = self.trials.make(ascent, middle, self._tolerance)
            if last.short.any():
                run = ascent.run(middle, middle, None, self._tolerance)
                loose = run.plane.at(middle) if run else math.inf
                of_bands = cost - loose if run else 0.0
            of_width = min(of_width, loose - self.period.bound(box, middle))
        return of_width, of_bands

    def _parts(self, box: Box, links: Vector, last: Run) -> int:
        """A box of one peak loses in proportion to its width, so it is cut at once into enough parts."""
        if len(links) > 1 or self.trials.are_rough or not self.roles.is_peak.all():
            return 2
        dearer = max(-self.trials.above(last.cost_at(last.needs), last.needs), 0.0)
        lacking = self.trials.above(self.period.bound(box, links), links)
        return int(np.clip(np.ceil((lacking + dearer) / (self._fair + dearer)), 2, parameters.MOST_PARTS))

    def _inherited(self, box: Box | None) -> _Reading | None:
        """A box's own reading, or else that of its nearest ancestor."""
        return box and (self._readings.get(box) or self._inherited(box.parent))

    def _most_branched(self, box: Box) -> Ascent:
        """A close box's branches mostly suit this one too, and their multipliers are known already."""
        close = [
            self._readings[other].ascent
            for other in (box, *sorted(self.period.boxes, key=lambda each: each.distance(box.lower)))
            if other in self._readings
            and (np.maximum(other.lower - box.upper, box.lower - other.upper) < 2 * self.period.scale).all()
        ]
        return max(close, key=lambda ascent: ascent.branches.sum())

    def _run(self, box: Box, links: Vector, count: int) -> None:
        """Add the best plane of some runs to a box."""
        period, roles, trials = self.period, self.roles, self.trials
        if (reading := self._readings.get(box)) is None:
            donor = self._inherited(box)
            ascent = donor.ascent if donor else self.ascent_near(links)
            # The narrower a half is, the better its parent's multipliers suit it.
            narrow = ((box.upper - box.lower) / period.scale).min(initial=9.0)
            pace = parameters.PACE_IN_A_HALF * np.clip(0.7 * narrow, 0.25, 2.4 if trials.are_rough else 1)
            reading = self._readings[box] = _Reading(ascent.copy(pace) if len(links) else ascent)
            if box.parent and all(
                each in self._readings for each in period.boxes if each.parent is box.parent
            ):
                self._readings.pop(box.parent, None)
        # Aiming at an edge would tilt the plane, and send the master to the other edge.
        reach = np.maximum(np.abs(links - period.centre), 2 * period.scale)
        inset = 0.35 * np.minimum(box.upper - box.lower, reach) * (roles.is_peak | roles.is_limit)
        aim = np.where(links <= trials.lowest + 1e-9, links, links.clip(box.lower + inset, box.upper - inset))
        if trials.are_rough:
            aim = np.where(
                (period.centre <= box.lower + 1e-6)
                & (box.lower <= trials.lowest)
                & np.isfinite(self._first.pricing.budgets)
                & roles.is_peak,
                box.lower,
                aim,
            )
        runs: list[Run] = []
        while len(runs) < count:
            if (run := reading.ascent.run(box.lower, box.upper, aim, self._tolerance)) is None:
                if not len(links):
                    raise UndecidedError
                box.empty = True
                trials.raise_floors(box.upper)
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
            if self.trials.above(run.plane.at(corner), corner) < parameters.NEARLY_BEST * self._fair * bool(
                len(links)
            ):
                break
        last, best = runs[-1], max(runs, key=lambda run: run.plane.at(links))
        # A box's first runs gain by its being narrower, so only their own progress tells of more to come.
        before = (
            box.bound(aim)
            if reading.runs
            else max(run.plane.at(aim) for run in runs[: max(len(runs) // 2, 1)])
        )
        box.add(best.plane)
        reading.rise, reading.runs = max(best.plane.at(aim) - before, 0.0), reading.runs + len(runs)
        reading.last, reading.tolerance = last._replace(values=last.values[:0].copy()), self._tolerance
        peaks = np.where(roles.is_peak & ~roles.is_limit, last.needs.clip(trials.lowest) + 1e-6, links)
        if not len(links):
            trials.boxes, trials.latest = [box], None if last.short.any() else last
        elif (
            not (last.is_rough or trials.are_rough)
            and roles.is_peak.any()
            and self._is_open(last.cost_at(peaks), peaks)
        ):
            trials.make(reading.ascent, peaks, self._tolerance)

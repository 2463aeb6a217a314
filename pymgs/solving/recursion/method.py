"""The recursion as a method: which boxes to run, to split or to branch, and when to make a schedule."""

import contextlib
import itertools
import math
import statistics

from pymgs.solving import parameters
from pymgs.solving.linking import master
from pymgs.solving.linking.boxes import Period
from pymgs.solving.linking.links import Links
from pymgs.solving.method import Method, Standing
from pymgs.solving.recursion.drafting import Drafting
from pymgs.solving.recursion.effort import Effort
from pymgs.solving.tasks import UndecidedError


class Recursion(Method):
    """The first round follows the whole horizon with no prices, which needs no LP and may be enough."""

    def __init__(self, standing: Standing, links: Links) -> None:
        super().__init__(standing, links)
        self._drafting = Drafting(links, self.work)
        self._efforts: dict[Period, Effort] = {}
        self._is_started, self._fineness, self._rounds, self._due = False, 1.0, 0, 0
        self._polished, self._polish_gain, self._wait = math.inf, 0.0, 0
        self._expected = math.inf
        """What the latest schedule was expected to cost."""

    @property
    def can_hurry(self) -> bool:
        """A path takes a moment."""
        return True

    def hurry(self, allowed: float) -> None:
        """Find any schedule."""
        self._plain(allowed, surely=True)

    @property
    def leads(self) -> bool:
        """Whether it has closed a good part of the gap that the relaxation leaves."""
        return not self.links.guide or self.lower - self.links.guide.bound > 0.3 * self.standing.gap

    def advance(self, allowed: float) -> None:
        """Do one round."""
        # A schedule with the greatest sizes is poor and slow to find, so it comes only if others fail.
        is_due = self._rounds or not self.layout.problem.sizes
        if is_due and not self._is_started and self.standing.values is None:
            self._is_started = True
            self._plain(allowed, surely=False)
            return
        links, standing = self.links, self.standing
        if not self._efforts:
            if self._drafting.needs_prices:
                self.price_links()
                for _ in range(parameters.MOST_WHOLE_CHOICES):
                    if links.try_integers(standing.upper) is None:
                        break
                    self.solve_master(allowed)
            self._efforts = self._drafting.efforts()
        elif links.guide:
            links.try_integers(standing.upper)
        # The first rounds need not be as exact as the last.
        aim = (
            max(
                allowed,
                min(parameters.EARLY_GAP * standing.gap, self._drafting.usual_gap),
                1e-9 * self._drafting.usual_gap / parameters.FIRST_GAP,
            )
            * self._fineness
        )
        for period, effort in self._efforts.items():
            effort.trials.due = aim * period.span.length / self.layout.steps
            effort.trials.best = effort.trials.best if len(period.links) else standing.upper - allowed
        picks = links.choice.picks
        lacks = [self._efforts[pick.period].lack(pick) for pick in picks]
        usual = statistics.median_high([lack for lack in lacks if lack < math.inf] or [0.0])
        enough = max(parameters.LACKING * usual, parameters.NEARLY_BEST)
        lacking = [pick for pick, lack in zip(picks, lacks, strict=True) if lack > enough] or picks
        plans = self.workers.map(lambda pick: self._efforts[pick.period].plan(pick), lacking)
        self.workers.map(lambda job: job(), itertools.chain(*plans))
        busy = any(self.workers.map(lambda pick: self._efforts[pick.period].conclude(), lacking))
        if self.layout.links.any():
            self.solve_master(allowed)
        else:
            self.prove(picks[0].box.bound(picks[0].links))
        self._rounds += 1
        if standing.gap > allowed:
            busy |= self._reschedule(allowed, aim, urgent=not busy)
        if not busy and len(lacking) == len(picks):
            self.exhausted = self._fineness < parameters.FINEST
            self._fineness /= 8
        elif not busy:
            self._fineness /= 2
        if standing.values is None and self._rounds >= parameters.ROUNDS_TO_A_SCHEDULE:
            raise UndecidedError

    def _plain(self, allowed: float, surely: bool) -> None:
        bound, point = self._drafting.plain()
        self.prove(bound)
        if point is not None and (
            surely or self.finishing.broken_steps(point) <= self._drafting.most_windows
        ):
            with contextlib.suppress(UndecidedError):
                self.standing.offer(self.finishing.schedule(point, allowed))

    def _reschedule(self, allowed: float, aim: float, urgent: bool) -> bool:
        """Make a schedule at the best links tried so far, if it promises enough. Returns whether it saved."""
        links, standing, efforts = self.links, self.standing, list(self._efforts.values())
        # Where paths are rough, later multipliers give a better schedule even at the same links.
        unsure = any(effort.trials.are_rough for effort in efforts)
        if unsure and self._rounds < self._due and not urgent and standing.values is not None:
            return False
        program = links.master if links.guide else self.layout.master
        choice = master.choose(
            self.workers, program, links.periods, [each.expected() for each in efforts], [], 0.03 * aim
        )
        if choice is None:
            return False
        if unsure and self._rounds == 1 and links.guide and links.guide.values is not None:
            choice = choice._replace(bound=math.inf, links=links.guide.values[self.layout.links])
        gain, before = self._expected - choice.bound, standing.upper
        enough = max(min(0.3 * standing.gap, standing.gap - allowed), 0.05 * allowed)
        due = urgent or (
            self._rounds >= self._due and (unsure or self._drafting.is_rough or gain > 0.05 * allowed)
        )
        due |= not (self.layout.links.any() or self._drafting.is_rough)
        if standing.values is None or gain > enough or due:
            self._expected = choice.bound
            with contextlib.suppress(UndecidedError):
                self._drafting.schedule(self, efforts, choice.links, allowed, aim)
            paid = before - standing.upper > 0.2 * standing.gap
            self._wait = 3 if paid else max(2 * self._wait, parameters.ROUNDS_BETWEEN_SCHEDULES)
            self._due = self._rounds + self._wait
        if (
            (self.layout.is_linked or self._drafting.is_rough)
            and allowed < standing.gap < (math.inf if urgent else max(2 * allowed, 10 * self._polish_gain))
            and (urgent or due or self._polished == math.inf)
            and (urgent or self.outlook(allowed) > len(self.layout.model.program.entry_value))
        ):
            self._polish(allowed)
        return standing.upper < before - 0.01 * aim

    def _polish(self, allowed: float) -> None:
        """Dispatch the best schedule again with its links free, unless that has been done."""
        standing = self.standing
        if standing.values is not None and (before := standing.upper) < self._polished - 0.1 * allowed:
            with contextlib.suppress(UndecidedError):
                point = self._drafting.dispatched(self, standing.values, links_too=False)
                standing.offer(self.finishing.schedule(point, 0.1 * allowed))
            self._polished, self._polish_gain = standing.upper, before - standing.upper

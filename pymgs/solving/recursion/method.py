"""The recursion as a method: which periods to work on, and when to make a schedule."""

import contextlib
import itertools
import math
import statistics

from pymgs.solving import parameters
from pymgs.solving.linking import master
from pymgs.solving.linking.boxes import Period, Pick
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
        self._is_started, self._fineness, self._turns, self._due = False, 1.0, 0, 0
        self._polished, self._polish_gain = math.inf, 0.0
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
        """Do one round. It has several turns, since the searches of a study wait for each other after it."""
        standing, until = self.standing, parameters.ROUND_GROWTH * sum(self.work)
        # A schedule with the greatest sizes is poor and slow to find, so it comes only if others fail.
        if (
            (self._turns or not self.layout.problem.sizes)
            and not self._is_started
            and standing.values is None
        ):
            self._is_started = True
            self._plain(allowed, surely=False)
            return
        if not self._efforts:
            self._start(allowed)
        self._turn(allowed)
        while sum(self.work) < until and allowed < standing.gap < math.inf and not self.exhausted:
            self._turn(allowed)
        if standing.values is None and self._turns >= parameters.TURNS_TO_A_SCHEDULE:
            raise UndecidedError

    def _start(self, allowed: float) -> None:
        if self._drafting.needs_prices:
            self.price_links()
            for _ in range(parameters.MOST_WHOLE_CHOICES):
                if self.links.try_integers(self.standing.upper) is None:
                    break
                self.solve_master(allowed)
        self._efforts = self._drafting.efforts()

    def _turn(self, allowed: float) -> None:
        """Work on the periods at the master's point, choose again, and make a schedule if one is due."""
        links, standing, efforts, usual = self.links, self.standing, self._efforts, self._drafting.usual_gap
        if links.guide and self._turns:
            links.try_integers(standing.upper)
        # The first turns need not be as exact as the last.
        aim = self._fineness * max(allowed, min(parameters.EARLY_GAP * standing.gap, usual), 1e-6 * usual)
        for period, effort in efforts.items():
            effort.trials.due = aim * period.span.length / self.layout.steps
            effort.trials.best = effort.trials.best if len(period.links) else standing.upper - allowed
        lacking = self._lacking()
        plans = self.workers.map(lambda pick: efforts[pick.period].plan(pick), lacking)
        self.workers.map(lambda job: job(), itertools.chain(*plans))
        busy = any(self.workers.map(lambda pick: efforts[pick.period].conclude(), lacking))
        if self.layout.links.any():
            self.solve_master(allowed)
        else:
            self.prove(lacking[0].box.bound(lacking[0].links))
        self._turns += 1
        if standing.gap > allowed:
            busy |= self._reschedule(allowed, aim, urgent=not busy)
        if not busy:
            self.exhausted = self._fineness < parameters.FINEST ** (1 if len(lacking) == len(efforts) else 2)
            self._fineness /= 8 if len(lacking) == len(efforts) else 2

    def _lacking(self) -> list[Pick]:
        picks = self.links.choice.picks
        lacks = [self._efforts[pick.period].lack(pick) for pick in picks]
        usual = statistics.median_high([lack for lack in lacks if lack < math.inf] or [0.0])
        enough = max(parameters.LACKING * usual, parameters.NEARLY_BEST)
        return [pick for pick, lack in zip(picks, lacks, strict=True) if lack > enough] or picks

    def _plain(self, allowed: float, surely: bool) -> None:
        bound, point = self._drafting.plain()
        self.prove(bound)
        if point is not None and (
            surely or self.finishing.broken_steps(point) <= self._drafting.most_windows
        ):
            with contextlib.suppress(UndecidedError):
                self.standing.offer(self.finishing.schedule(point, allowed))

    def _reschedule(self, allowed: float, aim: float, urgent: bool) -> bool:
        """Make a schedule at the likeliest links, if it promises enough. Returns whether it saved."""
        links, standing, efforts = self.links, self.standing, list(self._efforts.values())
        is_unsure, is_rough = any(effort.trials.are_rough for effort in efforts), self._drafting.is_rough
        urgent, before = urgent or standing.values is None, standing.upper
        if is_unsure and self._turns < self._due and not urgent:
            return False
        program, boxes = (
            links.master if links.guide else self.layout.master,
            [each.expected() for each in efforts],
        )
        if (choice := master.choose(self.workers, program, links.periods, boxes, [], 0.03 * aim)) is None:
            return False
        if is_unsure and self._turns == 1 and links.guide and links.guide.values is not None:
            choice = choice._replace(bound=math.inf, links=links.guide.values[self.layout.links])
        gain = self._expected - choice.bound
        # Where paths are rough, later multipliers give a better schedule even at the same links.
        due = urgent or (self._turns >= self._due and (is_unsure or is_rough or gain > 0.05 * allowed))
        due |= not (self.layout.links.any() or is_rough)
        if due or gain > max(min(0.3 * standing.gap, standing.gap - allowed), 0.05 * allowed):
            self._expected = choice.bound
            with contextlib.suppress(UndecidedError):
                self._drafting.schedule(self, efforts, choice.links, allowed, aim)
            paid = before - standing.upper > 0.2 * standing.gap
            self._due = self._turns + (
                3 if paid else max(self._turns // 2, parameters.TURNS_BETWEEN_SCHEDULES)
            )
        # An LP of the whole horizon is dear, and waits until the gap is small and slow to close.
        is_near = standing.gap < max(2 * allowed, 10 * self._polish_gain) and (
            due or self._polished == math.inf
        )
        is_slow = self.outlook(allowed) > len(self.layout.model.program.entry_value)
        if (
            (self.layout.is_linked or self._drafting.is_rough)
            and standing.gap > allowed
            and ((urgent and before < math.inf) or (is_near and is_slow))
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

"""Narrowing the proven interval of a difference between two optima."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from pymgs.results.schedule import Schedule
from pymgs.results.valuation import Valuation
from pymgs.solving.searches.search import Search
from pymgs.studies.running.endings import with_ending
from pymgs.studies.running.job import Job
from pymgs.studies.running.session import Session, check_number


@dataclass(frozen=True)
class Goal:
    """When a valuation is done: its interval is within `tolerance` of it, or both solves are within `gap`."""

    tolerance: float
    gap: float

    def __post_init__(self) -> None:
        check_number("tolerance", self.tolerance, 0, 1, "a share from 0 to 1, such as 0.01 for 1%")
        check_number("gap", self.gap, 0, 1, "a share from 0 to 1, such as 0.00001")

    def width(self, base: Search, service: Search) -> float:
        """The widest interval that meets the tolerance."""
        extra = service.estimate - base.estimate
        return self.tolerance * abs(extra) if math.isfinite(extra) else 0.0

    def is_met(self, base: Search, service: Search) -> bool:
        """Whether the valuation is proven as asked."""
        both_within = base.within(self.gap) and service.within(self.gap)
        return both_within or base.gap + service.gap <= self.width(base, service)


def narrow(session: Session, goal: Goal, base: Search, services: Sequence[Search], nested: bool) -> None:
    """Advance the searches, round by round, until each difference from the base meets the goal or stalls.

    If `nested`, each service holds more ramping than the one before, so they share bounds and schedules.
    """
    may_stall = session.settings.time_limit is None and (goal.gap > 0 or goal.tolerance > 0)
    while not (session.stop.is_set() or base.infeasible):
        allowed: dict[Search, float] = {}
        for service in services:
            if not (service.infeasible or goal.is_met(base, service)):
                follows = nested and service.follows(base)
                for search, gap in _next_moves(goal, base, service, follows, may_stall).items():
                    allowed[search] = min(allowed.get(search, math.inf), gap)
        if not allowed:
            return
        session.together(lambda entry: entry[0].advance(goal.gap, entry[1]), allowed.items())
        if nested:
            _share([base, *(service for service in services if not service.infeasible)])
    session.round_in_overtime([base, *services])


def _next_moves(
    goal: Goal, base: Search, service: Search, follows: bool, may_stall: bool
) -> dict[Search, float]:
    """Which of the two searches to advance, and the gap that each may keep."""
    width = 0.98 * goal.width(base, service)
    if unsolved := [search for search in (base, service) if search.values is None]:
        due = unsolved[:1] if follows else unsolved
        return {search: width / 2 for search in due if not search.exhausted}
    unproven = [search for search in (base, service) if not search.within(goal.gap)]
    movable = [search for search in unproven if search.can_narrow(may_stall)]
    if follows and len(movable) == 2:
        # The base's gap is the follower's too, and so counts twice.
        if base.gap > 0.4 * width:
            return {base: 0.4 * width}
        movable = [service]
    # Each search that can still move gives up the same share of its gap.
    room = max(width - sum(search.gap for search in (base, service) if search not in movable), 0.0)
    moving = sum(search.gap for search in movable)
    moves = {search: room * search.gap / moving if 0 < moving < math.inf else 0.0 for search in movable}
    # Next to a gap that is far wider, and too wide by itself, narrowing another would hardly show.
    widest = max((search.gap for search in unproven), default=0.0)
    due = [search for search in moves if search.gap >= 0.2 * widest or widest < width]
    # Nor does a search move while the same work proves clearly more in the other.
    best = max((search.pace or 0.0 for search in due), default=0.0)
    return {search: moves[search] for search in due if search.pace is None or search.pace >= 0.6 * best}


def _share(searches: list[Search]) -> None:
    for looser, tighter in reversed(list(pairwise(searches))):
        # A rounding of its own is far nearer its optimum than a schedule borrowed beforehand.
        if looser.values is not None:
            looser.borrow_from(tighter)
    for looser, tighter in pairwise(searches):
        tighter.learn_from(searches[0])
        tighter.learn_from(looser)


def schedule_status(session: Session, goal: Goal, search: Search, proven: bool) -> str:
    """`optimal` if the search, or the valuation that it serves, is proven as asked."""
    return "optimal" if proven or search.within(goal.gap) else session.stopped_as or "stalled"


def valuation(session: Session, goal: Goal, name: str, base: Job, job: Job, solved: Schedule) -> Valuation:
    """The valuation of a job against its base, whose schedule is `solved`."""
    proven = goal.is_met(base.search, job.search)
    with_service = job.schedule(session, schedule_status(session, goal, job.search, proven))
    status = "optimal" if proven else session.stopped_as or "stalled"
    if "unverified" in (solved.status, with_service.status):
        status = "unverified"
    notes = with_ending([*with_service.notes, *solved.notes], session, status)
    return Valuation(name, status, solved, with_service, notes)

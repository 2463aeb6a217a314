"""Narrowing the proven interval of a difference between two optima."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from pymgs.results.schedule import Schedule
from pymgs.results.valuation import Valuation
from pymgs.solving.search import Search
from pymgs.studies.job import STALLED, Job
from pymgs.studies.session import Session, check_number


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
        extra = service.upper - base.upper
        return self.tolerance * abs(extra) if math.isfinite(extra) else 0.0

    def is_met(self, base: Search, service: Search) -> bool:
        """Whether the valuation is proven as asked."""
        both_within = base.within(self.gap) and service.within(self.gap)
        return both_within or base.gap + service.gap <= self.width(base, service)


def narrow(session: Session, goal: Goal, base: Search, services: Sequence[Search]) -> None:
    """Advance the searches, round by round, until each difference from the base meets the goal or stalls."""
    may_stall = session.settings.time_limit is None and (goal.gap > 0 or goal.tolerance > 0)

    def can_advance(search: Search) -> bool:
        return not (search.within(goal.gap) or (search.stalled and may_stall))

    while not (session.stop.is_set() or base.infeasible):
        allowed: dict[Search, float] = {}
        for service in services:
            if service.infeasible or goal.is_met(base, service):
                continue
            movable = [search for search in (base, service) if can_advance(search)]
            if unsolved := [search for search in (base, service) if search.values is None]:
                allowed |= dict.fromkeys(unsolved, 0.0)
                continue
            # Each search that can still move gives up the same share of its gap.
            settled = sum(search.gap for search in (base, service) if search not in movable)
            room = max(0.98 * goal.width(base, service) - settled, 0.0)
            for search in movable:
                share = (
                    room * search.gap / sum(other.gap for other in movable)
                    if math.isfinite(search.gap)
                    else 0.0
                )
                allowed[search] = min(allowed.get(search, math.inf), share)
        if not allowed:
            return
        session.together(lambda entry: entry[0].advance(goal.gap, entry[1]), allowed.items())


def schedule_status(session: Session, goal: Goal, search: Search, proven: bool) -> str:
    """`optimal` if the search, or the valuation that it serves, is proven as asked."""
    return "optimal" if proven or search.within(goal.gap) else session.stopped_as or "stalled"


def valuation(session: Session, goal: Goal, name: str, base: Job, job: Job, solved: Schedule) -> Valuation:
    """The valuation of a job against its base, whose schedule is `solved`."""
    proven = goal.is_met(base.search, job.search)
    with_service = job.schedule(session, schedule_status(session, goal, job.search, proven))
    status = "optimal" if proven else session.stopped_as or "stalled"
    notes = [note for note in (*with_service.notes, *solved.notes) if note != STALLED]
    notes += [STALLED] * (status == "stalled")
    return Valuation(name, status, solved, with_service, tuple(dict.fromkeys(notes)))

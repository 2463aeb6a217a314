"""The price of ramping in each block of an auction."""

import datetime
import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from pymgs.case import Case
from pymgs.case.schema.times import step_text
from pymgs.engines.choice import job_steps
from pymgs.engines.contract import Model, Solution
from pymgs.errors import CaseError
from pymgs.problem import Problem, make_problem
from pymgs.results.bid_sheet import BidBlock, BidSheet
from pymgs.results.curve import BidCurve, CurvePoint
from pymgs.results.schedule import Schedule
from pymgs.scenarios.outcomes import outcomes
from pymgs.solving.searches.choice import choose_search
from pymgs.solving.searches.search import Search
from pymgs.solving.searches.warm import WarmSearch, relaxation, with_ramping_in
from pymgs.studies.curve import _levels
from pymgs.studies.running.comparison import Goal, narrow, schedule_status, valuation
from pymgs.studies.running.job import Job, explicit, start_job
from pymgs.studies.running.progress import Progress
from pymgs.studies.running.session import ProgressOption, Session, Settings, check_number

_MOST_CELLS = 200_000
"""Each bid keeps a model of the whole horizon. This many bids × steps × scenarios take about 2 GB."""
_WARM_ROWS = range(1500, 60_000)
"""A smaller model is solved exactly in no more time. A larger one's LP is slower than a search by blocks."""
_BASE_ROUNDS = 3
_PRICED_ALONE = (
    "Each block is priced alone, as if no other were won. Blocks can share a start or compete for stored "
    "energy, so winning several may cost less or more than their sum."
)


def bid_sheet(
    case: Case,
    reserves: Iterable[float],
    block_hours: float = 4,
    tolerance: float = 0.01,
    *,
    day: str | datetime.date | None = None,
    gap: float = 1e-5,
    time_limit: float | None = None,
    engine: str | None = None,
    workers: int | None = None,
    progress: ProgressOption = False,
    client: Any = None,
    cancel: threading.Event | None = None,
) -> BidSheet:
    """The cost of holding `ramping` in one block alone, for each block and level, and of winning them all.

    Args:
        case: The microgrid, over the day of the auction and any days around it. Its `ramping` says what is
            held, but for the power.
        reserves: The levels. One that cannot be held is marked `infeasible`, and the others go on.
        block_hours: The length of a block on the local clock. Blocks start anew each midnight.
        tolerance: Stop once each bid's cost is proven to within this share of the sum of its level's bids.
        day: The one local date whose blocks are priced, such as "2025-01-02". The default is every day.

    The other arguments are those of `value`; `time_limit` is for the whole sheet.
    """
    Goal(tolerance, gap)
    settings = Settings(time_limit, engine, workers, progress, client, cancel)
    case, notes = explicit(case)
    levels, blocks = _levels(reserves, case), _blocks(case, block_hours, day)
    _check_size(case, len(levels) * (len(blocks) + 1))
    own_notes = (_PRICED_ALONE, *_cut_short(case, blocks, block_hours))

    def study(session: Session) -> BidSheet:
        run = _Run(session, case, notes, levels, blocks)
        goal = run.solve(tolerance, gap)
        *curves, together = run.curves(goal)
        edges = _edges(case)
        priced = (
            BidBlock(edges[block.start], edges[block.stop], curve)
            for block, curve in zip(blocks, curves, strict=True)
        )
        found = (note for curve in (*curves, together) for note in curve.notes)
        return BidSheet(tuple(priced), together, tuple(dict.fromkeys([*own_notes, *found])))

    return Session(settings, job_steps(case, len(levels) * (len(blocks) + 1))).run(study)


@dataclass(frozen=True)
class _SheetGoal(Goal):
    """A bid is proven to a share of what is at stake at its level, however little it costs itself."""

    at_stake: Mapping[Search, float] = field(default_factory=dict)
    """For each bid, the least that all the blocks of its level add up to."""

    def width(self, base: Search, service: Search) -> float:
        return max(super().width(base, service), self.tolerance * self.at_stake.get(service, 0.0))


class _Run:
    """A row of jobs for each block, with one for each level, and last the row of all blocks together."""

    def __init__(
        self, session: Session, case: Case, notes: tuple[str, ...], levels: list[float], blocks: list[slice]
    ) -> None:
        self.session, self.case, self.notes, self.levels = session, case, notes, levels
        self.spans = [*blocks, slice(blocks[0].start, blocks[-1].stop)]
        self.base = start_job(session, case.replace({"ramping": None}), notes)
        self.rows: list[list[Job]] = []

    def solve(self, tolerance: float, gap: float) -> Goal:
        """Give every bid an interval, and only then spend time on narrowing any. Returns the goal."""
        session, base = self.session, self.base.search
        while base.values is None and not (base.infeasible or session.stop.is_set()):
            base.advance(gap)
        if base.values is None:
            raise self.base.infeasibility(session) if base.infeasible else session.no_solution()
        # Every bid starts from this schedule and carries its gap, so it pays to narrow that first.
        for _ in range(_BASE_ROUNDS):
            if not (base.within(max(gap, tolerance / 100)) or session.stop.is_set()) and base.can_narrow(
                True
            ):
                base.advance(max(gap, tolerance / 100))
        self._start_jobs()
        searches = [job.search for row in self.rows for job in row]
        goal: Goal = Goal(tolerance, gap)
        session.state = lambda: _progress(goal, base, searches)
        session.together(lambda search: self._first_schedule(search, goal), searches)
        goal = _SheetGoal(tolerance, gap, self._at_stake())
        # A later row can lower the base's objective, and with it the width that an earlier one was allowed.
        for row in (*self.rows, *self.rows):
            self._share_bounds()
            narrow(session, goal, base, [job.search for job in row], nested=True)
        return goal

    def _start_jobs(self) -> None:
        session, base = self.session, self.base.search
        is_warm = not self.case.network and len(base.model.program.row_lower) in _WARM_ROWS
        base_lp = relaxation(base.model, session.workers) if is_warm else None

        def level_jobs(level: float) -> list[Job]:
            """The model is built once, with the reserve in all blocks, and each block's is cut from it."""
            whole = start_job(session, self._holding(level, self.spans[-1]), self.notes)
            jobs = []
            for span in self.spans[:-1]:
                case = self._holding(level, span)
                if self.case.network or (model := with_ramping_in(whole.search.model, span)) is None:
                    jobs.append(start_job(session, case, self.notes))
                else:
                    jobs.append(self._job(case, make_problem(case), model, base_lp))
            return [
                *jobs,
                self._job(whole.case, whole.problem, whole.search.model, base_lp) if is_warm else whole,
            ]

        self.rows = [list(row) for row in zip(*session.together(level_jobs, self.levels), strict=True)]

    def _holding(self, level: float, span: slice) -> Case:
        power = np.zeros(self.case.steps)
        power[span] = level
        return self.case.replace({"ramping.power": power})

    def _job(self, case: Case, problem: Problem, model: Model, base_lp: Solution | None) -> Job:
        full = partial(choose_search, problem, model, self.session.workers)
        search = full() if base_lp is None else WarmSearch(model, self.base.search, base_lp, full)
        return Job(case, problem, search, self.notes)

    def _first_schedule(self, search: Search, goal: Goal) -> None:
        base = self.base.search
        search.learn_from(base)
        while search.values is None and not (search.infeasible or self.session.stop.is_set()):
            search.advance(goal.gap, goal.width(base, search) / 2)

    def _at_stake(self) -> dict[Search, float]:
        at_stake: dict[Search, float] = {}
        for jobs in zip(*self.rows[:-1], strict=True):
            found = [job.search for job in jobs if job.search.values is not None]
            least = sum(max(search.lower - self.base.search.upper, 0.0) for search in found)
            at_stake |= dict.fromkeys(found, least)
        return at_stake

    def _share_bounds(self) -> None:
        """Holding a level in all blocks costs at least what it does in any one."""
        for *alone, together in zip(*self.rows, strict=True):
            for job in alone:
                together.search.learn_from(job.search)

    def curves(self, goal: Goal) -> list[BidCurve]:
        """A curve for each row."""
        session, base = self.session, self.base.search
        live = [job.search for row in self.rows for job in row if not job.search.infeasible]
        proven = all(goal.is_met(base, search) for search in live)
        solved = self.base.schedule(session, schedule_status(session, goal, base, proven and bool(live)))
        places = [(row, level) for row in range(len(self.rows)) for level in range(len(self.levels))]
        points = iter(session.together(lambda place: self._point(goal, solved, *place), places))
        rows = [tuple(next(points) for _ in self.levels) for _ in self.rows]
        notes = ([note for point in row if point.valuation for note in point.valuation.notes] for row in rows)
        return [
            BidCurve(solved, row, tuple(dict.fromkeys(found or solved.notes)))
            for row, found in zip(rows, notes, strict=True)
        ]

    def _point(self, goal: Goal, solved: Schedule, row: int, position: int) -> CurvePoint:
        session, job, level = self.session, self.rows[row][position], self.levels[position]
        if job.search.infeasible:
            return CurvePoint(level, "infeasible", reason=self._why_not(row, position))
        if job.search.values is None:
            return CurvePoint(level, session.stopped_as or "stalled", reason=str(session.no_solution()))
        priced = valuation(session, goal, "ramping", self.base, job, solved)
        return CurvePoint(level, priced.status, priced)

    def _why_not(self, row: int, position: int) -> str:
        """Finding the rules in conflict takes several solves, so it is spared where another bid tells."""
        if position and self.rows[row][position - 1].search.infeasible:
            return "A lower level cannot be held either."
        if row == len(self.rows) - 1 and any(jobs[position].search.infeasible for jobs in self.rows[:-1]):
            return "Some blocks cannot hold this level even alone."
        return str(self.rows[row][position].infeasibility(self.session))


def _progress(goal: Goal, base: Search, searches: list[Search]) -> Progress:
    done = sum(search.infeasible or goal.is_met(base, search) for search in searches)
    found = sum(search.infeasible or search.values is not None for search in searches)
    return Progress(
        f"{done} of {len(searches)} bids proven", 0.0, 0.1 + 0.44 * (done + found) / len(searches)
    )


def _edges(case: Case) -> pd.DatetimeIndex:
    return case.index.append(case.index[-1:] + pd.Timedelta(hours=case.step_hours))


def _block_starts(times: pd.DatetimeIndex, block_hours: float) -> pd.DatetimeIndex:
    """The clock reading at which the block of each time starts."""
    clock, length = times.tz_localize(None), pd.Timedelta(seconds=round(3600 * block_hours))
    return clock - (clock - clock.normalize()) % length


def _blocks(case: Case, block_hours: float, day: object) -> list[slice]:
    """The steps of each block."""
    check_number("block_hours", block_hours, 1 / 60, 24, "a number of hours up to 24, such as 4")
    starts = _block_starts(case.index, block_hours)
    across = starts != _block_starts(_edges(case)[1:] - pd.Timedelta(seconds=1), block_hours)
    if across.any():
        raise CaseError(
            f"block_hours: blocks of {block_hours:g} hours from local midnight do not fit steps of "
            f"{step_text(case.time.step)}: one ends inside the step from "
            f"{case.index[across][0]:%Y-%m-%d %H:%M}. Give a whole number of steps, or a shorter time.step."
        )
    clock = case.index.tz_localize(None)
    # As with products, an hour that the clocks repeat is sold twice, and lengthens a longer block.
    again = (clock[1:] <= clock[:-1]) & (block_hours <= 1)
    firsts = np.flatnonzero(np.append(True, (starts[1:] != starts[:-1]) | again)).tolist()
    blocks = [slice(*ends) for ends in pairwise([*firsts, case.steps])]
    if day is None:
        return blocks
    date = _date(day)
    if chosen := [block for block in blocks if case.index[block.start].date() == date]:
        return chosen
    span = f"{case.index[0]:%Y-%m-%d} to {case.index[-1]:%Y-%m-%d}"
    raise CaseError(f"day: {date} is not in the horizon, which runs from {span}. Choose one of those days.")


def _date(day: object) -> datetime.date:
    if isinstance(day, datetime.date):
        return datetime.date(day.year, day.month, day.day)
    try:
        return datetime.date.fromisoformat(str(day))
    except ValueError:
        raise CaseError(f"day: must be a date such as 2025-01-02, but is {day!r:.60}.") from None


def _cut_short(case: Case, blocks: list[slice], block_hours: float) -> Iterable[str]:
    edges, second = _edges(case), pd.Timedelta(seconds=1)
    for which, edge in (("first", edges[blocks[0].start]), ("last", edges[blocks[-1].stop])):
        before, after = _block_starts(pd.DatetimeIndex([edge - second, edge]), block_hours)
        if before == after:
            yield f"The horizon cuts the {which} block short at {edge:%Y-%m-%d %H:%M}. Only a part is priced."


def _check_size(case: Case, bids: int) -> None:
    if bids * case.steps * len(outcomes(case).probability) > _MOST_CELLS:
        raise CaseError(
            f"A sheet of {bids:,} bids over {case.steps:,} steps is too large, as each is a schedule of "
            "the whole horizon. Crop the case to the days around the auction with time.start and time.end, "
            "choose one `day`, or take fewer levels or longer blocks."
        )

"""One site of a portfolio, valued here or on a cluster's worker."""

import logging
import threading
from dataclasses import dataclass, replace
from typing import Any

from pymgs.case import Case
from pymgs.engines.contract import Engine
from pymgs.errors import CaseError, InfeasibleError, NoSolutionError, PymgsError
from pymgs.results.portfolio import Site
from pymgs.results.schedule import Schedule
from pymgs.studies.running.progress import Progress
from pymgs.studies.value import value

_logger = logging.getLogger("pymgs")
_STATUSES = {CaseError: "invalid", InfeasibleError: "infeasible", NoSolutionError: "no_solution"}


@dataclass(frozen=True)
class Order:
    """What a site is asked."""

    name: str
    keywords: dict[str, Any]
    """Those of `value`."""
    seconds: float
    """Its share of the time limit. It runs on beyond that until it has an interval."""


def value_site(order: Order, case: Case, engine: Engine, stop: threading.Event) -> Site:
    """The site's valuation, or why it has none."""
    cancel = threading.Event()

    def watch(state: Progress) -> None:
        has_interval = state.lower is not None and state.upper is not None
        if stop.is_set() or (has_interval and state.seconds >= order.seconds):
            cancel.set()

    try:
        valuation = value(case, **order.keywords, engine=engine.name, progress=watch, cancel=cancel)
    except Exception as error:
        return failed_site(order.name, error)
    site = Site(order.name, valuation.status, valuation)
    return site if stop.is_set() else out_of_time(site)


def failed_site(name: str, error: Exception) -> Site:
    """The row of a site that raised an error."""
    if isinstance(error, PymgsError):
        status = next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), "failed")
        return Site(name, status, reason=str(error))
    if isinstance(error, MemoryError):
        return Site(name, "failed", reason="Out of memory. Try fewer workers, or a shorter horizon.")
    _logger.debug("The traceback of the fault at site %s:", name, exc_info=error)
    advice = "This is a fault in pymgs. Please report it."
    return Site(name, "failed", reason=f"{type(error).__name__}: {error}\n{advice}")


def out_of_time(site: Site) -> Site:
    """A site knows only that it was told to stop. This is its row if the clock was the cause."""
    if site.status == "no_solution":
        return replace(site, reason="The time ran out before this site had a schedule. Raise time_limit.")
    if site.valuation is None or site.status != "interrupted":
        return site
    base, with_service = map(_timed_out, (site.valuation.base, site.valuation.with_service))
    valuation = replace(site.valuation, status="time_limit", base=base, with_service=with_service)
    return Site(site.name, valuation.status, valuation)


def _timed_out(schedule: Schedule) -> Schedule:
    return replace(schedule, status="time_limit") if schedule.status == "interrupted" else schedule

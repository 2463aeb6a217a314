"""The phrases that all descriptions share."""

import math
from collections.abc import Iterable

import pandas as pd

from pymgs.case import Case
from pymgs.case.schema.times import step_text
from pymgs.results.result import Result
from pymgs.results.rounding import Bounds, amount_text, interval_text, is_exact, number_text
from pymgs.results.text.description import Fact
from pymgs.results.valuation import with_bounds

_ENDINGS = {
    "time_limit": "The time limit ended the run.",
    "interrupted": "The run was interrupted.",
    "stalled": "The run ended because the interval had stopped narrowing.",
}


def count(number: float, noun: str) -> str:
    """Such as "1 step" or "8,760 steps"."""
    return f"{amount_text(number)} {noun}{'' if number == 1 else 's'}"


def money(case: Case, amount: float, bounds: Bounds | None = None) -> str:
    """An amount in the case's currency."""
    return f"{number_text(amount, bounds)} {case.currency or ''}".rstrip()


def energy(case: Case, amount: float) -> str:
    """An energy in the case's unit."""
    return f"{amount_text(amount)} {case.power_unit}h"


def ramp(case: Case, amount: float) -> str:
    """A change of power in an hour."""
    return f"{amount_text(amount)} {case.power_unit}/h"


def price_unit(case: Case) -> str:
    """Such as "EUR per MWh"."""
    return f"{case.currency or ''} per {case.power_unit}h".lstrip()


def heading(label: str, unit: str | None) -> str:
    """A column's heading, with its unit if it has one."""
    return f"{label} ({unit})" if unit else label


def cells(row: pd.Series, column: str) -> tuple[str, str]:
    """A figure of a curve's or a portfolio's row, and its interval."""
    figure, low, high = (row[name] for name in with_bounds(column))
    if math.isnan(figure):
        return "", ""
    return number_text(figure, (low, high)), "exact" if is_exact((low, high)) else interval_text((low, high))


def with_interval(case: Case, amount: float, bounds: Bounds) -> str:
    """An amount of money, and its interval unless it is exact."""
    return money(case, amount, bounds) + ("" if is_exact(bounds) else f" ({interval_text(bounds)})")


def proof(figure: float, bounds: Bounds, unit: str | None, status: str) -> str:
    """What is proven of a figure, and why the run ended if it ended early."""
    width = bounds[1] - bounds[0]
    if is_exact(bounds):
        return "This is proven exact."
    if not math.isfinite(width):
        return with_ending("No interval is proven yet.", status)
    interval = f"{interval_text(bounds)} {unit or ''}".rstrip()
    share = f", a width of {_percent(width / abs(figure))}" if width < abs(figure) else ""
    return with_ending(f"Proven interval: {interval}{share}.", status)


def with_ending(sentence: str, status: str) -> str:
    """A sentence, and why the run ended if it ended early."""
    return f"{sentence} {_ENDINGS.get(status, '')}".rstrip()


def case_facts(case: Case) -> list[Fact]:
    """The case's name and horizon."""
    first, step = case.index[0], case.time.step
    horizon = f"{count(case.steps, 'step')} of {step_text(step)} from {first:%Y-%m-%d %H:%M} ({first.tz})"
    return [*([("Case", case.name)] if case.name else []), ("Horizon", horizon)]


def run_facts(result: Result) -> list[Fact]:
    """The engine, and the checker's verdict."""
    schedules = result.schedules.values()
    if not schedules:
        return []
    broken = len(result.violations)
    verdict = f"FAILED, with {count(broken, 'violation')}" if broken else "passed, with no violation"
    return [("Engine", ", ".join(unique(schedule.engine for schedule in schedules))), ("Check", verdict)]


def all_notes(own: Iterable[str], result: Result) -> tuple[str, ...]:
    """A result's own notes and those of its schedules, each once."""
    return unique([*own, *(note for schedule in result.schedules.values() for note in schedule.notes)])


def unique(texts: Iterable[str]) -> tuple[str, ...]:
    """Each text once, in order."""
    return tuple(dict.fromkeys(texts))


def _percent(share: float) -> str:
    return "under 0.001%" if share < 1e-5 else f"{float(f'{share * 100:.2g}'):g}%"

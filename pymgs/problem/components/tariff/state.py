"""What a bill carries: peaks, the open demand interval, and the month so far."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pymgs import case as inputs
from pymgs.case.schema.periods import interval_numbers
from pymgs.case.sections.tariff import InitialInterval, MonthSoFar
from pymgs.problem.protocol.past import Carry, Past
from pymgs.problem.protocol.tables import DISPATCH

Array = NDArray[np.float64]


def tariff_state(past: Past, tariff: inputs.Tariff) -> Iterator[Carry]:
    """The state of each demand charge, and of the tariff itself."""
    case, net = past.case, past.column(DISPATCH, "grid")
    imports, billed = net.clip(min=0), _energy_costs(case, net)
    for charge in tariff.demand_charges:
        keys, closed = _demand_state(past, charge, imports)
        billed += closed
        yield charge.name, keys
    months, open_month = past.periods("month")
    so_far = None
    if open_month.any():
        before = (len(months) == 1 and tariff.so_far) or MonthSoFar()
        so_far = MonthSoFar(
            imported=before.imported + float(imports[open_month].sum()) * case.step_hours,
            peak=max(before.peak, float(imports[open_month].max())),
            bill=before.bill + float(billed[open_month].sum()),
        )
    yield "tariff", {"so_far": so_far}


def _energy_costs(case: inputs.Case, net: Array) -> Array:
    grid, price = case.grid, case.array(case.grid.price)
    if case.market:
        assigned = case.array(case.market.assigned_power)
        penalty = case.array(case.market.deviation_penalty) * (net - assigned).clip(min=0)
        return (price * assigned + penalty) * case.array(grid.available) * case.step_hours
    credit = price if grid.export_price is None else case.array(grid.export_price)
    return np.where(net > 0, price, credit) * net * case.step_hours


def _demand_state(past: Past, charge: inputs.DemandCharge, imports: Array) -> tuple[dict[str, Any], Array]:
    """A charge's keys, and what its periods that are over are charged, each in its last step."""
    case, (periods, open_period) = past.case, past.periods(charge.period)
    minutes = max(charge.interval_minutes or 0, 60 * case.step_hours)
    interval = interval_numbers(case.index, periods, minutes)
    firsts = np.flatnonzero(np.diff(interval, prepend=-1))
    hours, energy = np.bincount(interval) * case.step_hours, np.bincount(interval, imports) * case.step_hours
    if before := charge.initial_interval:
        hours[0], energy[0] = hours[0] + before.hours, energy[0] + before.imported
    means, open_interval = energy / hours * case.array(charge.when)[firsts], None
    elapsed = [(moment - periods.starts[-1]).total_seconds() for moment in past.next_step[-2:]]
    if open_period.any() and len({seconds // round(60 * minutes) for seconds in elapsed}) == 1:
        means[-1], open_interval = 0.0, InitialInterval(hours=hours[-1], imported=energy[-1])
    peaks = np.zeros(len(periods))
    peaks[0] = charge.initial_peak
    np.maximum.at(peaks, periods.of_step[firsts], means)
    over, ratchet = peaks[:-1] if open_period.any() else peaks, charge.ratchet
    keys = {
        "initial_peak": float(peaks[-1]) if open_period.any() else 0.0,
        "initial_interval": open_interval,
        "earlier_peaks": (*ratchet.known_peaks, *over.tolist())[-ratchet.months :] if ratchet else (),
    }
    # A charge with a ratchet is monthly, so none of its periods ends within the month that is open.
    charged, filled = np.zeros(case.steps), np.zeros(len(over))
    starts, billed = periods.first_steps[: len(over)], np.maximum(over, charge.min_peak)
    lasts = np.append(periods.first_steps[1:], case.steps)[: len(over)] - 1
    shares = periods.shares[: len(over)] if case.tariff and case.tariff.prorate else 1.0
    for tier in charge.price_tiers:
        reached = np.minimum(billed, tier.up_to or np.inf)
        charged[lasts] += (reached - filled) * case.array(tier.price)[starts] * shares
        filled = reached
    return keys, charged

"""The utility's bill for a given import, worked out from the tariff with no solver."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pymgs.case import Case, DemandCharge, Ratchet, Tariff, Tier
from pymgs.case.schema.periods import BillingPeriods, billing_periods
from pymgs.case.sections.tariff import MonthSoFar

Floats = NDArray[np.float64]
PARTS = ("energy", "demand", "fixed", "minimum", "total")


class Peaks(NamedTuple):
    """A demand charge in each of its periods."""

    periods: BillingPeriods
    measured: Floats
    steps: NDArray[np.intp]
    """The first step of the interval with the measured peak, or -1 if no import of the horizon sets it."""
    billed: Floats
    """The measured peak, raised to the ratchet and to `min_peak`."""
    cost: Floats


def monthly_bill(case: Case, net_import: ArrayLike, connected: ArrayLike = 1) -> pd.DataFrame:
    """One scenario's bill, with a row for each billing month, which is named for the month that it starts in.

    - `imported` and `exported` are energies, and `peak` and `peak_time` are those of the highest import.
    - `energy` (with its tiers, less the credit for exports), `demand`, `fixed`, `minimum` (the top-up to the
      monthly minimum) and `total` are money.
    - Each demand charge has `demand: NAME` (money), `peak: NAME`, `peak_time: NAME` and `billed_peak: NAME`.
      It is billed in the month of its period's last step. A daily charge shows the month's highest peak.

    `connected` is 0 in the steps of an unplanned outage, in which a market's penalty lapses.
    """
    net, tariff = np.asarray(net_import, dtype=np.float64), case.tariff or Tariff()
    months = billing_periods(case.index, case.time, "month")
    imports = net.clip(0)
    imported = _sums(months, imports) * case.step_hours
    peak, peak_steps = _highest(months.of_step, imports, len(months))
    shares = months.shares if tariff.prorate else np.ones(len(months))

    so_far, first = tariff.so_far or MonthSoFar(), np.arange(len(months)) == 0
    highest = np.maximum(peak, so_far.peak * first)
    edge_unit = {"month": 1.0, "day": months.days, "peak": highest}[tariff.tiers_per]
    energy = _sums(months, _energy_costs(case, net, np.asarray(connected)))
    energy += _through_tiers(
        case, tariff.energy_tiers, months, imported + so_far.imported * first, edge_unit * shares
    )
    charges: dict[str, Floats] = {}
    details: dict[str, Floats | pd.DatetimeIndex] = {}
    for charge in tariff.demand_charges:
        peaks = demand_peaks(case, charge, net)
        month = months.of_step[_last_steps(peaks.periods)]
        measured, period = _highest(month, peaks.measured, len(months))
        is_billed = np.isin(np.arange(len(months)), month)
        charges[f"demand: {charge.name}"] = np.bincount(month, peaks.cost, len(months)).astype(float)
        details |= {
            f"peak: {charge.name}": np.where(is_billed, measured, np.nan),
            f"peak_time: {charge.name}": _times(case, np.where(period < 0, -1, peaks.steps[period])),
            f"billed_peak: {charge.name}": np.where(
                is_billed, _highest(month, peaks.billed, len(months))[0], np.nan
            ),
        }
    demand = sum(charges.values(), np.zeros(len(months)))
    fixed = (tariff.monthly_charge + tariff.daily_charge * months.days) * shares
    owed = energy + demand + fixed
    total = owed
    if tariff.monthly_minimum is not None:
        total = np.maximum(owed, tariff.monthly_minimum * shares - so_far.bill * first)
    columns = {
        "imported": imported,
        "exported": _sums(months, imports - net) * case.step_hours,
        "peak": peak,
        "peak_time": _times(case, peak_steps),
        "energy": energy,
        **charges,
        "demand": demand,
        "fixed": fixed,
        "minimum": total - owed,
        "total": total,
        **details,
    }
    return pd.DataFrame(columns, months.starts.tz_localize(None).to_period("M").rename("month"))


def bill_totals(table: pd.DataFrame) -> dict[str, float]:
    """The `bill` of a summary: each part of a monthly bill, summed over the horizon."""
    return {part: float(table[part].sum()) for part in PARTS}


def demand_peaks(case: Case, charge: DemandCharge, net_import: Floats) -> Peaks:
    """What a demand charge measures and bills in each of its periods."""
    periods = billing_periods(case.index, case.time, charge.period)
    firsts = _interval_starts(case, periods, charge.interval_minutes)
    sums, lengths = (
        np.add.reduceat(net_import.clip(0), firsts) * 1.0,
        np.diff(firsts, append=case.steps) * 1.0,
    )
    if initial := charge.initial_interval:
        sums[0] += initial.imported / case.step_hours
        lengths[0] += initial.hours / case.step_hours
    means = sums / lengths
    measured, intervals = _highest(
        periods.of_step[firsts], means * case.array(charge.when)[firsts], len(periods)
    )
    steps = np.where(intervals < 0, -1, firsts[intervals])
    if charge.initial_peak > measured[0]:
        measured[0], steps[0] = charge.initial_peak, -1
    billed = np.maximum(measured, charge.min_peak)
    if charge.ratchet is not None:
        billed = np.maximum(billed, _ratchet_floors(charge.ratchet, measured, periods.starts[0].month))
    shares = periods.shares if case.tariff and case.tariff.prorate else 1.0
    return Peaks(
        periods, measured, steps, billed, shares * _through_tiers(case, charge.price_tiers, periods, billed)
    )


def _energy_costs(case: Case, net: Floats, connected: NDArray[np.generic]) -> Floats:
    grid, market = case.grid, case.market
    price = case.array(grid.price)
    if market is None:
        credit = price if grid.export_price is None else case.array(grid.export_price)
        return np.where(net > 0, price, credit) * net * case.step_hours
    assigned = case.array(market.assigned_power)
    hourly = price * assigned + case.array(market.deviation_penalty) * np.where(
        connected, net - assigned, 0
    ).clip(0)
    return hourly * case.array(grid.available) * case.step_hours


def _through_tiers(
    case: Case,
    tiers: Sequence[Tier],
    periods: BillingPeriods,
    amounts: Floats,
    edge_unit: Floats | float = 1.0,
) -> Floats:
    cost, filled = np.zeros(len(periods)), np.zeros(len(periods))
    for tier in tiers:
        reached = amounts if tier.up_to is None else np.minimum(amounts, tier.up_to * edge_unit)
        cost += (reached - filled) * case.array(tier.price)[periods.first_steps]
        filled = reached
    return cost


def _interval_starts(case: Case, periods: BillingPeriods, minutes: float | None) -> NDArray[np.intp]:
    if minutes is None or minutes <= 60 * case.step_hours:
        return np.arange(case.steps)
    seconds = (case.index - periods.starts[periods.of_step]).total_seconds().to_numpy()
    interval = seconds // round(60 * minutes)
    return np.flatnonzero(np.r_[True, (np.diff(interval) != 0) | (np.diff(periods.of_step) != 0)])


def _ratchet_floors(ratchet: Ratchet, measured: Floats, first_month: int) -> Floats:
    count, known = len(measured), ratchet.known_peaks
    # Row m holds the months before m, counted like it from the horizon's first.
    earlier = np.arange(count)[:, None] - np.arange(1, ratchet.months + 1)
    if ratchet.is_cyclic:
        peaks = measured[earlier % count]
    else:
        peaks = np.r_[np.zeros(ratchet.months), known, measured][earlier + ratchet.months + len(known)]
    counted = np.isin((first_month - 1 + earlier) % 12 + 1, ratchet.of_months)
    return ratchet.share * (peaks * counted).max(axis=1)


def _sums(periods: BillingPeriods, values: Floats) -> Floats:
    return np.add.reduceat(values, periods.first_steps)


def _highest(groups: NDArray[np.intp], values: Floats, count: int) -> tuple[Floats, NDArray[np.intp]]:
    """Each group's highest value and the position that first reaches it, or 0 and -1 if none is above 0."""
    highest = np.zeros(count)
    np.maximum.at(highest, groups, values)
    # A shaved peak is flat but for the solver's tolerance, which should not pick the time.
    reaching = np.flatnonzero((values > 0) & (values >= highest[groups] * (1 - 1e-9)))
    reached, first = np.unique(groups[reaching], return_index=True)
    positions = np.full(count, -1)
    positions[reached] = reaching[first]
    return highest, positions


def _last_steps(periods: BillingPeriods) -> NDArray[np.intp]:
    return np.r_[periods.first_steps[1:], len(periods.of_step)] - 1


def _times(case: Case, steps: NDArray[np.intp]) -> pd.DatetimeIndex:
    return case.index[steps].where(steps >= 0)

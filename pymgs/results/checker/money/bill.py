"""What a tariff adds to the price of energy, from the measured import of each scenario."""

from collections.abc import Sequence

import numpy as np

from pymgs.case import Case, DemandCharge, Ratchet, Tariff, Tier
from pymgs.results.checker.periods import Periods, first_steps, periods_of
from pymgs.results.checker.record import Array, Record


def tariff_costs(record: Record, tariff: Tariff, energy_costs: Array) -> Array:
    """The demand charges, the tiers and the top-up to the minimum, each in its period's last step.

    `energy_costs` is what the bill has for energy before the tiers, by scenario and step.
    """
    case, imports = record.case, np.maximum(record.power("grid"), 0)
    costs = np.zeros(record.shape)
    for charge in tariff.demand_charges:
        periods = periods_of(case, charge.period)
        money = _tiered(case, charge.price_tiers, periods, _billed_peaks(case, charge, periods, imports))
        costs += periods.in_last_steps(money * (periods.shares if tariff.prorate else 1.0))
    months = periods_of(case, "month")
    share = months.shares if tariff.prorate else np.ones(len(months.shares))
    stretch = share * (months.days if tariff.tiers_per == "day" else 1.0)
    energy, highest = (
        months.sums(imports) * record.hours,
        np.maximum.reduceat(imports, months.first_steps, axis=1),
    )
    if so_far := tariff.so_far:
        energy[:, 0] += so_far.imported
        highest[:, 0] = np.maximum(highest[:, 0], so_far.peak)
    if tariff.tiers_per == "peak":
        stretch = share * highest
    costs += months.in_last_steps(_tiered(case, tariff.energy_tiers, months, energy, stretch))
    if tariff.monthly_minimum is not None:
        fixed = tariff.monthly_charge + tariff.daily_charge * months.days
        lacking = (tariff.monthly_minimum - fixed) * share - months.sums(energy_costs + costs)
        lacking[:, 0] -= so_far.bill if so_far else 0.0
        costs += months.in_last_steps(np.maximum(lacking, 0))
    return costs


def _tiered(
    case: Case, tiers: Sequence[Tier], periods: Periods, amount: Array, stretch: Array | float = 1.0
) -> Array:
    """All of the amount pays the first price, and what lies above each edge pays the change in price."""
    money, edge, before = np.zeros(amount.shape), 0.0, np.zeros(amount.shape[-1])
    for tier in tiers:
        price = case.array(tier.price)[periods.first_steps]
        money += (price - before) * np.maximum(amount - edge * stretch, 0)
        edge, before = tier.up_to or 0.0, price
    return money


def _billed_peaks(case: Case, charge: DemandCharge, periods: Periods, imports: Array) -> Array:
    """By scenario and period."""
    firsts = np.arange(case.steps)
    if charge.interval_minutes and charge.interval_minutes > 60 * case.step_hours:
        elapsed = (case.index - periods.opens[periods.of_step]).total_seconds().to_numpy()
        firsts = first_steps(periods.of_step, elapsed // round(60 * charge.interval_minutes))
    metered = np.zeros(imports.shape)
    metered[:, firsts] = np.add.reduceat(imports, firsts, axis=1) / np.diff(firsts, append=case.steps)
    if before := charge.initial_interval:
        hours = np.append(firsts, case.steps)[1] * case.step_hours
        metered[:, 0] = (metered[:, 0] * hours + before.imported) / (hours + before.hours)
    measured = np.maximum.reduceat(metered * case.array(charge.when), periods.first_steps, axis=1)
    measured[:, 0] = np.maximum(measured[:, 0], charge.initial_peak)
    billed = np.maximum(measured, charge.min_peak)
    return np.maximum(billed, _ratchet(charge.ratchet, periods, measured)) if charge.ratchet else billed


def _ratchet(ratchet: Ratchet, periods: Periods, measured: Array) -> Array:
    """The floor under each month's billed peak."""
    months = periods.dates.astype("datetime64[M]").astype(int).tolist()
    peaks: dict[int, Array | float] = dict(zip(months, measured.T, strict=True))
    peaks |= {months[0] - back: peak for back, peak in enumerate(reversed(ratchet.known_peaks), start=1)}
    floors = np.zeros(measured.shape)
    for position, month in enumerate(months):
        for earlier in range(month - ratchet.months, month):
            if earlier % 12 + 1 in ratchet.of_months:
                like = months[0] + (earlier - months[0]) % 12 if ratchet.is_cyclic else earlier
                floors[:, position] = np.maximum(floors[:, position], ratchet.share * peaks.get(like, 0.0))
    return floors

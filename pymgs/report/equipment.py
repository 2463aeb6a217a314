"""The case's components, each in a line, so that a client can see that the inputs are theirs."""

from collections.abc import Iterator

import pandas as pd

from pymgs.case import Case, Generator, Storage
from pymgs.report.assumptions import site
from pymgs.report.wording import duration, period, power, rough
from pymgs.results.portfolio import Portfolio
from pymgs.results.text import phrases


def equipment(case: Case) -> pd.DataFrame:
    """Each component's kind, size and main terms."""
    rows = [(name, kind, size, "; ".join(filter(None, terms))) for name, kind, size, terms in _rows(case)]
    return pd.DataFrame(rows, columns=["Name", "Kind", "Size", "Terms"]).set_index("Name")


def sites(portfolio: Portfolio) -> pd.DataFrame:
    """What each valued site holds, and what it is."""
    rows = []
    for entry in portfolio.sites:
        if entry.valuation:
            case = entry.valuation.with_service.case
            held = power(case, case.array(case.ramping.power).max()) if case.ramping else ""
            rows.append((entry.name, held, f"{period(case)}. {site(case)}"))
    return pd.DataFrame(rows, columns=["Site", "Ramping", "Period and equipment"]).set_index("Site")


def _rows(case: Case) -> Iterator[tuple[str, str, str, list[str]]]:
    def profile(series: float | tuple[float, ...]) -> tuple[str, str]:
        values = case.array(series)
        energy = f"{rough(values.sum() * case.step_hours)} {case.power_unit}h in all"
        return f"up to {power(case, values.max())}", energy

    for load in case.loads:
        size, energy = profile(load.demand)
        shed = "always served" if load.shed_cost is None else f"shed at {_price(case, load.shed_cost)}"
        yield load.name, "Load", size, [energy, shed]
    for source in case.renewables:
        size, energy = profile(source.available)
        yield (
            source.name,
            "Renewable",
            size,
            [energy, "may be curtailed" if source.curtailable else "all taken"],
        )
    for unit in case.generators:
        yield unit.name, "Generator", _span(case, unit.min_power, unit.max_power), _unit_terms(case, unit)
    for store in case.storage:
        yield store.name, "Storage", phrases.energy(case, store.capacity), _storage_terms(case, store)
    for task in case.flexible_loads:
        daily = f"{phrases.energy(case, task.energy)} a day, from {task.window[0]} to {task.window[1]}"
        terms = [daily, _least("runs", task.min_up_hours)]
        yield task.name, "Flexible load", _span(case, task.min_power, task.max_power), terms
    for offer in case.demand_response:
        terms = [f"reduces {offer.load}", f"from {_price(case, offer.steps[0].price)}"]
        yield offer.name, "Offer", phrases.count(len(offer.steps), "step"), terms


def _span(case: Case, least: float, most: float) -> str:
    return f"{rough(least) if least else 'up'} to {power(case, most)}"


def _price(case: Case, series: float | tuple[float, ...]) -> str:
    values = case.array(series)
    return f"{rough(values.mean())} {phrases.price_unit(case)}" + " on average" * bool(values.std() > 1e-9)


def _least(verb: str, hours: float) -> str:
    return f"{verb} at least {duration(hours)}" if hours else ""


def _unit_terms(case: Case, unit: Generator) -> list[str]:
    dearest = f", rising to {rough(unit.cost_blocks[-1].energy_cost)}" if unit.cost_blocks else ""
    charges = ((unit.no_load_cost, "an hour on"), (unit.start_cost, "a start"))
    ramp = unit.ramp_rate if unit.ramp_up is None else unit.ramp_up
    return [
        _price(case, unit.energy_cost) + dearest,
        *(" ".join(filter(None, [rough(cost), case.currency, per])) for cost, per in charges if cost),
        "" if ramp is None else f"ramps up {power(case, ramp)} an hour",
        _least("runs", unit.min_up_hours),
        _least("rests", unit.min_down_hours),
    ]


def _storage_terms(case: Case, store: Storage) -> list[str]:
    return [
        f"{power(case, store.max_charge)} in, {power(case, store.max_discharge)} out",
        f"{store.charge_efficiency * store.discharge_efficiency:.0%} round trip",
        f"wear of {_price(case, store.wear_cost)}" if store.wear_cost else "",
        _least("charges", store.min_charge_hours),
        _least("discharges", store.min_discharge_hours),
    ]

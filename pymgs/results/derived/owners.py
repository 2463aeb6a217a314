"""What each owner exchanges with the rest of the microgrid, and what the operator pays it."""

import pandas as pd

from pymgs.results.derived.causes import reserve_payments
from pymgs.results.schedule import Schedule


def _holdings(schedule: Schedule) -> dict[str, list[str]]:
    """Each owner's components that give power or heat. An offer with no owner goes with its load."""
    case = schedule.case
    owners = {component.name: component.owner for component in case.components}
    owners |= {offer.name: offer.owner or owners[offer.load] for offer in case.demand_response}
    holdings: dict[str, list[str]] = {}
    for name, owner in owners.items():
        if owner is not None and (name in schedule.dispatch.columns or name in schedule.heat.columns):
            holdings.setdefault(owner, []).append(name)
    return holdings


def owner_exchange(schedule: Schedule) -> pd.DataFrame:
    """The net power that each owner gives to the rest of the microgrid. What it draws is negative."""
    holdings = _holdings(schedule).items()
    columns = {owner: schedule.dispatch.filter(names).sum(axis=1) for owner, names in holdings}
    return pd.DataFrame(columns, schedule.dispatch.index)


def by_owner(schedule: Schedule) -> pd.DataFrame:
    """Each owner's expected net energy each way, and its part of `cost`.

    `energy_payment` is for fuel, starts, wear and curtailment, and `reserve_payment` for reserve. `shed_cost`
    is the cost put on its load that was not served.
    """
    case, holdings = schedule.case, _holdings(schedule)
    owners = pd.Index(list(holdings), name="owner")
    if not holdings:
        return pd.DataFrame(index=owners)
    exchange, costs = owner_exchange(schedule), schedule.cost_breakdown
    reserve = reserve_payments(schedule).sum().reindex(costs.index, fill_value=0.0)
    shed = costs.where(costs.index.isin([load.name for load in case.loads]), 0.0)
    money = {"energy_payment": costs - reserve - shed, "reserve_payment": reserve, "shed_cost": shed}
    columns = {
        "energy_given": schedule.expected(exchange.clip(lower=0)).sum() * case.step_hours,
        "energy_drawn": schedule.expected(exchange.clip(upper=0).abs()).sum() * case.step_hours,
        **{key: [part.filter(names).sum() for names in holdings.values()] for key, part in money.items()},
    }
    return pd.DataFrame(columns, owners)

"""PyPSA's loads, and the generators that stand for shedding them."""

import numpy as np

from pymgs.importers.pypsa.source import Entry, Floats, Source, series
from pymgs.importers.pypsa.supply import Supply


def read_loads(source: Source) -> tuple[list[Entry], list[Entry], Floats]:
    """The loads, what they give where they are negative, and their whole demand."""
    loads, given, total = [], [], np.zeros(source.steps)
    for asset in source.assets("Load", source.buses.electric):
        demand = -asset["sign"] * asset.values("p_set")
        loads.append(asset.entry(demand=series(demand.clip(0))))
        total += demand.clip(0)
        if (demand < 0).any():
            name = source.claim(f"{asset.name} (feed-in)", "Load")
            given.append({"name": name, "available": series((-demand).clip(0)), "curtailable": False})
    return loads, given, total


def shed(supply: Supply, loads: list[Entry], demand: Floats, utility: list[Supply]) -> None:
    """Make a generator of last resort the loads' `shed_cost`, lest it count as spare capacity."""
    cost = supply.asset.number("marginal_cost", supply.linear_price())
    if (supply.most < demand * (1 - 1e-9)).any():
        supply.asset.note("becomes the loads' shed_cost, so its limit is not carried over.")
    if any(buyer.draws and buyer.price.max() > cost for buyer in utility):
        supply.asset.note("becomes the loads' shed_cost, so its selling to the grid is not carried over.")
    for load in loads:
        load["shed_cost"] = min(cost, load.get("shed_cost", cost))

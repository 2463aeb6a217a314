"""Putting a network's parts together as a case."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pymgs.case import Case
from pymgs.importers.finishing import finished_case
from pymgs.importers.pypsa import grid as connection
from pymgs.importers.pypsa.generators import Supply, renewable, unit
from pymgs.importers.pypsa.leftovers import note_leftovers
from pymgs.importers.pypsa.loads import read_loads, shed
from pymgs.importers.pypsa.refusals import check_network
from pymgs.importers.pypsa.source import Entry, Floats, Source
from pymgs.importers.pypsa.storage import storage_unit, store
from pymgs.importers.pypsa.unlimited import bound_storage, check_trade, finite_sum


def from_pypsa(network: Any, *, grid: str | Sequence[str] | None = None) -> Case:
    """A case with the equipment, series and costs of a one-bus `pypsa.Network`.

    Whatever is not carried over exactly is named in `case.notes`, and logged as a warning.

    Args:
        network: The network, solved or not. It is left as it is.
        grid: The generator that stands for the utility, or one for import and one for export. An empty list
            makes an island. By default it is found by its name or carrier, or by its drawing power.

    Raises:
        CaseError: The network has several buses, investment periods or scenarios, the grid is unclear, or
            nothing limits an infinite size.
    """
    check_network(network)
    source = Source(network)
    supplies = [Supply(asset) for asset in source.assets("Generator")]
    utility = connection.pick_connection(source, supplies, grid)
    sections = _sections(source, [supply for supply in supplies if supply not in utility], utility)
    note_leftovers(source)

    start = source.start
    time = {"step": source.step} | ({} if start is None else {"start": start})
    name = network.name if network.name and network.name != "Unnamed Network" else None
    sections["grid"]["price"] = np.broadcast_to(sections["grid"]["price"], source.steps).copy()
    return finished_case({"name": name, "time": time, **sections}, source.notes, "PyPSA")


def _sections(source: Source, local: list[Supply], utility: list[Supply]) -> dict[str, Any]:
    loads, renewables, demand = read_loads(source)
    reservoirs = [*map(storage_unit, source.assets("StorageUnit")), *map(store, source.assets("Store"))]
    sources = [supply for supply in local if not (supply.is_shedding or supply.draws)]
    check_trade(sources, utility)
    bound_storage(reservoirs, sources + utility, demand, renewables)
    storage = [reservoir.entry() for reservoir in reservoirs]
    sinks = [-supply.least[np.isfinite(supply.least)].min(initial=0) for supply in utility]
    most_used = finite_sum([demand.max(), *sinks, *(entry["max_charge"] for entry in storage)])
    generators = []
    for supply in local:
        if supply.is_shedding:
            shed(supply, loads, demand, utility)
        elif supply.draws:
            supply.asset.leave_out("only the grid and storage can draw power.")
        elif supply.is_renewable:
            renewables.append(renewable(supply, most_used))
        else:
            generators.append(unit(supply, most_used))
    most_given = finite_sum(
        [np.max(entry["available"]) for entry in renewables]
        + [entry["max_power"] for entry in generators]
        + [entry["max_discharge"] for entry in storage]
    )
    sections = {"loads": loads, "renewables": renewables, "generators": generators, "storage": storage}
    grid = connection.grid(source, utility, most_used, most_given)
    if _may_have_surplus(sections, grid, demand):
        for reservoir in reservoirs:
            if reservoir.can_waste:
                reservoir.asset.note(
                    "at a negative price or in a surplus, PyPSA may charge and discharge it at once to waste "
                    "energy, which is not carried over."
                )
    return sections | {"grid": grid}


def _may_have_surplus(sections: dict[str, list[Entry]], grid: Entry, demand: Floats) -> bool:
    """Whether energy can be worth less than nothing in some step."""
    units = sections["generators"]
    prices = [grid["price"], grid.get("export_price", 0), *(entry["energy_cost"] for entry in units)]
    prices += [block["energy_cost"] for entry in units for block in entry.get("cost_blocks", ())]
    forced = sum(entry["available"] for entry in sections["renewables"] if not entry["curtailable"])
    for entry in units:
        forced = forced + entry["max_power" if entry.keys() & {"ramp_up", "ramp_down"} else "min_power"]
    negative = any(np.min(price) < 0 for price in prices)
    return negative or bool(np.any(forced > demand + grid.get("export_limit", 0)))

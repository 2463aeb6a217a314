"""Putting a network's parts together as a case."""

import logging
from collections.abc import Sequence
from typing import Any

import numpy as np

from pymgs.case import Case
from pymgs.errors import CaseError
from pymgs.extras import require
from pymgs.importers.pypsa import grid as connection
from pymgs.importers.pypsa.generators import Supply, renewable, unit
from pymgs.importers.pypsa.source import Asset, Entry, Floats, Source, series
from pymgs.importers.pypsa.storage import storage_unit, store

_CARRIED = ("Load", "Generator", "StorageUnit", "Store")
_NO_EFFECT = ("Bus", "Carrier", "LineType", "TransformerType", "Shape", "SubNetwork", "ShuntImpedance")


def from_pypsa(network: Any, *, grid: str | Sequence[str] | None = None) -> Case:
    """A case with the equipment, series and costs of a one-bus `pypsa.Network`.

    Whatever is not carried over exactly is named in `case.notes`, and logged as a warning.

    Args:
        network: The network, solved or not. It is left as it is.
        grid: The generator that stands for the utility, or one for import and one for export. An empty list
            makes an island. By default it is found by its name or carrier, or by its drawing power.

    Raises:
        CaseError: The network has several buses, investment periods or scenarios, or the grid is unclear.
    """
    _check_shape(network)
    source = Source(network)
    assets = {component: list(source.assets(component)) for component in _CARRIED}
    supplies = [Supply(asset) for asset in assets["Generator"]]
    utility = connection.pick_connection(source, supplies, grid)
    sections = _sections(source, assets, [supply for supply in supplies if supply not in utility], utility)
    for asset in (asset for group in assets.values() for asset in group):
        asset.note_the_rest()
    for component in network.components:
        if component.name not in _CARRIED + _NO_EFFECT:
            source.notes += [
                f"{component.name} '{name}': is not carried over." for name in component.static.index
            ]

    start = source.start
    time = {"step": source.step} | ({} if start is None else {"start": start})
    name = network.name if network.name and network.name != "Unnamed Network" else None
    sections["grid"]["price"] = np.broadcast_to(sections["grid"]["price"], source.steps).copy()
    try:
        case = Case.model_validate({"name": name, "time": time, "reading_notes": source.notes, **sections})
    except CaseError as error:
        raise CaseError(f"The case made from the PyPSA network is not valid. {error}") from None
    for note in case.reading_notes:
        logging.getLogger("pymgs").warning("%s", note)
    return case


def _check_shape(network: Any) -> None:
    if not isinstance(network, require("pypsa", "pypsa").Network):
        raise CaseError(
            f"from_pypsa takes a pypsa.Network, but got a {type(network).__name__}. "
            "For a file, pass pypsa.Network(path)."
        )
    if network.has_scenarios:
        raise CaseError("The PyPSA network has scenarios. Pass one of them: network.get_scenario(name).")
    if network.has_periods:
        raise CaseError("The PyPSA network has investment periods. Pass a network of one period's snapshots.")
    if len(network.buses) != 1:
        raise CaseError(
            f"The PyPSA network has {len(network.buses)} buses, and from_pypsa takes one. Put everything "
            "on one bus, with the utility as a Generator and each battery as a StorageUnit."
        )
    for component in _CARRIED:
        for name, bus in network.components[component].static["bus"].items():
            if bus not in network.buses.index:
                raise CaseError(
                    f"{component} {name!r}: its bus {bus!r} is not in the network. "
                    f"Set it to {network.buses.index[0]!r}."
                )


def _sections(
    source: Source, assets: dict[str, list[Asset]], local: list[Supply], utility: list[Supply]
) -> dict[str, Any]:
    loads, renewables, demand = _loads(source, assets["Load"])
    storage = [*map(storage_unit, assets["StorageUnit"]), *map(store, assets["Store"])]
    sinks = [-supply.least.min() for supply in utility if supply.draws]
    most_used = _finite_sum([demand.max(), *sinks, *(entry["max_charge"] for entry in storage)])
    generators = []
    for supply in local:
        if supply.is_shedding:
            _shed(supply, loads, demand)
        elif supply.draws:
            supply.asset.note("is not carried over, since only the grid and storage can draw power.")
        elif supply.is_renewable:
            renewables.append(renewable(supply))
        else:
            generators.append(unit(supply, most_used))
    most_given = _finite_sum(
        [np.max(entry["available"]) for entry in renewables]
        + [entry["max_power"] for entry in generators]
        + [entry["max_discharge"] for entry in storage]
    )
    sections = {"loads": loads, "renewables": renewables, "generators": generators, "storage": storage}
    grid = connection.grid(source, utility, most_used, most_given)
    if _may_have_surplus(sections, grid, demand):
        for asset, entry in zip(assets["StorageUnit"], storage, strict=False):
            if entry["charge_efficiency"] * entry["discharge_efficiency"] < 1:
                asset.note(
                    "at a negative price or in a surplus, PyPSA may charge and discharge it at once to waste "
                    "energy, which is not carried over."
                )
    return sections | {"grid": grid}


def _finite_sum(powers: list[float]) -> float:
    return float(np.nan_to_num(powers, posinf=0).sum())


def _loads(source: Source, assets: list[Asset]) -> tuple[list[Entry], list[Entry], Floats]:
    """The loads, what they give where they are negative, and their whole demand."""
    loads, given, total = [], [], np.zeros(source.steps)
    for asset in assets:
        demand = -asset["sign"] * asset.values("p_set")
        loads.append(asset.entry(demand=series(demand.clip(0))))
        total += demand.clip(0)
        if (demand < 0).any():
            name = source.claim(f"{asset.name} (feed-in)", "Load")
            given.append({"name": name, "available": series((-demand).clip(0)), "curtailable": False})
    return loads, given, total


def _shed(supply: Supply, loads: list[Entry], demand: Floats) -> None:
    """Make a generator of last resort the loads' `shed_cost`, lest it count as spare capacity."""
    cost = supply.asset.number("marginal_cost", supply.price)
    if (supply.most < demand * (1 - 1e-9)).any():
        supply.asset.note("becomes the loads' shed_cost, so its limit is not carried over.")
    for load in loads:
        load["shed_cost"] = min(cost, load.get("shed_cost", cost))


def _may_have_surplus(sections: dict[str, list[Entry]], grid: Entry, demand: Floats) -> bool:
    """Whether energy can be worth less than nothing in some step."""
    units = sections["generators"]
    prices = [grid["price"], grid.get("export_price", 0), *(entry["energy_cost"] for entry in units)]
    forced = sum(entry["available"] for entry in sections["renewables"] if not entry["curtailable"])
    for entry in units:
        forced = forced + entry["max_power" if entry.keys() & {"ramp_up", "ramp_down"} else "min_power"]
    negative = any(np.min(price) < 0 for price in prices)
    return negative or bool(np.any(forced > demand + grid.get("export_limit", 0)))

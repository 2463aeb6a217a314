"""What each bus carries: electricity, heat, or a fuel that links burn."""

import re
from dataclasses import dataclass
from typing import Any

from pymgs.errors import CaseError

CARRIED = ("Load", "Generator", "StorageUnit", "Store")
"""The kinds of component that reach the case and lie at one bus."""
_ELECTRIC = r"^(ac|dc|)$|electr"
_HEAT = r"heat|therm|steam"
_FUEL = r"gas|\boil|diesel|fuel|coal|biomass|hydrogen"


@dataclass(frozen=True)
class Buses:
    """The names of the buses."""

    electric: str
    heat: str | None
    fuels: tuple[str, ...]


def sort_buses(network: Any) -> Buses:
    """Refuse all but one bus of electricity, at most one of heat, and those that only sell a fuel."""
    carriers = network.components["Bus"].static["carrier"].astype(str).str.lower()
    several = len(carriers) > 1
    heat = [bus for bus, carrier in carriers.items() if several and _carries(_HEAT, bus, carrier)]
    fuels = [
        bus for bus in carriers.index.difference(heat) if several and _sells_fuel(network, bus, carriers[bus])
    ]
    electric = carriers.index.difference([*heat, *fuels])
    if len(electric) != 1 or len(heat) > 1:
        named = [f"{bus!r} ({carrier})" for bus, carrier in network.buses["carrier"].head(5).items()]
        listed = f": {', '.join(named)}{' and more' if len(carriers) > len(named) else ''}" if named else ""
        raise CaseError(
            f"The PyPSA network has {len(carriers)} buses{listed}. from_pypsa takes one of electricity, one "
            "with the carrier 'heat', and buses of fuel that each have one Generator and only feed links. "
            "Put all that is electric on one bus, with the utility as a Generator and each battery as a "
            "StorageUnit."
        )
    for component in CARRIED:
        for name, bus in network.components[component].static["bus"].items():
            if bus not in carriers.index:
                raise CaseError(
                    f"{component} {name!r}: its bus {bus!r} is not in the network. Set it to {electric[0]!r}."
                )
    return Buses(electric[0], heat[0] if heat else None, tuple(fuels))


def _carries(pattern: str, bus: str, carrier: str) -> bool:
    """A bus whose carrier was left at its default is known by its name."""
    return bool(re.search(pattern, str(bus).lower() if carrier in ("ac", "") else carrier))


def _sells_fuel(network: Any, bus: str, carrier: str) -> bool:
    if re.search(_ELECTRIC, carrier) and not _carries(_FUEL, bus, carrier):
        return False
    attached = []
    for component in network.components:
        table = component.static
        table = table[table["active"].astype(bool)] if "active" in table else table
        for port in filter(re.compile(r"bus\d*").fullmatch, map(str, table.columns)):
            attached += [(component.name, port)] * int((table[port] == bus).sum())
    return [end for end in attached if end != ("Link", "bus0")] == [("Generator", "bus")]

"""The networks that no case can stand for."""

from typing import Any

from pymgs.errors import CaseError
from pymgs.extras import require
from pymgs.importers.pypsa.source import CARRIED


def check_network(network: Any) -> None:
    """Refuse all but one bus, one period and one scenario."""
    if not isinstance(network, require("pypsa", "pypsa").Network):
        raise CaseError(
            f"from_pypsa takes a pypsa.Network, but got a {type(network).__name__}. "
            "For a file, pass pypsa.Network(path)."
        )
    if network.has_scenarios:
        raise CaseError("The PyPSA network has scenarios. Pass one of them: network.get_scenario(name).")
    if network.has_periods:
        raise CaseError("The PyPSA network has investment periods. Pass a network of one period's snapshots.")
    if not network.snapshot_weightings["stores"].mean() > 0:
        raise CaseError("snapshot_weightings.stores: must be above 0. Set it to each snapshot's hours.")
    _check_buses(network)


def _check_buses(network: Any) -> None:
    buses = network.components["Bus"].static
    if len(buses) != 1:
        named = [f"{name!r} ({carrier})" for name, carrier in buses["carrier"].head(5).items()]
        listed = f": {', '.join(named)}{' and more' if len(buses) > len(named) else ''}" if named else ""
        raise CaseError(
            f"The PyPSA network has {len(buses)} buses{listed}. from_pypsa takes one, of electricity. Put "
            "everything on one bus, with the utility as a Generator and each battery as a StorageUnit."
        )
    for component in CARRIED:
        for name, bus in network.components[component].static["bus"].items():
            if bus not in buses.index:
                raise CaseError(
                    f"{component} {name!r}: its bus {bus!r} is not in the network. "
                    f"Set it to {buses.index[0]!r}."
                )

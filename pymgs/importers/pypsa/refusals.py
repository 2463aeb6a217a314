"""The networks that no case can stand for."""

from typing import Any

from pymgs.errors import CaseError
from pymgs.extras import require


def check_network(network: Any) -> None:
    """Refuse all but one period and one scenario."""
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

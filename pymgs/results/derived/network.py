"""Where a case's components sit in its network."""

from pymgs.case import Boiler, Case, Tank


def component_buses(case: Case) -> dict[str, str]:
    """The bus of `grid`, `neighbour` and each electric component, by name."""
    assert case.network
    stated: dict[str, str | None] = {} if case.is_island else {"grid": None}
    if case.neighbour:
        stated["neighbour"] = case.neighbour.bus
    stated |= {
        component.name: component.bus
        for component in case.components
        if not isinstance(component, Boiler | Tank)
    }
    stated |= {offer.name: stated[offer.load] for offer in case.demand_response}
    return {name: bus or case.network.grid_bus for name, bus in stated.items()}

"""Where a case's components sit in its network."""

from pymgs.case import Case


def component_buses(case: Case) -> dict[str, str]:
    """The bus of `grid`, `neighbour` and each component, by name."""
    assert case.network
    stated: dict[str, str | None] = {"grid": None}
    if case.neighbour:
        stated["neighbour"] = case.neighbour.bus
    stated |= {component.name: component.bus for component in case.components}
    stated |= {offer.name: stated[offer.load] for offer in case.demand_response}
    return {name: bus or case.network.grid_bus for name, bus in stated.items()}

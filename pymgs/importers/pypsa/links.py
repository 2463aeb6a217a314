"""Links that burn a fuel, for power, for heat or for both, and those that pump heat."""

import re
from dataclasses import dataclass, field

import numpy as np

from pymgs.importers.pypsa.source import Asset, Floats, Source, scaled
from pymgs.importers.pypsa.supply import Supply


@dataclass
class Links:
    """The links by what they become."""

    units: list[Supply] = field(default_factory=list)
    boilers: list[Supply] = field(default_factory=list)
    heat_pumps: list[tuple[Asset, Floats]] = field(default_factory=list)
    """Each with its coefficient of performance."""


def read_links(source: Source) -> Links:
    """Sort the links. The price of a fuel goes into the costs of those that burn it."""
    buses, links = source.buses, Links()
    fuels = {bus: Supply(source.assets("Generator", bus)[0]) for bus in buses.fuels}
    prices = {bus: fuel.linear_price() for bus, fuel in fuels.items()}
    burnt = dict.fromkeys(fuels, np.zeros(source.steps))
    for asset in source.assets("Link"):
        intake, outputs = asset["bus0"], _outputs(asset)
        if intake == buses.electric and outputs.keys() == {buses.heat}:
            links.heat_pumps.append((asset, next(iter(outputs.values()))))
        elif intake in fuels and outputs and outputs.keys() <= {buses.electric, buses.heat}:
            power, heat = (
                asset.number("its efficiency", outputs[bus]) if bus in outputs else 0.0
                for bus in (buses.electric, buses.heat)
            )
            supply = Supply(asset, sign=power or heat, fuel_price=prices[intake])
            supply.heat_ratio, supply.fuel = power and heat / power, fuels[intake]
            (links.units if power else links.boilers).append(supply)
            burnt[intake] = burnt[intake] + scaled(asset.values("p_max_pu"), supply.rating)
        else:
            asset.leave_out("it neither burns a fuel for power or heat, nor turns power into heat.")
    for bus, fuel in fuels.items():
        if fuel.committable or (fuel.least > 0).any() or (fuel.most < burnt[bus] * (1 - 1e-9)).any():
            fuel.asset.note("becomes the price of a fuel, so its limits and commitment are not carried over.")
    return links


def _outputs(asset: Asset) -> dict[str, Floats]:
    """The efficiency towards each bus that it feeds. Empty if it draws from one of them too."""
    outputs: dict[str, Floats] = {}
    for port in filter(None, (re.fullmatch(r"bus([1-9]\d*)", str(key)) for key in asset.tables.static)):
        bus, number = asset[port[0]], port[1] if port[1] != "1" else ""
        if isinstance(bus, str) and bus:
            outputs[bus] = outputs.get(bus, 0) + asset.values(f"efficiency{number}")
        else:
            asset.ignore(f"efficiency{number}", f"delay{number}", f"cyclic_delay{number}")
    return outputs if all((shares > 0).all() for shares in outputs.values()) else {}

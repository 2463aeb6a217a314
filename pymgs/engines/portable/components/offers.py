"""What generators and storage can offer, to `reserves` and to `ramping`."""

from pymgs.engines.contract import Mask
from pymgs.engines.portable.modelling.builder import Builder
from pymgs.engines.portable.modelling.linear import Linear, Numbers
from pymgs.problem.components.generators import Generator
from pymgs.problem.components.storage import Storage


def limit_generator(model: Builder, unit: Generator, direction: str, offer: Linear, where: Numbers) -> None:
    """An offer fits between the output and the unit's limit."""
    on, above = model.expressions[f"{unit.key}/on"], model.expressions[f"{unit.key}/above"]
    room = unit.span * on - above if direction == "up" else above
    model.require(f"{unit.name}'s room to move {direction}", offer <= room, where=where)


def cap_generator(model: Builder, unit: Generator, offer: Linear, cap: Numbers, where: Mask) -> None:
    """An offer is at most a cap, and only from a running unit."""
    on = model.expressions[f"{unit.key}/on"]
    model.require(f"what {unit.name} can offer", offer <= cap * on, where=where & (cap < unit.span))


def limit_storage(
    model: Builder, store: Storage, direction: str, offer: Linear, sustained: Linear, where: Numbers
) -> None:
    """An offer fits the store's power, and `sustained`, its sum over the steps it must last, its energy."""
    net, energy = model.injections[store.name], model.expressions[f"{store.key}/energy"]
    if direction == "up":
        power, spare, mode = store.discharge.max_power - net, energy - store.min_energy, store.discharge
    else:
        power, spare, mode = store.charge.max_power + net, store.max_energy - energy, store.charge
    model.require(f"{store.name}'s room to move {direction}", offer <= power, where=where)
    model.require(
        f"{store.name}'s energy for reserve", mode.energy_per_power * sustained <= spare, where=where
    )


def line_room(model: Builder, importing: bool) -> Linear:
    """How much more the line can import, or export."""
    grid, net = model.problem.grid, model.expressions["grid/net"]
    return grid.import_limit - net if importing else grid.export_limit + net


def held_reserve(model: Builder, key: str, direction: str) -> Linear:
    """What a provider holds under `reserves`, which is nothing without that section."""
    return model.expressions.get(f"{key}/reserve_{direction}", Linear())

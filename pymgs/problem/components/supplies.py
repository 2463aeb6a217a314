"""Power that is fixed, or bought in priced blocks: renewables, shedding, offers, the neighbour."""

from dataclasses import dataclass

import numpy as np

from pymgs.problem.frame import Floats, Frame


@dataclass(frozen=True)
class Block:
    """Any power from zero to `width`, at `price`."""

    width: Floats
    price: Floats


@dataclass(frozen=True)
class Fixed:
    """What a load (negative) or a renewable that cannot be curtailed gives."""

    name: str
    power: Floats


@dataclass(frozen=True)
class Supply:
    """Blocks that are taken cheapest first."""

    key: str
    name: str
    """The component that gives the power. Shedding has its load's name."""
    blocks: tuple[Block, ...]
    reduces: str = ""
    """The load whose demand caps this supply, together with the others that reduce it."""
    min_power: float = 0.0
    balancing: bool = False
    reserve_down: bool = False


def make_fixed(frame: Frame) -> tuple[Fixed, ...]:
    """The loads, and the renewables that cannot be curtailed."""
    loads = [Fixed(load.name, -frame.forecast(load.name)) for load in frame.case.loads]
    plants = [plant.name for plant in frame.case.renewables if not plant.curtailable]
    return (*loads, *(Fixed(name, frame.forecast(name)) for name in plants))


def make_supplies(frame: Frame) -> tuple[Supply, ...]:
    """Everything that is bought by the block."""
    case, supplies = frame.case, []
    for position, plant in enumerate(case.renewables):
        if plant.curtailable:
            block = Block(frame.forecast(plant.name), frame.price(0.0))
            supplies.append(Supply(f"renewable{position}", plant.name, (block,)))
    for position, load in enumerate(case.loads):
        if load.shed_cost is not None:
            block = Block(frame.forecast(load.name), frame.price(load.shed_cost))
            supplies.append(Supply(f"shed{position}", load.name, (block,), reduces=load.name))
    for position, offer in enumerate(case.demand_response):
        demand = frame.forecast(offer.load)
        blocks = tuple(
            Block(
                demand * (step.share or 0.0) if step.power is None else frame.power(step.power),
                frame.price(step.price),
            )
            for step in offer.steps
        )
        least = offer.min_power / frame.power_base
        supplies.append(
            Supply(
                f"offer{position}", offer.name, blocks, offer.load, least, offer.balancing, offer.reserve_down
            )
        )
    if case.neighbour:
        width = np.where(frame.connected, 0.0, frame.power(case.neighbour.max_power))
        supplies.append(Supply("neighbour", "neighbour", (Block(width, frame.price(case.neighbour.price)),)))
    return tuple(supplies)

"""Loads, renewables, shedding, offers and the neighbour."""

from itertools import pairwise

import numpy as np

from pymgs.engines.portable.components.sizes import add_size
from pymgs.engines.portable.modelling.builder import Builder
from pymgs.engines.portable.modelling.linear import Linear, total
from pymgs.problem.components.supplies import Block, Fixed, Supply


def add_blocks(model: Builder, key: str, name: str, blocks: tuple[Block, ...]) -> list[Linear]:
    """The power taken from each block. The prices alone fill the cheapest first, unless waste pays."""
    taken = [
        model.variable(f"{key}/block{number}", 0.0, block.width, price=block.price, where=block.width > 0)
        for number, block in enumerate(blocks)
    ]
    if model.problem.rewards_waste:
        for number, _ in enumerate(pairwise(blocks), start=1):
            full = model.variable(f"{key}/full{number}", 0.0, 1.0, integer=True, exact_cost=True)
            text = f"the order of {name}'s blocks"
            model.require(text, taken[number] <= blocks[number].width * full)
            model.require(text, total(taken[:number]) >= sum(block.width for block in blocks[:number]) * full)
    return taken


def add_supply(model: Builder, supply: Supply) -> None:
    """Priced blocks, of which nothing or at least the minimum power is taken."""
    power = total(add_blocks(model, supply.key, supply.name, supply.blocks))
    model.expressions[f"{supply.key}/power"] = power
    model.injections[supply.name] += power
    if supply.size and supply.per_size is not None:
        unused = supply.per_size * add_size(model, supply.size) - power
        rule = unused.between(0.0, 0.0 if supply.all_taken else np.inf)
        model.require(supply.limit_name, rule, where=supply.per_size > 0)
    if supply.min_power > 0:
        called = model.variable(f"{supply.key}/called", 0.0, 1.0, integer=True)
        model.require(f"{supply.name}'s min_power", power >= supply.min_power * called)
        for number, block in enumerate(supply.blocks):
            taken = model.expressions[f"{supply.key}/block{number}"]
            model.require(f"{supply.name}'s steps", taken <= block.width * called)


def add_fixed(model: Builder, fixed: Fixed) -> None:
    """Power that is no decision. What reduces a load stays within its demand."""
    model.injections[fixed.name] += fixed.forecast
    reducing = [supply for supply in model.problem.of(Supply) if supply.reduces == fixed.name]
    if reducing:
        offered = sum((block.width for supply in reducing for block in supply.blocks), np.zeros(1))
        reduction = total(model.expressions[f"{supply.key}/power"] for supply in reducing)
        model.require(f"{fixed.name}'s demand", reduction <= -fixed.forecast, where=offered > -fixed.forecast)

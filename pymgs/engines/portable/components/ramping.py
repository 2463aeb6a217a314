"""Ramping that is held for the utility: equation (28) of Majzoobi and Khodaei, or what can be delivered."""

from pymgs.engines.portable.components.offers import (
    cap_generator,
    held_reserve,
    limit_generator,
    limit_storage,
    line_room,
)
from pymgs.engines.portable.modelling.builder import Builder, Need
from pymgs.engines.portable.modelling.linear import total
from pymgs.problem.components.generators import Generator
from pymgs.problem.components.ramping import Ramping, RampingSide
from pymgs.problem.components.reserves import Reserves
from pymgs.problem.components.storage import Storage


def add_ramping(model: Builder, ramping: Ramping) -> None:
    """Each limit covers what is held under `reserves` too, so nothing is promised twice."""
    for side in ramping.sides:
        _add_side(model, ramping, side)


def _add_side(model: Builder, ramping: Ramping, side: RampingSide) -> None:
    problem, direction, held = model.problem, side.direction, side.need > 0
    generators, reserves, offers = problem.of(Generator), problem.one(Reserves), []
    for unit, cap, shared_cap in zip(generators, side.generator_caps, side.shared_caps, strict=True):
        offer = model.variable(f"{unit.key}/ramping_{direction}", 0.0, cap, where=held)
        promised = offer + held_reserve(model, unit.key, direction)
        limit_generator(model, unit, direction, promised, held)
        cap_generator(model, unit, offer, cap, held)
        if reserves:
            cap_generator(model, unit, promised, shared_cap, held)
        offers.append(offer)
    if ramping.deliverable:
        for store in problem.of(Storage):
            offer = model.variable(f"{store.key}/ramping_{direction}", 0.0, side.need, where=held)
            reserve = held_reserve(model, store.key, direction)
            sustained = ramping.sustain_steps * offer
            if reserves:
                sustained += reserves.sustain_steps * reserve
            limit_storage(model, store, direction, offer + reserve, sustained, held)
            offers.append(offer)
        # Ramping up exports more, as the grid's downward reserve does.
        taken = held_reserve(model, "grid", "down" if direction == "up" else "up")
        need = Need(f"the line has {{amount}} too little room for the {direction}ward ramping reserve")
        room = line_room(model, importing=direction == "down") - taken
        model.require(
            "the line's room for ramping", room >= side.need, where=held & problem.connected, need=need
        )

    need = Need(f"the {direction}ward ramping reserve is {{amount}} short")
    model.require("ramping.power", total(offers) >= side.need, where=held, need=need)
    running = [model.expressions[f"{unit.key}/on"] for unit in generators]
    for cover in side.covers:
        count = total(weight * on for weight, on in zip(cover.weights, running, strict=True))
        model.tighten(count >= cover.need, where=cover.need > 0)

"""What gives real and reactive power at each bus, and what sets the voltage."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pymgs import case as inputs
from pymgs.problem.frame import Flags, Floats, Frame

_ISLAND_POWER_FACTOR = 0.8
"""The power factor, while the grid is away, of a source whose reactive power the case does not state."""


@dataclass(frozen=True)
class Tap:
    """A multiple of the real power that a component gives."""

    name: str
    ratio: Floats
    fixed: Floats
    """What comes besides, such as a load's reactive power in the steps where it draws no real power."""


@dataclass(frozen=True)
class Source:
    """A reactive power, or an island's voltage, that the schedule chooses between two limits."""

    key: str
    """The name of its variable."""
    name: str
    lower: Floats
    upper: Floats
    present: Flags
    switch: str = ""
    """The variable that must be 1 for it to give any."""


@dataclass(frozen=True)
class Port:
    """One entry of a point: the sum of its taps and its sources."""

    taps: tuple[Tap, ...]
    sources: tuple[Source, ...]


@dataclass(frozen=True)
class Connection:
    """One component, as the network sees it."""

    name: str
    bus: str | None
    usual: Floats
    """A first guess at its real power."""
    swing: Floats
    """The width of the range of its real power."""
    ratio: Floats | None = None
    """For a demand, the reactive power that comes with each unit of real power."""
    fixed_reactive: Floats | float = 0.0
    source: Source | None = None
    likely_share: float = 1.0
    """How much of `swing` a schedule is likely to use."""


def connections(frame: Frame) -> Iterator[Connection]:
    """Everything on the network."""
    case, zero = frame.case, frame.power(0.0)
    assert case.network
    yield Connection("grid", None, zero, zero)
    if case.neighbour:
        most = np.where(frame.connected, 0.0, frame.power(case.neighbour.max_power))
        source = _source(frame, "neighbour", "neighbour", most)
        yield Connection("neighbour", case.neighbour.bus, zero, most, source=source)
    yield from _loads(frame)
    for position, plant in enumerate(case.renewables):
        most = frame.forecast(plant.name)
        source = _source(frame, f"renewable{position}", plant.name, most, plant.power_factor)
        yield Connection(plant.name, plant.bus, most, most * plant.curtailable, source=source)
    for position, unit in enumerate(case.generators):
        most, key = frame.power(unit.max_power), f"generator{position}"
        source = _source(frame, key, unit.name, most, unit.power_factor, _limits(unit), f"{key}/on")
        yield Connection(unit.name, unit.bus, zero, most, source=source)
    for position, store in enumerate(case.storage):
        most = frame.power(max(store.max_charge, store.max_discharge))
        source = _source(frame, f"storage{position}", store.name, most, store.power_factor, _limits(store))
        swing = frame.power(store.max_charge + store.max_discharge)
        yield Connection(store.name, store.bus, zero, swing, source=source)
    for load in case.flexible_loads:
        ratio = zero + _tangent(load.power_factor)
        yield Connection(load.name, load.bus, zero, frame.power(load.max_power), ratio)
    for position, capacitor in enumerate(case.network.capacitors):
        limits = 0.0, capacitor.max_reactive_power
        source = _source(frame, f"capacitor{position}", capacitor.name, zero, limits=limits)
        yield Connection(capacitor.name, capacitor.bus, zero, zero, source=source)


def make_ports(frame: Frame, by_bus: list[list[Connection]]) -> tuple[Port, ...]:
    """The ports, in the order of a point."""
    network, zero, one = frame.case.network, frame.power(0.0), np.ones((1, 1))
    assert network
    capacitors = {capacitor.name for capacitor in network.capacitors}
    real = [
        Port(tuple(Tap(each.name, one, zero) for each in here if each.name not in capacitors), ())
        for here in by_bus
    ]
    reactive = [
        Port(
            tuple(
                Tap(each.name, each.ratio, zero + each.fixed_reactive)
                for each in here
                if each.ratio is not None
            ),
            tuple(each.source for each in here if each.source and each.source.present.any()),
        )
        for here in by_bus
    ]
    # In an island the sources set the voltage, so that of the grid's bus is a decision.
    low, high = network.voltage_limits
    floating = Source("network/voltage", "grid", zero + low, zero + high, ~frame.connected)
    held = Tap("grid", zero, np.where(frame.connected, network.grid_voltage, 0.0))
    return (*real, *reactive, Port((held,), (floating,)))


def _loads(frame: Frame) -> Iterator[Connection]:
    """The loads and their offers. A load keeps its power factor in every scenario, and when it is reduced."""
    zero = frame.power(0.0)
    for load in frame.case.loads:
        demand, stated = frame.forecast(load.name), frame.power(load.demand)
        ratio, fixed = zero + _tangent(load.power_factor), zero
        if load.reactive_demand is not None:
            reactive = frame.power(load.reactive_demand)
            ratio = np.divide(reactive, stated, out=np.zeros_like(stated), where=stated > 0)
            fixed = np.where(stated > 0, 0.0, -reactive)
        reducible = zero if load.shed_cost is None else demand
        for offer in frame.case.demand_response:
            if offer.load == load.name:
                yield Connection(offer.name, load.bus, zero, zero, ratio)
                for step in offer.steps:
                    width = demand * (step.share or 0.0) if step.power is None else frame.power(step.power)
                    reducible = reducible + width
        yield Connection(
            load.name, load.bus, -demand, np.minimum(reducible, demand), ratio, fixed, likely_share=0.2
        )


def _tangent(power_factor: float | None) -> float:
    return math.tan(math.acos(power_factor or 1.0))


def _limits(unit: inputs.Generator | inputs.Storage) -> tuple[float, float] | None:
    """The stated reactive limits. One that is left out mirrors the other."""
    low, high = unit.min_reactive_power, unit.max_reactive_power
    if low is None:
        return None if high is None else (-abs(high), high)
    return low, abs(low) if high is None else high


def _source(
    frame: Frame,
    key: str,
    name: str,
    rating: Floats,
    power_factor: float | None = None,
    limits: tuple[float, float] | None = None,
    switch: str = "",
) -> Source:
    if limits:
        lower, upper = map(frame.power, limits)
    else:
        in_island = np.where(frame.connected, 0.0, _tangent(_ISLAND_POWER_FACTOR))
        upper = rating * (in_island if power_factor is None else _tangent(power_factor))
        lower = -upper
    return Source(f"{key}/reactive", name, lower, upper, (lower != 0) | (upper != 0), switch)

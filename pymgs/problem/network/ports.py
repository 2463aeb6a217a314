"""What gives real and reactive power at each bus, and what sets the voltage."""

from dataclasses import dataclass

import numpy as np

from pymgs.problem.frame import Floats, Frame
from pymgs.problem.protocol import Connection, Source


@dataclass(frozen=True)
class Tap:
    """A multiple of the real power that a component gives."""

    name: str
    ratio: Floats
    fixed: Floats
    """What comes besides, such as a load's reactive power in the steps where it draws no real power."""


@dataclass(frozen=True)
class Port:
    """One entry of a point: the sum of its taps and its sources."""

    taps: tuple[Tap, ...]
    sources: tuple[Source, ...]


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

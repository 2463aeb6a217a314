"""The network's rules, made linear around an AC power flow."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pymgs.problem.frame import Flags, Floats, Frame
from pymgs.problem.network.circuit import Circuit, make_circuit
from pymgs.problem.network.focus import Focus, first_focus
from pymgs.problem.network.ports import Port
from pymgs.problem.network.power_flow import multiply
from pymgs.problem.protocol import (
    Component,
    Connection,
    Constraint,
    Groups,
    reactive_source,
)

VOLTAGE_MARGIN = 1e-5
"""How far inside its limits a voltage is kept, so that what is left of the model's error breaks none."""
_PIECES = 8
_WIDEST_RATIO = 2.4
_ANGLES = (0.02, 0.06, 0.14, 0.3, 0.6, 1.0, 1.5, 2.0, 2.6)
"""Where tangents touch the circle of a line's limit, on each side of the flow at the operating point."""


@dataclass(frozen=True)
class Gauge:
    """A quantity as `constant` plus a weighted sum of the network's ports."""

    constant: Floats
    weights: tuple[Floats, ...]


@dataclass(frozen=True)
class Piece:
    """A stretch of a parabola, on either side of its lowest point."""

    width: Floats
    slope: Floats


@dataclass(frozen=True)
class Bend:
    """A move away from the operating point, whose square adds to the losses."""

    key: str
    gauge: Gauge
    pieces: tuple[Piece, ...]
    present: Flags


@dataclass(frozen=True)
class Voltage:
    """A bus whose voltage comes near its limits where it is `watched`."""

    key: str
    position: int
    name: str
    gauge: Gauge
    lower: Floats
    upper: Floats
    watched: Flags


@dataclass(frozen=True)
class Rating:
    """A line whose power comes near its limit where it is `watched`, in two parts at right angles."""

    key: str
    position: int
    name: str
    along: Gauge
    across: Gauge
    limit: float
    watched: Flags


@dataclass(frozen=True, kw_only=True)
class Network(Constraint):
    """What an engine needs of the case's `network`."""

    sections = ("network",)
    carries = ()

    ports: tuple[Port, ...]
    """Those that have anything connected."""
    real_surplus: Gauge
    reactive_surplus: Gauge
    """All that is given, less the tangent of the losses."""
    bends: tuple[Bend, ...]
    curved: Floats
    """1 where the bends add to the losses, and 0 where overstating them would pay."""
    curvature_penalty: Floats
    voltages: tuple[Voltage, ...]
    ratings: tuple[Rating, ...]
    cosines: tuple[float, ...]
    sines: tuple[float, ...]
    """The directions in which a rating limits its line's power."""

    @classmethod
    def make(cls, frame: Frame, earlier: Sequence[Component]) -> Iterator["Network"]:
        """The case's `network`, around a first guess at its state."""
        if frame.case.network:
            circuit = circuit_of(frame, earlier)
            yield linearise(circuit, first_focus(circuit))

    def memory(self) -> float:
        """Each step stands alone."""
        return 0

    def averaged(self, groups: Groups, earlier: Sequence[Component]) -> None:
        """The sensitivities differ between scenarios and scale the decisions, so a mean bounds nothing."""


def circuit_of(frame: Frame, components: Sequence[Component]) -> Circuit:
    """The circuit of a case that has a `network`, with the connections of these components' kinds."""
    network, zero = frame.case.network, frame.power(0.0)
    assert network
    found = [
        each for kind in dict.fromkeys(type(part) for part in components) for each in kind.connections(frame)
    ]
    for position, capacitor in enumerate(network.capacitors):
        limits = 0.0, capacitor.max_reactive_power
        source = reactive_source(frame, f"capacitor{position}", capacitor.name, zero, limits=limits)
        found.append(Connection(capacitor.name, capacitor.bus, zero, zero, source=source))
    return make_circuit(frame, found)


def linearise(circuit: Circuit, focus: Focus) -> Network:
    """The rules around a focus's power flow, at which they are exact."""
    flow, count = focus.flow, len(circuit.bus_names)
    used = circuit.used

    def gauge(value: Floats | float, sensitivities: Floats) -> Gauge:
        # A solver would drop such weights itself, but leave the constant as it was.
        sensitivities = np.where(np.abs(sensitivities) < 1e-8, 0.0, sensitivities)
        return Gauge(value - (sensitivities * flow.point).sum(axis=0), tuple(sensitivities[used]))

    def surplus(first: int, losses: Floats, sensitivities: Floats) -> Gauge:
        given = np.zeros_like(sensitivities)
        given[first : first + count] = 1.0
        return gauge((given * flow.point).sum(axis=0) - losses, given - sensitivities)

    low, high = circuit.voltage_limits
    held = np.where(circuit.connected, flow.point[-1], (low + high) / 2)
    limits = np.minimum(low + VOLTAGE_MARGIN, held), np.maximum(high - VOLTAGE_MARGIN, held)
    voltages = tuple(
        Voltage(
            f"bus{bus}",
            bus,
            name,
            gauge(abs(flow.voltage[bus]), flow.voltage_sensitivities(bus)),
            *limits,
            watched,
        )
        for bus, (name, watched) in enumerate(zip(circuit.bus_names, focus.buses, strict=True))
        if watched.any()
    )
    ratings = tuple(
        Rating(
            f"line{line}",
            line,
            name,
            gauge(flow.apparent[line], flow.flow_sensitivities(line, 1)),
            gauge(0.0, flow.flow_sensitivities(line, 1j)),
            float(circuit.ratings[line]),
            watched,
        )
        for line, (name, watched) in enumerate(zip(circuit.line_names, focus.lines, strict=True))
        if watched.any()
    )
    angles = (0.0, *_ANGLES, *(-angle for angle in _ANGLES), math.pi)
    return Network(
        key="network",
        ports=tuple(circuit.ports[number] for number in used),
        real_surplus=surplus(0, flow.losses.real, flow.loss_sensitivities()),
        reactive_surplus=surplus(count, flow.losses.imag, flow.loss_sensitivities(reactive=True)),
        bends=tuple(_bends(circuit, focus, used)),
        curved=focus.curved.astype(float),
        curvature_penalty=focus.firmness * circuit.typical_price,
        voltages=voltages,
        ratings=ratings,
        cosines=tuple(round(math.cos(angle), 12) for angle in angles),
        sines=tuple(round(math.sin(angle), 12) for angle in angles),
    )


def _bends(circuit: Circuit, focus: Focus, used: list[int]) -> Iterator[Bend]:
    flow, size = focus.flow, np.abs(focus.flow.voltage)
    distance = circuit.swing + np.abs(flow.point - circuit.guess) * ~flow.reached

    def bend(key: str, weights: Floats, factor: Floats, where: Flags | bool) -> Bend:
        gauge = Gauge(-multiply(weights[None], flow.point)[0], tuple(weights[used, None, None]))
        reach = 1.01 * multiply(np.abs(weights[None]), distance)[0]
        fine = np.sqrt(1e-3 * flow.losses.real / factor)
        return Bend(key, gauge, _pieces(np.maximum(reach, 1e-7), fine, factor), (reach > 1e-7) & where)

    for number, weights in enumerate(circuit.bends[: None if focus.detailed.any() else circuit.main_bends]):
        # The same power is more current where the voltage is lower.
        by_bus = weights[None, : len(size)] ** 2 + weights[None, len(size) : -1] ** 2
        factor = multiply(by_bus / by_bus.sum(), size**-2)[0]
        yield bend(f"bend{number}", weights, factor, number < circuit.main_bends or focus.detailed)
    if not circuit.connected.all():
        # Losses go with 1 / voltage², whose second-order term this is.
        weights = 1.0 * (np.arange(len(distance)) == len(distance) - 1)
        yield bend("bend_voltage", weights, 3 * flow.losses.real / size[0] ** 2 + 1e-4, True)


def _pieces(reach: Floats, fine: Floats, factor: Floats) -> tuple[Piece, ...]:
    """Chords of `factor` × move², which start at about the length `fine` and grow until they span `reach`."""
    first = np.clip(fine, reach / _WIDEST_RATIO ** (_PIECES - 1), reach / 16)
    ratio = (reach / first) ** (1 / (_PIECES - 1))
    corners = [np.zeros_like(reach), *(first * ratio**number for number in range(_PIECES))]
    # Chords lie above a parabola. Lowered so, they lie as far below it as above.
    factor = factor / (1 + (ratio - 1) ** 2 / (8 * ratio))
    return tuple(Piece(far - near, (far + near) * factor) for near, far in pairwise(corners))

"""What is known of the network before any operating point is chosen."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pymgs import limits
from pymgs.errors import CaseError
from pymgs.problem.frame import Flags, Floats, Frame
from pymgs.problem.network.ports import Port, make_ports
from pymgs.problem.network.wiring import Wiring, make_wiring
from pymgs.problem.protocol import Connection

_MOST_MAIN_BENDS, _MOST_BENDS = 16, 100
_FAINT = 0.02
_LEFT_OUT = 0.02
"""The share of the losses' curvature, over the ports' ranges, that the main bends may leave out."""


@dataclass(frozen=True)
class Circuit:
    """The case's `network`, with everything that is connected to it."""

    wiring: Wiring
    bus_names: tuple[str, ...]
    line_names: tuple[str, ...]
    ratings: Floats
    """Each line's `max_power`, or infinity."""
    voltage_limits: tuple[float, float]
    connected: Flags
    ports: tuple[Port, ...]
    guess: Floats
    """The point with the loads and renewables as forecast, and all else at rest."""
    swing: Floats
    """The width of each port's range."""
    bends: Floats
    """By bend and port. The squares of these sums of a move are what it adds to the losses' tangent."""
    main_bends: int
    """How many of them every step has."""
    typical_price: Floats
    """What a unit of power is worth in each step, roughly."""

    @property
    def used(self) -> list[int]:
        """The ports that have anything connected."""
        return [number for number, port in enumerate(self.ports) if port.taps or port.sources]


def make_circuit(frame: Frame, connections: Iterable[Connection]) -> Circuit:
    """The circuit of a case that has a `network`."""
    case, network, cells = frame.case, frame.case.network, frame.connected.shape
    assert network
    _refuse_too_large(len(network.lines), frame.connected.size)
    wiring = make_wiring(network, frame.power_base / (1000 if case.power_unit == "kW" else 1))
    placed: dict[str, list[Connection]] = {bus: [] for bus in network.buses}
    for connection in connections:
        placed[connection.bus or network.grid_bus].append(connection)
    count = len(placed)
    guess, swing, likely = np.zeros((3, 2 * count + 1, *cells))
    for bus, here in enumerate(placed.values()):
        for each in here:
            ratio = 0.0 if each.ratio is None else each.ratio
            guess[bus] += each.usual
            guess[count + bus] += ratio * each.usual + each.fixed_reactive
            for widths, share in ((swing, 1.0), (likely, each.likely_share)):
                widths[bus] += share * each.swing
                widths[count + bus] += share * np.abs(ratio) * each.swing
                if each.source:
                    widths[count + bus] += each.source.upper.clip(min=0) - each.source.lower.clip(max=0)
    # A huge limit often stands for none. No bus can move more power than would collapse its voltage.
    swing[:-1] = np.minimum(
        swing[:-1], np.tile(0.5 / (abs(wiring.transfer.diagonal()) + 1e-9), 2)[:, None, None]
    )
    low, high = network.voltage_limits
    guess[-1], swing[-1] = network.grid_voltage, (high - low) * ~frame.connected
    ratings = np.array([line.max_power or np.inf for line in network.lines]) / frame.power_base
    bends, main_bends = _bends(_stiffness(wiring), np.minimum(swing, likely).max(axis=(1, 2)))
    return Circuit(
        wiring=wiring,
        bus_names=network.buses,
        line_names=network.line_names,
        ratings=ratings,
        voltage_limits=(low, high),
        connected=frame.connected,
        ports=make_ports(frame, list(placed.values())),
        guess=guess,
        swing=swing,
        bends=bends,
        main_bends=main_bends,
        typical_price=_typical_price(frame),
    )


def _refuse_too_large(lines: int, cells: int) -> None:
    if lines > limits.NETWORK_LINES:
        raise CaseError(
            f"network.lines: there are {lines:,}, and at most {limits.NETWORK_LINES:,} can be scheduled. "
            "Merge lines that have nothing between them."
        )
    if lines * cells > limits.NETWORK_SIZE:
        raise CaseError(
            f"network: its lines times the steps and scenarios come to {lines * cells:,}, and at most "
            f"{limits.NETWORK_SIZE:,} can be scheduled. Shorten the horizon, or keep fewer scenarios."
        )


def _stiffness(wiring: Wiring) -> Floats:
    """The resistance between buses. A line with none gets a trace, or its flow would never come to rest."""
    resistance = np.maximum(wiring.impedance.real, 0.02 * np.abs(wiring.impedance.imag))
    return ((wiring.shares.conj().T * resistance) @ wiring.shares).real


def _bends(resistance: Floats, swing: Floats) -> tuple[Floats, int]:
    """The directions in which the ports bend the losses, the strongest first, and how many of them matter.

    They are a Nyström factor of the resistances, so those that are used never overstate the curvature.
    """
    count, found = len(resistance), []
    for first in (0, count):
        width = swing[first : first + count]
        moving = np.flatnonzero(width)
        scaled = resistance[:, moving] * width[moving]
        values, vectors = np.linalg.eigh(width[moving, None] * scaled[moving])
        for value, vector in zip(values, vectors.T, strict=True):
            if value > 1e-9 * max(values[-1], 1.0):
                bend = np.zeros(len(swing))
                bend[first : first + count] = scaled @ vector / np.sqrt(value)
                # Faint weights only fill the matrix. An eigenvector's sign would differ between machines.
                bend[np.abs(bend) < _FAINT * np.abs(bend).max()] = 0.0
                found.append((value, bend * np.sign(bend[np.abs(bend).argmax()])))
    found.sort(key=lambda entry: -entry[0])
    sizes = np.array([size for size, _ in found])
    main = int((np.cumsum(sizes[::-1]) > _LEFT_OUT * sizes.sum()).sum())
    bends = np.array([bend for _, bend in found[:_MOST_BENDS]]).reshape(-1, len(swing))
    return bends, min(main, _MOST_MAIN_BENDS)


def _typical_price(frame: Frame) -> Floats:
    case = frame.case
    grid = np.abs(frame.price(case.market.deviation_penalty if case.market else case.grid.price))
    costs = [block.energy_cost for unit in case.generators for block in unit.cost_blocks or (unit,)]
    local = np.mean([np.abs(frame.price(cost)).mean() for cost in costs] or [0.0])
    return np.maximum(grid, max(grid.mean(), local) or frame.price(frame.money_base))

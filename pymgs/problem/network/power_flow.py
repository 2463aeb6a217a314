"""AC power flow in every scenario and step at once, and its derivatives."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pymgs.problem.frame import Flags, Floats
from pymgs.problem.network.wiring import Phasors, Wiring

_ITERATIONS = 200
_CLOSE = 1e-10
_RETREATS = 30


@dataclass(frozen=True)
class PowerFlow:
    """The solved state at a point. Arrays are by bus or line, then by scenario and step."""

    wiring: Wiring
    point: Floats
    voltage: Phasors
    reached: Flags
    """Whether this is the point that was asked for. Where the lines cannot carry that, it is lighter."""

    @cached_property
    def current(self) -> Phasors:
        """What each bus sends into the lines."""
        return np.conj(_power(self.point) / self.voltage)

    @cached_property
    def line_current(self) -> Phasors:
        """From each line's start to its end."""
        return multiply(self.wiring.shares, self.current)

    @cached_property
    def line_losses(self) -> Phasors:
        """The real and reactive power that each line takes."""
        return self.wiring.impedance[:, None, None] * np.abs(self.line_current) ** 2

    @cached_property
    def losses(self) -> Phasors:
        """Those of all lines."""
        return self.line_losses.sum(axis=0)

    @cached_property
    def apparent(self) -> Floats:
        """The apparent power at each line's heavier end."""
        size = np.abs(self.voltage)
        return np.maximum(size[self.wiring.start], size[self.wiring.end]) * np.abs(self.line_current)

    def loss_sensitivities(self, reactive: bool = False) -> Floats:
        """How the losses change with each port."""
        matrix = self.wiring.transfer.imag if reactive else self.wiring.transfer.real
        return self._sensitivities(np.zeros_like(self.voltage), 2 * np.conj(multiply(matrix, self.current)))

    def voltage_sensitivities(self, bus: int) -> Floats:
        """How the size of a bus's voltage changes with each port."""
        by_voltage = np.zeros_like(self.voltage)
        by_voltage[bus] = np.conj(self.voltage[bus]) / np.abs(self.voltage[bus])
        return self._sensitivities(by_voltage, np.zeros_like(by_voltage))

    def flow_sensitivities(self, line: int, turn: complex) -> Floats:
        """How the power at a line's heavier end changes along its own direction (1), or across it (1j)."""
        first, second = self.wiring.start[line], self.wiring.end[line]
        at_start = np.abs(self.voltage[first]) >= np.abs(self.voltage[second])
        voltage, current = (
            np.where(at_start, self.voltage[first], self.voltage[second]),
            self.line_current[line],
        )
        direction = turn * np.exp(1j * np.angle(voltage * np.conj(current)))
        by_voltage = np.zeros_like(self.voltage)
        by_voltage[first] = np.conj(direction * current) * at_start
        by_voltage[second] = np.conj(direction * current) * ~at_start
        return self._sensitivities(
            by_voltage, self.wiring.shares[line][:, None, None] * direction * np.conj(voltage)
        )

    def _sensitivities(self, by_voltage: Phasors, by_current: Phasors) -> Floats:
        """The derivatives of the real part of a weighted sum of the buses' voltages and currents.

        This is the adjoint of the iteration that finds the voltages, and converges as that does.
        """
        feedback, weights = _power(self.point) / self.voltage**2, by_voltage
        for _ in range(_ITERATIONS):
            through = np.conj(by_current + multiply(self.wiring.transfer, weights))
            weights, before = by_voltage - through * feedback, weights
            if np.abs(weights - before).max() < _CLOSE:
                break
        by_power = through / self.voltage
        return np.concatenate([by_power.real, -by_power.imag, weights.sum(axis=0, keepdims=True).real])


def solve_power_flow(wiring: Wiring, point: Floats) -> PowerFlow:
    """The state at a point. The grid's bus makes up for any mismatch, so its own power plays no part."""
    flat = point.reshape(len(point), -1).copy()
    voltage, open_cells = np.empty((len(wiring.transfer), flat.shape[1]), complex), np.arange(flat.shape[1])
    reached = np.ones(flat.shape[1], bool)
    for _ in range(_RETREATS):
        voltage[:, open_cells], settled = _iterate(wiring, flat[:, open_cells])
        if not (open_cells := open_cells[~settled]).size:
            break
        reached[open_cells] = False
        flat[:-1, open_cells] *= 0.7
    else:
        flat[:-1, open_cells], voltage[:, open_cells] = 0.0, flat[-1, open_cells]
    cells = point.shape[1:]
    return PowerFlow(wiring, flat.reshape(point.shape), voltage.reshape(-1, *cells), reached.reshape(cells))


def _iterate(wiring: Wiring, point: Floats) -> tuple[Phasors, Flags]:
    power = _power(point)
    voltage, moving = np.ones_like(power) * point[-1], np.arange(point.shape[1])
    with np.errstate(all="ignore"):
        for _ in range(_ITERATIONS):
            before = voltage[:, moving]
            voltage[:, moving] = point[-1, moving] + multiply(
                wiring.transfer, np.conj(power[:, moving] / before)
            )
            if not (moving := moving[~(np.abs(voltage[:, moving] - before).max(axis=0) < _CLOSE)]).size:
                break
    return voltage, ~np.isin(np.arange(point.shape[1]), moving)


def _power(point: Floats) -> Phasors:
    buses = len(point) // 2
    return point[:buses] + 1j * point[buses:-1]


def multiply(matrix: NDArray, array: NDArray) -> NDArray:
    """A matrix times an array's first axis. For a small one, the threads of BLAS cost more than they save."""
    return np.einsum("ij,j...->i...", matrix, array, optimize=matrix.size > 5000)

"""Where the network is linearised, and what earlier solutions have taught about it."""

from dataclasses import dataclass, replace

import numpy as np

from pymgs.problem.frame import Flags, Floats
from pymgs.problem.network.circuit import Circuit
from pymgs.problem.network.power_flow import PowerFlow, solve_power_flow

_NEAR_VOLTAGE = 0.02
_NEAR_LOADING = 0.7
_TIE_BREAK, _FIRMEST = 1e-3, 1e4


@dataclass(frozen=True)
class Focus:
    """An operating point. The flags and `firmness` are by scenario and step."""

    flow: PowerFlow
    buses: Flags
    lines: Flags
    """By bus and by line: whether its limits are rows of the model. Most are never near."""
    curved: Flags
    """Whether the losses curve. Where overstating them would pay they are a tangent, which cannot be."""
    detailed: Flags
    """Whether the losses have all their bends, and not only the main ones."""
    firmness: Floats
    """The penalty on leaving the point, as a multiple of what the added losses would cost."""

    @property
    def held(self) -> Flags:
        """Where the penalty does more than break ties."""
        return self.firmness > _TIE_BREAK

    def moved(self, circuit: Circuit, flow: PowerFlow, wasteful: Flags) -> "Focus":
        """The focus at a new point, with straight losses in the steps that wasted power."""
        buses, lines = _near_limits(circuit, flow)
        firmness = np.where(wasteful, np.maximum(self.firmness, 1.0), self.firmness)
        curved = self.curved & ~wasteful
        return Focus(flow, self.buses | buses, self.lines | lines, curved, self.detailed, firmness)

    def sharpened(self, steps: Flags) -> "Focus":
        """The focus with every bend in some steps."""
        return replace(self, detailed=self.detailed | steps)

    def stiffened(self, steps: Flags) -> "Focus":
        """The focus with a higher penalty in some steps."""
        higher = np.clip(4 * self.firmness, 0.3, _FIRMEST)
        return replace(self, firmness=np.where(steps, higher, self.firmness))


def first_focus(circuit: Circuit) -> Focus:
    """The focus before anything is solved."""
    flow, nowhere = solve_power_flow(circuit.wiring, circuit.guess), np.zeros_like(circuit.connected)
    return Focus(flow, *_near_limits(circuit, flow), ~nowhere, nowhere, np.full(nowhere.shape, _TIE_BREAK))


def _near_limits(circuit: Circuit, flow: PowerFlow) -> tuple[Flags, Flags]:
    """A bus counts only if no neighbour's voltage is further out, since that one meets the limit first."""
    size, (low, high) = np.abs(flow.voltage), circuit.voltage_limits
    lowest, highest = size.copy(), size.copy()
    for here, there in (
        (circuit.wiring.start, circuit.wiring.end),
        (circuit.wiring.end, circuit.wiring.start),
    ):
        np.minimum.at(lowest, here, size[there])
        np.maximum.at(highest, here, size[there])
    buses = ((size <= lowest) & (size < low + _NEAR_VOLTAGE)) | (
        (size >= highest) & (size > high - _NEAR_VOLTAGE)
    )
    buses[0] = False
    return buses, flow.apparent > _NEAR_LOADING * circuit.ratings[:, None, None]

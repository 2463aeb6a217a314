"""The model of a case around one operating point of its network, and how far a solution of it is from AC."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from pymgs.engines.contract import Mask, Model, Vector
from pymgs.problem import Problem
from pymgs.problem.frame import Flags, Floats
from pymgs.problem.network import Circuit, Focus, PowerFlow, solve_power_flow

LOSS_TOLERANCE = 0.003
"""The share by which a step's losses may differ from those of AC power flow."""
_POWER_NOISE = 1e-5
_VOLTAGE_NOISE = 1e-7
_LOADING_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Verdict:
    """A solution as AC power flow finds it. The flags are by scenario and step."""

    flow: PowerFlow
    wrong: Flags
    """Where the losses are off, or a limit is broken."""
    wasteful: Flags
    """Where the solution has taken more losses than even the model requires."""
    penalty: float
    """The part of the objective that only holds the solution near the operating point."""

    @property
    def sound(self) -> bool:
        """Whether AC power flow bears the solution out."""
        return not self.wrong.any()


@dataclass(frozen=True)
class Linearisation:
    """A focus, with the problem and the model that it gives."""

    circuit: Circuit
    focus: Focus
    problem: Problem
    model: Model

    def judge(self, values: Vector) -> Verdict:
        """Run a solution through AC power flow."""
        circuit, point = self.circuit, self.point(values)
        flow, count = solve_power_flow(circuit.wiring, point), len(circuit.bus_names)
        # Losses near zero are known only as well as the shortest chords allow.
        assert self.problem.network
        finest = sum(bend.pieces[0].width * bend.pieces[0].slope for bend in self.problem.network.bends)
        allowed = LOSS_TOLERANCE * flow.losses.real + _POWER_NOISE + np.minimum(finest / 2, 1e-4)
        wrong = ~flow.reached | (np.abs(point[:count].sum(axis=0) - flow.losses.real) > allowed)
        lacking = np.abs(point[count:-1].sum(axis=0) - flow.losses.imag)
        wrong |= ~circuit.connected & (lacking > 3 * (LOSS_TOLERANCE * np.abs(flow.losses.imag) + allowed))
        size, (low, high) = np.abs(flow.voltage), circuit.voltage_limits
        wrong |= (size.min(axis=0) < low - _VOLTAGE_NOISE) | (size.max(axis=0) > high + _VOLTAGE_NOISE)
        wrong |= (flow.apparent > (1 + _LOADING_TOLERANCE) * circuit.ratings[:, None, None]).any(axis=0)
        curving = self._columns("bend")
        penalty = float((self.model.program.cost[curving] * values[curving]).sum())
        return Verdict(flow, wrong, wrong & (self._waste(self._read(values)) > allowed / 2), penalty)

    def point(self, values: Vector) -> Floats:
        """The state of the ports in a solution."""
        nothing = np.zeros(self.circuit.connected.shape)
        return np.array([sum(part.values(), nothing) for part in self._parts(values)])

    def reactive_powers(self, values: Vector) -> dict[str, Floats]:
        """What each component but the grid gives in a solution, if it can give any."""
        reactive = self._parts(values)[len(self.circuit.bus_names) : -1]
        return {name: power for part in reactive for name, power in part.items()}

    def loosened(self) -> Model:
        """The model in which the network's rules may be broken, at a price far above all others."""
        program, slack = self.model.program, self._columns("slack/")
        cost = program.cost * (0.1 / max(np.abs(program.cost).max(), 1e-9))
        # A thousandth of a voltage weighs about as much as one of the problem's units of power.
        cost[slack], cost[self._columns("slack/bus")] = 1e2, 1e5
        return replace(
            self.model, program=replace(program, cost=cost, upper=np.where(slack, 1e4, program.upper))
        )

    def _columns(self, prefix: str) -> Mask:
        # The last place takes the writes of the column -1.
        chosen = np.zeros(len(self.model.money) + 1, bool)
        for name, columns in self.model.variables.items():
            if name.startswith(prefix):
                chosen[columns] = True
        return chosen[:-1]

    def _read(self, values: Vector) -> dict[str, Floats]:
        padded = np.append(values, 0.0)
        return {name: padded[columns] for name, columns in self.model.variables.items()}

    def _parts(self, values: Vector) -> list[dict[str, Floats]]:
        """For each port, what each component gives."""
        variables = self._read(values)
        power = _real_powers(self.problem, variables)
        parts = [
            {tap.name: tap.ratio * power[tap.name] + tap.fixed for tap in port.taps}
            for port in self.circuit.ports
        ]
        for part, port in zip(parts, self.circuit.ports, strict=True):
            for source in port.sources:
                part[source.name] = part.get(source.name, 0.0) + variables[source.key]
        return parts

    def _waste(self, variables: dict[str, Floats]) -> Floats:
        """The losses taken beyond those of filling each bend's pieces in order, on one side."""
        assert self.problem.network
        waste = np.zeros(self.circuit.connected.shape)
        for bend in self.problem.network.bends:
            ups, downs = (
                [variables[f"{bend.key}/{side}{number}"] for number in range(len(bend.pieces))]
                for side in ("up", "down")
            )
            left = np.abs(sum(ups) - sum(downs))
            for piece, up, down in zip(bend.pieces, ups, downs, strict=True):
                waste += piece.slope * (up + down - np.clip(left, 0, piece.width))
                left = left - piece.width
        return waste * self.focus.curved


def _real_powers(problem: Problem, variables: dict[str, Floats]) -> dict[str, Floats]:
    """What each component gives, by name."""
    power: dict[str, Floats] = defaultdict(lambda: np.zeros(problem.connected.shape))
    power["grid"] += variables["grid/net"]
    for fixed in problem.fixed:
        power[fixed.name] += fixed.power
    for each in (*problem.supplies, *problem.generators):
        power[each.name] += sum(variables[f"{each.key}/block{number}"] for number in range(len(each.blocks)))
    for unit in problem.generators:
        power[unit.name] += unit.min_power * variables[f"{unit.key}/on"]
    for store in problem.storage:
        power[store.name] += variables[f"{store.key}/discharge"] - variables[f"{store.key}/charge"]
    for load in problem.flexible_loads:
        power[load.name] -= variables[f"{load.key}/power"]
    return power

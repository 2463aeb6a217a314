"""The Lagrangian subproblem of a period: from its columns' costs to the recursion's arrays, and back."""

from typing import NamedTuple

import numpy as np

from pymgs.engines.contract import Mask, Vector
from pymgs.solving.dynamic import phases
from pymgs.solving.dynamic.nodes import (
    CHARGING,
    DISCHARGING,
    FIRST,
    IDLE,
    MODES,
    OFF,
    ONLY,
    SLACK,
    Graph,
    Store,
    Supply,
    Units,
)
from pymgs.solving.dynamic.recursion import Path, cheapest_path
from pymgs.solving.dynamic.roles import Roles
from pymgs.solving.matrix.timeline import Places

_RUNS, _STARTS = np.arange(MODES) != OFF, np.isin(np.arange(MODES), (FIRST, ONLY))


class Terms(NamedTuple):
    """Each is by branch, and then by column with a last place at zero for the column -1."""

    cost: Vector
    lower: Vector
    upper: Vector


class Answer(NamedTuple):
    """A bound without the linking columns' own costs, and a path that costs about as much."""

    bound: float
    values: Vector
    """Of the period's own columns."""
    copies: Vector
    """By step and hinge, the value that the step would give the hinge's column."""
    branch: Places
    """By step."""


class Subproblem:
    """All columns of one graph, as a table in which each branch has its own."""

    def __init__(self, roles: Roles, graph: Graph, terms: Terms) -> None:
        self.roles, self.graph, self.plant = roles, graph, roles.plant
        self.branches, self.width = terms.cost.shape
        self.cost, self.lower, self.upper = (each.ravel() for each in terms)
        self._ways, self._ages = np.array(self.plant.automata[-1].phases).T

    def solve(self, shares: Vector, constants: Vector, remembered: Mask, tolerance: float) -> Answer | None:
        """The cheapest path, or None if there is none.

        Each step has its own copy of each peak, for which it pays its `shares`, by step and hinge. It also
        pays the `constants`, by branch and step.
        """
        roles, graph, cost, lower, upper = self.roles, self.graph, self.cost, self.lower, self.upper
        net, others, blocks = self._at(roles.net), self._at(roles.others), self._at(roles.blocks)
        hinges, edges = self._at(roles.hinges.columns), roles.hinges.edges[graph.step]
        linked, weights = roles.hinges.columns[graph.step] >= roles.own, roles.weights[graph.step]
        prices = np.where(linked, shares[graph.step], cost[hinges])
        ceiling = np.minimum(upper[net], (edges + upper[hinges]).min(axis=1, initial=np.inf))
        if (ceiling < lower[net] - SLACK).any():
            return None

        # A column of the balance starts where it gives least. One in no kept row stays where it costs least.
        values = np.where(cost < 0, upper, lower)
        for columns in (roles.on, roles.start, roles.blocks, *roles.of_store):
            values[self._at(columns)] = 0.0
        values[net], values[others] = lower[net], np.where(weights > 0, lower[others], upper[others])

        def follow_import() -> Vector:
            copies = np.where(prices < 0, upper[hinges], np.maximum(lower[hinges], values[net, None] - edges))
            values[hinges[~linked]] = copies[~linked]
            return copies

        paid = (prices * follow_import() * linked).sum(axis=1)
        own_costs = (cost * values).reshape(self.branches, -1)[:, : roles.own]
        by_step = np.array([np.bincount(roles.step, each, roles.span.length) for each in own_costs])
        paid += (constants + by_step)[graph.branch, graph.step]

        kinks = np.where(prices < 0, np.inf, edges + lower[hinges])
        ends = np.column_stack([lower[net], kinks, ceiling])
        ends = np.sort(ends.clip(lower[net, None], np.maximum(ceiling, lower[net])[:, None]), axis=1)
        rises = ((kinks[:, None, :] <= ends[:, :-1, None]) * prices[:, None, :]).sum(axis=2)
        price = np.hstack([cost[net, None] + rises, cost[others] / weights, cost[blocks]])
        spans = (upper[others] - lower[others]) * np.abs(weights)
        width = np.hstack([np.diff(ends, axis=1), spans, upper[blocks]])
        unit = np.append(np.full(price.shape[1] - blocks.shape[1], -1), self.plant.block_unit)
        order = np.argsort(price, axis=1, kind="stable")
        demand = roles.demand[graph.step] - values[net] - (weights * values[others]).sum(axis=1)
        supply = Supply(
            np.take_along_axis(price, order, 1), np.take_along_axis(width, order, 1), unit[order], demand
        )
        automata = phases.as_arrays(self.plant.automata)
        bound, path = cheapest_path(
            graph, supply, self._units(remembered), self._store(paid), automata, tolerance
        )
        if np.isinf(bound):
            return None

        nodes, taken = path.node, np.empty_like(path.taken)
        np.put_along_axis(taken, order[nodes], path.taken, 1)
        imported, given, generated = np.split(taken, np.cumsum([rises.shape[1], spans.shape[1]]), axis=1)
        values[net[nodes]] += imported.sum(axis=1)
        values[others[nodes]] += given / weights[nodes]
        values[blocks[nodes]] = generated
        copies, branch = follow_import()[nodes], graph.branch[nodes]
        point = np.append(values[branch[roles.step] * self.width + np.arange(roles.own)], 0.0)
        self._write_states(path, point)
        return Answer(bound, point[:-1], copies, branch)

    def _at(self, columns: Places) -> Places:
        """Columns that are given by step, as the places of each node's own."""
        return ((columns[self.graph.step] % self.width).T + self.graph.branch * self.width).T

    def _units(self, remembered: Mask) -> Units:
        plant, on, start = (
            self.plant,
            self._at(self.roles.on)[..., None],
            self._at(self.roles.start)[..., None],
        )
        steps = self.roles.span.start + self.graph.step
        allowed = (plant.most[steps] >= 0) & (self.lower[on] <= _RUNS) & (self.upper[on] >= _RUNS)
        cost = np.where(allowed, self.cost[on] * _RUNS + self.cost[start] * _STARTS, np.inf)
        least = np.array([unit.min_power for unit in plant.units], float)
        most, room, needs = (
            plant.most[steps],
            plant.room[steps],
            (plant.headroom[steps], plant.footroom[steps]),
        )
        return Units(least, cost, most, room, remembered[self.graph.step], *needs)

    def _store(self, paid: Vector) -> Store:
        """What a node costs whatever it does is booked on the store's phases."""
        roles, store, cost, ways = self.roles, self.plant.store, self.cost, self._ways
        on, start, power, energy = map(self._at, roles.of_store)
        chosen, absent = np.arange(3)[:, None] == ways, roles.of_store.on[self.graph.step, :, None] < 0
        allowed = (absent | (self.lower[on, None] <= chosen) & (chosen <= self.upper[on, None])).all(axis=1)
        paid = paid[:, None] + cost[on][:, ways] + cost[start][:, ways] * (self._ages == 1)
        lowest, highest, gain, opening = np.zeros(3), np.zeros(3), np.ones(3), np.zeros(2)
        floor, retention = self.lower[energy], store.retention if store else 1.0
        if store:
            charge, discharge = store.charge, store.discharge
            lowest[CHARGING], highest[CHARGING] = charge.min_power, charge.max_power
            lowest[DISCHARGING], highest[DISCHARGING] = -discharge.max_power, -discharge.min_power
            gain[CHARGING], gain[DISCHARGING] = charge.energy_per_power, discharge.energy_per_power
            opening[:] = store.lowest_energy, store.highest_energy
            if roles.span.start == 0:
                opening[:] = store.initial_energy
                under_way = np.array([False, charge.initial_on, discharge.initial_on])[ways]
                allowed[self.graph.step == 0] &= under_way | (self._ages == 1)
            if roles.is_last:
                closing = self.graph.step == roles.span.length - 1
                floor[closing] = np.maximum(floor[closing], store.final_energy)
        return Store(
            np.where(allowed, paid, np.inf),
            cost[power] * [0.0, 1.0, -1.0],
            lowest,
            highest,
            gain,
            cost[energy],
            floor,
            self.upper[energy],
            float(retention),
            retention * opening,
        )

    def _write_states(self, path: Path, point: Vector) -> None:
        roles, (on, start, power, energy) = self.roles, self.roles.of_store
        point[roles.on], point[roles.start] = _RUNS[path.commitment], _STARTS[path.commitment]
        chosen = (self._ways[path.store_phase, None] == np.arange(3)) & (np.arange(3) != IDLE)
        point[on], point[start] = chosen, chosen & (self._ages[path.store_phase, None] == 1)
        point[power], point[energy] = chosen * np.abs(path.drawn)[:, None], path.energy

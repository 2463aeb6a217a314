"""The Lagrangian subproblem of a span: from its columns' costs to the recursion's records, and back."""

import threading
from typing import NamedTuple

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.problem.protocol import Size
from pymgs.solving.matrix.timeline import Places
from pymgs.solving.recursion.branches import Graph
from pymgs.solving.recursion.kernel.records import (
    ANY,
    BLOCK,
    CHARGING,
    DISCHARGING,
    IDLE,
    MODE,
    MODE_BITS,
    MODE_MASK,
    OFF,
    ON,
    SLACK,
    Records,
    Site,
)
from pymgs.solving.recursion.memory import Memory
from pymgs.solving.recursion.paths import Path, cheapest_path
from pymgs.solving.recursion.roles import Roles


class Terms(NamedTuple):
    """Each is by branch, and then by column with a last place at zero for the column -1."""

    cost: Vector
    lower: Vector
    upper: Vector


class Answer(NamedTuple):
    """A bound without the links' own costs, and a path that costs about as much."""

    bound: float
    values: Vector
    """Of the span's own columns."""
    copies: Vector
    """By step and hinge, the value that the step would give the hinge's column."""
    branch: Places
    """By step."""
    short: Vector
    """By step, how much of the ramping that the recursion keeps is not held."""
    work: int


def _taken(records: Records, places: Places) -> Records:
    """Copying whole records is many times quicker as bytes."""
    return records.view(f"V{records.itemsize}").take(places, axis=0).view(records.dtype)


class Subproblem:
    """All columns of one graph, as a table in which each branch has its own.

    Each step has its own copy of each peak, for which it pays its `shares`, by step and hinge. It also pays
    the `constants`, by branch and step.
    """

    def __init__(self, roles: Roles, graph: Graph, terms: Terms, shares: Vector, constants: Vector) -> None:
        self.roles, self.graph, self.plant = roles, graph, roles.plant
        self.branches, self.width = terms.cost.shape
        self.cost, self.lower, self.upper = cost, lower, upper = [each.ravel() for each in terms]
        self.net, self.others, self.hinges = map(self._at, (roles.net, roles.others, roles.hinges.columns))
        self.edges, self.linked = roles.hinges.edges[graph.step], roles.hinge_link[graph.step] >= 0
        self.hinge_prices = np.where(self.linked, shares[graph.step], cost[self.hinges])
        self.powers, self.heats = roles.powers[graph.step], roles.heats[graph.step]
        self.weights = np.where(self.powers != 0, self.powers, self.heats)

        # A column of a balance starts where it gives least. One in no kept row stays where it costs least.
        self.values = values = np.where(cost < 0, upper, lower)
        for columns in (
            roles.on,
            roles.start,
            roles.blocks,
            roles.modes,
            roles.flows,
            roles.energy,
            roles.release,
        ):
            values[self._at(columns)] = 0.0
        values[self.net] = lower[self.net]
        values[self.others] = np.where(self.weights > 0, lower[self.others], upper[self.others])
        self.paid = (self.hinge_prices * self._follow_import() * self.linked).sum(axis=1)
        own_costs = (cost * values).reshape(self.branches, -1)[:, : roles.own]
        by_step = np.array([np.bincount(roles.step, each, roles.span.length) for each in own_costs])
        self.paid += (constants + by_step)[graph.branch, graph.step]

    def solve(self, memory: Memory, strict: bool, tolerance: float, stop: threading.Event) -> Answer | None:
        """The cheapest path, if there is any. A `strict` one holds the ramping, and proves nothing."""
        roles, steps = self.roles, self.roles.span.start + self.graph.step
        ceiling = np.minimum(
            self.upper[self.net], (self.edges + self.upper[self.hinges]).min(axis=1, initial=np.inf)
        )
        if (ceiling < self.lower[self.net] - SLACK).any() or (self.lower > self.upper + SLACK).any():
            return None
        nodes, machines = _taken(self.plant.nodes, steps), _taken(self.plant.machines, steps)
        nodes["constant"], nodes["bands"] = self.paid, memory.bands[self.graph.step] * (-1 if strict else 1)
        self._add_units(machines[:, :-1], memory)
        opening = self._add_store(nodes, machines[:, -1])
        blocks, order, parts = self._merit_order(nodes, ceiling)
        key = self.plant.free_key if roles.span.start else self.plant.first_key
        path = cheapest_path(Site(nodes, blocks, machines, self.graph.sources), key, opening, tolerance, stop)
        return path and self._answer(path, _taken(nodes, path.node), order[path.node], parts)

    def _at(self, columns: Places) -> Places:
        """Columns that are given by step, as the places of each node's own."""
        if self.branches == 1:
            return columns
        return ((columns[self.graph.step] % self.width).T + self.graph.branch * self.width).T

    def _follow_import(self) -> Vector:
        """Give each hinge's column its cheapest value, and return those."""
        least = np.maximum(self.lower[self.hinges], self.values[self.net, None] - self.edges)
        copies = np.where(self.hinge_prices < 0, self.upper[self.hinges], least)
        self.values[self.hinges[~self.linked]] = copies[~self.linked]
        return copies

    def _add_units(self, units: Records, memory: Memory) -> None:
        roles, on = self.roles, self._at(self.roles.on)
        units["on_cost"], units["start_cost"] = self.cost[on], self.cost[self._at(roles.start)]
        # To price a start, the state must know whether the unit was on before.
        priced = (self.cost.reshape(self.branches, -1)[:, roles.start] != 0).any(axis=0)
        priced[:-1] |= priced[1:]
        units["memory"] = np.maximum(memory.levels, MODE * priced)[self.graph.step]
        units["allowed"][..., OFF], units["allowed"][..., ON] = (
            self.lower[on] <= SLACK,
            self.upper[on] >= 1 - SLACK,
        )

    def _add_store(self, nodes: Records, machine: Records) -> tuple[float, float]:
        """Returns the least and the most energy that it has kept from before the first step."""
        roles, battery, tank, lower, upper = (
            self.roles,
            self.plant.battery,
            self.plant.tank,
            self.lower,
            self.upper,
        )
        energy, flows, release = self._at(roles.energy), self._at(roles.flows), self._at(roles.release)
        nodes["floor"], nodes["ceiling"], nodes["energy_price"] = (
            lower[energy],
            upper[energy],
            self.cost[energy],
        )
        least, most, opening = lower[flows], upper[flows], np.zeros(2)
        if battery:
            modes, shares = self._at(roles.modes), self._size_shares(battery.power_size, battery.energy_size)
            forced = (least > 0) | (lower[modes] > 0)
            machine["allowed"] &= (forced.sum(axis=1)[:, None] == forced) & (
                (upper[modes] > 0) | (modes % self.width == self.width - 1)
            )
            least = np.maximum(least, [0.0, battery.charge.min_power, battery.discharge.min_power])
            nodes["price"] = self.cost[flows] * [0.0, 1.0, -1.0]
            for field, share in (
                ("rating_up", shares[0, 1]),
                ("rating_down", shares[0, 1]),
                ("empty", shares[1, 0]),
                ("full", shares[1, 1]),
            ):
                nodes[field] *= share
            opening = battery.initial_energy * shares[1]
            if roles.span.start:
                opening = np.array([battery.lowest_energy, battery.highest_energy]) * shares[1]
        elif tank:
            least[:, CHARGING], most[:, CHARGING] = (-upper[release]).clip(0), -lower[release]
            least[:, DISCHARGING], most[:, DISCHARGING] = lower[release].clip(0), upper[release]
            nodes["price"] = -self.cost[release, None]
            opening[:] = (0.0, tank.capacity) if roles.span.start else tank.initial_energy
        nodes["lowest"], nodes["highest"] = least, most
        nodes["lowest"][:, DISCHARGING], nodes["highest"][:, DISCHARGING] = (
            -most[:, DISCHARGING],
            -least[:, DISCHARGING],
        )
        kept = opening * nodes["retention"][0]
        return kept[0] - SLACK, kept[1] + SLACK

    def _size_shares(self, *sizes: Size | None) -> Vector:
        """For each size, the least and the most that the box allows, as shares of the greatest."""
        shares = np.ones((len(sizes), 2))
        for share, size in zip(shares, sizes, strict=True):
            if size and size.upper > 0:
                column = self.roles.named(size.variable)[0, 0]
                share[:] = (
                    (self.lower[column], self.upper[column]) if column >= 0 else (size.lower, size.upper)
                )
                share /= size.upper
        return shares

    def _merit_order(self, nodes: Records, ceiling: Vector) -> tuple[Records, Places, list[int]]:
        """The import's blocks, the other columns, the units' free and contested blocks, the dump.

        Also the order into which they were sorted, and where each of those five kinds ends.
        """
        roles, cost, lower, upper, net, others = (
            self.roles,
            self.cost,
            self.lower,
            self.upper,
            self.net,
            self.others,
        )
        kinks = np.where(self.hinge_prices < 0, np.inf, self.edges + lower[self.hinges])
        ends = np.column_stack([lower[net], kinks, ceiling])
        ends = np.sort(ends.clip(lower[net, None], np.maximum(ceiling, lower[net])[:, None]), axis=1)
        rises = ((kinks[:, None, :] <= ends[:, :-1, None]) * self.hinge_prices[:, None, :]).sum(axis=2)
        of_units, unit = self._at(roles.blocks), roles.block_unit
        width, free = upper[of_units], np.zeros((len(net), 0))
        if self.plant.uncontested.any():
            earlier = width @ np.triu(unit[:, None] == unit, 1)
            free = (self.plant.uncontested[roles.span.start + self.graph.step][:, unit] - earlier).clip(
                0, width
            )
        ratio, split = np.array([each.heat_ratio for each in self.plant.units])[unit], free.shape[1]
        spans = (upper[others] - lower[others]) * np.abs(self.weights)
        given = self.values[others]
        nodes["demand"] = roles.demand[self.graph.step] - self.values[net] - (self.powers * given).sum(axis=1)
        kinds = [
            (cost[net, None] + rises, np.diff(ends, axis=1), 1.0, 0.0, -1, 0),
            (cost[others] / self.weights, spans, self.powers != 0, self.heats / self.weights, -1, 0),
            (cost[of_units][:, :split], free, 1.0, ratio[:split], unit[:split], 0),
            (cost[of_units], width - free if split else width, 1.0, ratio, unit, 1),
        ]
        if self.plant.keeps_heat:
            # The dump starts at its most, which is no more than all the heat that there could be.
            ever = (
                (np.abs(self.heats) * upper[others]).sum(axis=1)
                + nodes["highest"][:, CHARGING]
                - nodes["lowest"][:, DISCHARGING]
            )
            ever += sum(each.heat_ratio * (each.min_power + np.max(each.span)) for each in self.plant.units)
            dump = np.minimum(roles.dump[self.graph.step], ever + np.abs(roles.heat_demand).max())
            nodes["heat_demand"] = (
                roles.heat_demand[self.graph.step] + dump - (self.heats * given).sum(axis=1)
            )
            kinds.append((np.zeros((len(net), 1)), dump[:, None], 0.0, 1.0, -1, 0))
        parts = np.cumsum([kind[0].shape[1] for kind in kinds]).tolist()
        blocks = np.empty((len(net), parts[-1]), BLOCK)
        for kind, start, end in zip(kinds, [0, *parts], parts, strict=False):
            for field, numbers in zip(BLOCK.names or (), kind, strict=True):
                blocks[field][:, start:end] = numbers
        keys = (blocks["price"], blocks["heat"]) if self.plant.keeps_heat else (blocks["price"],)
        order = np.lexsort(keys, axis=1)
        places = order + parts[-1] * np.arange(len(net))[:, None]
        return _taken(blocks.ravel(), places), order, parts

    def _answer(self, path: Path, nodes: Records, order: Places, parts: list[int]) -> Answer:
        roles, values, visited, taken = self.roles, self.values, path.node, np.empty_like(path.taken)
        np.put_along_axis(taken, order, path.taken, 1)
        imported, given, free, contested = np.split(taken, parts, axis=1)[:4]
        values[self.net[visited]] += imported.sum(axis=1)
        values[self.others[visited]] += given / self.weights[visited]
        values[self._at(roles.blocks)[visited]] += contested + free if free.size else contested
        copies, branch = self._follow_import()[visited], self.graph.branch[visited]
        point = np.append(values[branch[roles.step] * self.width + np.arange(roles.own)], 0.0)

        shifts, draw, mode = (
            MODE_BITS * np.arange(roles.on.shape[1]),
            path.steps["draw"],
            path.steps["store_mode"],
        )
        on = (path.steps["commitment"][:, None] >> shifts & MODE_MASK) != OFF
        was_on = [unit.initial_on for unit in self.plant.units]
        before = self.cost[self._at(roles.start)[visited[0]]] >= 0 if roles.span.start else was_on
        point[roles.on], point[roles.start] = on, on & ~np.vstack([np.array(before, bool), on[:-1]])
        flowing = np.where(draw > SLACK, CHARGING, np.where(draw < -SLACK, DISCHARGING, IDLE))
        chosen = np.where(mode == ANY, flowing, mode)[:, None] == np.arange(3)
        point[roles.modes], point[roles.flows] = chosen, chosen * np.abs(draw)[:, None]
        point[roles.energy], point[roles.release], point[-1] = path.steps["energy"], -draw, 0.0
        short = self._offer(point, on, nodes, path.steps)
        return Answer(path.bound, point[:-1], copies, branch, short, path.work)

    def _offer(self, point: Vector, on: np.ndarray, nodes: Records, steps: Records) -> Vector:
        """Let each provider offer all that it can. Returns what the ramping then lacks."""
        roles, plant = self.roles, self.plant
        above = point[roles.blocks] @ (roles.block_unit[:, None] == np.arange(on.shape[1]))
        lacking, most = np.array([nodes["need_down"], nodes["need_up"]]), np.append(roles.upper, 0.0)
        for rule, columns in zip(plant.offers, roles.offers.T, strict=True):
            if rule.unit < 0:
                way, sign = ("up", 1) if rule.upward else ("down", -1)
                spare = steps["energy"] - nodes["empty"] if rule.upward else nodes["full"] - steps["energy"]
                room = np.minimum(
                    nodes[f"rating_{way}"] + sign * steps["draw"], spare / (nodes[f"steps_{way}"] + 1e-300)
                )
            elif rule.standing:
                room = np.where(on[:, rule.unit], 0.0, np.inf)
            else:
                output = above[:, rule.unit]
                room = rule.span[slice(*roles.span)] * on[:, rule.unit] - output if rule.upward else output
            offer = room.clip(0, most[columns])
            lacking[int(rule.upward)] -= offer
            if plant.keeps_ramping:
                point[columns] = offer
        return lacking.max(axis=0)

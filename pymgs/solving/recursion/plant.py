"""The part of a model that the recursion keeps: the balance, the units, the ramping and one store."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.problem import Problem
from pymgs.problem.components.generators import Generator
from pymgs.problem.components.heat import HeatBalance, Tank
from pymgs.problem.components.offers import Service
from pymgs.problem.components.storage import Storage
from pymgs.solving import parameters
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.layout import Layout
from pymgs.solving.recursion.kernel.records import (
    ANY,
    CHARGING,
    DISCHARGING,
    IDLE,
    MACHINE,
    MODE,
    MODE_BITS,
    NODE,
    OFF,
    ON,
    TIMER,
    Records,
)


class OfferRule(NamedTuple):
    """What one provider offers for the ramping. It is the store unless `unit` is a generator's number."""

    variable: str
    unit: int
    upward: bool
    standing: bool
    span: Vector


@dataclass(frozen=True)
class Plant:
    """`nodes` and `machines` have a record for each step, with all that no price and no box changes."""

    problem: Problem
    units: tuple[Generator, ...]
    battery: Storage | None
    tank: Tank | None
    keeps_heat: bool
    """Whether the heat balance is the store's, as it is where there is no battery."""
    nodes: Records
    machines: Records
    uncontested: Vector
    """By step and unit, the output above its minimum that takes nothing from its upward offer."""
    offers: tuple[OfferRule, ...]
    keeps_ramping: bool
    """Whether every rule of the ramping is kept. If not, they are priced, and kept only in part."""

    @property
    def has_bands(self) -> bool:
        """Whether the store shares the ramping with units, so that a strict path and a bound differ."""
        return bool(self.units) and bool(self.nodes["steps_up"].any() or self.nodes["steps_down"].any())

    @property
    def first_key(self) -> int:
        """The state before the horizon. Any time that it still owes is in the columns' bounds."""
        modes, store = [ON if unit.initial_on else OFF for unit in self.units], self.battery
        way = CHARGING if store and store.charge.initial_on else IDLE
        return self._key([*modes, DISCHARGING if store and store.discharge.initial_on else way])

    @property
    def free_key(self) -> int:
        """The state before a period that may begin in any."""
        return self._key([ANY] * self.machines.shape[1])

    def _key(self, modes: list[int]) -> int:
        return sum(mode << int(shift) for mode, shift in zip(modes, self.machines["shift"][0], strict=True))


def find_plant(layout: Layout) -> Plant:
    """Of several batteries or tanks, the largest is kept."""
    problem, steps, units = layout.problem, layout.steps, layout.problem.of(Generator)
    batteries = [store for store in problem.of(Storage) if _can_keep(layout, store)]
    battery = max(batteries, key=lambda store: float(np.mean(store.ceiling)), default=None)
    keeps_heat = battery is None and bool(problem.of(HeatBalance))
    tanks = [tank for tank in problem.of(Tank) if keeps_heat and tank.retention >= parameters.LEAST_RETENTION]
    tank = max(tanks, key=lambda tank: tank.capacity, default=None)

    nodes, machines = np.zeros(steps, NODE), np.zeros((steps, len(units) + 1), MACHINE)
    nodes["retention"], nodes["gain"], nodes["stores_heat"], machines["hold"] = 1.0, 1.0, keeps_heat, 1
    for number, unit in enumerate(units):
        _describe_unit(unit, machines[:, number])
    store = machines[:, -1]
    store["allowed"][:, IDLE] = battery.can_idle if battery else not tank
    store["allowed"][:, [CHARGING, DISCHARGING]] = bool(battery or tank)
    if battery:
        ways = battery.charge, battery.discharge
        nodes["retention"], nodes["gain"][:, 1:] = battery.retention, [way.energy_per_power for way in ways]
        store["hold"][:, 1:] = [way.run_steps for way in ways]
        store["memory"] = TIMER * any(way.run_steps > 1 for way in ways)
    elif tank:
        nodes["retention"], nodes["gain"] = tank.retention, tank.step_hours
    # A timer that is cut short only loosens the bound.
    machines["hold"] = machines["hold"].clip(max=2 ** (min(63 // machines.shape[1], 30) - MODE_BITS) - 1)
    bits = np.array([MODE_BITS + int(hold.max()).bit_length() for hold in machines["hold"][0]])
    machines["shift"], machines["mask"] = np.cumsum(bits) - bits, 2**bits - 1
    return Plant(
        problem,
        units,
        battery,
        tank,
        keeps_heat,
        nodes,
        machines,
        *_ramping(layout, battery, nodes, machines),
    )


def _can_keep(layout: Layout, store: Storage) -> bool:
    """Its energy must change by its own flows alone."""
    program = layout.model.program
    own = layout.named(*(f"{store.key}/{name}" for name in ("energy", "charge", "discharge"))) | layout.links
    rows = programs.with_row_range(program, slice(*layout.model.row_ranges[store.key]))
    others = programs.having(rows, ~own) & (rows.row_lower == rows.row_upper)
    return store.retention >= parameters.LEAST_RETENTION and not others.any()


def _describe_unit(unit: Generator, machine: Records) -> None:
    machine["least"], machine["heat"] = unit.min_power, unit.heat_ratio * unit.min_power
    machine["hold"][:, OFF], machine["hold"][:, ON] = unit.down_steps, unit.up_steps
    machine["memory"] = MODE * (unit.start_cost != 0)
    for field, most in (("first_most", unit.start_span), ("last_most", unit.stop_span)):
        machine[field] = most if most < np.max(unit.span) else np.inf
    if not unit.has_initial:
        machine["first_most"][0] = np.inf


def _ramping(
    layout: Layout, battery: Storage | None, nodes: Records, machines: Records
) -> tuple[Vector, tuple[OfferRule, ...], bool]:
    """Write what the ramping needs and who can offer it. Another provider counts for its most."""
    problem, steps, cost = layout.problem, layout.steps, layout.model.program.cost
    keys, uncontested, rules = [unit.key for unit in problem.of(Generator)], np.zeros(machines.shape), []
    exact = not problem.sizes and sum(isinstance(part, Service) for part in problem.components) == 1
    for side in problem.ramping.sides if problem.ramping else ():
        way, need, holding = side.holding.direction, side.need[0] + np.zeros(steps), side.holding
        left, spans = need.copy(), {limits.key: limits.span[0] for limits in holding.units}
        exact &= holding.heat is None and not cost[layout.named(*(o.variable for o in holding.offers))].any()
        for offer in holding.offers:
            most, span = offer.most[0], spans.get(offer.provider, need)
            if battery and offer.provider == battery.key and offer.sustain_steps > 0:
                mode = battery.discharge if way == "up" else battery.charge
                nodes[f"steps_{way}"], nodes[f"rating_{way}"] = (
                    mode.energy_per_power * offer.sustain_steps,
                    mode.rating,
                )
                nodes["empty"], nodes["full"] = battery.min_energy[0], battery.max_energy[0]
            elif offer.provider not in keys:
                left, exact = left - most, False
                continue
            elif offer.standing:
                machines["standing"][:, keys.index(offer.provider)] = most
            else:
                # A cap that is no less than the need never binds.
                number, slow = keys.index(offer.provider), most < np.minimum(span, need) - 1e-9
                room = np.where(slow, most, span)
                machines["room" if way == "up" else "footroom"][:, number] = room
                uncontested[:, number] += (span - room) * (way == "up")
                exact &= way == "up" or not (slow.any() or uncontested.any())
            unit = keys.index(offer.provider) if offer.provider in keys else -1
            rules.append(OfferRule(offer.variable, unit, way == "up", offer.standing, span + np.zeros(steps)))
        # The merit order cannot keep a least output of whole units beside a most for parts of them.
        nodes[f"need_{way}"] = left.clip(0) * (way == "up" or not uncontested.any())
        nodes[f"steps_{way}"] *= nodes[f"need_{way}"] > 0
    return uncontested[:, :-1], tuple(rules), exact

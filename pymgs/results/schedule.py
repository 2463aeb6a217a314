"""One schedule, with its proven lower bound."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pymgs.case import Case
from pymgs.results.derived.feeder import feeder_table, steepest
from pymgs.results.derived.risk import by_scenario, conditional_value_at_risk, value_at_risk
from pymgs.results.result import Result, json_number
from pymgs.scenarios.outcomes import outcomes

_HELD = ("ramping_up", "ramping_down", "reserve_up", "reserve_down")


@dataclass(frozen=True, eq=False, repr=False)
class Schedule(Result):
    """The cheapest schedule that was found for a case, and how much cheaper any other could be.

    Tables are indexed by `time`. With several scenarios, those that differ between them are indexed by
    `scenario` and `time`. A table that does not apply to the case has no columns.
    """

    case: Case
    """The case that was solved, with any drawn forecasts written out as scenarios."""
    status: str
    """`optimal` (the asked gap is proven), `time_limit`, `interrupted` or `stalled`."""
    objective: float
    lower_bound: float
    engine: str
    tables: Mapping[str, pd.DataFrame]
    """Every stored table, by the name of its property."""
    notes: tuple[str, ...] = ()
    avoidable_cost: float | None = None
    """With `risk`: how far the mean cost falls if each scenario is dispatched again at least cost."""

    def __post_init__(self) -> None:
        # A sum's last bit depends on how the table lies in memory, and a copy always lies the same way.
        # So a result has the same summary after it is saved and restored.
        object.__setattr__(self, "tables", {name: table.copy() for name, table in self.tables.items()})

    @property
    def scenarios(self) -> pd.DataFrame:
        """Each scenario's `probability`, `forecast` (its position) and `outage_start` (a step, or -1)."""
        return self.tables["scenarios"]

    @property
    def dispatch(self) -> pd.DataFrame:
        """The power that `grid`, `neighbour` and each component give. What draws power is negative.

        A load's column is its demand less what is shed, and an offer's is what it curtails, so each row
        adds up to zero, or to the network's losses.
        """
        return self.tables["dispatch"]

    @property
    def shed(self) -> pd.DataFrame:
        """The power not served to each load that has a `shed_cost`."""
        return self.tables["shed"]

    @property
    def commitment(self) -> pd.DataFrame:
        """1 while a generator or a flexible load is on. Storage is 1 discharging, -1 charging and 0 idle."""
        return self.tables["commitment"]

    @property
    def stored_energy(self) -> pd.DataFrame:
        """The energy in each store at the end of each step."""
        return self.tables["stored_energy"]

    @property
    def planned_exchange(self) -> pd.DataFrame:
        """With `grid.commitment: day_ahead`, the net import that all scenarios share, as `grid`."""
        return self.tables["planned_exchange"]

    @property
    def ramping_up(self) -> pd.DataFrame:
        """The upward power that each provider holds for `ramping`."""
        return self.tables["ramping_up"]

    @property
    def ramping_down(self) -> pd.DataFrame:
        """The downward power that each provider holds for `ramping`."""
        return self.tables["ramping_down"]

    @property
    def reserve_up(self) -> pd.DataFrame:
        """The upward power that each provider holds, and is paid for, under `reserves`."""
        return self.tables["reserve_up"]

    @property
    def reserve_down(self) -> pd.DataFrame:
        """The downward power that each provider holds, and is paid for, under `reserves`."""
        return self.tables["reserve_down"]

    @property
    def participation(self) -> pd.DataFrame:
        """Each balancing offer's share of the errors in `reserves.robust`."""
        return self.tables["participation"]

    @property
    def costs(self) -> pd.DataFrame:
        """The money that each column of `dispatch` costs in each step, its reserve and shedding included."""
        return self.tables["costs"]

    @property
    def scenario_costs(self) -> pd.Series:
        """The total cost in each scenario."""
        totals = self.costs.to_numpy().reshape(len(self.scenarios), -1).sum(axis=1)
        return pd.Series(totals, self.scenarios.index, name="cost")

    @property
    def cost(self) -> float:
        """The expected money, without the penalty on shortfalls or the terms for risk."""
        return float(self.scenario_costs @ self.scenarios["probability"])

    def expected(self, table: pd.DataFrame) -> pd.DataFrame:
        """One of this schedule's tables, averaged over the scenarios by their probabilities."""
        if table.index.nlevels == 1:
            return table
        weights = self.scenarios["probability"].to_numpy()
        values = table.to_numpy().reshape(len(weights), self.case.steps, table.shape[1])
        return pd.DataFrame((weights[:, None, None] * values).sum(axis=0), self.case.index, table.columns)

    @property
    def cost_breakdown(self) -> pd.Series:
        """The expected cost of the grid, the neighbour and each component. It adds up to `cost`."""
        return self.expected(self.costs).sum().rename("cost").rename_axis("component")

    @property
    def by_component(self) -> pd.DataFrame:
        """Each component's expected `energy_given`, `energy_drawn` and `cost` over the horizon."""
        given = self.expected(self.dispatch.clip(lower=0)).sum()
        drawn = self.expected(self.dispatch.clip(upper=0).abs()).sum()
        hours = self.case.step_hours
        columns = {"energy_given": given * hours, "energy_drawn": drawn * hours, "cost": self.cost_breakdown}
        return pd.DataFrame(columns).rename_axis("component")

    @property
    def reserve_held(self) -> pd.DataFrame:
        """The power that all providers together hold, for `ramping` and `reserves` in each direction."""
        held = {name: self.tables[name].sum(axis=1) for name in _HELD if self.tables[name].shape[1]}
        return pd.DataFrame(held, self.dispatch.index)

    @property
    def market(self) -> pd.DataFrame:
        """With `market`: the `assigned_power`, the net import's `deviation` from it, and the `penalty` paid.

        All three are zero while the grid is away, since the assignment lapses.
        """
        case, index = self.case, self.dispatch.index
        if case.market is None:
            return pd.DataFrame(index=index)
        connected = outcomes(case).connected(case)
        assigned = case.array(case.market.assigned_power) * connected
        deviation = self.dispatch["grid"].to_numpy().reshape(connected.shape) - assigned
        penalty = deviation.clip(min=0) * case.array(case.market.deviation_penalty) * case.step_hours
        columns = {"assigned_power": assigned, "deviation": deviation, "penalty": penalty}
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)

    @property
    def fixed_cost(self) -> float | None:
        """With `market`: the assigned energy at the grid's price. It is outside `objective` and `cost`."""
        case = self.case
        if case.market is None:
            return None
        assigned = case.array(case.market.assigned_power) * case.array(case.grid.available)
        return float(assigned @ case.array(case.grid.price) * case.step_hours)

    @property
    def neighbour_energy(self) -> float | None:
        """With `neighbour`: the expected energy bought from it."""
        return None if self.case.neighbour is None else self._energy(self.dispatch[["neighbour"]])

    @property
    def voltage(self) -> pd.DataFrame:
        """With `network`: each bus's voltage per unit, by AC power flow."""
        return self._network_table("voltage")

    @property
    def reactive_power(self) -> pd.DataFrame:
        """With `network`: the reactive power that each column of `dispatch`, and each capacitor, gives."""
        return self._network_table("reactive_power")

    @property
    def line_flow(self) -> pd.DataFrame:
        """With `network`: the real power that enters each line at its `from` bus."""
        return self._network_table("line_flow")

    @property
    def line_reactive_flow(self) -> pd.DataFrame:
        """With `network`: the reactive power that enters each line at its `from` bus."""
        return self._network_table("line_reactive_flow")

    @property
    def line_loading(self) -> pd.DataFrame:
        """For each line with a `max_power`: the apparent power at its heavier end, as a share of that."""
        return self._network_table("line_loading")

    @property
    def line_losses(self) -> pd.DataFrame:
        """With `network`: the power lost in each line."""
        return self._network_table("line_losses")

    @property
    def losses(self) -> float | None:
        """With `network`: the expected energy lost in its lines."""
        return self._energy(self.line_losses) if self.line_losses.size else None

    @property
    def min_voltage(self) -> float | None:
        """With `network`: the lowest value in `voltage`."""
        return float(self.voltage.to_numpy().min()) if self.voltage.size else None

    @property
    def shed_energy(self) -> float | None:
        """Where a load may be shed: the expected energy not served."""
        return self._energy(self.shed) if self.shed.shape[1] else None

    @property
    def by_scenario(self) -> pd.DataFrame:
        """`scenarios` with each one's `cost`, `shed_energy`, `imported_energy` and `exported_energy`."""
        return by_scenario(self)

    @property
    def value_at_risk(self) -> float | None:
        """With `risk`: the least cost that is not exceeded with a probability of `alpha`."""
        risk, probability = self.case.risk, self.scenarios["probability"]
        return None if risk is None else value_at_risk(self.scenario_costs, probability, risk.alpha)

    @property
    def cvar(self) -> float | None:
        """With `risk`: the mean cost in the costliest 1 − `alpha` of the outcomes."""
        risk, probability = self.case.risk, self.scenarios["probability"]
        return (
            None if risk is None else conditional_value_at_risk(self.scenario_costs, probability, risk.alpha)
        )

    @property
    def feeder(self) -> pd.DataFrame:
        """With `feeder`: the net load of the `others` on it and the `total`, with `others_ramp` and `ramp`.

        Under `day_ahead` the total holds the plan. A ramp is per hour, and NaN where the limit does not bind.
        """
        return feeder_table(self, self.case)

    @property
    def max_feeder_ramp(self) -> float | None:
        """With `feeder`: the steepest ramp of its total load, up or down, in any scenario."""
        return None if self.case.feeder is None else steepest(self.feeder["ramp"])

    @property
    def undeliverable_hours(self) -> float | None:
        """With `definition: headroom`: the hours in which ramp rates or the line would hold it back."""
        if self.case.ramping is None or self.case.ramping.definition != "headroom":
            return None
        from pymgs.results.derived.deliverability import undeliverable_hours

        return undeliverable_hours(self)

    @property
    def by_owner(self) -> pd.DataFrame:
        """Each owner's expected net energy each way, and what it is paid for energy and for reserve."""
        from pymgs.results.derived.owners import by_owner

        return by_owner(self)

    @property
    def owner_exchange(self) -> pd.DataFrame:
        """The net power that each owner gives to the rest of the microgrid. What it draws is negative."""
        from pymgs.results.derived.owners import owner_exchange

        return owner_exchange(self)

    @property
    def reserve_by_provider(self) -> pd.DataFrame:
        """With `reserves`: what each provider holds `up` and `down`, as power × hours, and its `payment`."""
        from pymgs.results.derived.reserves import reserve_by_provider

        return reserve_by_provider(self)

    @property
    def sufficiency(self) -> pd.DataFrame:
        """With `reserves.sufficiency`: the probability that the reserve is enough, by step and event."""
        from pymgs.results.derived.reserves import sufficiency

        return sufficiency(self)

    @property
    def min_sufficiency(self) -> float | None:
        """The lowest value in `sufficiency`."""
        table = self.sufficiency
        return float(table.to_numpy().min()) if table.size else None

    @property
    def shortfall_penalty(self) -> float | None:
        """With `shortfall_cost`: the expected penalty on reserve that is lacking. It is outside `cost`."""
        from pymgs.results.derived.reserves import shortfall_penalty

        return shortfall_penalty(self)

    @property
    def schedules(self) -> dict[str, "Schedule"]:
        return {"schedule": self}

    def summary(self) -> dict[str, Any]:
        optional = {
            "undeliverable_hours": self.undeliverable_hours,
            "value_at_risk": self.value_at_risk,
            "cvar": self.cvar,
            "max_feeder_ramp": self.max_feeder_ramp,
            "avoidable_cost": self.avoidable_cost,
            "fixed_cost": self.fixed_cost,
            "deviation_penalty": self._total(self.market[["penalty"]]) if self.case.market else None,
            "neighbour_energy": self.neighbour_energy,
            "shed_energy": self.shed_energy,
            "losses": self.losses,
            "min_voltage": self.min_voltage,
            "min_sufficiency": self.min_sufficiency,
            "shortfall_penalty": self.shortfall_penalty,
        }
        return {
            "status": self.status,
            "objective": float(self.objective),
            "lower_bound": json_number(self.lower_bound),
            "cost": self.cost,
            "cost_breakdown": self.cost_breakdown.to_dict(),
            **{key: json_number(figure) for key, figure in optional.items() if figure is not None},
            **({"owners": owners} if (owners := self.by_owner.to_dict("index")) else {}),
            **case_labels(self.case),
            "engine": self.engine,
            "violations": len(self.violations),
            "notes": list(self.notes),
        }

    def _network_table(self, name: str) -> pd.DataFrame:
        return self.tables.get(name, pd.DataFrame(index=self.dispatch.index))

    def _total(self, table: pd.DataFrame) -> float:
        return float(self.expected(table).to_numpy().sum())

    def _energy(self, power: pd.DataFrame) -> float:
        return self._total(power) * self.case.step_hours


def case_labels(case: Case) -> dict[str, str | None]:
    """What a reader of a summary needs to know whose figures they are, and in which units."""
    return {"name": case.name, "currency": case.currency, "power_unit": case.power_unit}

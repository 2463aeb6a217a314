"""One schedule, with its proven lower bound."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pymgs.case import Case


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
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
        """With `grid.commitment: day_ahead`, the net import that all scenarios share, in the column `grid`."""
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

    def summary(self) -> dict[str, Any]:
        """The headline figures, ready for JSON."""
        return {
            "status": self.status,
            "objective": self.objective,
            "lower_bound": self.lower_bound,
            "cost": self.cost,
            "cost_breakdown": self.expected(self.costs).sum().to_dict(),
            "engine": self.engine,
            "notes": list(self.notes),
        }

"""What a service costs: two schedules, and the proven interval of their difference."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pymgs.results.derived.feeder import feeder_table, steepest
from pymgs.results.result import Result, json_bounds
from pymgs.results.schedule import Schedule, case_labels


@dataclass(frozen=True, eq=False, repr=False)
class Valuation(Result):
    """The cost with one section of a case, less the cost without it."""

    service: str
    status: str
    """`optimal` (the asked tolerance or gap is proven), `time_limit`, `interrupted` or `stalled`."""
    base: Schedule
    with_service: Schedule
    notes: tuple[str, ...] = ()

    @property
    def extra_cost(self) -> float:
        """The objective with the service less the objective without it."""
        return self.with_service.objective - self.base.objective

    @property
    def extra_cost_bounds(self) -> tuple[float, float]:
        """The range that is proven to hold the difference of the two true optima."""
        return (
            self.with_service.lower_bound - self.base.objective,
            self.with_service.objective - self.base.lower_bound,
        )

    @property
    def reserve_energy(self) -> float | None:
        """For ramping: the power held times the hours for which it is held."""
        energies = self._reserve_energies
        return None if energies is None else float(energies.sum())

    @property
    def value(self) -> float | None:
        """For ramping: the extra cost per unit of reserve energy."""
        energy = self.reserve_energy
        return self.extra_cost / energy if energy else None

    @property
    def value_bounds(self) -> tuple[float, float] | None:
        """For ramping: the range that is proven to hold the true value."""
        energy, (low, high) = self.reserve_energy, self.extra_cost_bounds
        return (low / energy, high / energy) if energy else None

    @property
    def extra_costs(self) -> pd.DataFrame:
        """The expected cost with the service less that without it, for each step and component.

        Like `by_month` and `by_component`, it compares the two schedules that were found. Only the total is
        proven, and it is of `cost`, which leaves out the terms for risk and shortfalls that `extra_cost` has.
        """
        base, with_service = (schedule.expected(schedule.costs) for schedule in self.schedules.values())
        return with_service - base

    @property
    def by_component(self) -> pd.DataFrame:
        """Each component's expected cost in the `base`, `with_service`, and its `extra_cost`."""
        table = pd.DataFrame({label: schedule.cost_breakdown for label, schedule in self.schedules.items()})
        return table.assign(extra_cost=table["with_service"] - table["base"])

    @property
    def by_month(self) -> pd.DataFrame:
        """The columns of `by_component` for each local month. Ramping adds `reserve_energy` and `value`."""
        steps = pd.DataFrame(
            {
                label: schedule.expected(schedule.costs).sum(axis=1)
                for label, schedule in self.schedules.items()
            }
        )
        months = self.base.case.index.tz_localize(None).to_period("M").rename("month")
        table = steps.assign(extra_cost=steps["with_service"] - steps["base"]).groupby(months).sum()
        if (energies := self._reserve_energies) is None:
            return table
        held = energies.groupby(months).sum()
        return table.assign(reserve_energy=held, value=table["extra_cost"] / held.where(held > 0))

    @property
    def feeder(self) -> pd.DataFrame:
        """For `feeder`: the net load of the `others`, the total `before` and `after`, and their ramps."""
        after = self.with_service.feeder
        if self.service != "feeder" or not after.shape[1]:
            return after[[]]
        before = feeder_table(self.base, self.with_service.case)
        return after[["others"]].assign(
            before=before["total"], after=after["total"], ramp_before=before["ramp"], ramp_after=after["ramp"]
        )

    @property
    def schedules(self) -> dict[str, Schedule]:
        return {"base": self.base, "with_service": self.with_service}

    def summary(self) -> dict[str, Any]:
        case, ramping = self.with_service.case, {}
        if self.service == "ramping" and case.ramping is not None:
            ramping = {
                "value": self.value,
                "value_bounds": json_bounds(self.value_bounds),
                "reserve_energy": self.reserve_energy,
                "definition": case.ramping.definition,
                "undeliverable_hours": self.with_service.undeliverable_hours,
            }
        return {
            "status": self.status,
            "service": self.service,
            **ramping,
            **{
                f"max_feeder_{name}": steepest(ramps)
                for name, ramps in self.feeder.filter(like="ramp").items()
            },
            "extra_cost": float(self.extra_cost),
            "extra_cost_bounds": json_bounds(self.extra_cost_bounds),
            **case_labels(case),
            "engine": self.with_service.engine,
            "violations": len(self.violations),
            "notes": list(self.notes),
            **{label: schedule.summary() for label, schedule in self.schedules.items()},
        }

    @property
    def _reserve_energies(self) -> pd.Series | None:
        case = self.with_service.case
        if self.service != "ramping" or case.ramping is None:
            return None
        return pd.Series(case.array(case.ramping.power) * case.step_hours, case.index)


def figures_row(valuation: Valuation | None) -> dict[str, float]:
    """A valuation's figures as a row of a curve's or a portfolio's table. What it does not have is NaN."""
    figures: list[float | None] = [None] * 7
    if valuation is not None:
        figures = [
            valuation.value,
            *(valuation.value_bounds or (None, None)),
            valuation.extra_cost,
            *valuation.extra_cost_bounds,
            valuation.reserve_energy,
        ]
    names = (*with_bounds("value"), *with_bounds("extra_cost"), "reserve_energy")
    return {name: math.nan if figure is None else figure for name, figure in zip(names, figures, strict=True)}


def with_bounds(column: str) -> tuple[str, str, str]:
    """The names of a figure's column and of those that hold the ends of its interval."""
    return column, f"{column}_lower", f"{column}_upper"


def entry_summary(status: str, valuation: Valuation | None, reason: str | None) -> dict[str, Any]:
    """The summary of a level or a site, which may have a reason in place of a valuation."""
    return {"status": status, "reason": reason} if valuation is None else valuation.summary()

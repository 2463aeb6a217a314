"""What a service costs: two schedules, and the proven interval of their difference."""

from dataclasses import dataclass
from typing import Any

from pymgs.results.schedule import Schedule


@dataclass(frozen=True, eq=False, repr=False)
class Valuation:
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
        case = self.with_service.case
        if self.service != "ramping" or case.ramping is None:
            return None
        return float(case.array(case.ramping.power).sum() * case.step_hours)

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

    def summary(self) -> dict[str, Any]:
        """The headline figures, ready for JSON."""
        return {
            "status": self.status,
            "extra_cost": self.extra_cost,
            "extra_cost_bounds": list(self.extra_cost_bounds),
            "value": self.value,
            "base": self.base.summary(),
            "with_service": self.with_service.summary(),
        }

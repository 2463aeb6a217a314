"""The valuations of many sites."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from pymgs.results.result import Result
from pymgs.results.schedule import Schedule
from pymgs.results.valuation import Valuation, entry_summary, figures_row


@dataclass(frozen=True, eq=False)
class Site:
    """One site of a portfolio."""

    name: str
    status: str
    """That of its valuation. Without one: `invalid`, `infeasible`, `no_solution` or `failed`."""
    valuation: Valuation | None = field(default=None, repr=False)
    reason: str | None = None
    """Why the site has no valuation."""
    input_files: frozenset[Path] = field(default=frozenset(), repr=False)
    """The files that its case reads, which no output may replace."""


@dataclass(frozen=True, eq=False, repr=False)
class Portfolio(Result):
    """Many sites, in the order in which they were given."""

    sites: tuple[Site, ...]

    @property
    def table(self) -> pd.DataFrame:
        """One row a site: its `status`, its `value` and `extra_cost` with their bounds, and its own units."""
        rows = []
        for site in self.sites:
            case = site.valuation.with_service.case if site.valuation else None
            units = {
                "currency": case.currency if case else None,
                "power_unit": case.power_unit if case else None,
            }
            rows.append(
                {"status": site.status, **figures_row(site.valuation), **units, "reason": site.reason}
            )
        return pd.DataFrame(rows, pd.Index([site.name for site in self.sites], name="site"))

    @property
    def schedules(self) -> dict[str, Schedule]:
        return {
            f"site {position} ({site.name}), {label}": schedule
            for position, site in enumerate(self.sites, start=1)
            if site.valuation is not None
            for label, schedule in site.valuation.schedules.items()
        }

    @property
    def _input_files(self) -> frozenset[Path]:
        return super()._input_files.union(*(site.input_files for site in self.sites))

    def summary(self) -> dict[str, Any]:
        return {
            "sites": [
                {"site": site.name, **entry_summary(site.status, site.valuation, site.reason)}
                for site in self.sites
            ],
            "violations": len(self.violations),
        }

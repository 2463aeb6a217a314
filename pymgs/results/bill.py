"""What the fixed loads would be billed if the site had no equipment."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from pymgs.case import Case
from pymgs.results.derived.billing import bill_totals
from pymgs.results.finding import Finding
from pymgs.results.result import json_number
from pymgs.results.schedule import case_labels


@dataclass(frozen=True, eq=False, repr=False)
class Bill(Finding):
    """The outcome of `bill`."""

    case: Case
    table: pd.DataFrame = field()
    """A row for each billing month, with each charge, each peak and its time."""
    notes: tuple[str, ...] = ()

    @property
    def total(self) -> float:
        """All the months' bills together."""
        return float(self.table["total"].sum())

    def summary(self) -> dict[str, Any]:
        months = [
            {"month": str(month), **{str(column): _for_json(cell) for column, cell in row.items()}}
            for month, row in self.table.iterrows()
        ]
        return {
            "bill": bill_totals(self.table),
            "months": months,
            **case_labels(self.case),
            "notes": list(self.notes),
        }


def _for_json(cell: Any) -> str | float | None:
    if cell is pd.NaT:
        return None
    return cell.isoformat() if isinstance(cell, pd.Timestamp) else json_number(cell)

"""How a schedule's reserve fared against drawn errors and events."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from pymgs.results.finding import Finding
from pymgs.results.schedule import Schedule


@dataclass(frozen=True, eq=False, repr=False)
class Replay(Finding):
    """The outcome of `replay`."""

    schedule: Schedule
    samples: int
    """The draws in each step and scenario."""
    seed: int
    sufficiency: pd.DataFrame
    """The share of the draws in which the reserve was enough, by step, with a column for each event."""
    table: pd.DataFrame = field()
    """For each event: the share of all draws that were covered (`observed`), the probability that is
    `computed` for it and its `standard_error`, the share in the `worst_step`, and the mean power that was
    left `lacking` or left over as `surplus`."""
    called: pd.DataFrame
    """For each event: the mean power that each provider was called for, up and down alike."""

    def summary(self) -> dict[str, Any]:
        """The headline figures, ready for JSON."""
        events = self.table.astype(object).where(self.table.notna(), None).to_dict("index")
        return {"samples": self.samples, "seed": self.seed, "events": events}

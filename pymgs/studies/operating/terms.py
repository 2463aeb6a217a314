"""The checks on what `operate` is asked to do."""

import math
from dataclasses import dataclass

from pymgs.case import Case
from pymgs.case.state import refuse_cyclic
from pymgs.errors import CaseError
from pymgs.scenarios.outcomes import whole_steps
from pymgs.studies.running.session import check_number

_REFUSED = {
    "risk": "weighs scenarios against each other, and an operation has only what happens. Leave it out.",
    "uncertainty": "describes scenarios, and an operation has only what happens. Leave it out, and give what "
    "was expected under `forecasts`.",
    "islanding": "describes outages that may come. Leave it out, and give those that do in grid.available.",
    "network": "is not modelled in an operation. Leave it out, with each component's bus.",
}


@dataclass(frozen=True)
class Terms:
    """How far each plan looks, and how much of it is kept."""

    commit_hours: float
    look_ahead_hours: float

    def steps(self, case: Case) -> tuple[int, int]:
        """Both in whole steps. Raises `CaseError` for terms or sections that cannot be honoured."""
        for name in ("commit_hours", "look_ahead_hours"):
            check_number(name, getattr(self, name), math.ulp(0), 1e6, "a number of hours above 0, such as 24")
        if self.look_ahead_hours < self.commit_hours:
            raise CaseError(
                f"look_ahead_hours: is {self.look_ahead_hours:g}, less than the {self.commit_hours:g} hours "
                f"that are kept of each plan. Raise it to {self.commit_hours:g} or more, "
                f"or lower commit_hours."
            )
        for section, reason in _REFUSED.items():
            if getattr(case, section):
                raise CaseError(f"{section}: `operate` cannot honour this section. It {reason}")
        if case.grid.commitment == "day_ahead":
            raise CaseError(
                "grid.commitment: `operate` cannot honour day_ahead, "
                "since the exchange is what makes up for a "
                "forecast's error. Use real_time, or price the deviations with `market`."
            )
        refuse_cyclic(case)
        for product in case.products:
            if (product.block_hours or 0) > self.look_ahead_hours:
                raise CaseError(
                    f"products.{product.name}.block_hours: no plan sees a whole block, "
                    f"so none could be sold. "
                    f"Raise look_ahead_hours to {product.block_hours:g} or more."
                )
        commit, look_ahead = (
            max(whole_steps(hours, case.step_hours), 1)
            for hours in (self.commit_hours, self.look_ahead_hours)
        )
        return commit, look_ahead

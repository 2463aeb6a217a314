"""Aversion to the costliest scenarios."""

from pydantic import Field

from pymgs.case.schema.fields import Positive, Share, ShareBelowOne
from pymgs.case.schema.section import Section


class Risk(Section):
    """Aversion to risk. The objective is (1 − `weight`) × the mean cost + `weight` × its CVaR."""

    alpha: ShareBelowOne = Field(
        description="The CVaR is the mean cost of the worst 1 − `alpha` of outcomes."
    )
    weight: Share = Field(default=0.0, description="The CVaR's weight in the objective.")
    max_cvar_ratio: Positive | None = Field(
        default=None, description="The CVaR may be at most this times the mean. Absent: no cap."
    )

"""Other forecasts: given as scenarios, or drawn from models of the errors."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field

from pymgs import limits
from pymgs.case.problems import Problem, repeats, show
from pymgs.case.schema.fields import (
    ByName,
    Count,
    FrozenDict,
    Name,
    Number,
    PositiveShare,
    Seed,
    Spread,
    at_most,
)
from pymgs.case.schema.section import Section
from pymgs.case.schema.series import Series

Coefficients = Annotated[tuple[Number, ...], BeforeValidator(at_most(limits.ERROR_MODEL_ORDER))]


class Scenario(Section):
    """One way in which the forecasts may turn out."""

    name: Name | None = Field(default=None, description="A label for the results.")
    probability: PositiveShare = Field(description="How likely it is. The probabilities add up to 1.")
    series: ByName[Series] = Field(
        default_factory=FrozenDict,
        description="Replaces the series of loads, renewables or `feeder`, by name. The rest are kept.",
    )


class ErrorModel(Section):
    """A forecast's error: normal, and with coefficients an ARMA process from step to step."""

    sigma: Spread = Field(
        description="The error's stationary standard deviation, as a share of the forecast."
    )
    autoregressive: Coefficients = Field(
        default=(),
        description="The weights of the earlier errors, the latest first. They must be stationary.",
    )
    moving_average: Coefficients = Field(
        default=(), description="The weights of the earlier shocks, the latest first."
    )
    maximum: Number | None = Field(
        default=None, description="A physical cap on the samples, such as a rated power."
    )

    def _problems(self) -> Iterator[Problem]:
        roots = np.roots([1.0, *(-weight for weight in self.autoregressive)])
        if (np.abs(roots) > 1 - 1e-7).any():
            yield Problem(
                ("autoregressive",),
                "is not stationary, so the errors would grow without end. Make the weights smaller: "
                "it is enough that their sizes add up to less than 1.",
            )


class Uncertainty(Section):
    """Other forecasts. Commitment, storage modes and flexible loads' states are shared by all of them."""

    scenarios: Annotated[tuple[Scenario, ...], BeforeValidator(at_most(limits.SCENARIOS))] = Field(
        default=(), description="The forecasts to schedule for, used as they are."
    )
    errors: ByName[ErrorModel] = Field(
        default_factory=FrozenDict,
        description="Error models of loads, renewables or `feeder`, by name. Scenarios are drawn from them "
        "where none are given. They also give the fresh samples of an out-of-sample test.",
    )
    samples: Count = Field(default=1000, description="How many forecasts to draw.")
    keep: Count = Field(default=10, description="How many of them to keep as scenarios.")
    seed: Seed = Field(default=0, description="The seed of the draws.")

    def _problems(self) -> Iterator[Problem]:
        if not self.scenarios and not self.errors:
            yield Problem((), "needs 'scenarios' or 'errors'.")
        total = sum(scenario.probability for scenario in self.scenarios)
        if self.scenarios and abs(total - 1) > 1e-6:
            yield Problem(("scenarios",), f"the probabilities must sum to 1, but sum to {show(total)}.")
        if self.keep > limits.SCENARIOS:
            yield Problem(("keep",), f"is {self.keep:,}, and the limit is {limits.SCENARIOS:,} scenarios.")
        elif self.keep > self.samples and not self.scenarios:
            yield Problem(
                ("keep",), f"is {self.keep}, above samples ({self.samples}). Keep fewer or draw more."
            )
        yield from repeats("scenarios", [scenario.name for scenario in self.scenarios], "name")

"""Offers to reduce a load."""

from collections.abc import Iterator
from itertools import pairwise

from pydantic import Field

from pymgs.case.problems import Problem
from pymgs.case.schema.component import Component
from pymgs.case.schema.fields import Entries, Name, NonNegative, Share
from pymgs.case.schema.section import Section
from pymgs.case.schema.series import NonNegativeSeries, Series
from pymgs.case.schema.values import not_above


class OfferStep(Section):
    """A slice of an offer, with its own price."""

    power: NonNegativeSeries | None = Field(default=None, description="The power that this step takes off.")
    share: Share | None = Field(
        default=None, description="In place of `power`: a share of the load's demand."
    )
    price: Series = Field(description="What is paid for the energy. It may not fall from one to the next.")

    def _problems(self) -> Iterator[Problem]:
        if (self.power is None) == (self.share is None):
            yield Problem((), "needs either 'power' or 'share', and not both.")


class DemandResponse(Component):
    """An offer to reduce a load. A load's offers and shedding together never exceed its demand."""

    load: Name = Field(description="The name of the load that it reduces.")
    steps: Entries[OfferStep] = Field(min_length=1, description="What is offered, cheapest first.")
    min_power: NonNegative = Field(default=0.0, description="It takes off nothing, or at least this.")
    balancing: bool = Field(default=False, description="Whether it absorbs the errors in `reserves.robust`.")
    reserve_down: bool = Field(
        default=False,
        description="Whether what it is curtailing counts as downward reserve under `reserves`.",
    )

    def _problems(self) -> Iterator[Problem]:
        for position, (step, after) in enumerate(pairwise(self.steps)):
            path = ("steps", position, "price")
            yield from not_above(path, step.price, after.price, "the next price", "Put the cheapest first.")

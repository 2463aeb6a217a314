"""Reserve that the site may sell."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from pymgs.case.problems import Problem, repeats, show
from pymgs.case.schema.fields import Entries, Name, NonNegative, Positive
from pymgs.case.schema.series import NonNegativeSeries, Series
from pymgs.case.schema.values import Values, as_array
from pymgs.case.sections.ramping import Service


class Product(Service):
    """Reserve with a price, of which the schedule chooses how much to sell. Called energy is not modelled."""

    name: Name = Field(description="A name that nothing else in the case has.")
    price: Series = Field(description="What it earns, per power per hour, even where it is sold in blocks.")
    direction: Literal["up", "down", "both"] = Field(
        default="up", description="`both` holds the one amount each way, and is paid once."
    )
    max_power: NonNegativeSeries | None = Field(
        default=None, description="The most that may be sold. Absent: no limit."
    )
    min_power: NonNegative = Field(default=0.0, description="Nothing is sold, or at least this.")
    block_hours: Positive | None = Field(
        default=None,
        description="The amount is constant over blocks of this length, from local midnight. Absent: "
        "one step.",
    )
    initial_sold: NonNegative | None = Field(
        default=None, description="What is sold already in the first block. Absent: it is still to be chosen."
    )
    providers: Entries[Name] | None = Field(
        default=None, description="The generators and storage that qualify, by name. Absent: all."
    )
    spinning: bool = Field(
        default=True,
        description="If false, a generator with `quick_start` may also offer its `max_power` upward while it "
        "is off and available.",
    )

    def qualifies(self, name: str) -> bool:
        """Whether the generator or store of this name may provide it."""
        return self.providers is None or name in self.providers

    def _problems(self) -> Iterator[Problem]:
        if self.providers == ():
            yield Problem(("providers",), "needs at least one name. Leave it out to let all qualify.")
        yield from repeats("providers", self.providers or ())
        if self.block_hours is not None and self.block_hours > 24:
            yield Problem(
                ("block_hours",),
                f"is {show(self.block_hours)}, but blocks start anew each midnight, so 24 is the longest.",
            )
        if isinstance(self.max_power, float | Values):
            most = float(as_array(self.max_power).max())
            if 0 < most < self.min_power:
                yield Problem(
                    ("min_power",),
                    f"is {show(self.min_power)}, above max_power ({show(most)}), so nothing could be sold. "
                    "Lower the one or raise the other.",
                )

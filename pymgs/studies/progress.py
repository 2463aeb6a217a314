"""What a running study tells its caller."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """The state of a running study, as passed to a `progress` callback."""

    stage: str
    """What is being done, in a few words."""
    seconds: float
    fraction: float
    """A rough share of the work that is done, from 0 to 1."""
    lower: float | None = None
    upper: float | None = None
    """The proven interval of the answer so far. An end that is not known yet is None."""
    unit: str = ""

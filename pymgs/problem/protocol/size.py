"""A size that is still to be chosen."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Size:
    """A variable that all steps and scenarios share, and its cost over the horizon."""

    name: str
    """Its name in a design's `sizes`."""
    variable: str
    unit: float
    """The case's units in one of the variable's."""
    lower: float
    upper: float
    binary: bool
    """Whether it only says if a whole unit is built."""
    step: float
    """If above 0, the size is this times the integer variable `{variable}_modules`."""
    price: float
    build_price: float
    """If above 0, the price of the binary `{variable}_built`, without which the size is 0."""

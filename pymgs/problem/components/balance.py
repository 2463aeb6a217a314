"""The balance of power on one bus, and what it implies for the commitment."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from pymgs.problem.frame import Flags, Floats, Frame
from pymgs.problem.protocol import (
    Component,
    Constraint,
    Equipment,
    Groups,
)

# A rule for each unit names all the others too, so their size grows with the square of the count.
_MOST_UNITS_TAKEN_SINGLY = 10


@dataclass(frozen=True, kw_only=True)
class Balance(Constraint):
    """All that is given is taken. A network has balances of its own."""

    sections = ()
    carries = ()

    @classmethod
    def make(cls, frame: Frame, earlier: Sequence[Component]) -> Iterator[Self]:
        """The balance of a case that has no `network`."""
        if frame.case.network is None:
            yield cls(key="balance")

    def memory(self) -> float:
        """Each step stands alone."""
        return 0


@dataclass(frozen=True)
class Counting:
    """An implied rule: some units count for the whole need while on, and the rest for their output."""

    whole: tuple[Flags, ...]
    binds: Flags


@dataclass(frozen=True, kw_only=True)
class OwnSupply(Constraint):
    """The power that the microgrid must find itself, which settles how many units run.

    Left alone, the relaxation runs a large unit for a fraction of a step at full output, and so pays only a
    fraction of its minimum and its no-load cost. On a weak grid that is most of the gap.
    """

    sections = ()
    carries = ()

    need: Floats
    """What is left when all else gives the most that it can."""
    others: tuple[str, ...]
    """The variables that count towards the need as they are."""
    units: tuple[str, ...]
    binaries: tuple[str, ...]
    """The names of the units that are committed, and their binaries."""
    countings: tuple[Counting, ...]

    @classmethod
    def make(cls, frame: Frame, earlier: Sequence[Component]) -> Iterator["OwnSupply"]:
        """The rule that follows from the equipment's reach."""
        yield _own_supply(earlier, frame.connected.shape)

    def averaged(self, groups: Groups, earlier: Sequence[Component]) -> "OwnSupply":
        """The need scales a binary only where it is below the unit's size, so the rule is derived anew."""
        return _own_supply(earlier, groups.connected.shape)

    def memory(self) -> float:
        """Each step stands alone."""
        return 0


def _own_supply(components: Sequence[Component], shape: tuple[int, ...]) -> OwnSupply:
    found = [(part.name, part.reach()) for part in components if isinstance(part, Equipment)]
    units = {name: reach for name, reach in found if reach.binary}
    need = np.zeros(shape) - sum(reach.given for _, reach in found)
    larger = tuple((need > 1e-4) & (need < reach.supply - 1e-4) for reach in units.values())
    singly, never = len(units) <= _MOST_UNITS_TAKEN_SINGLY, np.zeros(shape, bool)
    countings = [
        Counting(tuple(flags if other is flags else never for other in larger), flags)
        for flags in larger
        if singly
    ]
    countings.append(Counting(larger, np.zeros(shape) + sum(larger) > singly))
    return OwnSupply(
        key="own_supply",
        need=need,
        others=tuple(variable for _, reach in found for variable in reach.own_supply),
        units=tuple(units),
        binaries=tuple(reach.binary for reach in units.values()),
        countings=tuple(counting for counting in countings if counting.binds.any()),
    )

"""The power that the microgrid must find itself, which settles how many units run.

Left alone, the relaxation runs a large unit for a fraction of a step at full output, and so pays only a
fraction of its minimum and its no-load cost. On a weak grid that is most of the gap.
"""

from dataclasses import dataclass

import numpy as np

from pymgs.problem.components.flexible_loads import FlexibleLoad
from pymgs.problem.components.generators import Generator
from pymgs.problem.components.supplies import Fixed, Supply
from pymgs.problem.frame import Flags, Floats

# A rule for each unit names all the others too, so their size grows with the square of the count.
_MOST_UNITS_TAKEN_SINGLY = 10


@dataclass(frozen=True)
class Counting:
    """An implied rule: some units count for the whole need while on, and the rest for their output."""

    whole: tuple[Flags, ...]
    binds: Flags


@dataclass(frozen=True)
class OwnSupply:
    """Generators, discharge, offers and shedding give at least `need`, whatever else is at its most."""

    need: Floats
    countings: tuple[Counting, ...]


def make_own_supply(
    most_import: Floats,
    fixed: tuple[Fixed, ...],
    supplies: tuple[Supply, ...],
    generators: tuple[Generator, ...],
    flexible_loads: tuple[FlexibleLoad, ...],
) -> OwnSupply:
    """What is left when the grid, the renewables and the neighbour give all that they can."""
    need = -most_import - sum(part.power for part in fixed)
    need -= sum(block.width for supply in supplies if not supply.reduces for block in supply.blocks)
    need += sum(load.min_power * load.must_run for load in flexible_loads)
    larger = tuple((need > 1e-4) & (need < unit.min_power + unit.span - 1e-4) for unit in generators)
    singly = len(generators) <= _MOST_UNITS_TAKEN_SINGLY
    never = np.zeros_like(need, bool)
    countings = [
        Counting(tuple(flags if other is flags else never for other in larger), flags)
        for flags in larger
        if singly
    ]
    countings.append(Counting(larger, sum(larger, np.zeros_like(need)) > singly))
    return OwnSupply(need, tuple(counting for counting in countings if counting.binds.any()))

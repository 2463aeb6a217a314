"""The import that the meter records, on which bills and budgets are counted."""

from dataclasses import dataclass

import numpy as np

from pymgs.problem.components.grid import Grid
from pymgs.problem.frame import Flags, Floats, Frame


@dataclass(frozen=True)
class ImportRange:
    """Proven bounds on the net import, by scenario and step."""

    least: Floats
    most: Floats


@dataclass(frozen=True)
class Meter:
    """Where the import, which is the net import if that is positive, comes from in each metered step."""

    least: Floats
    most: Floats
    """Bounds on the net import of every scenario."""
    from_net: Flags
    """The site cannot export."""
    from_excess: Flags
    """The grid has a variable for the import already, because exports have another price."""
    own: Flags
    overstating_pays: Flags


def import_range(frame: Frame, grid: Grid, most_supply: Floats, most_draw: Floats) -> ImportRange:
    """What the line allows and the site's other components leave, given their sums."""
    lower, upper = grid.lower * frame.connected, grid.upper * frame.connected
    least, most = -most_supply, most_draw
    if frame.case.network:
        # Linearised losses can be of either sign, so only the grid's own wide bounds hold.
        least, most = grid.kink - grid.most_below, grid.kink + grid.most_above
    least = np.clip(least, lower, upper)
    return ImportRange(least, np.clip(most, least, upper))


def make_meter(grid: Grid, reach: ImportRange, metered: Flags, lowest_price: Floats | float = 0.0) -> Meter:
    """The import in some steps. `lowest_price` is the least that the caller charges for one more unit."""
    least, most = reach.least.min(axis=0, keepdims=True), reach.most.max(axis=0, keepdims=True)
    two_way = metered & (least < 0) & (most > 0)
    from_excess = two_way & (grid.kink == 0) & (grid.surcharge != 0) & (grid.most_above > 0)
    # Under a negative surcharge the grid keeps its excess exact itself.
    surcharge = np.where(from_excess, np.where(grid.surcharge > 0, grid.surcharge, np.inf), 0.0)
    pays = two_way & (surcharge + lowest_price < 0)
    return Meter(least, most, metered & (least >= 0), from_excess, two_way & ~from_excess, pays)

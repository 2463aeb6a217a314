"""What the pieces prove of a period, for each range of its linking columns.

A piece chooses its own copy of a peak or a size, so its bound is strong only where that lies in a narrow
box. Each period's linking columns are therefore split into boxes, each with pieces of its own. The master
picks one box for each period and adds its pieces' bounds there, so its optimum bounds the whole problem.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pymgs.engines.contract import Program, Vector
from pymgs.solving.bounds.master import Cut, with_cuts
from pymgs.solving.bounds.pieces import Piece
from pymgs.solving.bounds.proving import Box
from pymgs.solving.matrix import sparse
from pymgs.solving.matrix.timeline import Places, Span

_FIRST_WIDTH = 0.06
"""How far a box reaches each way from the point around which it is cut, as a share of that value."""


@dataclass(eq=False)
class Region:
    """A box, and the period's pieces as they are proven within it."""

    box: Box
    pieces: list[Piece] = field(default_factory=list)
    splits: int = 0
    inherited: float = 0.0
    """What was proven before its last split."""
    tried: bool = False
    """Whether a schedule has been made for a point in it."""

    @property
    def bound(self) -> float:
        """The least slackness of any schedule with its links in the box."""
        return sum(piece.bound for piece in self.pieces)

    def holds(self, links: Vector, columns: Places) -> bool:
        """Whether some linking columns lie in the box."""
        lower, upper = self.box.lower[columns], self.box.upper[columns]
        return bool(((lower - 1e-9 <= links[columns]) & (links[columns] <= upper + 1e-9)).all())

    def part(self, column: int, lower: float, upper: float) -> "Region":
        """The region with narrower limits on one column. A piece whose best lies outside is open again."""
        box = Box(self.box.lower.copy(), self.box.upper.copy())
        box.lower[column], box.upper[column] = lower, upper
        pieces = [
            piece
            if lower - 1e-7 <= dict(piece.links).get(column, lower) <= upper + 1e-7
            else replace(piece, incumbent=None, links=())
            for piece in self.pieces
        ]
        return Region(box, pieces, self.splits, self.inherited)


@dataclass(eq=False)
class Period:
    """Some blocks that share their linking columns."""

    span: Span
    links: Places
    cut: Cut
    """Its Lagrangian bound, as a function of the master's columns."""
    regions: list[Region]

    def confine(self, region: Region, links: Vector) -> Region:
        """Cut a narrow box around a point out of a region that is far wider, and return that box's region."""
        for column in self.links.tolist():
            reach = _FIRST_WIDTH * max(abs(links[column]), 2.0)
            for side in (-1, 1):
                lower, upper, edge = (
                    region.box.lower[column],
                    region.box.upper[column],
                    links[column] + side * reach,
                )
                if (upper - edge if side > 0 else edge - lower) > 0.5 * reach:
                    parts = self._divide(region, column, edge)
                    region = parts[side < 0]
        return region

    def split(self, region: Region) -> bool:
        """Halve a region along the column on which its pieces differ most. False if they all agree."""
        chosen = [dict(piece.links) for piece in region.pieces]
        spreads = {
            column: float(np.std(values)) / max(abs(float(np.mean(values))), 2.0)
            for column in self.links.tolist()
            if (values := [each[column] for each in chosen if column in each])
        }
        if not spreads or spreads[column := max(spreads, key=lambda key: spreads[key])] < 1e-5:
            return False
        region.splits, region.inherited = region.splits + 1, region.bound
        self._divide(region, column, (region.box.lower[column] + region.box.upper[column]) / 2)
        return True

    def _divide(self, region: Region, column: int, edge: float) -> tuple[Region, Region]:
        parts = (
            region.part(column, region.box.lower[column], edge),
            region.part(column, edge, region.box.upper[column]),
        )
        place = self.regions.index(region)
        self.regions[place : place + 1] = parts
        return parts


def with_regions(master: Program, blocks: int, cuts: Sequence[Cut], periods: Sequence[Period]) -> Program:
    """The master with its cuts, and last a binary for each region, which says that the links lie in it."""
    program = with_cuts(master, blocks, [*cuts, *(period.cut for period in periods)])
    first, count = len(program.cost), sum(len(period.regions) for period in periods)
    gains, choices, limits = np.zeros((len(periods), count)), [], []
    place = 0
    for number, period in enumerate(periods):
        own = slice(first + place, first + place + len(period.regions))
        gains[number, place : place + len(period.regions)] = [region.bound for region in period.regions]
        place += len(period.regions)
        row = np.zeros(first + count)
        row[own] = 1.0
        choices.append(row)
        limits.append((1.0, 1.0))
        for column in period.links:
            for side, limit in enumerate(((0.0, np.inf), (-np.inf, 0.0))):
                row = np.zeros(first + count)
                row[column], row[own] = 1.0, [-region.box[side][column] for region in period.regions]
                choices.append(row)
                limits.append(limit)
    rows = sparse.rows_of(program)
    of_regions = np.zeros((len(rows.lower), count))
    of_regions[-len(periods) :] = -gains
    binaries = sparse.Columns(np.zeros(count), np.zeros(count), np.ones(count), np.ones(count, bool))
    lower, upper = np.array(limits).T
    return sparse.assembled(
        [sparse.columns_of(program), binaries],
        [
            rows._replace(matrix=sparse.beside(rows.matrix, sparse.Matrix(of_regions))),
            sparse.Rows(sparse.Matrix(np.array(choices)), lower, upper),
        ],
    )

"""The master that picks one box for each period.

Each box has its own copy of its period's linking columns, which is zero unless it is chosen. The LP
relaxation then has each period's convex hull.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pymgs.engines.contract import Program, Vector
from pymgs.solving.bounds.master import Cut, with_cuts
from pymgs.solving.dynamic.boxes import Box
from pymgs.solving.matrix import sparse
from pymgs.solving.matrix.timeline import Places


class Choice(NamedTuple):
    """A period's Lagrangian bound, its linking columns, and their boxes in order."""

    cut: Cut
    links: Places
    boxes: Sequence[Box]


class BoxMaster:
    """`program` has the master's columns first."""

    def __init__(self, master: Program, blocks: int, cuts: Sequence[Cut], choices: Sequence[Choice]) -> None:
        self._base = with_cuts(master, blocks, [*cuts, *(choice.cut for choice in choices)])
        self._entries: list[tuple[int, int, float]] = []
        self._limits: list[tuple[float, float]] = []
        self._columns: list[tuple[float, float, bool]] = []
        first_row = len(self._base.row_lower) - len(choices)
        self._places = [self._add_choice(choice, first_row + number) for number, choice in enumerate(choices)]
        lower, upper, integer = np.array(self._columns).T
        columns = [sparse.columns_of(self._base), sparse.Columns(0 * lower, lower, upper, integer > 0)]
        blank = sparse.Rows(sparse.Matrix((len(self._limits), 0)), *np.array(self._limits).T)
        rows = sparse.stacked([sparse.rows_of(self._base), blank], len(self._base.cost) + len(lower))
        at_row, at_column, values = zip(*self._entries, strict=True)
        rows = rows._replace(
            matrix=rows.matrix + sparse.Matrix((values, (at_row, at_column)), rows.matrix.shape)
        )
        self.program = replace(sparse.assembled(columns, [rows]), offset=master.offset)

    def picks(self, values: Vector) -> list[Box]:
        """The box that a point chooses for each period."""
        return [max(places, key=lambda place: values[place[1]])[0] for places in self._places]

    def _add_choice(self, choice: Choice, cut_row: int) -> list[tuple[Box, int]]:
        """A binary says that the chosen box is a given one or a later one, so a branch halves the boxes."""
        places, sums = [], [{link: -1.0} for link in choice.links.tolist()]
        onward = self._column(1.0, 1.0)
        for box in choice.boxes:
            weight, slackness = self._column(0.0, 1.0), self._column(0.0, np.inf)
            later = self._column(0.0, float(box is not choice.boxes[-1]), integer=True)
            self._row({onward: 1.0, weight: -1.0, later: -1.0}, 0.0, 0.0)
            self._entries.append((cut_row, slackness, -1.0))
            copies, onward = [], later
            for total, low, high in zip(sums, box.lower, box.upper, strict=True):
                copies.append(self._column(min(low, 0.0), max(high, 0.0)))
                total[copies[-1]] = 1.0
                if low:
                    self._row({copies[-1]: 1.0, weight: -low}, 0.0, np.inf)
                self._row({copies[-1]: 1.0, weight: -high}, -np.inf, 0.0)
            for constant, gradient in box.planes:
                terms = dict(zip(copies, -gradient, strict=True))
                self._row({slackness: 1.0, weight: -constant} | terms, 0.0, np.inf)
            places.append((box, weight))
        for total in sums:
            self._row(total, 0.0, 0.0)
        return places

    def _column(self, lower: float, upper: float, integer: bool = False) -> int:
        self._columns.append((lower, upper, integer))
        return len(self._base.cost) + len(self._columns) - 1

    def _row(self, terms: dict[int, float], lower: float, upper: float) -> None:
        row = len(self._base.row_lower) + len(self._limits)
        self._entries.extend((row, column, value) for column, value in terms.items())
        self._limits.append((lower, upper))

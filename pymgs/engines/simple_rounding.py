"""Making binaries whole where that moves nothing else and breaks no row.

A store that charges at a third of its power has a binary of 1/3 in the LP, and 1 would do as well. Branching
on such a binary costs an LP and gains nothing.
"""

import numpy as np
from numpy.typing import NDArray

from pymgs.engines.contract import Mask, Program, Vector

INTEGRALITY_TOLERANCE = 1e-6
_FEASIBLE = 1e-6


class SimpleRounding:
    """The rows of one program that hold binaries."""

    def __init__(self, program: Program) -> None:
        self.binaries = np.flatnonzero(program.integer).astype(np.int32)
        self._program, self._costless = program, program.cost[self.binaries] == 0
        self._entry_row = np.repeat(np.arange(len(program.row_lower)), np.diff(program.row_start))
        of_binary = np.flatnonzero(program.integer[program.entry_column])
        self._row, self._value = self._entry_row[of_binary], program.entry_value[of_binary]
        self._place = np.searchsorted(self.binaries, program.entry_column[of_binary])

    def round(self, point: Vector) -> tuple[Vector, Mask]:
        """A whole value for each binary, and which of them cannot have theirs while all else stays.

        One that is nearly whole is stuck too if the rest matters, as it does beside a huge coefficient.
        """
        program, states = self._program, point[self.binaries]
        rows, count = len(program.row_lower), len(states)
        activity = np.bincount(self._entry_row, program.entry_value * point[program.entry_column], rows)
        below = np.minimum(program.row_lower - activity, 0) - _FEASIBLE
        above = np.maximum(program.row_upper - activity, 0) + _FEASIBLE
        least, most = below[self._row], above[self._row]

        def breaks(change: NDArray) -> Mask:
            return np.bincount(self._place, (change < least) | (change > most), count) > 0

        whole = np.round(states)
        fractional = np.abs(whole - states) > INTEGRALITY_TOLERANCE
        if fractional.any():
            other_way = fractional & breaks(self._value * (whole - states)[self._place])
            whole = np.where(other_way, whole + np.sign(states - whole), whole)
        stuck = fractional & ~self._costless
        alone = breaks(self._value * (whole - states)[self._place]) | stuck
        moves = np.where(alone, 0.0, whole - states)
        together = breaks(np.bincount(self._row, self._value * moves[self._place], rows)[self._row])
        return whole + 0.0, alone | (together & (moves != 0))

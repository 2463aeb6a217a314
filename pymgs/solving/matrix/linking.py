"""Finding the few columns and rows that span a long period: peaks, tiers, budgets and sizes."""

from dataclasses import dataclass

import numpy as np

from pymgs.engines.contract import Mask, Model
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.timeline import column_steps, row_steps


@dataclass(frozen=True)
class Linking:
    """What ties a model's blocks together. Without it, the model is an ordinary one in time."""

    columns: Mask
    sums: Mask
    """The rows that add up the steps of a long period."""
    master_rows: Mask
    """The rows among linking columns alone."""
    edges: tuple[int, ...]
    """The steps, inside the horizon, at which one of these periods starts."""


def find_linking(model: Model, steps: int, longest_period: int, longest_row: int) -> Linking | None:
    """The columns and the rows that span more than so many steps, if there are any."""
    program = model.program
    first, last = column_steps(model, steps)
    # A dive branches on binaries alone.
    columns = (last - first >= longest_period) | (program.integer & (program.upper - program.lower > 1))
    row_first, row_last = row_steps(program, last, columns)
    sums = row_last - row_first >= longest_row
    if not (columns.any() or sums.any()):
        return None
    master_rows = (row_last < 0) & (programs.row_sums(program, np.ones(len(program.entry_value))) > 0)
    edges = np.unique([*first[columns], *last[columns] + 1, *row_last[sums] + 1])
    return Linking(columns, sums, master_rows, tuple(edges[(edges > 0) & (edges < steps)].tolist()))

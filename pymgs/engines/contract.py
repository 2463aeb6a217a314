"""What an engine does: build a problem's MILP, and solve any part of one."""

import threading
from dataclasses import dataclass, field
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from pymgs.problem import Problem

Vector = NDArray[np.float64]
Indices = NDArray[np.int32]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Program:
    """Minimise `cost` · x + `offset`, within the bounds on x and on each row. The matrix is stored by row."""

    cost: Vector
    lower: Vector
    upper: Vector
    integer: Mask
    row_lower: Vector
    row_upper: Vector
    row_start: Indices
    """Where each row's entries begin, and last the number of entries."""
    entry_column: Indices
    entry_value: Vector
    offset: float = 0.0


@dataclass(frozen=True)
class Model:
    """A problem's whole MILP. Indices count from 0.

    The columns and rows of `ramping` come last, so the leading part is the model without it.
    """

    program: Program
    money: Vector
    """What one unit of each column costs in its own scenario."""
    variables: dict[str, Indices]
    """The column of each variable, such as `generator0/on`, by scenario and step; -1 where it has none.

    A shared variable has one row. Columns that no variable names belong to the whole horizon. All named
    columns have finite bounds, on which the proof by blocks rests.
    """
    exact_cost: Mask
    """The binaries that only keep a cost from being overstated. Without them the model is a relaxation."""
    columns_before_ramping: int
    rows_before_ramping: int
    row_ranges: dict[str, Indices] = field(default_factory=dict)
    """By each component's key: its first row, and the row after its last."""


@dataclass(frozen=True)
class Dive:
    """Branch and bound on HiGHS's LP solver, in place of its MILP solver with presolve and cuts.

    On a day or two with a tight relaxation, it finds a good schedule several times sooner.
    """

    probes: int
    """How many LPs it may solve in all, though the first descent is always finished."""
    absolute_gap: float
    relative_gap: float


@dataclass(frozen=True)
class Task:
    """One call of HiGHS, on one thread."""

    program: Program
    options: dict[str, bool | int | float | str] = field(default_factory=dict)
    """HiGHS's own options, by their names."""
    start: Vector | None = None
    """A feasible point to improve on."""
    dive: Dive | None = None
    basis: Indices | None = None
    """For an LP, a basis to start from, as in `Solution.basis`. HiGHS mends a singular or miscounted one."""
    wants_basis: bool = False


@dataclass(frozen=True)
class Solution:
    """What HiGHS found. It is `stopped` by a limit or an interruption, with or without values."""

    status: Literal["optimal", "stopped", "infeasible", "failed"]
    values: Vector | None = None
    """A feasible point."""
    bound: float = -np.inf
    """A proven lower bound on the objective, the offset included."""
    duals: Vector | None = None
    """For a solved LP, each row's dual: the reduced costs are `cost` − Aᵀ · duals."""
    work: int = 0
    """Simplex iterations, which measure effort the same way on every run."""
    basis: Indices | None = None
    """For a solved LP that wants it, each column and then each row: 0 at its lower bound, 1 basic, 2 at its
    upper bound, 3 free and at zero."""


class Engine(Protocol):
    """Both methods block, and may be called from several threads at once."""

    name: str

    def build(self, problem: Problem, stop: threading.Event) -> Model:
        """The problem's MILP. Raises `InterruptedError` if it gives up because `stop` is set."""

    def solve(self, task: Task, stop: threading.Event) -> Solution:
        """Run HiGHS. Once `stop` is set, return soon with what has been found."""

"""The kinds of task that the searches give HiGHS, and the ways in which a stage ends without a result."""

from dataclasses import dataclass

from pymgs.engines.contract import Program, Task, Vector
from pymgs.solving.matrix import programs

Options = dict[str, bool | int | float | str]

QUICK_OPTIONS: Options = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_pscost_minreliable": 0,
}
"""On small MILPs, these parts of HiGHS cost more than they save."""
_MANY_UNITS_OPTIONS: Options = {"mip_heuristic_run_rens": True, "mip_allow_restart": True}
"""Among many units few are marginal. RENS finds a good choice of them, and a restart drops the rest."""


class InfeasibleSpanError(Exception):
    """Some steps have no schedule, whatever happens before and after them."""


class StoppedError(Exception):
    """The run was stopped before this stage had a result."""


class UndecidedError(Exception):
    """The parts cannot be made to agree, though nothing proves that the whole has no schedule."""


@dataclass(frozen=True)
class Effort:
    """How hard HiGHS tries on a small MILP."""

    nodes: int
    absolute_gap: float
    relative_gap: float = 0.0
    many_units: bool = False

    def task(self, program: Program, start: Vector | None = None) -> Task:
        """The task of solving a program with this effort."""
        limits: Options = {
            "mip_rel_gap": self.relative_gap,
            "mip_abs_gap": max(self.absolute_gap, 1e-7),
            "mip_max_nodes": min(self.nodes, 2**30),
        }
        return Task(program, QUICK_OPTIONS | (_MANY_UNITS_OPTIONS if self.many_units else {}) | limits, start)


def linear_task(program: Program) -> Task:
    """A block's LP. On these, presolve takes twice as long as the simplex method does without it."""
    return Task(programs.relaxed(program), {"presolve": "off", "simplex_dual_edge_weight_strategy": 1})

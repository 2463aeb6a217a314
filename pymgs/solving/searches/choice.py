"""Whether a model is solved whole or by blocks, and at what scale."""

import math

from pymgs.engines.contract import Model
from pymgs.problem import Problem
from pymgs.solving.matrix.linking import find_linking
from pymgs.solving.searches.blocks import BlockSearch
from pymgs.solving.searches.scenarios import ScenarioSearch
from pymgs.solving.searches.search import Search
from pymgs.solving.searches.whole import WholeSearch
from pymgs.solving.tasks import QUICK_OPTIONS, Options
from pymgs.solving.workers import Workers

_LONGEST_WHOLE_STEPS = 72
_MOST_QUICK_ROWS = 3000
_REACH_HOURS, _SHORTEST_REACH_HOURS = 8, 4
"""How far a change is taken to be felt. Short steps make a window dear, and give it more ways to adapt."""
_MARGIN_HOURS = 30
_LONGEST_LOCAL_HOURS = 49
"""A column or a row that spans more than two days ties the blocks together."""
_DENSE_ROWS: Options = QUICK_OPTIONS | {
    "presolve_rule_off": 1 << 14,
    "mip_allow_cut_separation_at_nodes": False,
}
"""Presolve's rule 14 tries to thin out the matrix. On a network's rows that takes longer than the solve."""


def choose_search(problem: Problem, model: Model, workers: Workers) -> Search:
    """The search that suits a problem. The rows of `risk` tie all steps together, so it is never cut."""
    reach_hours = max(_REACH_HOURS * min(problem.step_hours, 1.0), _SHORTEST_REACH_HOURS)
    reach = max(math.ceil(reach_hours / problem.step_hours), 3)
    plain = len(problem.probability) == 1 and not problem.network
    longest = max(
        _LONGEST_WHOLE_STEPS, (4 * _REACH_HOURS if plain else _LONGEST_WHOLE_STEPS) / problem.step_hours
    )
    if problem.risk or problem.steps <= longest:
        slow = len(problem.probability) > 1 and len(model.program.row_lower) > _MOST_QUICK_ROWS
        if slow and not problem.network:
            return ScenarioSearch(problem, model, workers)
        return WholeSearch(model, workers, _DENSE_ROWS if problem.network else None)
    margin, period = (
        max(_memory(problem), 3 * reach),
        max(math.ceil(_LONGEST_LOCAL_HOURS / problem.step_hours), 2 * reach),
    )
    if linking := find_linking(model, problem.steps, period, max(period, margin)):
        if len(model.program.row_lower) <= _MOST_QUICK_ROWS:
            return WholeSearch(model, workers)
        # SciPy takes a while to load, and only these searches need it.
        from pymgs.solving.dynamic.plant import suits_recursion
        from pymgs.solving.searches.linked import LinkedSearch
        from pymgs.solving.searches.paths import PathSearch

        if suits_recursion(problem):
            return PathSearch(problem, model, workers, linking, reach, margin)
        return LinkedSearch(model, workers, linking, problem.steps, reach, margin)
    return BlockSearch(model, workers, problem.steps, reach, margin)


def _memory(problem: Problem) -> int:
    """How many steps apart two decisions can still bear on each other."""
    steps = [_MARGIN_HOURS / problem.step_hours, *(component.memory() for component in problem.components)]
    return math.ceil(min(max(steps), problem.steps))

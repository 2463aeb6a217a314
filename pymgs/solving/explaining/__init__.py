"""Why a case has no schedule: the first time at which it fails, by how much, and the rules in conflict.

Both engines build the same model, so the portable builder's labels explain either one's verdict. May import
the rest of `solving`, but for `cluster`.
"""

from pymgs.case import Case
from pymgs.problem import Problem
from pymgs.solving.explaining.conflict import find_conflict
from pymgs.solving.explaining.failure import first_failure
from pymgs.solving.explaining.rules import Rules
from pymgs.solving.explaining.wording import describe
from pymgs.solving.workers import Workers


def explain(case: Case, problem: Problem, workers: Workers) -> str:
    """The message for a case that is proven to have no schedule."""
    rules = Rules(problem)
    span = first_failure(rules, workers)
    if span is None:
        cause = (
            "The run ended before the cause was found."
            if workers.stop.is_set()
            else "No single time is to blame."
        )
        return f"No schedule exists. {cause}"
    return describe(case, rules, span, workers.run(lambda: find_conflict(rules, span, workers)))

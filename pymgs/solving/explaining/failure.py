"""Finding the first step by which no schedule exists."""

import math
from dataclasses import replace

from pymgs.engines.contract import Task
from pymgs.solving.explaining.rules import Rules
from pymgs.solving.matrix.timeline import Span
from pymgs.solving.tasks import QUICK_OPTIONS
from pymgs.solving.workers import Workers

_FIRST_HOURS = 240
_NODES = 2000


def first_failure(rules: Rules, workers: Workers) -> Span | None:
    """Steps that have no schedule, whatever comes before them, and that have one without their last step."""
    steps = rules.problem.steps

    def fails(span: Span) -> bool:
        # Any schedule will do, but HiGHS 1.15 takes six times as long to find one with no costs to guide it.
        program = replace(rules.timeline.alone(span)[0], cost=rules.cost[rules.timeline.columns(span)])
        task = Task(program, QUICK_OPTIONS | {"mip_max_nodes": _NODES, "mip_max_improving_sols": 1})
        return workers.solve_surely(task).status == "infeasible"

    # Most causes are local. One that is not, such as a store that runs dry over weeks, needs longer spans.
    length = max(math.ceil(_FIRST_HOURS / rules.problem.step_hours), 8)
    while not workers.stop.is_set():
        overlap = length // 4
        starts = range(0, max(steps - overlap, 1), length - overlap)
        spans = [Span(start, min(start + length, steps)) for start in starts]
        for first in range(0, len(spans), 2 * workers.count):
            batch = spans[first : first + 2 * workers.count]
            if failed := [span for span, bad in zip(batch, workers.map(fails, batch), strict=True) if bad]:
                start, sound, broken = failed[0].start, failed[0].start, failed[0].end
                while broken - sound > 1:
                    middle = (sound + broken) // 2
                    sound, broken = (
                        (sound, middle) if workers.map(fails, [Span(start, middle)])[0] else (middle, broken)
                    )
                return Span(start, broken)
        if len(spans) == 1:
            break
        length *= 6
    return None

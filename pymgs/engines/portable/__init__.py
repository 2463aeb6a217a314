"""The portable engine: the model in vectorised Python, solved by highspy."""

import threading

from pymgs.engines.contract import Model, Solution, Task
from pymgs.engines.portable.model import build_model
from pymgs.engines.portable.solver.dive import run_dive
from pymgs.engines.portable.solver.highs import run_highs
from pymgs.problem import Problem


class PortableEngine:
    """Runs in the caller's process. HiGHS releases the interpreter's lock, so threads solve in parallel."""

    name = "portable"

    def build(self, problem: Problem, stop: threading.Event) -> Model:
        """The problem's MILP."""
        return build_model(problem)[0]

    def solve(self, task: Task, stop: threading.Event) -> Solution:
        """Run HiGHS until it ends or `stop` is set."""
        return run_dive(task, task.dive, stop) if task.dive else run_highs(task, stop)

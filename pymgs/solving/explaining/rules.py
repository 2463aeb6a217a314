"""A model's rows as the user's rules."""

from dataclasses import replace

import numpy as np

from pymgs.engines.portable.model import build_model
from pymgs.problem import Problem
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.timeline import Timeline


class Rules:
    """The model without the rows that only tighten it, which would blame the wrong time and rule."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        model, self.labels = build_model(problem)
        # The last place takes the writes of the row -1.
        size = len(model.program.row_lower) + 1
        label, scenario, step = np.full(size, -1), np.full(size, -1), np.zeros(size, np.int32)
        kept = np.ones(size, bool)
        for number, group in enumerate(self.labels):
            label[group.rows], kept[group.rows] = number, bool(group.text)
            scenario[group.rows] = np.arange(len(group.rows))[:, None] if len(group.rows) > 1 else -1
            steps = np.broadcast_to(np.arange(problem.steps, dtype=np.int32), group.rows.shape)
            np.maximum.at(step, group.rows.ravel(), steps.ravel())
        kept[-1] = False
        program = programs.with_rows(replace(model.program, cost=model.program.cost * 0), kept[:-1])
        self.timeline = Timeline(replace(model, program=program), problem.steps, step[kept])
        bounded = np.isfinite(program.upper - program.lower)
        self.cost = (model.program.cost * bounded)[self.timeline.column_order]
        """The costs that the timeline leaves out, but for those that could fall without end."""
        self.row_label, self.row_scenario = (
            field[kept][self.timeline.row_order] for field in (label, scenario)
        )

        self.variables = list(model.variables)
        variable = np.full(len(program.cost) + 1, -1)
        for number, columns in enumerate(model.variables.values()):
            variable[columns] = number
        self.column_variable = variable[self.timeline.column_order]

"""Taking a schedule's bill down to that of its measured import."""

import numpy as np

from pymgs.engines.contract import Task, Vector
from pymgs.problem.components.tariff import Tariff
from pymgs.problem.protocol.tables import COSTS
from pymgs.solving.matrix import programs
from pymgs.solving.workers import Workers
from pymgs.studies.tables.reading import Reading


def with_least_bill(reading: Reading, values: Vector, workers: Workers) -> Vector:
    """The same dispatch at its true cost.

    A search that stops short of the optimum may leave a peak above the highest import, or a tier's binary on
    the dearer side. Minimising over the bill's own variables undoes that.
    """
    problem, model = reading.problem, reading.model
    tariff = problem.one(Tariff)
    if tariff is None:
        return values
    booked = (*problem.grid.columns(reading), *tariff.columns(reading))
    true = sum(column.values.sum() for column in booked if column.table == COSTS)
    stated = reading.cost("grid").sum() + reading.cost("tariff").sum()
    if stated - true <= 1e-9 * abs(true):
        return values
    # The last place takes the writes of the column -1.
    held = np.zeros(len(values) + 1, bool)
    for name, columns in model.variables.items():
        held[columns] = not name.startswith(("tariff/", "grid/excess"))
    program = programs.fixed(model.program, held[:-1], values)
    # Rows that the dispatch alone fills hold already, to a tolerance that the solver need not test again.
    program = programs.with_rows(program, programs.having(program, ~held))
    least = workers.run(lambda: workers.finish(Task(program, {"mip_rel_gap": 0.0}))).values
    cheaper = least is not None and programs.objective(program, least) < programs.objective(program, values)
    return least if least is not None and cheaper else values

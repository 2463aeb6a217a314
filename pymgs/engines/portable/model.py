"""The whole model, component by component."""

from pymgs.engines.contract import Model
from pymgs.engines.portable.components.balance import add_balance, add_own_supply
from pymgs.engines.portable.components.flexible_loads import add_flexible_load
from pymgs.engines.portable.components.generators import add_generator
from pymgs.engines.portable.components.grid import add_feeder, add_grid
from pymgs.engines.portable.components.network import add_network
from pymgs.engines.portable.components.ramping import add_ramping
from pymgs.engines.portable.components.reserves import add_reserves
from pymgs.engines.portable.components.risk import add_risk
from pymgs.engines.portable.components.storage import add_storage
from pymgs.engines.portable.components.supplies import add_fixed, add_supply
from pymgs.engines.portable.modelling.builder import Builder, Label
from pymgs.problem import Problem


def build_model(problem: Problem) -> tuple[Model, list[Label]]:
    """A problem's MILP, and what its rows mean."""
    model = Builder(problem)
    add_grid(model, problem.grid)
    for supply in problem.supplies:
        add_supply(model, supply)
    for fixed in problem.fixed:
        add_fixed(model, fixed)
    for unit in problem.generators:
        add_generator(model, unit)
    for store in problem.storage:
        add_storage(model, store)
    for load in problem.flexible_loads:
        add_flexible_load(model, load)
    if problem.network:
        add_network(model, problem.network)
    else:
        add_balance(model)
    add_own_supply(model, problem.own_supply)
    if problem.feeder:
        add_feeder(model, problem.feeder)
    if problem.reserves:
        add_reserves(model, problem.reserves)
    if problem.risk:
        add_risk(model, problem.risk)
    before_ramping = model.column_count, model.row_count
    if problem.ramping:
        for side in problem.ramping.sides:
            add_ramping(model, problem.ramping, side)
    return model.finish(*before_ramping), model.labels

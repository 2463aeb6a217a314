"""One iteration of Mehrotra's (1992) predictor-corrector method.

Each row has a slack variable that carries its limits, so the LP is: minimise c · v, with A x − s = 0 and v =
(x, s) within bounds. The point stays strictly inside its bounds, and the equations are met along the way.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymgs.solving.compiling import compiled, entry_point
from pymgs.solving.interior.factor import Factor, Places, System, Vector, factorise, substitute

_STEP_SHARE = 0.9
_REGULARISATION, _DUAL_REGULARISATION = 1e-4, 1e-9
"""They keep the pivots from vanishing. More of the second leaves the rows unmet near the optimum."""


class Variables(NamedTuple):
    """The LP's columns, and then each node's slack. That of an equation or of a long column is fixed."""

    cost: Vector
    lower: Vector
    upper: Vector
    has_lower: NDArray[np.float32]
    has_upper: NDArray[np.float32]
    """1 or 0. A fixed variable has neither, and a bound that is absent is 0."""
    long_column: Places
    long_node: Places


class Iterate(NamedTuple):
    """The point, the duals of its lower and its upper bounds, and those of the nodes."""

    point: Vector
    below: Vector
    above: Vector
    duals: Vector


class Scratch(NamedTuple):
    """Room for an iteration: the first five by variable, and the others by node."""

    weight: Vector
    reduced: Vector
    move: Vector
    pull_below: NDArray[np.float32]
    pull_above: NDArray[np.float32]
    residual: Vector
    dual_move: Vector
    diagonal: Vector
    work: Vector
    filled: Places


@entry_point
def iterate(
    system: System, given: Variables, now: Iterate, factor: Factor, scratch: Scratch
) -> tuple[float, float, float]:
    """Take one step. Returns the new point's cost, its duals' Lagrangian bound, and its largest residual."""
    cost, lower, upper, has_lower, has_upper, long_column, long_node = given
    (point, below, above, duals), (weight, reduced, move, pull_below, pull_above) = now, scratch[:5]
    columns, total, pairs = len(point) - len(duals), 0.0, 0.0
    for at in range(len(point)):
        low, high = _room(point[at], lower[at], upper[at], has_lower[at], has_upper[at])
        free = max(has_lower[at], has_upper[at])
        weight[at] = free / (below[at] / low + above[at] / high + _REGULARISATION)
        total, pairs = total + below[at] * low + above[at] * high, pairs + has_lower[at] + has_upper[at]
        pull_below[at] = pull_above[at] = 0.0
    for node in range(len(duals)):
        scratch.diagonal[node] = weight[columns + node] + _DUAL_REGULARISATION
    for number in range(len(long_node)):
        scratch.diagonal[long_node[number]] = -1 / weight[long_column[number]]
    factorise(system, weight, scratch.diagonal, factor, scratch.work, scratch.filled)

    primal, dual = _direction(system, given, now, factor, scratch)
    primal, dual, predicted = min(primal, 1.0), min(dual, 1.0), 0.0
    for at in range(len(point)):
        low, high = _room(point[at], lower[at], upper[at], has_lower[at], has_upper[at])
        to_below, to_above = -below[at] * (1 + move[at] / low), -above[at] * (1 - move[at] / high)
        predicted += (below[at] + dual * to_below) * (low + primal * move[at])
        predicted += (above[at] + dual * to_above) * (high - primal * move[at])
        pull_below[at], pull_above[at] = -move[at] * to_below, move[at] * to_above
    aim = min(predicted / total, 1.0) ** 3 * total / pairs
    for at in range(len(point)):
        pull_below[at] = has_lower[at] * (aim + pull_below[at])
        pull_above[at] = has_upper[at] * (aim + pull_above[at])

    primal, dual = _direction(system, given, now, factor, scratch)
    primal, dual = min(_STEP_SHARE * primal, 1.0), min(_STEP_SHARE * dual, 1.0)
    for at in range(len(point)):
        low, high = _room(point[at], lower[at], upper[at], has_lower[at], has_upper[at])
        below[at] += dual * ((pull_below[at] - below[at] * move[at]) / low - below[at])
        above[at] += dual * ((pull_above[at] + above[at] * move[at]) / high - above[at])
        point[at] += primal * move[at]
    for node in range(len(duals)):
        moved, slack = duals[node] + dual * scratch.dual_move[node] * (system.sign[node] > 0), columns + node
        # A dual that favours a limit which its row does not have would prove nothing.
        duals[node] = moved if moved * (has_lower[slack] - has_upper[slack]) >= 0 else 0.0

    (start, place, value), residual = system.by_column, scratch.residual
    objective = bound = largest = 0.0
    for node in range(len(duals)):
        residual[node], reduced[columns + node] = point[columns + node], duals[node]
        bound += duals[node] * (lower[columns + node] if duals[node] > 0 else upper[columns + node])
    for column in range(np.uint32(columns)):
        left = cost[column]
        for entry in range(start[column], start[column + 1]):
            left -= value[entry] * duals[place[entry]]
            residual[place[entry]] -= value[entry] * point[column]
        reduced[column], objective = left, objective + cost[column] * point[column]
        bound += left * (lower[column] if left > 0 else upper[column])
    for node in range(len(duals)):
        largest = max(largest, abs(residual[node]))
    return objective, bound, largest


@compiled
def _room(
    point: float, lower: float, upper: float, has_lower: float, has_upper: float
) -> tuple[float, float]:
    """The distance to each bound, or 1 where there is none."""
    return max(point - lower, 1e-20) if has_lower else 1.0, max(upper - point, 1e-20) if has_upper else 1.0


@compiled
def _direction(
    system: System, given: Variables, now: Iterate, factor: Factor, scratch: Scratch
) -> tuple[float, float]:
    """Newton's direction, in which each bound's product aims at its pull. Returns the longest two steps."""
    _, lower, upper, has_lower, has_upper, long_column, long_node = given
    (point, below, above, duals), (start, place, value) = now, system.by_column
    weight, reduced, move, pull_below, pull_above, residual, dual_move = scratch[:7]
    columns = len(point) - len(duals)
    for at in range(len(point)):
        low, high = _room(point[at], lower[at], upper[at], has_lower[at], has_upper[at])
        move[at] = weight[at] * (pull_below[at] / low - pull_above[at] / high - reduced[at])
    for node in range(len(duals)):
        dual_move[node] = residual[node] + move[columns + node]
    for number in range(len(long_node)):
        long = long_column[number]
        dual_move[long_node[number]], move[long] = -move[long] / weight[long], 0.0
    for column in range(np.uint32(columns)):
        for entry in range(start[column], start[column + 1]):
            dual_move[place[entry]] -= value[entry] * move[column]
    substitute(factor, dual_move)
    for column in range(np.uint32(columns)):
        price = 0.0
        for entry in range(start[column], start[column + 1]):
            price += value[entry] * dual_move[place[entry]]
        move[column] += weight[column] * price
    for node in range(len(duals)):
        move[columns + node] -= weight[columns + node] * dual_move[node]
    for number in range(len(long_node)):
        move[long_column[number]] = dual_move[long_node[number]]

    primal = dual = 1e-3
    for at in range(len(point)):
        low, high = _room(point[at], lower[at], upper[at], has_lower[at], has_upper[at])
        to_low, to_high = has_lower[at] * move[at] / low, has_upper[at] * move[at] / high
        of_below = has_lower[at] + to_low - pull_below[at] / (low * below[at] + 1e-300)
        of_above = has_upper[at] - to_high - pull_above[at] / (high * above[at] + 1e-300)
        primal, dual = max(primal, max(-to_low, to_high)), max(dual, max(of_below, of_above))
    return 1 / primal, 1 / dual

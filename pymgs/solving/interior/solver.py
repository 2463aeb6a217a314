"""Ordering an LP by time, and iterating until its gap is small enough."""

import math
import threading
from dataclasses import replace

import numpy as np
from scipy import sparse

from pymgs.engines.contract import Indices, Program, Solution, Vector
from pymgs.solving import parameters
from pymgs.solving.interior.factor import Factor, Lists, System, count_fill
from pymgs.solving.interior.newton import Iterate, Scratch, Variables, iterate
from pymgs.solving.matrix import programs
from pymgs.solving.memory import release_freed_memory


def solve(
    program: Program, first: Indices, step: Indices, relative_gap: float, cutoff: float, stop: threading.Event
) -> Solution:
    """Solve an LP to a gap, given each column's first and last step.

    The status is `failed` where a column has no bound, the factor would be too dense, or the iterations make
    no progress. The duals are then the best that were found.
    """
    if not (np.isfinite(program.upper - program.lower).all() and len(program.row_lower)):
        return Solution("failed")
    used = np.bincount(program.entry_column, minlength=len(program.cost)) > 0
    if not used.all():
        point = np.where(program.cost < 0, program.upper, program.lower)
        offset = program.offset + float((program.cost * point)[~used].sum())
        core = replace(programs.restricted(program, used, point), offset=offset)
        solution = solve(core, first[used], step[used], relative_gap, cutoff, stop)
        point[used] = 0.0 if solution.values is None else solution.values
        return solution if solution.values is None else replace(solution, values=point)
    rows, columns = len(program.row_lower), len(program.cost)
    matrix = sparse.csr_array((program.entry_value, program.entry_column, program.row_start), (rows, columns))
    is_long = np.bincount(program.entry_column, minlength=columns) > np.where(
        first < step, 4, parameters.LONG_COLUMN
    )
    row_node, long_node = _order(matrix, step, is_long)
    system, pattern = _system(matrix, row_node, is_long, long_node)
    if (factor := _empty_factor(pattern, parameters.MOST_FILL * matrix.nnz + 10_000)) is None:
        return Solution("failed")
    del pattern
    given, now = _start(program, matrix, row_node, is_long, long_node)
    nodes = len(system.sign)
    release_freed_memory()
    scratch = Scratch._make(
        [
            *np.zeros((3, columns + nodes)),
            *np.zeros((2, columns + nodes), np.float32),
            *np.zeros((4, nodes)),
            np.zeros(nodes, np.uint32),
        ]
    )
    scratch.reduced[:columns] = program.cost
    scratch.residual[row_node] = now.point[columns + row_node] - matrix @ now.point[:columns]

    best, duals, values, cost, least, idle = -math.inf, now.duals.copy(), None, math.inf, math.inf, 0
    dearest = float(np.maximum(program.cost * program.lower, program.cost * program.upper).sum())
    for number in range(parameters.MOST_ITERATIONS):
        if stop.is_set():
            return Solution("stopped", values, duals=duals[row_node])
        objective, bound, residual = iterate(system, given, now, factor, scratch)
        if bound > best:
            best, duals[:] = bound, now.duals
        if residual <= parameters.FEASIBLE and objective < cost:
            cost, values = objective, now.point[:columns].copy()
        if values is not None and cost - best <= relative_gap * (abs(cost + program.offset) + 1):
            return Solution("optimal", values, best + program.offset, duals[row_node], number)
        distance = (abs(objective - best) + 1e-9) * (residual + parameters.FEASIBLE)
        least, idle = (distance, 0) if distance < 0.9 * least else (least, idle + 1)
        if bound > dearest + 1e-3 * abs(dearest) + 1:
            return Solution("infeasible", duals=duals[row_node])
        if idle > parameters.IDLE_ITERATIONS or not bound + program.offset <= cutoff:
            break
    return Solution("failed", values, best + program.offset, duals[row_node], number)


def warm_up() -> None:
    """Solve a tiny LP, so that all the machine code is loaded."""
    one, steps = np.ones(1), np.zeros(1, np.int32)
    program = Program(one, 0 * one, 2 * one, one < 0, one, one, np.arange(2, dtype=np.int32), steps, one)
    solve(program, steps, steps, 0.1, math.inf, threading.Event())


def _order(matrix: sparse.csr_array, step: Indices, is_long: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The nodes of the rows and of the long columns, step by step.

    In each step the rows that lie within it come first, those with few neighbours before the others. A long
    column follows its last row.
    """
    starts, place = matrix.indptr[:-1], matrix.indices
    counts = np.bincount(place, minlength=len(step)) * ~is_long
    last = np.maximum.reduceat(np.where(is_long, -1, step)[place], starts)
    first = np.minimum.reduceat(np.where(is_long | (step < 0), step.max(), step)[place], starts)
    last = np.where(last < 0, np.maximum.reduceat(step[place], starts), last).astype(np.int64)
    rank = np.minimum(np.add.reduceat(counts[place], starts), 999) + 1000 * np.clip(last - first, 0, 2)
    keys, border = 4000 * last + rank, matrix[:, is_long].tocsc()
    long_keys = np.maximum.reduceat(keys[border.indices], border.indptr[:-1]) if border.nnz else keys[:0]
    order = np.argsort(np.append(keys, long_keys // 4000 * 4000 + 3999), kind="stable")
    node = np.empty(len(order), np.int32)
    node[order] = np.arange(len(order))
    return node[: len(keys)], node[len(keys) :]


def _system(
    matrix: sparse.csr_array, row_node: np.ndarray, is_long: np.ndarray, long_node: np.ndarray
) -> tuple[System, sparse.csr_array]:
    """The matrix by node, and where the lower triangle of the normal equations has entries."""
    nodes, entries = len(row_node) + len(long_node), matrix.tocoo()
    node, column, long = row_node[entries.row], entries.col, is_long[entries.col]
    by_column = sparse.csr_array((entries.data, (column, node)), (len(is_long), nodes))
    by_node = sparse.csr_array((entries.data[~long], (node[~long], column[~long])), (nodes, len(is_long)))
    of_column = long_node[(np.cumsum(is_long) - 1)[column[long]]]
    border = sparse.csr_array((entries.data[long], (of_column, node[long])), (nodes, nodes))
    sign = np.ones(nodes)
    sign[long_node] = -1.0
    marks = by_node.astype(bool)
    pattern = sparse.tril(marks @ marks.T + border.astype(bool), format="csr")
    return System(_lists(by_node), _lists(by_column), _lists(border), sign), pattern


def _lists(matrix: sparse.csr_array) -> Lists:
    start, place = (
        each.astype(np.int32, copy=False).view(np.uint32) for each in (matrix.indptr, matrix.indices)
    )
    return Lists(start, place, matrix.data)


def _empty_factor(pattern: sparse.csr_array, most: int) -> Factor | None:
    (start, place, _), nodes = _lists(pattern), pattern.shape[0]
    filled = np.zeros(nodes, np.uint32)
    if (count := count_fill(start, place, filled, filled[:0], most)) > most:
        return None
    column_start, rows = np.append(0, np.cumsum(filled)).astype(np.uint32), np.zeros(count, np.uint32)
    count_fill(start, place, column_start[:-1].copy(), rows, most)
    marks = np.ones(count, bool), rows.view(np.int32), column_start.view(np.int32)
    by_row = _lists(sparse.csc_array(marks, (nodes, nodes)).tocsr())
    return Factor(Lists(column_start, rows, np.zeros(count)), by_row.start, by_row.place, np.zeros(nodes))


def _start(
    program: Program,
    matrix: sparse.csr_array,
    row_node: np.ndarray,
    is_long: np.ndarray,
    long_node: np.ndarray,
) -> tuple[Variables, Iterate]:
    """A point near zero and well inside its bounds, whose products with their duals are all alike."""
    columns, nodes = len(program.cost), len(row_node) + len(long_node)

    def joined(of_columns: Vector, of_rows: Vector | float) -> Vector:
        numbers = np.append(of_columns, np.zeros(nodes))
        numbers[columns + row_node] = of_rows
        return numbers

    lower, upper = joined(program.lower, program.row_lower), joined(program.upper, program.row_upper)
    margin = np.minimum((upper - lower) / 2, parameters.START_ROOM)
    point = np.clip(0.0, lower + margin, upper - margin)
    point = joined(point[:columns], matrix @ point[:columns]).clip(lower + margin, upper - margin)
    has_lower, has_upper = (np.isfinite(bound) & (upper > lower) for bound in (lower, upper))
    lower, upper = (np.where(np.isfinite(bound), bound, 0.0) for bound in (lower, upper))
    cost = joined(program.cost, 0.0)
    prices = np.abs(program.cost[program.cost != 0])
    product = parameters.START_ROOM * (float(np.median(prices)) if prices.size else 1.0)
    below = has_lower * (product / np.maximum(point - lower, 1e-3) + cost.clip(0))
    above = has_upper * (product / np.maximum(upper - point, 1e-3) + (-cost).clip(0))
    places = np.flatnonzero(is_long).astype(np.uint32), long_node.astype(np.uint32)
    given = Variables(
        program.cost, lower, upper, has_lower.astype(np.float32), has_upper.astype(np.float32), *places
    )
    return given, Iterate(point, below, above, np.zeros(nodes))

"""What must give at the failing step, and which rules leave no other way."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from pymgs.engines.contract import Program, Solution, Task, Vector
from pymgs.solving.explaining.rules import Rules
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.timeline import Span
from pymgs.solving.workers import Workers

_SMALL = 1e-6
_NEARLY = 1 - 1e-4
_MOST_DROPPED = 40


@dataclass(frozen=True)
class Conflict:
    """Rows and columns are those of the rules' timeline."""

    misses: dict[int, float]
    """The rows that must give, and by how much each is too low. Negative is too high."""
    rows: list[int]
    columns: dict[int, bool]
    """The rows and the bounds that stand in the way. True is an upper bound."""


def find_conflict(rules: Rules, span: Span, workers: Workers) -> Conflict:
    """Let what the case asks for give way as little as possible, in the last step if that is enough."""
    timeline = rules.timeline
    program, rows = timeline.alone(span)
    firmness = np.array([label.need.firmness if label.need else 0.0 for label in rules.labels] + [0.0])
    weights = firmness[rules.row_label[rows]]

    def solve(candidate: Program) -> Solution:
        return workers.solve(Task(candidate, {"mip_max_nodes": 2000, "mip_rel_gap": 1e-6}))

    for soft in (weights * (timeline.row_last[rows] == span.end - 1), weights):
        elastic = _elastic(program, soft)
        if (values := solve(elastic).values) is not None:
            break
    else:
        return Conflict({}, [], {})
    size, least = len(program.cost), programs.objective(elastic, values)
    slack = values[size::2] - values[size + 1 :: 2]
    misses = {
        int(row): float(miss) for row, miss in zip(rows[soft > 0], slack, strict=True) if abs(miss) > _SMALL
    }

    texts = np.array([label.text for label in rules.labels] + [""])[rules.row_label[rows]]
    linear, among_binaries = programs.relaxed(elastic), np.zeros(len(rows), bool)
    if solve(linear).bound < least * _NEARLY:
        # Whole binaries are part of the cause, and the rules among them alone have no duals to show it.
        linear = programs.fixed(elastic, elastic.integer, values)
        for text in dict.fromkeys(texts):
            if text.endswith(("_hours", "one mode at a time")):
                freer = solve(programs.with_rows(elastic, texts != text)).values
                if freer is not None and programs.objective(elastic, freer) < least * _NEARLY:
                    among_binaries |= texts == text
    duals = _least_proof(linear, texts, solve)
    held = (linear.lower != elastic.lower) | (linear.upper != elastic.upper)
    reduced = -(programs.row_prices(elastic, duals) * ~held)[:size]
    first = timeline.columns(span).start
    bounds = {
        first + int(place): bool(reduced[place] < 0) for place in np.flatnonzero(np.abs(reduced) > _SMALL)
    }
    return Conflict(misses, rows[among_binaries | (np.abs(duals) > _SMALL)].tolist(), bounds)


def _least_proof(linear: Program, texts: NDArray[np.str_], solve: Callable[[Program], Solution]) -> Vector:
    """Duals that prove the miss. A solver's may name rules that cancel out, so each is dropped in turn."""
    proof = solve(linear)
    duals = np.zeros(len(texts)) if proof.duals is None else proof.duals
    for text in list(dict.fromkeys(texts[np.abs(duals) > _SMALL]))[:_MOST_DROPPED]:
        kept = (np.abs(duals) > 1e-9) & (texts != text)
        smaller = solve(programs.with_rows(linear, kept))
        if smaller.duals is not None and smaller.bound >= proof.bound * _NEARLY:
            duals = np.zeros(len(texts))
            duals[kept] = smaller.duals
    return duals


def _elastic(program: Program, weights: NDArray[np.float64]) -> Program:
    """Each row with a weight gets two more columns at that cost, which raise it and lower it."""
    soft = weights > 0
    count, ends = 2 * int(soft.sum()), np.repeat(program.row_start[1:][soft], 2)
    return replace(
        program,
        cost=np.append(program.cost, np.repeat(weights[soft], 2)),
        lower=np.append(program.lower, np.zeros(count)),
        upper=np.append(program.upper, np.full(count, np.inf)),
        integer=np.append(program.integer, np.zeros(count, bool)),
        row_start=(program.row_start + np.append(0, 2 * np.cumsum(soft))).astype(np.int32),
        entry_column=np.insert(program.entry_column, ends, len(program.cost) + np.arange(count)),
        entry_value=np.insert(program.entry_value, ends, np.resize([1.0, -1.0], count)),
    )

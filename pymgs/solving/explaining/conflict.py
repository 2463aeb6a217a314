"""What must give at the failing step, and which rules leave no other way."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from pymgs.engines.contract import Mask, Program, Solution, Task, Vector
from pymgs.solving.explaining.rules import Rules
from pymgs.solving.matrix import programs
from pymgs.solving.matrix.timeline import Span
from pymgs.solving.workers import Workers

_SMALL = 1e-6
_NEARLY = 1 - 1e-4
_MOST_DROPPED = 40
_MOST_ALTERNATIVES = 4


@dataclass(frozen=True)
class Conflict:
    """Rows and columns are those of the rules' timeline."""

    misses: dict[int, float]
    """The rows that must give, and by how much each is too low. Negative is too high."""
    rows: list[int]
    columns: dict[int, bool]
    """The rows and the bounds that stand in the way. True is an upper bound."""
    alternatives: dict[int, "Conflict"] = field(default_factory=dict)
    """For a binary that is 0, such as a unit that is off: what goes wrong instead when it is 1."""


def find_conflict(rules: Rules, span: Span, workers: Workers) -> Conflict:
    """Let what the case asks for give way as little as possible, in the last step if that is enough."""
    timeline = rules.timeline
    program, rows = timeline.alone(span)
    firmness = np.array([label.need.firmness if label.need else 0.0 for label in rules.labels] + [0.0])
    weights = firmness[rules.row_label[rows]]

    def solve(candidate: Program) -> Solution:
        return workers.solve(Task(candidate, {"mip_max_nodes": 2000, "mip_rel_gap": 1e-6}))

    for soft in (weights * (timeline.row_last[rows] == span.end - 1), weights):
        elastic = programs.elastic(program, np.flatnonzero(soft), soft[soft > 0, None])
        if (values := solve(elastic).values) is not None:
            break
    else:
        return Conflict({}, [], {})
    size, least, first = len(program.cost), programs.objective(elastic, values), timeline.columns(span).start
    texts = np.array([label.text for label in rules.labels] + [""])[rules.row_label[rows]]

    def proof(linear: Program, point: Vector, also: Mask | bool = False) -> tuple[Conflict, Mask]:
        """The conflict at a point, and the binaries that it would rather have at 1."""
        slack = point[size::2] - point[size + 1 :: 2]
        misses = {int(row): float(miss) for row, miss in zip(rows[soft > 0], slack, strict=True)}
        duals = _least_proof(linear, texts, solve)
        reduced = -programs.row_prices(elastic, duals)
        wanted = elastic.integer & (point < 0.5) & (reduced < -_SMALL)
        reduced *= (linear.lower == elastic.lower) & (linear.upper == elastic.upper)
        bounds = {
            first + int(at): bool(reduced[at] < 0) for at in np.flatnonzero(abs(reduced[:size]) > _SMALL)
        }
        # A limit that is multiplied by a binary at 0 holds its power at nothing, whatever its size.
        off, binaries = (programs.counted(elastic, kind) for kind in (wanted, elastic.integer))
        named = also | ((np.abs(duals) > _SMALL) & ((off == 0) | (off < binaries)))
        misses = {row: miss for row, miss in misses.items() if abs(miss) > _SMALL}
        return Conflict(misses, rows[named].tolist(), bounds), wanted & (elastic.upper > 0)

    if solve(linear := programs.relaxed(elastic)).bound >= least * _NEARLY:
        return proof(linear, values)[0]
    # Whole binaries are part of the cause, and the rules among them alone have no duals to show it.
    among_binaries = np.zeros(len(rows), bool)
    for text in dict.fromkeys(texts):
        if text.endswith(("_hours", "one mode at a time")):
            freer = solve(programs.with_rows(elastic, texts != text)).values
            if freer is not None and programs.objective(elastic, freer) < least * _NEARLY:
                among_binaries |= texts == text
    conflict, wanted = proof(programs.fixed(elastic, elastic.integer, values), values, among_binaries)
    for column in np.flatnonzero(wanted)[-_MOST_ALTERNATIVES:]:
        chosen = np.arange(len(wanted)) == column
        if (other := solve(programs.fixed(elastic, chosen, 1.0 * chosen)).values) is not None:
            linear = programs.fixed(elastic, elastic.integer, other)
            conflict.alternatives[first + int(column)] = proof(linear, other)[0]
    return conflict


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

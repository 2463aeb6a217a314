"""Branching a period's days. The recursion takes the cheapest branch of each.

So branchings on different days add to its work, where in one search tree they would multiply it.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymgs.engines.contract import Mask
from pymgs.solving.dynamic.nodes import Graph
from pymgs.solving.matrix.timeline import Places

_MOST_BRANCHES = 8


class Trace(NamedTuple):
    """What a path did."""

    branch: Places
    """By stage."""
    switches: Mask
    """By step and switch."""
    breaches: NDArray[np.float16]
    """By priced row."""


class Fork(NamedTuple):
    """A switch on which to divide one branch of a stage."""

    stage: int
    branch: int
    step: int
    switch: int


def best_forks(traces: Iterable[Trace], stage: Places, row_stage: Places, counts: Places) -> list[Fork]:
    """For each branch that paths took, the switch that best explains their breaches. The best comes first.

    That is the rule by which a regression tree splits.
    """
    branches, switches, breaches = map(np.array, zip(*traces, strict=True))
    found = []
    for number in np.flatnonzero(counts < _MOST_BRANCHES).tolist():
        steps, rows = np.flatnonzero(stage == number), row_stage == number
        for branch in np.unique(branches[:, number]).tolist():
            paths = branches[:, number] == branch
            states = switches[:, steps][paths].reshape(paths.sum(), -1) * 1.0
            states -= states.mean(axis=0)
            explained = (np.einsum("ps,pr->sr", states, breaches[:, rows][paths]) ** 2).sum(axis=1)
            explained /= np.maximum((states**2).sum(axis=0), 1e-9)
            if explained.max() > 1e-6:
                ties = np.flatnonzero(explained >= 0.999 * explained.max())
                step, switch = divmod(int(ties[len(ties) // 2]), switches.shape[2])
                found.append((explained.max(), Fork(number, branch, int(steps[step]), switch)))
    return [fork for _, fork in sorted(found, reverse=True)]


def graph_of(stage_of_step: Places, counts: Places) -> Graph:
    """The nodes of stages that have so many branches."""
    lengths, stage = np.bincount(stage_of_step), np.repeat(np.arange(len(counts)), counts)
    branch, ends = np.arange(len(stage)) - np.searchsorted(stage, stage), np.cumsum(lengths[stage])
    starts, nodes = ends - lengths[stage], np.arange(ends[-1])
    sources, entering = (np.full((rows + 1, counts.max()), -1) for rows in (len(nodes), len(counts)))
    entering[0, 0], entering[stage + 1, branch] = 0, ends
    sources[:-1, 0] = nodes
    sources[starts], sources[-1] = entering[stage], entering[-1]
    first_steps = (np.cumsum(lengths) - lengths)[stage]
    step = nodes + np.repeat(first_steps - starts, lengths[stage])
    return Graph(step, np.repeat(branch, lengths[stage]), sources)

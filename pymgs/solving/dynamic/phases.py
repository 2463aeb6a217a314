"""Minimum up and down times as automata. A phase is a mode, and for how long it has lasted."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pymgs.solving.dynamic.nodes import (
    CHARGING,
    DISCHARGING,
    FIRST,
    IDLE,
    LAST,
    OFF,
    ON,
    ONLY,
    Phases,
)


class Automaton(NamedTuple):
    """Each phase's mode and age in steps, the oldest first, and the pairs of a phase and a possible next."""

    phases: list[tuple[int, int]]
    arcs: list[tuple[tuple[int, int], tuple[int, int]]]


def of_unit(up_steps: int, down_steps: int) -> Automaton:
    """A run's last step is a phase of its own, since the output is limited there. The first phase is off."""
    oldest = max(up_steps, 2)
    off = [(OFF, age) for age in range(1, down_steps + 1)]
    running = [(FIRST, 1), *((ON, age) for age in range(2, oldest + 1))]
    arcs = [*_ageing(off), *_ageing(running), (off[-1], running[0]), ((LAST, oldest), off[0])]
    arcs += [(phase, (LAST, oldest)) for phase in running[-2:]]
    phases = [*off[::-1], *running[::-1], (LAST, oldest)]
    if up_steps == 1:
        phases, arcs = [*phases, (ONLY, 1)], [*arcs, (off[-1], (ONLY, 1)), ((ONLY, 1), off[0])]
    return Automaton(phases, arcs)


def of_store(charge_steps: int, discharge_steps: int) -> Automaton:
    """A direction with no steps has no phase."""
    lengths = {IDLE: 1, CHARGING: charge_steps, DISCHARGING: discharge_steps}
    runs = [[(way, age) for age in range(1, steps + 1)] for way, steps in lengths.items() if steps]
    arcs = [arc for run in runs for arc in _ageing(run)]
    arcs += [(run[-1], other[0]) for run in runs for other in runs if other is not run]
    return Automaton([phase for run in runs for phase in run[::-1]], arcs)


def _ageing(run: list[tuple[int, int]]) -> list[tuple[tuple[int, int], tuple[int, int]]]:
    return list(zip(run, [*run[1:], run[-1]], strict=True))


def as_arrays(automata: Sequence[Automaton]) -> Phases:
    """The automata of the units and, last, of the store, as the recursion reads them."""
    count = np.array([len(each.phases) for each in automata], np.intp)
    mode, elder = np.zeros((2, len(automata), count.max()), np.intp)
    follows = np.zeros((*mode.shape, count.max()), bool)
    for number, (phases, arcs) in enumerate(automata):
        mode[number, : len(phases)] = [phase[0] for phase in phases]
        kinds = [ON if way == FIRST and number < len(automata) - 1 else way for way, _ in phases]
        elder[number, : len(phases)] = [kinds.index(kind) for kind in kinds]
        for earlier, later in arcs:
            follows[number, phases.index(later), phases.index(earlier)] = True
    return Phases(count, mode, elder, follows)

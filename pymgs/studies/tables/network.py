"""A network's tables, from the AC power flow of the best schedule."""

import numpy as np
import pandas as pd

from pymgs.engines.contract import Vector
from pymgs.problem.frame import Flags, Floats
from pymgs.problem.kinds import places
from pymgs.solving.searches.linearisation import Linearisation, Verdict
from pymgs.studies.tables.reading import Reading


def network_tables(
    reading: Reading, source: Linearisation, values: Vector
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The network's tables, and notes on them."""
    circuit, verdict = source.circuit, source.judge(values)
    flow, lines, count = verdict.flow, circuit.line_names, len(circuit.bus_names)
    point = source.point(values)
    sent = flow.voltage[circuit.wiring.start] * np.conj(flow.line_current)
    # Scaled by the little that the model is off, the losses are those that the dispatch pays for.
    paid, exact = point[:count].sum(axis=0), flow.losses.real
    scale = np.divide(paid, exact, out=np.ones_like(exact), where=exact > 1e-12)
    losses = np.where(exact > 1e-12, flow.line_losses.real * scale, paid / len(lines))
    limited = np.flatnonzero(np.isfinite(circuit.ratings))
    tables = {
        "reactive_power": reading.powers(_reactive_powers(reading, source, values, verdict)),
        "voltage": reading.table(dict(zip(circuit.bus_names, np.abs(flow.voltage), strict=True))),
        "line_flow": reading.powers(dict(zip(lines, sent.real, strict=True))),
        "line_reactive_flow": reading.powers(dict(zip(lines, sent.imag, strict=True))),
        "line_loading": reading.table(
            {lines[line]: flow.apparent[line] / circuit.ratings[line] for line in limited}
        ),
        "line_losses": reading.powers(dict(zip(lines, losses, strict=True))),
    }
    return tables, _notes(reading, source, verdict, paid)


def _reactive_powers(
    reading: Reading, source: Linearisation, values: Vector, verdict: Verdict
) -> dict[str, Floats]:
    """The grid gives whatever else is needed."""
    given = source.reactive_powers(values)
    rest = verdict.flow.losses.imag - sum(given.values())
    if not reading.case.is_island:
        given["grid"] = np.where(source.circuit.connected, rest, 0.0)
    # What gives no electric power, such as a boiler, is not on the network.
    connected = {name for part in reading.problem.components for name in part.power(reading)} | given.keys()
    connected |= (
        {capacitor.name for capacitor in network.capacitors} if (network := reading.case.network) else set()
    )
    names = [name for name in places(reading.case) if name in connected]
    return {name: given.get(name, np.zeros((1, 1))) for name in names}


def _notes(reading: Reading, source: Linearisation, verdict: Verdict, paid: Floats) -> list[str]:
    notes = []
    if not verdict.sound:
        error = np.abs(paid - verdict.flow.losses.real).max() * reading.problem.power_base
        notes.append(
            f"network: AC power flow does not bear this schedule out {_when(reading, verdict.wrong)}. "
            f"Its losses are off by up to {error:.3g} {reading.case.power_unit}, and a limit may be broken; "
            "see `violations`. If the run was stopped, give it longer."
        )
    if (held := source.focus.held).any():
        notes.append(
            "network: Higher losses would have paid, or the flows were slow to settle, "
            f"{_when(reading, held)}. A penalty on leaving these flows kept the losses true. "
            "The objective leaves that penalty out, but the lower bound is proven with it."
        )
    return notes


def _when(reading: Reading, cells: Flags) -> str:
    steps = np.flatnonzero(cells.any(axis=0))
    first = f"{reading.case.index[steps[0]]:%Y-%m-%d %H:%M}"
    return f"at {first}" if len(steps) == 1 else f"in {len(steps):,} steps from {first}"

"""The microgrid's own lines and buses: a map, the voltages, the fullest lines and the losses."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import plotly.graph_objects as go

from pymgs.case import Network
from pymgs.report.charts.chart import (
    BLUE,
    INK,
    ORANGE,
    RED,
    SOFT,
    Chart,
    Section,
    figure,
    named_rows,
    plain,
    short,
)
from pymgs.report.charts.services import by_step
from pymgs.report.charts.timeline import Clock, Panel, line, timeline
from pymgs.results.derived.network import component_buses
from pymgs.results.schedule import Schedule

_MOST_LABELS = 40
_MOST_BARS = 10


def network(schedule: Schedule, clock: Clock) -> Iterator[Chart]:
    """Every chart of a schedule's network."""
    if (grid := schedule.case.network) is None:
        return
    yield _over_time(schedule, grid, clock)
    yield _map(schedule, grid)
    yield _voltages(schedule, grid)
    yield _lines(schedule)


def _over_time(schedule: Schedule, grid: Network, clock: Clock) -> Chart:
    case, table = schedule.case, schedule.voltage
    voltages = [
        line("Highest", by_step(schedule, table.max(axis=1)).max(axis=0), ORANGE, "max"),
        line("Lowest", by_step(schedule, table.min(axis=1)).min(axis=0), BLUE, "min"),
        *(line("Limits", np.full(case.steps, limit), RED, dash="dash") for limit in grid.voltage_limits),
    ]
    losses = line("Losses", schedule.expected(schedule.line_losses).sum(axis=1), SOFT) | {"showlegend": False}
    panels = [
        Panel("Voltage", "per unit", voltages, 140),
        Panel("Losses", case.power_unit, [losses], 80, {"rangemode": "tozero"}),
    ]
    caption = "The highest and the lowest voltage at any bus, and the power lost in the lines."
    return Chart("voltage", Section.RUNNING, "Voltages and losses", caption, timeline(clock, panels))


def _places(grid: Network) -> dict[str, tuple[int, int]]:
    """A column for each line from the grid, and a row for each branch. The longest goes straight on."""
    neighbours = defaultdict(list)
    for entry in grid.lines:
        neighbours[entry.from_bus].append(entry.to_bus)
        neighbours[entry.to_bus].append(entry.from_bus)
    depth, order, children = {grid.grid_bus: 0}, [grid.grid_bus], {}
    for bus in order:
        children[bus] = [other for other in dict.fromkeys(neighbours[bus]) if other not in depth]
        depth |= dict.fromkeys(children[bus], depth[bus] + 1)
        order += children[bus]
    reach: dict[str, int] = {}
    for bus in reversed(order):
        reach[bus] = max((reach[child] for child in children[bus]), default=depth[bus])
    places, row, waiting = {}, 0, [grid.grid_bus]
    while waiting:
        bus = waiting.pop()
        places[bus] = depth[bus], row
        row += not children[bus]
        waiting += sorted(children[bus], key=reach.__getitem__)
    return places


def _map(schedule: Schedule, grid: Network) -> Chart:
    places, lowest = _places(grid), schedule.voltage.min()[list(grid.buses)]
    standing = defaultdict(list)
    for name, bus in component_buses(schedule.case).items():
        standing[bus].append(name)
    ends: list[tuple[Any, Any]] = []
    for entry in grid.lines:
        ends += [places[entry.from_bus], places[entry.to_bus], (None, None)]
    columns, rows = zip(*(places[bus] for bus in grid.buses), strict=True)
    wires = go.Scatter(x=[end[0] for end in ends], y=[end[1] for end in ends], mode="lines", hoverinfo="skip")
    buses = go.Scatter(
        x=columns,
        y=rows,
        mode="markers+text" if len(places) <= _MOST_LABELS else "markers",
        text=[short(bus, 12) for bus in grid.buses],
        textposition="top center",
        textfont={"size": 10},
        cliponaxis=False,
        hoverinfo="text",
        hovertext=[
            "<br>".join([f"{plain(bus)}: {voltage:.4f} per unit", *map(plain, standing[bus][:8])])
            for bus, voltage in lowest.items()
        ],
        marker={
            "size": 13 if len(places) <= _MOST_LABELS else 7,
            "symbol": ["square"] + ["circle"] * (len(places) - 1),
            "color": lowest,
            "colorscale": ["#9c3a0c", "#f0a763", "#fafafa"],
            "colorbar": {"thickness": 10, "outlinewidth": 0, "title": {"text": "per unit"}},
            "line": {"color": INK, "width": 1},
        },
    )
    hidden = {"visible": False, "fixedrange": True}
    drawn = figure(
        [wires.update(line_color=SOFT), buses], height=min(130 + 36 * max(rows), 600), showlegend=False
    )
    drawn.update_layout(xaxis=hidden, yaxis=hidden | {"range": [max(rows) + 0.5, -0.6]})
    square = "the reference bus" if schedule.case.is_island else "the connection to the grid"
    caption = f"Each bus is shaded by its lowest voltage. The square is {square}."
    return Chart("network", Section.NETWORK, "Buses and lines", caption, drawn)


def _voltages(schedule: Schedule, grid: Network) -> Chart:
    table, lowest = schedule.voltage, schedule.voltage.min()
    places = np.arange(table.shape[1])
    traces = [
        go.Scatter(
            name=name,
            x=places,
            y=values,
            mode="markers",
            marker={"color": colour, "size": size},
            hovertext=[plain(bus) for bus in table.columns],
            hoverinfo="text+y",
        )
        for name, values, colour, size in (
            ("Highest", table.max(), ORANGE, 9),
            ("Lowest", lowest, BLUE, 6),
        )
    ]
    labelled = places[:: -(-len(places) // 12)]
    ticks = {"tickvals": labelled, "ticktext": [short(bus, 12) for bus in table.columns[labelled]]}
    drawn = figure(traces, "Bus", "per unit", 300, xaxis=ticks | {"zeroline": False})
    for limit in grid.voltage_limits:
        drawn.add_hline(limit, line={"color": RED, "dash": "dash", "width": 1.2})
    caption = f"The lowest is {lowest.min():.4f} per unit, at bus {lowest.idxmin()}. Dashes are the limits."
    return Chart("bus_voltages", Section.NETWORK, "Voltage at each bus", caption, drawn)


def _lines(schedule: Schedule) -> Chart:
    if schedule.line_loading.shape[1]:
        peaks, unit = 100 * schedule.line_loading.max(), "Peak flow (% of the rating)"
        caption = "Of the lines that have a rating."
    else:
        peaks, unit = schedule.line_flow.abs().max(), f"Peak flow ({schedule.case.power_unit})"
        caption = "No line has a rating, so none limits the schedule."
    peaks = peaks.nlargest(_MOST_BARS)
    bars = go.Bar(x=peaks, y=np.arange(len(peaks)), orientation="h", marker_color=BLUE, hoverinfo="x")
    drawn = figure([bars], unit, **named_rows(list(peaks.index)))
    return Chart("lines", Section.NETWORK, "The fullest lines", caption, drawn)

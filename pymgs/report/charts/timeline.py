"""Panels over one axis of time. The page relies on all their traces being made here."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from pymgs.case import Case
from pymgs.report.charts.chart import BAND, DATES, figure, plain, short

Trace = dict[str, Any]
_WEEK = pd.Timedelta(days=7)
_TITLE_HEIGHT = 38
_OUTAGE = "rgba(28, 39, 51, 0.16)"


class Clock:
    """The steps' edges on the site's clock, and the stretch that timelines open on."""

    def __init__(self, case: Case, interest: pd.Series, reason: str = "") -> None:
        """Of a long horizon, that stretch is the seven days in which `interest` adds up to the most."""
        self.reason = reason
        """What that stretch has, such as "the most cost"."""
        edges = case.index.append(case.index[-1:] + pd.Timedelta(hours=case.step_hours))
        local = edges.tz_localize(None).to_numpy("datetime64[s]")
        # Time must not run backwards when the clocks do, so the two passes of that hour share its width.
        ahead, behind = np.maximum.accumulate(local), np.minimum.accumulate(local[::-1])[::-1]
        again = np.append(False, local[1:] <= ahead[:-1])
        self.edges = (
            behind + (ahead - behind + again * np.timedelta64(round(3600 * case.step_hours), "s")) // 2
        )
        away = (case.array(case.grid.available) == 0) & (not case.is_island)
        changes = self.edges[np.flatnonzero(np.diff(away, prepend=False, append=False))]
        self.outages = list(zip(changes[::2], changes[1::2], strict=True))
        """The start and the end of each planned outage."""
        first, last = pd.Timestamp(self.edges[0]), pd.Timestamp(self.edges[-1])
        self.is_long = last - first > 2 * _WEEK and case.step_hours < 24
        if self.is_long:
            days = interest.groupby(case.index.tz_localize(None).normalize()).sum()
            first = max(first, days.rolling(7).sum().idxmax() - pd.Timedelta(days=6))
            last = min(last, first + _WEEK)
        self.opening = [first.isoformat(), last.isoformat()]


@dataclass(frozen=True)
class Panel:
    """One plot of a timeline."""

    title: str
    unit: str
    traces: Sequence[Trace]
    height: int = 190
    axis: dict[str, Any] | None = None
    """Plotly's settings for its vertical axis."""


def line(
    name: str, values: ArrayLike, colour: str, merge: Literal["mean", "min", "max"] = "mean", **style: Any
) -> Trace:
    """A value in each step. `merge` says what stands for several steps when the page has no room for each."""
    steps = np.asarray(values, float)
    return {
        "name": short(name, 34),
        "legendgroup": plain(name),
        "y": np.append(steps, steps[-1]).round(9),
        "mode": "lines",
        "meta": merge,
        "line": {"shape": "hv", "color": colour, "width": 1.6, **style},
    }


def area(name: str, values: ArrayLike, colour: str, stack: str) -> Trace:
    """A layer of a stack."""
    return line(name, values, colour, width=0) | {"stackgroup": stack, "fillcolor": colour}


def band(name: str, lowest: ArrayLike, highest: ArrayLike) -> list[Trace]:
    """The range between two values in each step."""
    floor = line(name, lowest, BAND, "min", width=0) | {"showlegend": False, "name": "Lowest"}
    return [floor, line(name, highest, BAND, "max", width=0) | {"fill": "tonexty", "fillcolor": BAND}]


def _shading(clock: Clock, bottom: float, top: float) -> dict[str, Any]:
    """All outages as one path, since a shape for each would slow every zoom."""
    spans = ([str(time).replace("T", "_") for time in span] for span in clock.outages)
    path = "".join(f"M{start},{bottom:.4f}H{end}V{top:.4f}H{start}Z" for start, end in spans)
    return {"type": "path", "path": path, "yref": "paper", "fillcolor": _OUTAGE, "line": {"width": 0}}


def timeline(clock: Clock, panels: Iterable[Panel]) -> go.Figure:
    """Panels from top to bottom. A name has one entry in the legend, whichever panels it is in."""
    panels, traces, listed = list(panels), [], set()
    layout: dict[str, Any] = {"annotations": [], "shapes": []}
    total = sum(panel.height + _TITLE_HEIGHT * bool(panel.title) for panel in panels)
    top = 1.0
    for position, panel in enumerate(panels):
        axis = str(position + 1) if position else ""
        top -= _TITLE_HEIGHT * bool(panel.title) / total
        bottom = max(top - panel.height / total, 0)
        layout[f"yaxis{axis}"] = {
            "domain": [bottom, top],
            "anchor": "x",
            "nticks": max(panel.height // 28 + 2, 6),
            **(panel.axis or {}),
        }
        if panel.title:
            place = {
                "xref": "paper",
                "yref": "paper",
                "x": 0,
                "y": top,
                "xanchor": "left",
                "yanchor": "bottom",
            }
            layout["annotations"].append(place | {"text": f"<b>{plain(panel.title)}</b>", "showarrow": False})
        for trace in panel.traces:
            shown = trace.get("showlegend", trace["legendgroup"] not in listed)
            listed |= {trace["legendgroup"]} if shown else set()
            traces.append(go.Scatter(trace | {"showlegend": shown}, x=clock.edges, yaxis=f"y{axis}"))
        layout[f"yaxis{axis}"]["title"] = {"text": plain(panel.unit)}
        if clock.outages:
            layout["shapes"].append(_shading(clock, bottom, top))
        top = bottom
    across = DATES | {"range": clock.opening, "anchor": f"y{axis}"}
    drawn = figure(
        traces,
        height=total + 60 + (25 + 6 * len(listed)) * (len(listed) > 1),
        hovermode="x unified",
        margin_l=56,
    )
    return drawn.update_layout(layout, xaxis=across, legend_tracegroupgap=0, showlegend=len(listed) > 1)

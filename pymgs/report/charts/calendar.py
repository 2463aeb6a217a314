"""A whole horizon at a glance: a column for each day and a row for each hour."""

import math
from typing import Literal

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from pymgs.case import Case
from pymgs.report.charts.chart import DATES, NUMBER, figure, plain

_MOST_COLUMNS = 1500
_SIGNED = ["#14507a", "#7fb0d3", "#fafafa", "#f0a763", "#9c3a0c"]


def spans_days(case: Case) -> bool:
    """Whether the horizon is too long for a bar a step."""
    return case.steps * case.step_hours > 72


def calendar(case: Case, steps: pd.Series, unit: str, merge: Literal["sum", "mean"]) -> tuple[go.Figure, str]:
    """Amounts by local time, with the sentences that say how to read them."""
    clock = pd.DatetimeIndex(steps.index)
    day = (clock.normalize() - clock[0].normalize()).days
    days, hours = math.ceil((day[-1] + 1) / _MOST_COLUMNS), min(math.ceil(case.step_hours), 24)
    cells = steps.groupby([clock.hour // hours * hours, day // days * days]).agg(merge).unstack()
    cells = cells.reindex(range(0, 24, hours))
    sizes = np.abs(cells.to_numpy())
    sizes, signed = sizes[sizes > 1e-6], bool((cells < -1e-6).any(axis=None))
    # A few spikes would otherwise leave the rest of the year blank.
    limit = float(np.quantile(sizes, 0.98)) if sizes.size else 1.0
    middles = clock[0].normalize() + pd.to_timedelta(cells.columns + days / 2, "D")
    amount = f"%{{z:{NUMBER}}} {plain(unit)}"
    picture = go.Heatmap(
        z=cells.to_numpy(np.float32),
        x=middles.strftime("%Y-%m-%d %H:%M"),
        y=cells.index.to_numpy(),
        zmin=-limit * signed,
        zmax=limit,
        colorscale=_SIGNED if signed else _SIGNED[2:],
        colorbar={"thickness": 10, "outlinewidth": 0, "title": {"text": plain(unit)}, "xpad": 8, "x": 1.005},
        hovertemplate=f"%{{x|%a %-d %b %Y}}, %{{y:02d}}:00<br>{amount}<extra></extra>",
        hoverongaps=False,
    )
    # A row is centred on its first hour, so the scale is moved by half a row.
    marks = np.arange(0, 25, 6)
    rows = {
        "range": [24 - hours / 2, -hours / 2],
        "tickvals": marks - hours / 2,
        "ticktext": [f"{hour:02}:00" for hour in marks],
    }
    drawn = figure([picture], height=300, xaxis=DATES, yaxis=rows | {"showgrid": False, "zeroline": False})
    text = f"Each column is {'a day' if days == 1 else f'the {merge} of {days} days'}."
    text += " Blue is a gain." * signed
    return drawn, text + " The largest 2% share the darkest shade." * bool((sizes > 1.05 * limit).any())

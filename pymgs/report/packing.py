"""Figures as the compact data that page.js draws."""

import base64
import json
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from plotly.utils import PlotlyJSONEncoder

from pymgs.report.charts.chart import Chart

BUDGET = 4_000_000
"""The characters for all series. With Plotly's own 5 MB, the page stays under 10 MB."""

_MOST_POINTS = 120_000
_GROUP_HOURS = (0.25, 0.5, 1, 2, 3, 4, 6, 12, 24, 48, 168, 720, 8760)
_REDUCERS = {"mean": np.add, "min": np.fmin, "max": np.fmax}


def pack(charts: Sequence[Chart]) -> tuple[str, float | None]:
    """JSON that is safe inside a script element, and the hours to which steps were merged, if they were."""
    clock = next((chart.figure.data[0].x for chart in charts if chart.is_timeline), None)
    group, hours, arrays = 1, None, _Arrays()
    if clock is not None:
        step = float(np.median(np.diff(clock) / np.timedelta64(1, "h")))
        for group in sorted({1, *(max(round(length / step), 1) for length in _GROUP_HOURS)}):
            hours = group * step if group > 1 else None
            if len(clock) / group <= _MOST_POINTS and _size(charts, group) <= BUDGET:
                break
    figures = {chart.name: _figure(chart, group, arrays) for chart in charts}
    data = {"figures": figures, "arrays": list(arrays.positions)}
    return json.dumps(data, cls=PlotlyJSONEncoder).replace("<", "\\u003c"), hours


class _Arrays:
    """Compressed arrays, each kept once however many traces draw it."""

    def __init__(self) -> None:
        self.positions: dict[str, int] = {}

    def add(self, values: NDArray[Any]) -> int:
        text = base64.b64encode(zlib.compress(values.tobytes())).decode()
        return self.positions.setdefault(text, len(self.positions))


def _size(charts: Sequence[Chart], group: int) -> int:
    arrays = _Arrays()
    for chart in charts:
        if chart.is_timeline:
            _timeline(chart, group, arrays)
    return sum(map(len, arrays.positions))


def _figure(chart: Chart, group: int, arrays: _Arrays) -> dict[str, Any]:
    if chart.is_timeline:
        return _timeline(chart, group, arrays)
    return dict(chart.figure.to_plotly_json())


def _timeline(chart: Chart, group: int, arrays: _Arrays) -> dict[str, Any]:
    """The traces share their times. The last is the horizon's end, and has no value of its own."""
    seconds = chart.figure.data[0].x.astype("datetime64[s]").astype(np.int64)
    starts = np.arange(0, len(seconds) - 1, group)
    traces = []
    for trace in chart.figure.data:
        values = _REDUCERS[trace.meta].reduceat(trace.y[:-1], starts)
        if trace.meta == "mean":
            values = values / np.diff(starts, append=len(seconds) - 1)
        style = {key: value for key, value in trace.to_plotly_json().items() if key not in ("x", "y")}
        traces.append(style | {"values": arrays.add(values.astype("<f4"))})
    lengths = np.diff(np.append(seconds[starts], seconds[-1]))
    return {
        "data": traces,
        "layout": chart.figure.layout.to_plotly_json(),
        "start": int(seconds[0]),
        "lengths": arrays.add(lengths.astype("<f4")),
    }

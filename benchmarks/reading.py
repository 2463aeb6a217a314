"""Reading ten years of quarter-hours, against pandas on the tidy file. The target is at most 5 times as long.

Run: python benchmarks/reading.py
"""

import json
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from pymgs.series import read_series

TARGET = 5
ZONE = "Europe/Berlin"


def _seconds(read: Callable[[], object]) -> float:
    """The least CPU time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        read()
        times.append(time.process_time() - start)
    return min(times)


def measure() -> dict:
    """pandas reads the plainest file, without a zone. pymgs reads that one and three harder ones."""
    index = pd.date_range("2015", "2025", freq="15min", tz=ZONE, inclusive="left")
    values = np.random.default_rng(0).uniform(-100, 3000, index.size).round(2)
    clock = index.tz_localize(None)
    hour_ending = {
        "Date": clock.strftime("%m/%d/%Y"),
        "Hour": clock.hour + 1,
        "Interval": clock.minute // 15 + 1,
    }
    layouts: dict[str, tuple[dict, dict, dict]] = {
        "tidy": ({"timestamp": index.tz_convert(None)}, {}, {}),
        "offsets": ({"timestamp": index}, {}, {}),
        "day_first": (
            {"Datum": clock.strftime("%d.%m.%Y %H:%M")},
            {"sep": ";", "decimal": ","},
            {"zone": ZONE},
        ),
        "hour_ending": (hour_ending, {}, {"zone": ZONE}),
    }
    seconds = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, (times, style, keys) in layouts.items():
            path = Path(folder, f"{name}.csv")
            pd.DataFrame({**times, "price": values}).to_csv(path, index=False, **style)
            if not np.array_equal(read_series(path, **keys), values):
                raise AssertionError(f"the {name} file was misread")
            seconds[name] = _seconds(partial(read_series, path, **keys))
        pandas = _seconds(partial(pd.read_csv, Path(folder, "tidy.csv"), parse_dates=["timestamp"]))
    ratios = {name: round(taken / pandas, 2) for name, taken in seconds.items()}
    return {
        "rows": index.size,
        "pandas_version": pd.__version__,
        "pandas_seconds": round(pandas, 3),
        "seconds": {name: round(taken, 3) for name, taken in seconds.items()},
        "ratios": ratios,
        "target": TARGET,
        "met": max(ratios.values()) <= TARGET,
        "met_on_the_tidy_file": ratios["tidy"] <= TARGET,
    }


if __name__ == "__main__":
    print(json.dumps(measure(), indent=2))

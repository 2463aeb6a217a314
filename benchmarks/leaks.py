"""Whether memory grows over a thousand small solves: `python benchmarks/leaks.py [ENGINE]`."""

import gc
import json
import sys
import threading
import time

import psutil

import pymgs


def measure(engine: str = "portable", solves: int = 1000, warm_up: int = 200) -> dict[str, object]:
    """What this process and its workers hold after the warm-up, and after each quarter of the solves."""
    for number in range(warm_up):
        _solve(number, engine)
    began, readings = time.perf_counter(), [_held()]
    for quarter in range(4):
        for number in range(quarter * solves // 4, (quarter + 1) * solves // 4):
            _solve(warm_up + number, engine)
        readings.append(_held())
    return {
        "engine": engine,
        "solves": solves,
        "seconds": round(time.perf_counter() - began, 1),
        "growth_megabytes": round(readings[-1]["megabytes"] - readings[0]["megabytes"], 1),
        **{key: [reading[key] for reading in readings] for key in readings[0]},
    }


def _solve(number: int, engine: str) -> None:
    # Each case differs, so that a cache without a limit would show.
    case = pymgs.Case(
        grid={"price": [50 + number / 1000, 10, 35, 20], "import_limit": 10},
        loads=[{"name": f"site {number}", "demand": 6}],
        generators=[{"name": "gas", "min_power": 1, "max_power": 5, "energy_cost": 20, "min_up_hours": 2}],
        storage=[{"name": "battery", "capacity": 2, "max_charge": 1, "max_discharge": 1}],
        ramping={"power": 2},
    )
    pymgs.schedule(case, engine=engine).summary()


def _held() -> dict[str, float]:
    gc.collect()
    this = psutil.Process()
    processes = [this, *this.children(recursive=True)]
    return {
        "megabytes": round(sum(process.memory_info().rss for process in processes) / 1e6, 1),
        "python_objects": len(gc.get_objects()),
        "threads": threading.active_count(),
        "processes": len(processes),
        "open_files": this.num_handles() if sys.platform == "win32" else this.num_fds(),
    }


if __name__ == "__main__":
    print(json.dumps(measure(*sys.argv[1:2])))

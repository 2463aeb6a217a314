"""Run a module as `python -m` does, and save Julia's timings: `with_timings FILE MODULE ARGUMENTS`."""

import json
import runpy
import sys
from dataclasses import asdict
from pathlib import Path

if __name__ == "__main__":
    _, file, *sys.argv = sys.argv
    try:
        runpy.run_module(sys.argv[0], run_name="__main__")
    finally:
        from pymgs.engines.julia import timings

        Path(file).write_text(json.dumps(asdict(timings())))

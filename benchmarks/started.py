"""Time a valuation in a process whose engine has started: `python benchmarks/started.py CASE ENGINE`.

It uses public names alone and is run by its path, so that it measures any commit.
"""

import json
import sys
import time

import pymgs

if __name__ == "__main__":
    path, engine = sys.argv[1:]
    pymgs.value(pymgs.example_case(days=1), engine=engine).summary()
    began = time.perf_counter()
    summary = pymgs.value(pymgs.read_case(path), engine=engine).summary()
    print("\n" + json.dumps(summary | {"seconds": time.perf_counter() - began}))

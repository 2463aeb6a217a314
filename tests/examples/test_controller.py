"""The controller's hours join into one schedule, whichever of its processes are killed."""

import json
import runpy
import subprocess
import sys

import pandas as pd
import pytest
from support import ROOT

import pymgs

SCRIPT = ROOT / "examples" / "controller" / "run.py"
KILLED_BEFORE_STORING = """
import os, runpy, sys
os.fsync = lambda file: os._exit(9)
runpy.run_path(sys.argv.pop(1), run_name="__main__")
"""


def test_a_killed_controller_goes_on_as_one_run_would(tmp_path):
    plan_one_hour = runpy.run_path(str(SCRIPT))["plan_one_hour"]
    for _ in range(3):
        plan_one_hour(tmp_path)
    before = (tmp_path / "controller.json").read_bytes()
    killed = subprocess.run([sys.executable, "-c", KILLED_BEFORE_STORING, SCRIPT, tmp_path], check=False)
    assert (killed.returncode, (tmp_path / "controller.json").read_bytes()) == (9, before)
    subprocess.run([sys.executable, SCRIPT, tmp_path, "--hours", "1"], check=True)
    for _ in range(21):
        plan_one_hour(tmp_path)

    hours = pd.DataFrame(json.loads((tmp_path / "controller.json").read_text())["set_points"]).T
    whole = pymgs.operate(pymgs.read_case(SCRIPT.with_name("case.yaml")), 1, 24)
    assert hours["vans"].sum() == pytest.approx(-150)
    assert hours.to_numpy() == pytest.approx(whole.dispatch.to_numpy(), abs=1e-6)
    assert whole.violations == ()

"""The benchmark's PyPSA model is the same problem as the one that pymgs solves."""

import importlib.util

import pytest
from support import ROOT, public_file

import pymgs

pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
_spec = importlib.util.spec_from_file_location("pypsa_peer", ROOT / "benchmarks" / "pypsa_peer.py")
peer = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(peer)


def test_the_optima_agree_across_a_clock_change():
    year = pymgs.read_case(public_file("cases/year/campus-germany.yaml"))
    case = peer.common_part(year.replace({"time.start": "2024-03-30", "time.end": "2024-04-01"}))
    assert (case.storage, case.flexible_loads) == (year.storage, year.flexible_loads)
    ours = pymgs.value(case, tolerance=0, gap=0)
    theirs = peer.value_with_pypsa(case, 0, 300, extra_cost=ours.extra_cost, gap=0)
    assert not theirs["cap_hit"]
    assert theirs["base"]["objective"] == pytest.approx(ours.base.objective, abs=1e-2)
    assert theirs["with_service"]["objective"] == pytest.approx(ours.with_service.objective, abs=1e-2)


def test_a_cap_is_reported():
    case = pymgs.example_case(days=2).replace({"storage": None, "flexible_loads": None})
    theirs = peer.value_with_pypsa(peer.common_part(case), 0.01, 0)
    assert (theirs["cap_hit"], theirs["status"]) == (True, "time_limit")

"""A schedule that the checker rejects is never called optimal."""

import pytest
from support import CASES

import pymgs
from pymgs.studies.running import job
from pymgs.studies.running.endings import UNVERIFIED

CALLS = {
    "schedule": pymgs.schedule,
    "value": pymgs.value,
    "curve": lambda case: pymgs.bid_curve(case, [1]).points[0],
    "sweep": lambda case: pymgs.sweep(case, "ramping.power", [1]).points[0],
    "portfolio": lambda case: pymgs.value_portfolio([case]).sites[0],
}


@pytest.mark.parametrize("call", CALLS)
def test_a_rejected_schedule_is_unverified(call, monkeypatch):
    def spoilt(*arguments, make=job.make_tables):
        tables = make(*arguments)
        tables["dispatch"]["grid"] += 0.5
        return tables

    case = pymgs.read_case(CASES / "small" / "ramping-headroom.yaml")
    assert CALLS[call](case).status == "optimal"
    monkeypatch.setattr(job, "make_tables", spoilt)
    result = CALLS[call](case)
    assert result.status == "unverified"
    noted = getattr(result, "valuation", None) or getattr(result, "schedule", None) or result
    assert UNVERIFIED in noted.notes

"""The worked cases and the public years, against values found without pymgs."""

import functools
import json
import operator

import pytest
from support import CASES, public_file

import pymgs

EXPECTED = json.loads((CASES / "expected.json").read_text())
# The 72 scenarios of the feeder's day have a test of their own, at a wider gap.
WORKED = [
    name for name in EXPECTED if name != "day/feeder-flexibility.yaml" and EXPECTED[name]["job"] != "size"
]


def figure(summary, key):
    return functools.reduce(operator.getitem, key.split("."), summary)


@pytest.mark.parametrize("name", WORKED)
def test_a_worked_case_gives_its_values(name, engine):
    case, entry = pymgs.read_case(CASES / name), EXPECTED[name]
    if entry["expect"].get("status") == "infeasible":
        with pytest.raises(pymgs.InfeasibleError):
            pymgs.schedule(case, engine=engine)
        return
    if entry["job"] == "schedule":
        result = pymgs.schedule(case, gap=1e-7, engine=engine)
    else:
        result = pymgs.value(case, entry["service"], engine=engine)
    summary = result.summary()
    assert (summary["status"], result.violations) == ("optimal", ())
    assert (summary.get("base") or summary)["engine"] == engine
    for key, wanted in entry["expect"].items():
        if isinstance(wanted, list):
            assert wanted[0] <= figure(summary, key) <= wanted[1]
        else:
            assert figure(summary, key) == pytest.approx(wanted, rel=2e-7, abs=1e-5)


@pytest.mark.parametrize("name", ["campus-germany", "campus-texas"])
def test_a_public_year_is_valued_within_a_percent(name, engine):
    expected = json.loads(public_file("cases/expected.json").read_text())[f"year/{name}.yaml"]["expect"]
    result = pymgs.value(pymgs.read_case(public_file(f"cases/year/{name}.yaml")), engine=engine)
    low, high = result.extra_cost_bounds
    assert (result.status, result.violations) == ("optimal", ())
    assert high - low <= 0.01 * result.extra_cost
    ranges = {
        "extra_cost": (low, high),
        "base.objective": (result.base.lower_bound, result.base.objective),
        "with_service.objective": (result.with_service.lower_bound, result.with_service.objective),
    }
    for key, (lowest, highest) in ranges.items():
        assert lowest <= expected[key][1], key
        assert highest >= expected[key][0], key

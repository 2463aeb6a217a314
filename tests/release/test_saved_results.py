"""The results that a release saved open whole. What they should hold is read without pymgs."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from release import outputs

import pymgs

FIRST = Path(__file__).parent / "0.1.0"
every_kind = pytest.mark.parametrize("kind", outputs.SAVED)


def written(kind, name):
    return json.loads((FIRST / "results" / kind / name).read_text(encoding="utf-8"))


def opened(kind):
    return pymgs.read_result(FIRST / "results" / kind)


def assert_within(old, new, place="it"):
    """All that `old` holds is in `new`, which may have more keys."""
    if isinstance(old, dict):
        for key in old:
            assert key in new, f"{place} has lost {key}"
            assert_within(old[key], new[key], f"{place}.{key}")
    elif isinstance(old, list):
        for position, pair in enumerate(zip(old, new, strict=True)):
            assert_within(*pair, f"{place}[{position}]")
    else:
        assert new == (pytest.approx(old, rel=1e-9, abs=1e-9) if isinstance(old, float) else old), place


def schedules(kind):
    """Each schedule, with the folder that it was saved in."""
    result = opened(kind)
    if kind in ("schedule", "scenarios"):
        return {".": result}
    if kind == "valuation":
        return {"base": result.base, "with_service": result.with_service}
    if kind == "curve":
        return {"base": result.base, "level-1/with_service": result.points[0].valuation.with_service}
    return {f"site-1/{name}": getattr(result.sites[0].valuation, name) for name in ("base", "with_service")}


def assert_same_table(file, table):
    saved = pd.read_csv(file)
    labels, figures = saved.iloc[:, : table.index.nlevels], saved.iloc[:, table.index.nlevels :]
    if "time" in labels:
        assert list(table.index.get_level_values("time")) == list(map(pd.Timestamp, labels["time"])), file
    for name, column in figures.items():
        if column.dtype.kind in "if" and column.notna().any():
            np.testing.assert_allclose(table[name].astype(float), column, atol=1e-9, err_msg=str(file))
        else:
            assert table[name].isna().tolist() == column.isna().tolist(), file


@every_kind
def test_the_summary_is_the_one_that_was_saved(kind):
    assert_within(written(kind, "summary.json"), json.loads(json.dumps(opened(kind).summary())))


@every_kind
def test_every_case_and_every_table_is_there(kind):
    folder, found = FIRST / "results" / kind, schedules(kind)
    assert {file.parent for file in folder.rglob("case.json")} == {folder / place for place in found}
    for place, schedule in found.items():
        assert_within(written(kind, f"{place}/case.json"), json.loads(schedule.case.model_dump_json()))
        assert pymgs.read_case(folder / place / "case.json") == schedule.case
        files = [file for file in (folder / place).glob("*.csv") if file.stem != "series"]
        assert len(files) >= 4
        for file in files:
            assert_same_table(file, getattr(schedule, file.stem))


@every_kind
def test_the_check_passes(kind):
    assert not pymgs.check(opened(kind))
    outcome = outputs.run("check --json", str(FIRST / "results" / kind))
    assert_within({"passed": True, "violations": [], "changed_files": []}, json.loads(outcome.stdout))


@every_kind
def test_it_can_be_printed_and_saved_again(kind, tmp_path):
    result = opened(kind)
    result.save(tmp_path)
    again = pymgs.read_result(tmp_path)
    assert (again.summary(), str(again)) == (result.summary(), str(result))


def test_the_valuation_is_the_one_worked_on_paper():
    valuation = opened("valuation")
    assert (valuation.value, valuation.base.objective) == pytest.approx((17.5, 210))
    assert valuation.with_service.dispatch["gas"].tolist() == pytest.approx([3, 1])
    for name in ("by_month", "by_component"):
        assert_same_table(FIRST / "results" / "valuation" / f"{name}.csv", getattr(valuation, name))


@pytest.mark.parametrize(
    ("name", "kind"), [("every-section", "schedule"), ("depot", "valuation/with_service")]
)
def test_a_case_file_is_read_as_the_release_read_it(name, kind):
    case, old = pymgs.read_case(FIRST / "cases" / f"{name}.yaml"), written(kind, "case.json")
    del old["reading_notes"]
    assert_within(old, json.loads(case.model_dump_json()))

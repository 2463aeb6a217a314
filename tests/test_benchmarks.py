"""The benchmarks' plumbing. No speed is asserted."""

import importlib
import json
import shutil
import sys

import pytest
from support import CASES, ROOT

import pymgs

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the benchmarks need Linux or macOS")


@pytest.fixture
def module(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return lambda name: importlib.import_module(f"benchmarks.{name}")


def shared_with(folder, extra_cost):
    """A case worked on paper, whose extra cost is 70, in the place of the public year."""
    (folder / "cases/year").mkdir(parents=True)
    shutil.copy(CASES / "small/ramping-headroom.yaml", folder / "cases/year/campus-germany.yaml")
    expected = {"year/campus-germany.yaml": {"expect": {"extra_cost": extra_cost}}}
    (folder / "cases/expected.json").write_text(json.dumps(expected))
    return ["--shared", str(folder), "--engine", "portable"]


def test_a_peer_runs_after_its_units_and_the_table_can_be_printed_again(module, tmp_path, capsys):
    main, out = module("__main__").main, tmp_path / "rows.jsonl"
    assert main([*shared_with(tmp_path / "right", [69, 71]), "--only", "whole-milp", "--out", str(out)]) == 0
    printed = capsys.readouterr().out
    unit, ours, peer = map(json.loads, out.read_text().splitlines())
    assert [unit["row"], ours["row"], peer["row"]] == ["lp-unit", "germany", "whole-milp"]
    assert ours["lp_units"] == ours["wall"] / unit["seconds"]
    assert (ours["violations"], ours["overlaps_expected"]) == (0, True)
    assert peer["ranges"]["extra_cost"] == pytest.approx([70, 70], rel=0.01)
    assert (peer["cap_hit"], peer["overlaps_pymgs"]) == (False, True)
    assert main(["--table", "--out", str(out)]) == 0
    assert capsys.readouterr().out == printed

    wrong = shared_with(tmp_path / "wrong", [80, 90])
    assert main([*wrong, "--only", "germany", "--out", str(out), "--reuse"]) == 1
    (again,) = map(json.loads, out.read_text().splitlines()[3:])
    assert (again["overlaps_expected"], again["verdict"]) == (False, "WRONG")


def test_absent_data_are_named(module, tmp_path, capsys):
    with pytest.raises(SystemExit):
        module("__main__").main(["--shared", str(tmp_path)])
    assert "campus-germany.yaml is missing" in capsys.readouterr().err


def test_memory_is_summed_over_the_tree_and_a_timeout_ends_it(module):
    hold = "import time; held = b'x' * 60_000_000; print('held', flush=True); time.sleep(60)"
    start = f"import subprocess, sys; subprocess.Popen([sys.executable, '-c', {hold!r}]); {hold}"
    usage = module("process").run_python(["-c", start], timeout=2)
    assert usage.killed
    assert usage.megabytes > 60 * usage.output.count("held") > 0


def test_a_variant_is_cut_and_repeated(module, tmp_path):
    rows = [f"2024-03-{day}T{hour:02}:00:00+01:00,{day}" for day in (29, 30) for hour in range(24)]
    (tmp_path / "data.csv").write_text("\n".join(["timestamp,price", *rows]))
    source, cases = tmp_path / "source.yaml", module("cases")
    source.write_text(
        "grid: {price: {file: data.csv, column: price}, import_limit: 1}\nloads: [{name: site, demand: 1}]"
    )
    case = pymgs.read_case(cases.write_variant(source, cases.ten_times, 1, tmp_path))
    assert case.array(case.grid.price).tolist() == [29] * 240


@pytest.mark.parametrize(
    ("name", "status", "ratio", "megabytes", "verdict"),
    [
        ("germany", "optimal", 0.9, 100, "aim met"),
        ("germany", "optimal", 2, 100, "met"),
        ("germany", "optimal", 4, 100, "MISSED"),
        ("germany", "optimal", 2, 1600, "MISSED"),
        ("germany", "stalled", 2, 100, "MISSED"),
        ("weak-grid-aim", "time_limit", 39, 100, "aim missed"),
        ("weak-grid-stalls", "killed", 99, 100, "MISSED"),
        ("weak-grid-stalls", "stalled", 99, 100, "ok"),
        ("weak-grid-stalls", "optimal", 99, 100, "ok"),
        ("pypsa", "optimal", 4, 100, "MISSED"),
        ("pypsa", "time_limit", 4, 100, "cap too low"),
        ("pypsa", "time_limit", 12, 100, "met"),
    ],
)
def test_the_verdict(module, name, status, ratio, megabytes, verdict):
    record = {"status": status, "ratio": ratio, "megabytes": megabytes, "violations": 0}
    assert module("running").verdict(module("rows").ROWS[name], record) == verdict

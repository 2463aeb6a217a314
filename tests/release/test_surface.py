"""A program that was written against a release keeps working. `record.py` says how one is pinned."""

import ast
import importlib.util
import json
import tomllib
from pathlib import Path

import pytest
from release import outputs, surface
from support import ROOT

FIRST = Path(__file__).parent / "0.1.0"


def pinned(name):
    return json.loads((FIRST / f"{name}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", ["names", "keys", "commands"])
def test_nothing_is_removed_renamed_reordered_or_given_another_default(name):
    assert surface.breaks(pinned(name), getattr(surface, f"describe_{name}")()) == []


@pytest.mark.parametrize(("command", "answer"), pinned("answers").items(), ids=pinned("answers"))
def test_a_command_keeps_its_exit_code_and_its_json_keys(command, answer, tmp_path, monkeypatch):
    monkeypatch.chdir(FIRST)
    assert surface.breaks(answer, outputs.describe_answer(command, tmp_path)) == []


def test_the_pinned_commands_end_in_every_exit_code():
    assert {answer["exit_code"] for answer in pinned("answers").values()} == {0, 1, 2, 3, 4}


def test_doctor_and_schema_keep_their_json_keys():
    # What doctor says of Julia depends on the machine, so only what it always says is pinned.
    found = json.loads(outputs.run("doctor --json").stdout)
    assert {"pymgs", "python", "engines"} <= found.keys()
    for engine in ("julia", "portable"):
        assert {"status", "reason", "details"} <= found["engines"][engine].keys()
    assert "highs" in found["engines"]["portable"]["details"]
    assert "grid" in json.loads(outputs.run("schema").stdout)["properties"]


def test_results_keep_their_tables_columns_and_summaries(monkeypatch):
    monkeypatch.chdir(FIRST)
    assert surface.breaks(pinned("tables"), outputs.describe_tables(pinned("tables"))) == []


@pytest.mark.parametrize("module", surface.RUNNABLE)
def test_a_module_that_the_manual_runs_still_does_something(module):
    # Running `pymgs.case.reference` would rewrite a page of this checkout.
    body = ast.parse(Path(importlib.util.find_spec(module).origin).read_text(encoding="utf-8")).body
    statements = [ast.unparse(node) for node in body]
    assert any(text.startswith(("if __name__ == '__main__'", "main()")) for text in statements)


def test_the_script_and_the_extras_keep_their_names():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = {"report", "excel", "parquet", "dask", "pandapower", "pypsa"}
    assert "pymgs" in project["scripts"]
    assert extras <= project["optional-dependencies"].keys()


@pytest.mark.parametrize(
    ("later", "is_kept"),
    [
        (lambda case, gap=1, *, engine=None: 0, True),
        (lambda case, gap=1, more=2, *, engine=None, flag=False: 0, True),
        (lambda case=None, gap=1, engine=None: 0, True),
        (lambda case, gap=2, *, engine=None: 0, False),
        (lambda case, gap, *, engine=None: 0, False),
        (lambda site, gap=1, *, engine=None: 0, False),
        (lambda case, more=2, gap=1, *, engine=None: 0, False),
        (lambda case, *, gap=1, engine=None: 0, False),
        (lambda case, /, gap=1, *, engine=None: 0, False),
        (lambda case, gap=1: 0, False),
        (lambda case, gap=1, *, engine=None, more: 0, False),
    ],
)
def test_a_signature_may_only_grow(later, is_kept):
    first = surface._signature(lambda case, gap=1, *, engine=None: 0)
    assert (surface.breaks(first, surface._signature(later)) == []) == is_kept

"""The example of the feeder paper runs, and its findings point the paper's way."""

import runpy

from support import CASES, ROOT

import pymgs

FOLDER = ROOT / "examples" / "feeder_flexibility"


def test_the_examples_case_is_the_tested_one_with_error_models():
    example = pymgs.read_case(FOLDER / "case.yaml")
    tested = pymgs.read_case(CASES / "day" / "feeder-flexibility.yaml")
    assert example.replace({"uncertainty.errors": None, "uncertainty.keep": None}) == tested


def test_the_example_on_its_three_steepest_hours(capsys):
    evening = {"time.start": "2025-01-01 16:00", "time.end": "2025-01-01 19:00"}
    case = pymgs.read_case(FOLDER / "case.yaml").replace(evening)
    runpy.run_path(str(FOLDER / "run.py"))["main"](case, gap=0.01, samples=3)
    printed = capsys.readouterr().out.splitlines()
    limit, risk, outage = (
        [
            float(words.split()[0].replace(",", ""))
            for words in line.partition("objective is ")[2].split(" and ")
        ]
        for line in printed
        if line.startswith("As ")
    )
    assert limit[0] > limit[1]
    assert risk[0] > risk[1]
    assert outage[0] < outage[1]
    assert any("of 3 fresh samples" in line for line in printed)

"""The examples of the two reserve papers run, and find what the manual says that they find."""

import runpy

from support import ROOT


def example(name):
    return runpy.run_path(str(ROOT / "examples" / name / "run.py"))


def test_prosumer_reserve(capsys):
    script = example("prosumer_reserve")
    script["main"](gap=0.05)
    printed = capsys.readouterr().out.splitlines()
    without, with_aggregators, _ = next(line for line in printed if line.startswith("cost")).split()[-3:]
    # The first is within 5% of its optimum, which the second must beat.
    assert float(with_aggregators) < 0.95 * float(without)


def test_reserve_sufficiency(capsys):
    script = example("reserve_sufficiency")
    script["main"](gap=1e-3)
    printed = capsys.readouterr().out.splitlines()
    costs, islanding = (
        [float(word) for word in next(line for line in printed if line.startswith(label)).split()[-4:]]
        for label in ("cost", "islanding")
    )
    assert costs[0] < costs[1] < costs[2] > costs[3]
    assert max(islanding[:2]) < 0.9 < 0.997 < min(islanding[2:])

"""HiGHS's options. CI runs this with the oldest supported highspy too."""

import ast
import logging
import re
import threading

import highspy
import pytest
from small_programs import two_units
from support import ROOT

from pymgs.engines.choice import choose_engine
from pymgs.engines.contract import Dive, Task
from pymgs.engines.julia import starting
from pymgs.engines.options import FIRST_RELEASE_WITH, is_too_new, log_rejected

NEVER = threading.Event()
LIKE_AN_OPTION = re.compile(
    r"(mip|simplex|ipm|ipx|presolve)(_\w+)?|\w+_feasibility_tolerance|objective_(target|bound)|run_crossover"
)


def options_in_use():
    """Each option that the source writes in a dictionary, with its setting where that is a literal."""
    found = {"time_limit": 1.0}
    for file in (ROOT / "pymgs" / "solving").rglob("*.py"), (ROOT / "pymgs" / "studies").rglob("*.py"):
        nodes = (node for path in file for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        for node in (node for node in nodes if isinstance(node, ast.Dict)):
            for key, value in zip(node.keys, node.values, strict=True):
                if isinstance(key, ast.Constant) and LIKE_AN_OPTION.fullmatch(str(key.value)):
                    found[key.value] = value.value if isinstance(value, ast.Constant) else 1
    return found


@pytest.fixture
def solve(engine, caplog):
    log_rejected.cache_clear()
    caplog.set_level(logging.INFO, "pymgs")
    solver = choose_engine(engine, 1, NEVER, announce=False)
    return lambda options, dive=None: solver.solve(Task(two_units(3.5, True), options, dive=dive), NEVER)


@pytest.mark.parametrize("dive", [None, Dive(5, 0.0, 0.0)], ids=["MILP", "dive"])
def test_an_unknown_option_and_a_bad_setting_are_each_logged_once(solve, caplog, dive):
    for _ in range(2):
        solve({"mip_no_such_option": True, "mip_rel_gap": -1.0, "presolve": "off"}, dive)
    assert [record.levelname for record in caplog.records] == ["WARNING"] * 2
    assert "rejected the option mip_no_such_option = True" in caplog.text
    assert "rejected the option mip_rel_gap = -1.0" in caplog.text


def test_this_highs_knows_every_option_in_use_but_those_listed_as_newer(solve, caplog, engine):
    options = options_in_use()
    assert {"mip_rel_gap", "presolve"} <= set(options)
    release = starting.facts()["HiGHS"] if engine == "julia" else highspy.Highs().version()
    solve(options | dict.fromkeys(FIRST_RELEASE_WITH, False))
    rejected = {record.args[1]: record.levelname for record in caplog.records}
    assert rejected == {option: "INFO" for option in FIRST_RELEASE_WITH if is_too_new(option, release)}

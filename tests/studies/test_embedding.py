"""The library inside other programs. With R MW of reserve, the worked case's extra cost is 30 R + 10."""

import asyncio
import logging
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import nbclient
import nbformat
import pytest
import worked_results as worked
from support import CASES

import pymgs

LEVELS, EXTRA_COSTS = [0.5, 1, 2, 3], [25, 40, 70, 100]
HEADROOM = CASES / "small" / "ramping-headroom.yaml"


def extra_cost(level, engine):
    valuation = pymgs.value(worked.two_hours(level), engine=engine)
    assert valuation.with_service.engine == engine
    return valuation.extra_cost


def test_it_prints_nothing_logs_and_leaves_no_thread(engine, capfd, caplog):
    extra_cost(1, engine)
    threads = threading.active_count()
    with caplog.at_level(logging.INFO, logger="pymgs"):
        extra_cost(2, engine)
    assert capfd.readouterr() == ("", "")
    assert any(engine in message for message in caplog.messages)
    assert threading.active_count() <= threads


def test_several_threads(engine):
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(extra_cost, LEVELS * 2, [engine] * 8)) == pytest.approx(EXTRA_COSTS * 2)


def test_asyncio(engine):
    async def main():
        blocking = extra_cost(LEVELS[0], engine)
        return [
            blocking,
            *await asyncio.gather(*(asyncio.to_thread(extra_cost, n, engine) for n in LEVELS[1:])),
        ]

    assert asyncio.run(main()) == pytest.approx(EXTRA_COSTS)


def test_progress_ends_on_the_answer(engine):
    states = []
    pymgs.value(worked.two_hours(), engine=engine, progress=states.append)
    assert (states[-1].fraction, states[-1].lower, states[-1].upper) == pytest.approx((1, 17.5, 17.5))


def test_a_cancelled_call_and_a_failing_callback_do_not_harm_the_next_call(engine):
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(pymgs.NoSolutionError, match="interrupted"):
        pymgs.value(worked.two_hours(), engine=engine, cancel=cancel)
    with pytest.raises(ZeroDivisionError):
        pymgs.value(worked.two_hours(), engine=engine, progress=lambda state: 1 / 0)
    assert extra_cost(2, engine) == pytest.approx(70)


def run_script(tmp_path, text, engine):
    script = tmp_path / "script.py"
    script.write_text(text)
    done = subprocess.run(
        [sys.executable, script, HEADROOM, engine], capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.splitlines()


def test_a_script_with_no_main_guard_runs_once_and_can_fork_after_a_solve(engine, tmp_path):
    script = """
import functools, multiprocessing, sys, warnings
import pymgs

warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
print("started", flush=True)
case = pymgs.read_case(sys.argv[1])
solve = functools.partial(pymgs.value, engine=sys.argv[2], workers=2)
print(round(solve(case).value, 6), flush=True)
if sys.platform == "linux":
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert round(pool.apply(solve, [case]).value, 6) == 17.5
print(round(solve(case, reserve=1).value, 6))
"""
    assert run_script(tmp_path, script, engine) == ["started", "17.5", "20.0"]


def test_a_spawned_child_takes_a_case_and_returns_a_result_or_an_error(engine, tmp_path):
    script = """
import concurrent.futures, multiprocessing, sys
import pymgs

if __name__ == "__main__":
    case = pymgs.read_case(sys.argv[1])
    with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        calls = [pool.submit(pymgs.value, case, reserve=level, engine=sys.argv[2]) for level in (2, 9, -1)]
    print(round(calls[0].result().value, 6), calls[0].result().base.engine)
    print(isinstance(calls[1].exception(), pymgs.InfeasibleError))
    print(isinstance(calls[2].exception(), pymgs.CaseError))
"""
    assert run_script(tmp_path, script, engine) == [f"17.5 {engine}", "True", "True"]


def test_a_notebook_shows_the_answer(engine, tmp_path):
    code = f"import pymgs\npymgs.value(pymgs.read_case({str(HEADROOM)!r}), engine={engine!r}, progress=True)"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    nbclient.NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    *before, shown = notebook.cells[0].outputs
    assert shown.data["text/plain"].startswith("Holding 2 MW of upward ramping costs 17.50 per MW per hour.")
    assert "17.50" in shown.data["text/html"]
    assert not any("Warning" in str(output) or "Traceback" in str(output) for output in before)

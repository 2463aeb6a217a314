"""The life of the process that holds Julia."""

import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import psutil
import pytest
from process_checks import assert_ends
from small_programs import endless, two_units
from support import ROOT

import pymgs
from pymgs.engines.contract import Task
from pymgs.engines.julia import bridge, installation, starting, timings
from pymgs.errors import EngineError
from pymgs.problem import make_problem

NEVER = threading.Event()
SCRIPT = f"""
import os, sys, threading, time
sys.path.append({str(ROOT / "tests")!r})
from small_programs import endless, two_units
from pymgs.engines.choice import choose_engine
from pymgs.engines.contract import Task

stop = threading.Event()
engine = choose_engine("julia", 1, stop, False)
"""


def workers(parent=None):
    children = (parent or psutil.Process()).children()
    return [child for child in children if child.is_running() and "worker.py" in " ".join(child.cmdline())]


def wait_until_solving(worker):
    idle = worker.cpu_times().user
    while worker.cpu_times().user < idle + 0.2:
        time.sleep(0.02)


def script(text):
    command = [sys.executable, "-u", "-c", SCRIPT + text]
    return psutil.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, start_new_session=True
    )


def test_one_worker_serves_every_call_and_julia_stays_out_of_this_process(julia):
    julia.solve(Task(two_units()), NEVER)
    before, spent = workers(), timings()
    assert pymgs.schedule(pymgs.example_case(days=1), engine="julia").engine == "julia"
    assert workers() == before
    assert len(before) == 1
    assert "juliacall" not in sys.modules
    now = timings()
    assert now.start == spent.start > 0
    assert min(now.build - spent.build, now.solve - spent.solve, now.bridge - spent.bridge) > 0


def test_a_worker_that_dies_is_replaced_and_its_task_is_not_lost(julia):
    julia.solve(Task(two_units()), NEVER)
    (first,) = workers()
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(julia.solve, Task(endless(), {"time_limit": 2.0}), NEVER)
        wait_until_solving(first)
        first.kill()
        assert solving.result().values is not None
    (second,) = workers()
    assert second != first


def test_an_error_in_julia_is_reported_and_the_worker_lives_on(julia):
    problem = make_problem(pymgs.example_case(days=1))
    with pytest.raises(EngineError, match="failed to build"):
        julia.build(replace(problem, grid=None), NEVER)
    assert julia.solve(Task(two_units()), NEVER).status == "optimal"


def test_a_collection_does_not_wait_for_a_solve(julia):
    problem, stop = make_problem(pymgs.example_case(days=365)), threading.Event()
    with ThreadPoolExecutor(2) as threads:
        solving = threads.submit(julia.solve, Task(endless()), stop)
        try:
            # Building a year allocates far more than Julia does between two collections.
            assert len(threads.submit(julia.build, problem, NEVER).result(timeout=120).money) > 8760
        finally:
            stop.set()
    assert solving.result().status == "stopped"


def test_a_build_can_be_stopped(julia):
    problem, stop = make_problem(pymgs.example_case(days=365)), threading.Event()
    stop.set()
    with pytest.raises(InterruptedError):
        julia.build(problem, stop)
    assert julia.solve(Task(two_units()), NEVER).status == "optimal"


def test_a_stop_reaches_tasks_that_wait_for_a_thread(julia):
    stop, count = threading.Event(), starting.facts()["threads"] + 2
    with ThreadPoolExecutor(count) as threads:
        solving = [threads.submit(julia.solve, Task(endless()), stop) for _ in range(count)]
        time.sleep(0.2)
        stop.set()
        assert [solve.result(timeout=120).status for solve in solving] == ["stopped"] * count


@pytest.mark.usefixtures("julia")
def test_ctrl_c_spares_the_worker_and_an_exit_takes_it_along():
    text = """
try:
    print("ready")
    time.sleep(600)
except KeyboardInterrupt:
    print(engine.solve(Task(two_units()), stop).bound)
input()
"""
    with script(text) as run:
        assert run.stdout.readline() == "ready\n"
        (worker,) = workers(run)
        os.killpg(run.pid, signal.SIGINT)
        assert float(run.stdout.readline()) == pytest.approx(127)
        assert workers(run) == [worker]
        run.communicate("\n", timeout=60)
    assert run.returncode == 0
    assert not worker.is_running()


@pytest.mark.usefixtures("julia")
def test_a_fork_gets_its_own_worker_and_does_not_keep_a_killed_parents_alive():
    text = """
if os.fork() == 0:
    print(engine.solve(Task(two_units()), stop).bound)
    sys.stdin.read()
    sys.exit()
engine.solve(Task(endless()), stop)
"""
    with script(text) as run:
        assert float(run.stdout.readline()) == pytest.approx(127)
        (parents,) = workers(run)
        (fork,) = set(run.children()) - {parents}
        (forks,) = workers(fork)
        run.kill()
        assert_ends(parents)
        assert forks.is_running()
    assert_ends(fork)
    assert_ends(forks)


@pytest.mark.usefixtures("julia")
def test_juliapkg_sets_up_a_julia_at_hand_once(tmp_path):
    found = starting.facts()
    for name in ("Project.toml", "Manifest.toml"):
        text = (Path(found["project"]) / name).read_text()
        (tmp_path / name).write_text(text)
    environment = {name: value for name, value in os.environ.items() if "PYTHON_JULIACALL" not in name}
    environment |= {"PYTHON_JULIAPKG_EXE": found["executable"], "PYTHON_JULIAPKG_PROJECT": str(tmp_path)}

    def command(name):
        arguments = [sys.executable, "-m", "pymgs", name]
        return subprocess.run(arguments, env=environment, capture_output=True, text=True, check=True).stdout

    assert "needs set-up, because Julia is installed" in command("doctor")
    assert "Julia engine: ready" in command("setup")
    assert "Julia engine: ready" in command("doctor")


@pytest.mark.usefixtures("julia")
def test_a_project_with_another_version_of_the_core_is_refused(tmp_path):
    other = shutil.copytree(installation.core_folder(), tmp_path / "MGCore.jl")
    (other / "src" / "components" / "grid.jl").write_text("# A later version.")
    change = (
        f"from pymgs.engines.julia import installation as i; i.core_folder = lambda: i.Path({str(other)!r})"
    )
    run = subprocess.run([sys.executable, "-c", change + SCRIPT], capture_output=True, text=True)
    assert "has another version of the core" in run.stderr


@pytest.mark.usefixtures("julia")
def test_the_core_stays_compiled_beside_juliacall():
    found = starting.facts()
    environment = os.environ | bridge._variables(
        installation.Location(found["executable"], found["project"]), 1
    )
    first_build = '@allocated @eval MGCore._round_trip("build", MGCore._example_problem())'
    code = f"from juliacall import Main; Main.seval('import MGCore'); print(Main.seval({first_build!r}))"
    # Compiling shows as allocation, whatever the machine's speed. The whole core takes over 300 MB.
    assert int(subprocess.check_output([sys.executable, "-c", code], env=environment)) < 150e6


@pytest.mark.usefixtures("julia")
def test_the_cores_own_tests_pass():
    found = starting.facts()
    command = [found["executable"], f"--project={found['project']}", "--startup-file=no"]
    run = subprocess.run([*command, f"{found['core']}/test/runtests.jl"], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr

"""A failed solve, a broken cache and a missing compiler each leave the run to go on."""

import itertools
import os
import subprocess
import sys
import textwrap

import pytest
from long_searches import METHODS, long_search
from support import CASES

import pymgs
from pymgs.engines.contract import Solution
from pymgs.engines.portable import PortableEngine


@pytest.mark.parametrize("failing", [1, 2, 3])
def test_small_solves_that_fail_twice_do_not_end_the_run(failing, monkeypatch):
    case, calls, failed, real = pymgs.example_case(days=5), itertools.count(1), [], PortableEngine.solve
    truth = pymgs.schedule(case, gap=1e-3, engine="portable")

    def solve(engine, task, stop):
        if any(task.program is each for each in failed) or (len(failed) < 4 and next(calls) % failing == 0):
            failed.append(task.program)
            return Solution("failed")
        return real(engine, task, stop)

    monkeypatch.setattr(PortableEngine, "solve", solve)
    result = pymgs.schedule(case, gap=0.01, engine="portable", workers=1)
    assert failed
    assert (result.status, result.violations) == ("optimal", ())
    assert result.lower_bound <= truth.objective
    assert truth.lower_bound <= result.objective


def test_a_small_hard_case_ends_by_itself_with_an_interval():
    result = pymgs.schedule(pymgs.read_case(CASES / "wrong" / "slow-small.yaml"))
    assert result.status in ("optimal", "stalled")
    assert (result.violations, result.objective - result.lower_bound < 0.1 * result.objective) == ((), True)


def python(code, folder, **variables):
    variables = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"} | variables
    command = [sys.executable, "-B", "-c", textwrap.dedent(code)]
    done = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True, check=True)
    return done.stdout.strip(), done.stderr


@pytest.fixture
def package(tmp_path):
    """An entry point that compiles in a constant of another file."""
    folder = tmp_path / "kernel"
    folder.mkdir()
    (folder / "constants.py").write_text("FACTOR = 2\n")
    (folder / "entry.py").write_text(
        "from kernel.constants import FACTOR\nfrom pymgs.solving.compiling import entry_point\n"
        "@entry_point\ndef scaled(x):\n    return FACTOR * x\n"
    )
    return folder


CALL = "from kernel.entry import scaled; print(scaled(5))"


def test_the_cache_follows_every_file_and_survives_damage(package):
    assert python(CALL, package.parent)[0] == "10"
    (package / "constants.py").write_text("FACTOR = 3\n")
    assert python(CALL, package.parent)[0] == "15"
    for pattern in ("*.nbc", "*.nbi"):
        files = list(package.glob(f"__pycache__/{pattern}"))
        assert files
        for path in files:
            path.write_bytes(path.read_bytes()[:40])
        assert python(CALL, package.parent)[0] == "15"


@pytest.mark.skipif(sys.platform == "win32", reason="The size of files cannot be limited on Windows.")
def test_a_cache_that_cannot_be_written_is_done_without(package):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)); "
    assert python(full + CALL, package.parent)[0] == "10"
    assert not list(package.glob("__pycache__/*.nbc"))


@pytest.mark.parametrize("missing", [False, True])
def test_without_a_compiler_the_pieces_prove_it(missing, tmp_path):
    # The unit gives all 3 MW at 30 in the 50 hours when the grid costs 70, and nothing when it costs 20.
    code = f"""
        import logging, sys
        logging.basicConfig()
        if {missing}:
            sys.modules["numba"] = None
        import pymgs
        result = pymgs.schedule(pymgs.Case(
            grid={{"price": [20, 70] * 50, "import_limit": 9}},
            loads=[{{"name": "site", "demand": 3}}],
            generators=[{{"name": "gas", "min_power": 1, "max_power": 3, "energy_cost": 30}}],
        ))
        print(result.status, round(result.objective))
    """
    printed, warned = python(code, tmp_path, NUMBA_DISABLE_JIT="1")
    assert printed == f"optimal {50 * 3 * (20 + 30)}"
    assert "Numba cannot be used" in warned


def test_rounds_that_only_inherit_are_no_guide_to_the_work_ahead(portable_workers):
    # A level of a bid curve takes over the base's proof, round after round, with no work of its own.
    search = long_search(pymgs.example_case(days=2), portable_workers)
    method, search.upper = METHODS["pieces"](search, search.links), 100.0
    for lower in (10.0, 20.0, 30.0, 40.0):
        method.lower = lower
        method.note_progress()
    assert method.outlook(1.0) == 0

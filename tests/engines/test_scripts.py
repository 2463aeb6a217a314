"""The scripts that set Julia up and hold it: when they have stalled, and how they end. No Julia is run."""

import ctypes
import threading
import time

import psutil
import pytest
from process_checks import assert_ends

from pymgs.engines.julia import preparing, windows_job
from pymgs.engines.julia.processes import Script
from pymgs.errors import EngineError

WITH_A_CHILD = "import subprocess, sys; subprocess.run([sys.executable, '-c', {!r}], check=True)"


@pytest.fixture
def start(tmp_path):
    scripts = []

    def start(text):
        (tmp_path / "script.py").write_text(text)
        with (tmp_path / "log").open("wb") as log:
            scripts.append(Script(str(tmp_path / "script.py"), [], {}, log, pipes=False))
        return scripts[-1]

    yield start
    for script in scripts:
        script.end()


def watch(script, folder):
    preparing._watch(script.process, folder, folder / "log", threading.Event())


def test_silent_work_in_a_descendant_is_no_stall(start, tmp_path, monkeypatch):
    monkeypatch.setattr(preparing, "STALL_SECONDS", 1.5)
    script = start(WITH_A_CHILD.format("import time\nend = time.time() + 2.5\nwhile time.time() < end: pass"))
    watch(script, tmp_path)
    assert script.process.returncode == 0


def test_silent_waiting_is_a_stall(start, tmp_path, monkeypatch):
    monkeypatch.setattr(preparing, "STALL_SECONDS", 0.5)
    with pytest.raises(EngineError, match="stalled"):
        watch(start(WITH_A_CHILD.format("import time; time.sleep(60)")), tmp_path)


def test_what_the_set_up_starts_inherits_no_pipe_to_hang_on(start, tmp_path):
    start(WITH_A_CHILD.format("import os, stat; print(stat.S_ISFIFO(os.fstat(0).st_mode))")).process.wait()
    assert (tmp_path / "log").read_text().strip() == "False"


def test_ending_a_script_ends_its_descendants(start, tmp_path):
    script = start(WITH_A_CHILD.format("import os, time; print(os.getpid(), flush=True); time.sleep(600)"))
    while not (printed := (tmp_path / "log").read_text()).endswith("\n"):
        time.sleep(0.02)
    descendant = psutil.Process(int(printed))
    script.end()
    assert_ends(descendant)


def test_the_jobs_limits_have_the_size_that_windows_expects():
    assert windows_job._LIMITS.size == {8: 144, 4: 112}[ctypes.sizeof(ctypes.c_void_p)]

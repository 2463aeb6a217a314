"""Launching a worker process, which can be done well before anything is asked of it."""

import atexit
import contextlib
import os
import shutil
import sys
import tempfile
from pathlib import Path

from pymgs.engines.julia import installation
from pymgs.engines.julia.installation import Location
from pymgs.engines.julia.processes import Script
from pymgs.errors import EngineError

# Lets a short study begin while a long one has a thread on every core.
_SPARE_THREADS = 4
_DEFAULTS = {
    "PYTHON_JULIACALL_STARTUP_FILE": "no",
    # Helper threads would spin, and take the cores from HiGHS.
    "JULIA_NUM_GC_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}
_LIBRARIES = {"win32": "bin/libjulia.dll", "darwin": "lib/libjulia.dylib"}


class Worker:
    """A process in which Julia is starting or running."""

    def __init__(self, location: Location, threads: int) -> None:
        self.location, self.threads = location, threads
        # The file lives as long as the process.
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._script = Script("worker.py", [], variables(location, threads), self._log, pipes=True)
        self.process = self._script.process

    def end(self) -> str:
        """End the process, and return what it printed."""
        self._script.end()
        with self._log:
            self._log.seek(0)
            return self._log.read().decode(errors="replace")


_early: list[Worker] = []
"""The worker that was launched ahead of need, until it is taken."""


def launch_early(workers: int) -> None:
    """Let Julia start in the background if it has been set up. A fault shows when the worker is needed."""
    with contextlib.suppress(EngineError, OSError):
        if not _early and (location := installation.chosen_location() or installation.prepared_location()):
            _early.append(Worker(location, thread_count(workers)))


def launch(location: Location, threads: int) -> Worker:
    """The early worker if it will do, and otherwise a new one."""
    if _early and _early[0].location == location and _early[0].threads >= threads:
        return _early.pop()
    discard_early()
    return Worker(location, threads)


@atexit.register
def discard_early() -> None:
    """End a worker that turned out not to be needed."""
    with contextlib.suppress(IndexError):
        worker = _early.pop()
        worker.end()
        for pipe in filter(None, (worker.process.stdin, worker.process.stdout)):
            pipe.close()


def thread_count(workers: int) -> int:
    """How many requests a worker answers at once."""
    chosen = installation.settings().get("PYTHON_JULIACALL_THREADS", "").split(",")[0]
    if chosen.isdecimal() and int(chosen) > 0:
        return int(chosen)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(workers, cores or 1) + _SPARE_THREADS


def variables(location: Location, threads: int) -> dict[str, str]:
    """What a worker's environment has beyond the user's."""
    chosen = os.environ | installation.settings()
    defaults = _DEFAULTS | _library_variables(location.executable)
    return {name: value for name, value in defaults.items() if name not in chosen} | {
        # With both named, juliacall never turns to juliapkg, and so never downloads.
        "PYTHON_JULIACALL_EXE": location.executable,
        "PYTHON_JULIACALL_PROJECT": location.project,
        # One more thread is free to read, so that a stop gets through while all the others solve.
        "PYTHON_JULIACALL_THREADS": str(threads + 1),
        # Julia's threads crash without its own signal handlers.
        "PYTHON_JULIACALL_HANDLE_SIGNALS": "yes",
    }


def _library_variables(executable: str) -> dict[str, str]:
    """Where Julia's library is, if in the usual place. Otherwise juliacall starts a second Julia to ask."""
    folder = Path(shutil.which(executable) or executable).resolve().parent
    library = folder.parent / _LIBRARIES.get(sys.platform, "lib/libjulia.so")
    # A launcher, such as juliaup's, may lie beside the library of another Julia than the one that it starts.
    if not library.exists() or (folder / "juliaup").exists():
        return {}
    return {"PYTHON_JULIACALL_LIB": str(library), "PYTHON_JULIACALL_BINDIR": str(folder)}


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_early.clear)

"""Setting Julia up, under a watch for downloads that stall."""

import contextlib
import json
import logging
import math
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

from pymgs.engines.julia import installation
from pymgs.engines.julia.installation import Location
from pymgs.engines.julia.processes import Script, complaint
from pymgs.errors import EngineError

STALL_SECONDS = 30.0
_SILENT_WORK_SECONDS = 1200.0
# A process that waits for the network uses far less of a core than this, and one that compiles far more.
_BUSY_SHARE = 0.05
_logger = logging.getLogger("pymgs")


def prepare(stop: threading.Event, tell: Callable[[str], None]) -> Location:
    """Find or fetch Julia, install the core's packages, and precompile them."""
    if not installation.is_offline():
        tell(
            "Setting up the Julia engine, which is done once. This downloads Julia and its packages where "
            "they are missing, and takes several minutes. To do without, choose the portable engine."
        )
    elif installation.julia_at_hand():
        tell("Setting up the Julia engine without downloads, which is done once and may take a few minutes.")
    else:
        raise EngineError("no Julia is installed, and PYTHON_JULIAPKG_OFFLINE=yes forbids a download")
    packages = installation.packages_digest()
    mode = "reuse" if installation.read_record().packages in ("", packages) else "force"
    with tempfile.TemporaryDirectory(prefix="pymgs-", ignore_cleanup_errors=True) as scratch:
        location = _fetch(Path(scratch), mode, stop)
    installation.remember(packages=packages, executable=location.executable, project=location.project)
    return location


def _fetch(scratch: Path, mode: str, stop: threading.Event) -> Location:
    answer, log = scratch / "answer.json", scratch / "log.txt"
    # Julia's downloads print nothing while they run, so they are sent where their growth can be seen.
    variables = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch))
    # All downloads then come before the precompiling, whose silence is no stall.
    variables["JULIA_PKG_PRECOMPILE_AUTO"] = os.environ.get("JULIA_PKG_PRECOMPILE_AUTO", "0")
    with log.open("wb") as output:
        arguments = [str(installation.requirements_file()), str(answer), mode]
        fetcher = Script("fetcher.py", arguments, variables, output, pipes=False)
    try:
        _watch(fetcher.process, scratch, log, stop)
    finally:
        fetcher.end()
    outcome = json.loads(answer.read_text(encoding="utf-8")) if answer.exists() else {}
    if "executable" not in outcome:
        printed = log.read_text(encoding="utf-8", errors="replace")
        reason = outcome.get("failure") or complaint(printed, "it ended without a reason")
        offline = " with downloads switched off" if installation.is_offline() else ""
        raise EngineError(f"its set-up failed{offline}: {reason}")
    return Location(**outcome)


def _watch(process: subprocess.Popen[bytes], scratch: Path, log: Path, stop: threading.Event) -> None:
    """Wait for the end, as long as the log or a download grows or the processor is kept busy.

    Julia 1.11 and later may compile their own package manager for minutes without a word.
    """
    size, worked, changed, patience = 0, 0.0, time.monotonic(), STALL_SECONDS
    with log.open(encoding="utf-8", errors="replace") as lines:
        while True:
            ended = process.poll() is not None
            for line in filter(str.strip, lines.readlines()):
                _logger.info("%s", line.rstrip())
                patience = _patience(line, patience)
            if ended:
                return
            if stop.wait(0.2):
                raise InterruptedError
            seconds = _processor_seconds(process.pid)
            # The sum can fall when a process ends, which is progress too.
            if size != (size := _size(scratch)) or abs(seconds - worked) > _BUSY_SHARE * STALL_SECONDS:
                worked, changed = seconds, time.monotonic()
            elif time.monotonic() - changed > patience:
                raise EngineError(f"its download stalled for {patience:g} seconds")


def _patience(line: str, so_far: float) -> float:
    """How long the silence after a line of the log may last."""
    # These need no network, and end by themselves.
    if "Precompiling" in line or "Waiting for lock" in line:
        return math.inf
    # Unpacking is silent, and so is juliaup.
    if line.startswith("[juliapkg] Installing Julia"):
        return _SILENT_WORK_SECONDS
    return STALL_SECONDS if line.startswith("[juliapkg]") else so_far


def _processor_seconds(pid: int) -> float:
    """The processor time of a process and its descendants."""
    import psutil

    seconds = 0.0
    with contextlib.suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in (root, *root.children(recursive=True)):
            with contextlib.suppress(psutil.Error):
                used = process.cpu_times()
                seconds += used.user + used.system + used.children_user + used.children_system
    return seconds


def _size(folder: Path) -> int:
    size = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with contextlib.suppress(OSError):
                size += Path(parent, name).stat().st_size
    return size

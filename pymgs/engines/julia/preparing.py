"""Setting Julia up, under a watch for downloads that stall."""

import contextlib
import json
import logging
import math
import os
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

from pymgs.engines.julia import installation
from pymgs.engines.julia.installation import Location
from pymgs.engines.julia.processes import complaint, end_script, start_script
from pymgs.errors import EngineError

STALL_SECONDS = 30.0
_SILENT_WORK_SECONDS = 1200.0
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
        process = start_script("fetcher.py", arguments, variables, output, answers=False)
    with process:
        try:
            _watch(lambda: process.poll() is None, scratch, log, stop)
        finally:
            end_script(process)
    outcome = json.loads(answer.read_text(encoding="utf-8")) if answer.exists() else {}
    if "executable" not in outcome:
        printed = log.read_text(encoding="utf-8", errors="replace")
        reason = outcome.get("failure") or complaint(printed, "it ended without a reason")
        offline = " with downloads switched off" if installation.is_offline() else ""
        raise EngineError(f"its set-up failed{offline}: {reason}")
    return Location(**outcome)


def _watch(running: Callable[[], bool], scratch: Path, log: Path, stop: threading.Event) -> None:
    """Wait for the end, as long as the log or a download keeps growing."""
    size, changed, patience = 0, time.monotonic(), STALL_SECONDS
    with log.open(encoding="utf-8", errors="replace") as lines:
        while True:
            ended = not running()
            for line in filter(str.strip, lines.readlines()):
                _logger.info("%s", line.rstrip())
                patience = _patience(line, patience)
            if ended:
                return
            if stop.wait(0.2):
                raise InterruptedError
            if size != (size := _size(scratch)):
                changed = time.monotonic()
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


def _size(folder: Path) -> int:
    size = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with contextlib.suppress(OSError):
                size += Path(parent, name).stat().st_size
    return size

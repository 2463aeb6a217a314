"""Starting and ending the scripts beside this file."""

import contextlib
import os
import re
import signal
import subprocess
import sys
from pathlib import Path
from typing import IO

from pymgs.engines.julia.installation import settings


def start_script(
    name: str, arguments: list[str], variables: dict[str, str], log: IO[bytes], *, answers: bool
) -> subprocess.Popen[bytes]:
    """Run a script with this interpreter. Its input is a pipe, which ends when this process does."""
    # Ctrl-C goes to a whole process group, and only the caller can turn it into the best answer so far.
    group = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-u", str(Path(__file__).with_name(name)), *arguments],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE if answers else log,
        stderr=log,
        env=os.environ | settings() | variables | {"PYTHONPATH": path},
        start_new_session=True,
        creationflags=group,
    )


def end_script(process: subprocess.Popen[bytes]) -> None:
    """End a script and whatever it has started."""
    if process.returncode is None and hasattr(os, "killpg"):
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()


def complaint(log: str, otherwise: str) -> str:
    """The line of a script's output that says what went wrong."""
    lines = map(str.strip, re.sub(r"\x1b\[[0-9;]*m", "", log).splitlines())
    errors = (line for line in lines if re.match(r"ERROR: |[\w.]*(Error|Exception): |\[\d+\] signal", line))
    return next(errors, otherwise).removeprefix("ERROR: ").rstrip(".")

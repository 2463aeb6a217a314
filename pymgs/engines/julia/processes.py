"""Starting and ending the scripts beside this file."""

import contextlib
import os
import re
import signal
import subprocess
import sys
from pathlib import Path
from typing import IO, Any

from pymgs.engines.julia.installation import settings

_FOLDER = Path(__file__).parent
_running: set["Script"] = set()


class Script:
    """A script run by this interpreter. With all that it starts, it ends when this process does."""

    _lifeline: int
    """A pipe to the watchdog, or on Windows a job. The system closes it when this process dies."""

    def __init__(
        self, name: str, arguments: list[str], variables: dict[str, str], log: IO[bytes], *, pipes: bool
    ) -> None:
        """With `pipes` it is talked to through its input and output. All else that it prints is logged."""
        path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
        self.process = self._start(
            [str(_FOLDER / name), *arguments],
            bufsize=0,
            # On Windows, a Julia that inherits a pipe hangs while anyone reads it: libuv's pull request 1273.
            stdin=subprocess.PIPE if pipes else subprocess.DEVNULL,
            stdout=subprocess.PIPE if pipes else log,
            stderr=log,
            env=os.environ | settings() | variables | {"PYTHONPATH": path},
        )
        _running.add(self)

    # Ctrl-C goes to a whole process group, and only the caller can turn it into the best answer so far. So
    # the script gets a group of its own.
    if sys.platform == "win32":

        def _start(self, script: list[str], **how: Any) -> subprocess.Popen[bytes]:
            from pymgs.engines.julia import windows_job

            # Suspended, it can start nothing before it is in the job.
            flags = subprocess.CREATE_NEW_PROCESS_GROUP | windows_job.CREATE_SUSPENDED
            process = subprocess.Popen([sys.executable, "-P", "-u", *script], creationflags=flags, **how)
            try:
                self._lifeline = windows_job.enclose(process.pid)
            except BaseException:
                process.kill()
                raise
            return process

        def _kill_tree(self) -> None:
            from pymgs.engines.julia import windows_job

            windows_job.close(self._lifeline)

    else:

        def _start(self, script: list[str], **how: Any) -> subprocess.Popen[bytes]:
            watched, self._lifeline = os.pipe()
            command = [sys.executable, "-P", "-u", str(_FOLDER / "watchdog.py"), str(watched), *script]
            try:
                return subprocess.Popen(command, pass_fds=[watched], start_new_session=True, **how)
            except BaseException:
                os.close(self._lifeline)
                raise
            finally:
                os.close(watched)

        def _kill_tree(self) -> None:
            # Once a process has been waited for, its number may be another's. Then the watchdog acts.
            if self.process.returncode is None:
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    os.killpg(self.process.pid, signal.SIGKILL)
            os.close(self._lifeline)

    def end(self) -> None:
        """End the script and whatever it has started."""
        if self in _running:
            _running.remove(self)
            self._kill_tree()
            self.process.kill()
            self.process.wait()


def _disown_scripts() -> None:
    """In a forked child, let go of the parent's pipes, so that its scripts still end with the parent."""
    while _running:
        script = _running.pop()
        script.process.returncode = 0
        os.close(script._lifeline)
        for pipe in filter(None, (script.process.stdin, script.process.stdout)):
            pipe.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_scripts)


def complaint(log: str, otherwise: str) -> str:
    """The line of a script's output that says what went wrong."""
    lines = map(str.strip, re.sub(r"\x1b\[[0-9;]*m", "", log).splitlines())
    errors = (line for line in lines if re.match(r"ERROR: |[\w.]*(Error|Exception): |\[\d+\] signal", line))
    return next(errors, otherwise).removeprefix("ERROR: ").rstrip(".")

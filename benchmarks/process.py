"""The time and memory of a child process and of all that it starts. Linux and macOS only."""

import contextlib
import os
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass

import psutil

from benchmarks.trees import Tree

_SAMPLE_SECONDS = 0.1


@dataclass(frozen=True)
class Usage:
    """What a process took, and what it printed."""

    wall: float
    cpu: float
    megabytes: float
    killed: bool
    output: str
    errors: str


def run_python(tree: Tree, arguments: list[str], timeout: float) -> Usage:
    """Run this interpreter in a source tree, and kill it after `timeout` seconds."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        began = time.perf_counter()
        child = subprocess.Popen(
            [sys.executable, *arguments], cwd=tree.folder, env=tree.environment, stdout=output, stderr=errors
        )
        ended, killed, sizes = threading.Event(), threading.Event(), [0]

        def watch(root: psutil.Process) -> None:
            while not ended.wait(_SAMPLE_SECONDS):
                with contextlib.suppress(psutil.NoSuchProcess):
                    family = [root, *root.children(recursive=True)]
                    sizes.append(sum(process.memory_info().rss for process in family))
                    if time.perf_counter() - began > timeout:
                        killed.set()
                        for process in family:
                            process.kill()

        watcher = threading.Thread(target=watch, args=[psutil.Process(child.pid)], daemon=True)
        watcher.start()
        # This counts the descendants that the child has waited for, as pymgs does for Julia.
        _, status, used = os.wait4(child.pid, 0)
        wall = time.perf_counter() - began
        child.returncode = os.waitstatus_to_exitcode(status)
        ended.set()
        watcher.join()
        # The system knows the peak of the largest process, which samples can miss, but not that of the sum.
        peak = max(*sizes, used.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
        output.seek(0)
        errors.seek(0)
        cpu = used.ru_utime + used.ru_stime
        return Usage(wall, cpu, peak / 1e6, killed.is_set(), output.read(), errors.read())

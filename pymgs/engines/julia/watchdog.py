"""Runs a script beside this file, and kills its process group when the parent ends. Not for Windows.

The arguments are a pipe that only the parent writes to, the script, and the script's own arguments. The
watchdog is a process, since a thread could not run: juliacall holds the interpreter's lock throughout.
"""

import os
import runpy
import signal
import sys


def main() -> None:
    """Fork the watchdog, and go on as the script."""
    lifeline, sys.argv = int(sys.argv[1]), sys.argv[2:]
    if os.fork() == 0:
        try:
            # The parent learns of the script's death from the end of these pipes.
            os.closerange(0, 3)
            os.read(lifeline, 1)
        finally:
            os.killpg(0, signal.SIGKILL)
    os.close(lifeline)
    runpy.run_path(sys.argv[0], run_name="__main__")


if __name__ == "__main__":
    main()

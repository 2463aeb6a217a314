"""The script that holds Julia, in a process of its own.

It imports nothing of pymgs: numpy would load the system's libstdc++ first, which can crash Julia's start.
"""

import os
import sys


def main() -> None:
    """Serve until the parent closes the pipe or dies."""
    # The pipes move out of the way of whatever Julia and HiGHS print.
    requests, answers = os.dup(0), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if sys.platform == "win32":
        import msvcrt

        requests, answers = msvcrt.get_osfhandle(requests), msvcrt.get_osfhandle(answers)
    from juliacall import Main

    Main.seval(f"import MGCore; MGCore.serve({requests}, {answers})")


if __name__ == "__main__":
    main()

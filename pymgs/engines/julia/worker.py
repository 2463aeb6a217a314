"""The script that holds Julia, in a process of its own.

It imports nothing of pymgs: numpy would load the system's libstdc++ first, which can crash Julia's start.
"""

import os


def main() -> None:
    """Serve until the parent closes the pipe or dies."""
    from juliacall import Main

    Main.seval("import MGCore; MGCore.serve()")
    # An orderly exit would wait for solves whose answers nobody wants.
    os._exit(0)


if __name__ == "__main__":
    main()

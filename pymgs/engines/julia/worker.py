"""The script that holds Julia, in a process of its own.

It imports nothing of pymgs: numpy would load the system's libstdc++ first, which can crash Julia's start.
"""

import ctypes
import os
import sys

_PROGRAM = """
try
    GC.enable(false)
    @eval import MGCore
    @eval MGCore.serve({requests}, {answers})
catch exception
    Base.display_error(exception, catch_backtrace())
    flush(stderr)
end
"""


def main() -> None:
    """Serve until the parent closes the pipe or dies."""
    # The pipes move out of the way of whatever Julia and HiGHS print.
    requests, answers = os.dup(0), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if sys.platform == "win32":
        import msvcrt

        requests, answers = msvcrt.get_osfhandle(requests), msvcrt.get_osfhandle(answers)
    import juliacall

    # `Main.seval` would first compile PythonCall's conversions, which nothing here needs.
    evaluate = juliacall.CONFIG["lib"].jl_eval_string
    evaluate.argtypes = [ctypes.c_char_p]
    evaluate(_PROGRAM.format(requests=requests, answers=answers).encode())
    os._exit(1)


if __name__ == "__main__":
    main()

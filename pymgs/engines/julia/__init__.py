"""The Julia engine: MGCore.jl, run through juliacall in a worker process.

Julia stays out of the caller's process, where it would take Ctrl-C, hang on a second thread and crash after
a fork.

May import `engines.contract`, `engines.options`, `problem` and, for the health check, `case`. `launching` and
what it imports need the standard library alone, so that Julia can start before numpy is loaded.
"""

from pymgs.engines.julia.timing import Timings, timings

__all__ = ["Timings", "timings"]

"""The Julia engine: MGCore.jl, run through juliacall in a worker process.

Julia stays out of the caller's process, where it would take Ctrl-C, hang on a second thread and crash after
a fork.
"""

from pymgs.engines.julia.engine import JuliaEngine
from pymgs.engines.julia.timing import Timings, timings

__all__ = ["JuliaEngine", "Timings", "timings"]

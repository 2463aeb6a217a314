"""Where the Julia engine's time goes, for benchmarks."""

import os
import threading
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Timings:
    """Seconds on the clock since this process began, added up over all threads."""

    start: float = 0.0
    """Setting Julia up, starting it and loading the core."""
    build: float = 0.0
    """Building models in JuMP."""
    solve: float = 0.0
    """HiGHS, with loading each task into it."""
    bridge: float = 0.0
    """The rest of every request: writing, sending and reading, both ways."""


_spent, _lock = Timings(), threading.Lock()


def timings() -> Timings:
    """The time spent so far."""
    return _spent


def spend(**seconds: float) -> None:
    """Add to some of the timings."""
    global _spent
    with _lock:
        _spent = replace(_spent, **{name: getattr(_spent, name) + more for name, more in seconds.items()})


def _start_afresh() -> None:
    global _spent, _lock
    _spent, _lock = Timings(), threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)

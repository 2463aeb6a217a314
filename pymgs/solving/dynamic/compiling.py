"""Compiling the recursion's inner loops with Numba."""

import contextlib
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from pymgs.solving.tasks import StoppedError

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Machine code that releases the interpreter's lock, and is kept on disk where that can be written.

    It cannot make arrays. Counting their references, which Numba's runtime would do, doubles its time.
    """
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**options)(function))


def is_compiled(function: Any) -> bool:
    """Whether a function's machine code is loaded, or seems to be on disk."""
    folder = function.stats.cache_path
    return bool(function.signatures or (folder and any(Path(folder).glob(f"*.{function.__name__}-*.nbi"))))


def compile_by(call: Callable[[], object], stop: threading.Event) -> None:
    """Make a first call aside, since compiling cannot be interrupted. An error will show in the next."""

    def quietly() -> None:
        with contextlib.suppress(Exception):
            call()

    thread = threading.Thread(target=quietly, name="pymgs-compiling", daemon=True)
    thread.start()
    while thread.is_alive():
        if stop.is_set():
            raise StoppedError
        thread.join(0.05)

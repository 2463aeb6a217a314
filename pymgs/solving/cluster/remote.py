"""What runs on a Dask worker."""

import contextlib
import pickle
import threading
import zlib
from collections.abc import Callable, Iterator
from typing import Any, Literal

from pymgs.engines.choice import choose_engine
from pymgs.errors import EngineError, NoSolutionError, PymgsError

Reply = tuple[Literal["answer", "unfit"], str, Any]
"""The kind, the worker's address, and either a packed answer or error, or why the worker cannot serve."""

_LOOK_SECONDS = 0.2
_STARTED = ("executing", "long-running", "resumed", "memory", "error")
_stops: dict[str, threading.Event] = {}
"""The calls that are running in this process, by their keys."""


def pack(thing: Any) -> bytes:
    """Bytes that the scheduler passes on unread, so that it needs no pymgs. A model shrinks several times."""
    return zlib.compress(pickle.dumps(thing, pickle.HIGHEST_PROTOCOL), 1)


def unpack(packed: bytes) -> Any:
    """What was packed."""
    return pickle.loads(zlib.decompress(packed))


def entry_point() -> Callable[[str, str, bytes], Reply]:
    """The function that Dask runs. Being nested, it travels as code, and so runs where pymgs is missing."""

    def enter(version: str, engine: str, call: bytes) -> Reply:
        from distributed import get_worker

        worker = get_worker()
        try:
            # The worker's own copy, which may be any release.
            found = getattr(__import__("pymgs"), "__version__", "of no known version")
            if found != version:
                return "unfit", worker.address, f"has pymgs {found}. Install pymgs {version} on every worker."
            from pymgs.solving.cluster.remote import serve
        except ImportError as error:
            fix = f"Install pymgs {version} on every worker."
            return "unfit", worker.address, f"cannot import pymgs ({error}). {fix}"
        return serve(worker, engine, call)

    return enter


def serve(worker: Any, engine_name: str, call: bytes) -> Reply:
    """Run one call. Its answer is None if it was stopped before the engine had started."""
    with _stoppable(worker, worker.get_current_task()) as stop:
        try:
            engine = choose_engine(engine_name, worker.state.nthreads, stop, announce=False)
        except EngineError as error:
            return "unfit", worker.address, f"lacks the {engine_name} engine. {error}"
        except NoSolutionError:
            return "answer", worker.address, pack(None)
        try:
            answer = unpack(call)(engine, stop)
        except PymgsError as error:
            answer = error
        return "answer", worker.address, pack(answer)


def stop_calls(keys: list[str], dask_worker: Any) -> list[str]:
    """Stop those of the calls that run here. Returns the ones that will have an answer from this worker."""
    for key in keys:
        if stop := _stops.get(key):
            stop.set()
    return [key for key in keys if _state(dask_worker, key) in _STARTED]


@contextlib.contextmanager
def _stoppable(worker: Any, key: str) -> Iterator[threading.Event]:
    """An event set by `stop_calls`, or by the loss of the caller: Dask never ends a running task."""
    from distributed import Reschedule

    stop, orphaned = threading.Event(), threading.Event()

    def look() -> None:
        if _stops.get(key) is not stop:
            return
        if _state(worker, key) in ("cancelled", None) or worker.status.name in ("closing", "closed"):
            orphaned.set()
            stop.set()
        else:
            worker.loop.call_later(_LOOK_SECONDS, look)

    _stops[key] = stop
    try:
        worker.loop.add_callback(look)
        yield stop
    finally:
        # Workers that are threads of one process share the table, and a retry may overlap the first try.
        if _stops.get(key) is stop:
            del _stops[key]
    if orphaned.is_set():
        # Should the scheduler want the call after all, half an answer must not pass for the whole.
        raise Reschedule


def _state(worker: Any, key: str) -> str | None:
    task = worker.state.tasks.get(key)
    return None if task is None else task.state

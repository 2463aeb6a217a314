"""Calls on a Dask cluster that can be stopped, and that never wait for a cluster that is gone."""

import asyncio
import concurrent.futures
import contextlib
import threading
import time
import uuid
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

from pymgs.engines.contract import Engine
from pymgs.errors import EngineError, PymgsError
from pymgs.solving.cluster import remote
from pymgs.version import VERSION

Answer = TypeVar("Answer")

_TICK_SECONDS = 0.1
_COUNT_SECONDS = 0.5
_REPLY_SECONDS = 5.0
_WORKERLESS_SECONDS = 30.0
"""Long enough for a worker that died to be started again."""
_SILENT_SECONDS = 60.0
_UNHEARD_SECONDS = 20.0
"""How long a stopped call is waited for while no worker says that it has it."""


class ClusterError(EngineError):
    """The cluster cannot serve, whatever it is asked."""


class Cluster:
    """Dask's blocking calls have no end if the scheduler falls silent, so all waiting is done here."""

    def __init__(self, client: Any, engine_name: str) -> None:
        self._client, self._engine_name = client, engine_name
        self.threads = 0
        """The threads of all workers, as last counted."""
        self._heard = self._had_workers = time.monotonic()
        self._stopping: dict[str, float] = {}
        """For each stopped call, the time until which its answer is worth waiting for."""
        self._lock, self._counted = threading.Lock(), threading.Event()
        self._check()
        self._watchers = [self._start(self._count_threads()), self._start(self._pass_on_stops())]
        self._counted.wait(_REPLY_SECONDS)

    def call(
        self, function: Callable[[Engine, threading.Event], Answer], stop: threading.Event
    ) -> Answer | None:
        """Run a function on a worker, with that worker's engine and an event that follows `stop`.

        Returns None if it was stopped before it could give an answer. Dask runs it again if its worker dies.
        """
        if stop.is_set():
            return None
        key = f"pymgs-{uuid.uuid4().hex}"
        try:
            self._check()
            reply = self._await(key, self._start(self._ask(key, remote.pack(function))), stop)
        except ClusterError:
            if not stop.is_set():
                raise
            reply = None
        if reply is None:
            return None
        kind, worker, content = reply
        if kind == "unfit":
            raise ClusterError(f"The Dask worker at {worker} {content}")
        answer = remote.unpack(content)
        if isinstance(answer, PymgsError):
            raise answer
        return answer

    def close(self) -> None:
        """Stop watching. The client stays open."""
        for watcher in self._watchers:
            watcher.cancel()

    def _await(
        self, key: str, asking: concurrent.futures.Future[remote.Reply], stop: threading.Event
    ) -> remote.Reply | None:
        try:
            while not concurrent.futures.wait([asking], _TICK_SECONDS).done:
                self._check()
                if stop.is_set():
                    with self._lock:
                        now = time.monotonic()
                        if self._stopping.setdefault(key, now + _UNHEARD_SECONDS) <= now:
                            return None
            if asking.cancelled():
                raise _lost()
            return asking.result()
        finally:
            asking.cancel()
            with self._lock:
                self._stopping.pop(key, None)

    def _check(self) -> None:
        now = time.monotonic()
        if self._client.status != "running":
            raise _lost()
        if now - self._heard > _SILENT_SECONDS:
            raise ClusterError(
                f"The Dask scheduler has not answered for {_SILENT_SECONDS:g} seconds. Check that it is "
                "running and can be reached."
            )
        if self._heard - self._had_workers > _WORKERLESS_SECONDS:
            raise ClusterError(
                f"The Dask cluster has had no workers for {_WORKERLESS_SECONDS:g} seconds. Start some with "
                "`dask worker ADDRESS`. If they are slow to come, call client.wait_for_workers(1) first."
            )

    def _start(self, work: Coroutine[Any, Any, Answer]) -> concurrent.futures.Future[Answer]:
        """Run on the client's own event loop, where its methods return awaitables and do not block."""
        try:
            return asyncio.run_coroutine_threadsafe(work, self._client.loop.asyncio_loop)
        except (AttributeError, RuntimeError):
            work.close()
            raise _lost() from None

    async def _ask(self, key: str, call: bytes) -> remote.Reply:
        from distributed import KilledWorker

        try:
            with contextlib.ExitStack() as stack:
                arguments = VERSION, self._engine_name, call
                future = self._client.submit(remote.entry_point(), *arguments, key=key)
                stack.callback(future.release)
                # Releasing the future ends this cleanly. Cancelling would hit others that share its request.
                gathering = asyncio.ensure_future(self._client.gather(future))
                gathering.add_done_callback(lambda ended: ended.cancelled() or ended.exception())
                return await asyncio.shield(gathering)
        except KilledWorker as error:
            raise EngineError(
                f"{error.allowed_failures + 1} Dask workers in a row died during this solve, most likely for "
                "lack of memory. Raise their --memory-limit, or see their logs."
            ) from None
        except (concurrent.futures.CancelledError, OSError) as error:
            raise _lost() from error
        except Exception as error:
            if self._client.status != "running":
                raise _lost() from error
            raise EngineError(
                f"A solve failed on the Dask cluster: {type(error).__name__}: {error}"
            ) from error

    async def _count_threads(self) -> None:
        while True:
            # `_check` reports a scheduler that keeps failing to answer.
            with contextlib.suppress(Exception):
                self.threads = sum((await self._client.nthreads()).values())
                self._heard = time.monotonic()
                if self.threads:
                    self._had_workers = self._heard
            self._counted.set()
            await asyncio.sleep(_COUNT_SECONDS)

    async def _pass_on_stops(self) -> None:
        """Cancelling a task would lose its best point, so the workers are told apart from their tasks."""
        while True:
            await asyncio.sleep(_TICK_SECONDS)
            with self._lock:
                keys = list(self._stopping)
            if keys:
                # If a worker does not reply, the calls run out of their time in `_stopping`.
                with contextlib.suppress(Exception):
                    async with asyncio.timeout(_REPLY_SECONDS):
                        replies = await self._client.run(remote.stop_calls, keys, on_error="return")
                    self._note_replies(keys, list(replies.values()))

    def _note_replies(self, keys: list[str], replies: list[list[str] | Exception]) -> None:
        lists = [reply for reply in replies if not isinstance(reply, Exception)]
        started, now = set().union(*lists), time.monotonic()
        with self._lock:
            for key in self._stopping.keys() & keys:
                if key in started:
                    self._stopping[key] = now + _UNHEARD_SECONDS
                elif len(lists) == len(replies):
                    self._stopping[key] = now


def _lost() -> ClusterError:
    return ClusterError(
        "The connection to the Dask scheduler is closed or was lost, or the cluster was restarted. Check "
        "that the scheduler is running, and connect again."
    )

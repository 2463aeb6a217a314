"""Real Dask clusters on loopback."""

import contextlib
import os
import signal
import time
from unittest import mock

import pytest


@contextlib.contextmanager
def _client(workers):
    distributed = pytest.importorskip("distributed")
    # Even with no dashboard a scheduler serves HTTP, and by default on a fixed port.
    quiet = {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with (
        # Dask sets its workers' variables in this process too.
        mock.patch.dict(os.environ),
        distributed.LocalCluster(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", **quiet
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def _until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (answer := condition()):
        assert time.monotonic() < deadline, "this never came about"
        time.sleep(0.05)
    return answer


def _leftovers(client):
    def on_worker(dask_worker):
        from pymgs.solving.cluster import remote

        return [*dask_worker.state.tasks, *remote._stops]

    kept = [key for keys in client.run(on_worker).values() for key in keys]
    return [*kept, *client.cluster.scheduler.tasks, *client.futures]


@pytest.fixture(scope="module")
def shared_client():
    with _client(2) as client:
        yield client


@pytest.fixture
def client(shared_client):
    """A client of two worker processes, on which the test must leave nothing."""
    yield shared_client
    _until(lambda: len(shared_client.nthreads()) == 2)
    _until(lambda: not _leftovers(shared_client))


@pytest.fixture
def workerless_client():
    with _client(0) as client:
        yield client


@pytest.fixture
def until():
    """Waits for a function to return something, and returns that."""
    return _until


@pytest.fixture
def killer(client):
    """A `progress` callback that kills the first worker to have a task, and keeps its id in `killed`."""
    ids = client.run(os.getpid)

    def kill(state):
        busy = [worker for worker, keys in client.processing().items() if keys]
        if busy and not kill.killed:
            kill.killed.append(ids[busy[0]])
            os.kill(ids[busy[0]], getattr(signal, "SIGKILL", signal.SIGTERM))

    kill.killed = []
    return kill

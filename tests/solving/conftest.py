"""A pool of workers on each engine."""

import threading

import pytest

from pymgs.engines.choice import choose_engine
from pymgs.solving.workers import Workers


@pytest.fixture
def workers(engine):
    stop = threading.Event()
    pool = Workers(choose_engine(engine, 2, stop, False), 2, stop)
    yield pool
    pool.close()

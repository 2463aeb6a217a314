"""Settings and fixtures for the whole suite. PYMGS_ENGINE=julia runs all of it on Julia."""

import gc
import os
import threading

import pytest

from pymgs.engines.choice import choose_engine
from pymgs.errors import EngineError

# No test may ever download Julia.
os.environ["PYTHON_JULIAPKG_OFFLINE"] = "yes"
os.environ.setdefault("PYMGS_ENGINE", "portable")


def pytest_collection_finish():
    """The peers' modules make a large heap, which every full collection of garbage would go through."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def julia():
    """The real Julia engine. A test skips where it has not been set up, and fails where it is broken."""
    from pymgs.engines.julia import installation

    try:
        return choose_engine("julia", 2, threading.Event(), announce=False)
    except EngineError as error:
        if (
            os.environ["PYMGS_ENGINE"] == "julia"
            or installation.chosen_location()
            or installation.prepared_location()
        ):
            raise
        pytest.skip(str(error))


@pytest.fixture(params=["portable", "julia"])
def engine(request):
    """The name of each engine in turn."""
    if request.param == "julia":
        request.getfixturevalue("julia")
    return request.param

"""Settings and fixtures for the whole suite."""

import os

import pytest

# No test may ever download Julia.
os.environ["PYTHON_JULIAPKG_OFFLINE"] = "yes"
os.environ.setdefault("PYMGS_ENGINE", "portable")


@pytest.fixture(params=["portable"])
def engine(request):
    return request.param

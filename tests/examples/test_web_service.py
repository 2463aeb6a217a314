"""examples/web_service.py."""

import asyncio
import runpy
from types import SimpleNamespace

import pytest
import worked_results as worked
from fastapi.testclient import TestClient
from support import ROOT

import pymgs


@pytest.fixture(scope="module")
def service():
    return SimpleNamespace(**runpy.run_path(str(ROOT / "examples" / "web_service.py")))


def post(service, **changes):
    return TestClient(service.app).post("/value", json=worked.two_hours().model_dump(mode="json") | changes)


def test_it_values_a_case(service, engine, monkeypatch):
    monkeypatch.setenv("PYMGS_ENGINE", engine)
    answer = post(service).json()
    assert (answer["value"], answer["engine"]) == (pytest.approx(17.5), engine)


@pytest.mark.parametrize(
    ("changes", "code", "named"),
    [
        ({"rampin": {"power": 2}}, 422, "rampin"),
        ({"ramping": None}, 422, "no such section"),
        ({"ramping": {"power": 9}}, 409, "ramping"),
    ],
)
def test_each_failure_has_its_status(service, changes, code, named):
    response = post(service, **changes)
    assert (response.status_code, named in response.text) == (code, True)


def test_a_request_cannot_name_a_file(service, tmp_path):
    file = tmp_path / "prices.csv"
    file.write_text("time,price\n2025-01-31T23:00+01:00,50\n2025-02-01T00:00+01:00,10\n")
    grid = {"price": {"file": str(file)}, "import_limit": 10}
    assert worked.two_hours().replace({"grid": grid}).grid.price == (50, 10)
    assert post(service, grid=grid).status_code == 422


def test_a_caller_that_hangs_up_cancels_its_solve(service, monkeypatch):
    async def is_disconnected():
        return True

    def solve_until_cancelled(case, cancel, **keywords):
        return SimpleNamespace(summary=lambda: {"cancelled": cancel.wait(30)})

    monkeypatch.setattr(pymgs, "value", solve_until_cancelled)
    request = SimpleNamespace(is_disconnected=is_disconnected)
    assert asyncio.run(service.value(worked.two_hours(), request)) == {"cancelled": True}


def test_the_case_is_in_the_api_description(service):
    assert "Generator" in TestClient(service.app).get("/openapi.json").json()["components"]["schemas"]

"""Many sites in one call, here and on a cluster."""

import json
import os
import shutil
import threading

import pytest
from support import CASES
from typer.testing import CliRunner

import pymgs
from pymgs.cli.app import app
from pymgs.studies.running import site as site_module

HEADROOM = CASES / "small" / "ramping-headroom.yaml"
# The case's working: 60 in the dear hour and 10 in the cheap one, for 2 MW in each.
HEADROOM_VALUE = 70 / 4


@pytest.fixture(params=["here", "cluster"])
def where(request):
    """The keywords for one site at a time here, or two on the cluster."""
    return {"workers": 1} if request.param == "here" else {"client": request.getfixturevalue("client")}


@pytest.fixture(scope="module")
def endless():
    """This soon has an interval, but an EXACT answer is far off."""
    units = [
        {"name": f"unit {n}", "min_power": 0.8 + n / 17, "max_power": 1.3 + n / 13, "energy_cost": 70 + n / 3}
        | {"start_cost": 30 + n, "min_up_hours": 3}
        for n in range(6)
    ]
    return pymgs.example_case(days=7).replace({"generators": units, "grid.export_limit": 0})


EXACT = {"tolerance": 0, "gap": 0}


def statuses(portfolio):
    return [site.status for site in portfolio.sites]


def test_each_bad_site_has_its_reason_and_the_others_finish(where, engine, tmp_path):
    good = pymgs.read_case(HEADROOM)
    sites = {
        "absent": tmp_path / "absent.yaml",
        "path": str(HEADROOM),
        "too small": good.replace({"ramping.power": 50}),
        "no service": good.replace({"ramping": None}),
        "case": good,
    }
    portfolio = pymgs.value_portfolio(sites, engine=engine, **where)
    table = portfolio.table
    assert list(table.index) == list(sites)
    assert statuses(portfolio) == ["invalid", "optimal", "infeasible", "invalid", "optimal"]
    assert list(table["value"].dropna()) == pytest.approx([HEADROOM_VALUE] * 2)
    assert "no such file" in table["reason"]["absent"]
    assert "ramping" in table["reason"]["too small"]
    assert (portfolio.violations, portfolio.sites[1].valuation.base.engine) == ((), engine)


def test_a_fault_at_one_site_spares_the_others(monkeypatch):
    def faulty(case, **keywords):
        return 1 / 0 if case.name == "cursed" else pymgs.value(case, **keywords)

    monkeypatch.setattr(site_module, "value", faulty)
    portfolio = pymgs.value_portfolio([pymgs.read_case(HEADROOM).replace({"name": "cursed"}), HEADROOM])
    assert statuses(portfolio) == ["failed", "optimal"]
    assert "ZeroDivisionError" in portfolio.sites[0].reason


def test_the_keywords_reach_every_site():
    # With 1 MW held the generator gives up 1 MW at a margin of 30, and still runs at a loss of 10.
    table = pymgs.value_portfolio([HEADROOM, HEADROOM], reserve=1).table
    assert list(table["extra_cost"]) == pytest.approx([40, 40])


def test_names_are_distinct():
    case = pymgs.read_case(HEADROOM).replace({"name": None})
    mill, second = case.replace({"name": "mill"}), case.replace({"name": "mill (2)"})
    sites = ["north/case.yaml", "south/case.yaml", "port.yaml", case, mill, mill, second]
    names = ["north/case.yaml", "south/case.yaml", "port", "site 4", "mill", "mill (3)", "mill (2)"]
    assert list(pymgs.value_portfolio(iter(sites)).table.index) == names


@pytest.mark.parametrize(
    ("keywords", "named"),
    [
        ({"cases": []}, "cases: is empty"),
        ({"cases": HEADROOM}, "use pymgs.value"),
        ({"cases": None}, "cases: must be a list"),
        ({"cases": [HEADROOM, 3]}, r"cases\[1\]"),
        ({"cases": {"mill": {"grid": {}}}}, r"cases\['mill'\]"),
        ({"service": "rampin"}, "Did you mean 'ramping'"),
        *(({name: -2}, name) for name in ("tolerance", "gap", "reserve", "load_error", "peak_days")),
        *(({name: "x"}, name) for name in ("time_limit", "engine", "workers", "client", "cancel")),
        ({"reserve": 0}, "reserve"),
    ],
)
def test_a_bad_argument_is_one_error(keywords, named):
    with pytest.raises(pymgs.CaseError, match=named):
        pymgs.value_portfolio(**({"cases": [HEADROOM, HEADROOM]} | keywords))


@pytest.mark.parametrize(("count", "cores"), [(2, [2, 1]), (7, [1] * 3)])
def test_the_cores_are_filled_and_no_more(monkeypatch, count, cores):
    running, seen, together = {}, [], threading.Event()

    def watched(case, **keywords):
        running[id(case)] = keywords["workers"]
        seen.append(sorted(running.values(), reverse=True))
        if len(running) == len(cores):
            together.set()
        together.wait(30)
        try:
            return pymgs.value(case, **keywords)
        finally:
            del running[id(case)]

    monkeypatch.setattr(site_module, "value", watched)
    assert statuses(pymgs.value_portfolio([HEADROOM] * count, workers=3)) == ["optimal"] * count
    assert cores in seen
    assert max(map(sum, seen)) == 3


@pytest.mark.parametrize("way", ["cancel", "Ctrl-C"])
def test_a_stop_keeps_the_sites_that_are_done(where, endless, way):
    cancel, pressed = threading.Event(), []

    def stop(state):
        if state.stage.startswith("1 of 5") and not pressed:
            pressed.append(state.fraction)
            if way == "Ctrl-C":
                raise KeyboardInterrupt
            cancel.set()

    sites = [HEADROOM, *[endless] * 4]
    portfolio = pymgs.value_portfolio(sites, **EXACT, progress=stop, cancel=cancel, **where)
    assert pressed == [0.2]
    assert portfolio.sites[0].valuation.value == pytest.approx(HEADROOM_VALUE)
    assert set(statuses(portfolio)[1:]) <= {"interrupted", "no_solution"}
    assert "interrupted before this site had a schedule" in portfolio.sites[-1].reason


def test_a_hard_site_gives_way_after_its_share_of_the_time(endless):
    # Its share is a thousandth of the limit. The sites that follow have no file, and take no time.
    sites = [endless, HEADROOM, *["absent.yaml"] * 998]
    portfolio = pymgs.value_portfolio(sites, **EXACT, time_limit=100, workers=1)
    assert statuses(portfolio)[:3] == ["time_limit", "optimal", "invalid"]
    hard = portfolio.sites[0].valuation
    assert (hard.status, hard.with_service.status, hard.violations) == ("time_limit", "time_limit", ())


def test_the_time_limit_is_for_the_whole_portfolio(where, endless):
    portfolio = pymgs.value_portfolio([endless] * 40, **EXACT, time_limit=0.5, **where)
    assert set(statuses(portfolio)) <= {"time_limit", "no_solution"}
    assert "Raise time_limit" in portfolio.sites[-1].reason


def test_a_killed_worker_costs_no_site(client, killer):
    week = pymgs.example_case(days=7)
    sites = [week, week.replace({"ramping.power": 1}), HEADROOM]
    there = pymgs.value_portfolio(sites, tolerance=0.05, client=client, progress=killer)
    assert killer.killed
    assert statuses(there) == ["optimal"] * 3
    assert there.table.equals(pymgs.value_portfolio(sites, tolerance=0.05).table)


def test_a_lost_cluster_keeps_the_sites_that_are_done(client, endless):
    from distributed import Client

    with Client(client.scheduler.address, set_as_default=False) as caller:

        def hang_up(state):
            if state.fraction > 0:
                caller.close()

        sites = [HEADROOM, *[endless] * 3]
        portfolio = pymgs.value_portfolio(sites, **EXACT, client=caller, progress=hang_up)
    assert statuses(portfolio) == ["optimal", "failed", "failed", "failed"]
    assert all("closed or was lost" in site.reason for site in portfolio.sites[1:])


def test_the_command_reads_files_here_and_solves_there(client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert str(tmp_path) not in client.run(os.getcwd).values()
    for name in ("A.yaml", "B.yaml"):
        shutil.copy(HEADROOM, name)
    before = client.cluster.scheduler.n_tasks
    arguments = ["value", "A.yaml", "B.yaml", "--scheduler", client.scheduler.address, "--json"]
    outcome = CliRunner().invoke(app, arguments)
    assert outcome.exit_code == 0, outcome.output
    values = {site["site"]: site["value"] for site in json.loads(outcome.stdout)["sites"]}
    assert values == pytest.approx({"A": HEADROOM_VALUE, "B": HEADROOM_VALUE})
    assert client.cluster.scheduler.n_tasks == before + 2

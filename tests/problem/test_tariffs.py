"""Tariffs on cases that are worked by hand, and the size of their model."""

import threading

import numpy as np
import pytest
from model_points import built, read
from network_cases import two_buses
from random_bills import random_tariff_case
from support import CASES

import pymgs
from pymgs import Case, read_case
from pymgs.engines.portable import PortableEngine
from pymgs.solving.workers import Workers
from pymgs.studies.running.billing import with_least_bill
from pymgs.studies.tables.reading import Reading

GAS = {"name": "gas", "max_power": 2, "energy_cost": 30}


def site(tariff, demand, **keys):
    loads = [{"name": "site", "demand": demand}]
    return Case(**{"grid": {"price": 10, "import_limit": 10}, "loads": loads, "tariff": tariff} | keys)


def test_a_plain_demand_charge_has_rows_only_where_the_import_can_set_the_peak():
    case = site({"demand_charges": [{"name": "peak", "price": 9}]}, [1, 6, 4, 5, 3], generators=[GAS])
    problem, model = built(case)
    assert np.diff(model.row_ranges["tariff"]).tolist() == [2]
    (column,) = set(model.variables["tariff/demand0_peak"].ravel())
    assert len(model.money) == len(built(case.replace({"tariff": None}))[1].money) + 1
    bounds = [bound[column] * problem.power_base for bound in (model.program.lower, model.program.upper)]
    assert bounds == [4, 6]


@pytest.mark.parametrize(("prices", "binaries"), [((1, 2, 3), 0), ((3, 2, 1), 1), ((1, 2, 1), 0)])
def test_only_a_price_that_falls_at_an_edge_within_reach_has_a_binary(prices, binaries):
    tiers = [{"up_to": end, "price": price} for end, price in zip((5, 9, None), prices, strict=True)]
    case = site({"energy_tiers": tiers}, [4, 4], generators=[GAS])
    count = (
        built(case)[1].program.integer.sum() - built(case.replace({"tariff": None}))[1].program.integer.sum()
    )
    assert count == binaries


def test_rising_tiers_per_peak_cannot_claim_a_peak_that_was_not_measured():
    # Beyond 1 kWh per kW, energy costs 100 more. The battery can raise the real peak to 1.1.
    tariff = {"energy_tiers": [{"up_to": 1, "price": 0}, {"price": 100}], "tiers_per": "peak"}
    store = {"name": "battery", "capacity": 0.1, "max_charge": 5, "max_discharge": 5, "initial_energy": 0}
    schedule = pymgs.schedule(site(tariff, [1, 1, 1], storage=[store]), gap=0)
    assert schedule.objective == pytest.approx(30 + 100 * (3 - 1.1))


def test_a_rebate_on_imports_is_paid_on_real_imports_only():
    grid = {"price": 40, "import_limit": 9, "export_limit": 9}
    case = site({"energy_tiers": [{"price": -15}]}, [1, 1], grid=grid, generators=[GAS])
    # In each hour, making 2 and selling 1 costs 20, and buying 1 costs 25.
    assert pymgs.schedule(case, gap=0).objective == pytest.approx(40)


def test_a_cap_on_the_cvar_cannot_be_met_by_overstating_a_peak():
    scenarios = [{"probability": 0.5, "series": {"site": demand}} for demand in (1, 3)]
    keys = {"uncertainty": {"scenarios": scenarios}, "risk": {"alpha": 0.5, "max_cvar_ratio": 1.2}}
    store = {"name": "battery", "capacity": 0.1, "max_charge": 5, "max_discharge": 5}
    case = site({"demand_charges": [{"name": "peak", "price": 100}]}, [2, 2], storage=[store], **keys)
    with pytest.raises(pymgs.InfeasibleError, match="max_cvar_ratio"):
        pymgs.schedule(case)


def test_a_charge_is_booked_in_the_last_step_of_its_period():
    schedule = pymgs.schedule(read_case(CASES / "small" / "tariff-ratchet.yaml"))
    assert schedule.costs["tariff"].tolist() == pytest.approx([0, 120, 0, 80])


def test_a_peak_that_a_search_left_too_high_is_taken_down():
    case = site({"demand_charges": [{"name": "peak", "price": 100}]}, [3, 5], generators=[GAS])
    problem, model = built(case)
    values = np.zeros(len(model.money) + 1)
    for name, power in {"grid/net": [3, 4], "generator0/block0": [0, 1], "tariff/demand0_peak": 5}.items():
        values[model.variables[name]] = np.array(power) / problem.power_base
    values[model.variables["generator0/on"]] = 1
    workers = Workers(PortableEngine(), 1, threading.Event())
    least = with_least_bill(Reading(case, problem, model, values[:-1]), values[:-1], workers)
    workers.close()
    assert read(model, least, "tariff/demand0_peak")[0] * problem.power_base == pytest.approx([4, 4])
    assert read(model, least, "grid/net")[0] * problem.power_base == pytest.approx([3, 4])


@pytest.mark.parametrize("seed", [1, 5, 7])
def test_a_search_that_stops_early_reports_the_bill_of_its_import(seed):
    case = Case(**random_tariff_case(seed)).replace({"risk": None, "reserves": None})
    schedule = pymgs.schedule(case, gap=0.2)
    assert schedule.objective == pytest.approx(schedule.cost)


def test_the_peak_on_a_network_includes_the_losses():
    tariff = {"demand_charges": [{"name": "peak", "price": 100}], "energy_tiers": [{"price": 5}]}
    # At 1 per unit, an import of g loses 0.01 g x g on its way to a load of 5.
    imported = (1 - (1 - 4 * 0.01 * 5) ** 0.5) / 0.02
    assert pymgs.schedule(two_buses(tariff=tariff)).objective == pytest.approx(115 * imported, rel=1e-5)


def test_each_sample_is_billed_for_its_own_peak():
    schedule = pymgs.schedule(site({"demand_charges": [{"name": "peak", "price": 100}]}, [5]))
    plain = pymgs.schedule(schedule.case.replace({"tariff": None}))
    billed, bare = (
        pymgs.out_of_sample(one, 5, errors={"site": {"sigma": 0.1}}).table["cost"]
        for one in (schedule, plain)
    )
    assert billed.tolist() == pytest.approx((11 * bare).tolist())
    assert bare.nunique() == 5

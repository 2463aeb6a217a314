"""Heat, islands, outages and products in each study. Each value is worked in its comment."""

import pytest
from support import CASES

import pymgs

NO_ERROR = {"site": {"sigma": 0.0}}
LINE = {"base_kv": 10, "grid_bus": "a", "lines": [{"from": "a", "to": "b", "r_ohm": 0.1, "x_ohm": 0.1}]}


def small(name, **changes):
    return pymgs.read_case(CASES / "small" / f"{name}.yaml").replace(changes)


def test_the_tables_of_heat():
    schedule = pymgs.schedule(small("heat-pump-and-tank"))
    assert schedule.tables["heat"].to_dict("list") == {
        "boiler": pytest.approx([0, 1]),
        "pump": pytest.approx([4, 0]),
        "tank": pytest.approx([-3, 3]),
    }
    assert schedule.tables["stored_heat"]["tank"].tolist() == pytest.approx([3, 0])
    assert list(schedule.dispatch) == ["grid", "site", "pump"]
    assert list(schedule.costs) == ["grid", "site", "pump", "boiler"]


def test_an_island_has_no_grid_in_its_tables():
    schedule = pymgs.schedule(small("equipment-island"))
    assert list(schedule.dispatch) == list(schedule.costs) == ["village", "solar", "diesel", "battery"]


def test_a_curve_with_heat():
    # The unit has 1 MW of room for nothing, and the next costs 15.
    curve = pymgs.bid_curve(small("heat-chp-ramping"), [1, 2])
    assert curve.table["extra_cost"].tolist() == pytest.approx([0, 15])


@pytest.mark.parametrize("name", ["heat-pump-and-tank", "equipment-island", "product-opportunity"])
def test_a_sample_without_error_costs_what_the_schedule_does(name):
    schedule = pymgs.schedule(case := small(name))
    test = pymgs.out_of_sample(schedule, 2, errors={case.loads[0].name: {"sigma": 0.0}})
    assert test.table["cost"].tolist() == pytest.approx([schedule.cost] * 2)
    assert test.table["failure"].tolist() == ["", ""]


def test_what_is_sold_stays_sold_in_a_samples_outage():
    # The unit serves the 2 MW at 30 whether or not the grid is there, and sells its other 2 MW at 15 and 25.
    case = small("product-opportunity", **{"loads.site.demand": 2, "grid.export_limit": 2, "grid.price": 30})
    schedule = pymgs.schedule(case.replace({"islanding": {"hours": 1}}))
    assert pymgs.out_of_sample(schedule, 3, errors=NO_ERROR).table["cost"].tolist() == pytest.approx([40] * 3)


def test_a_sample_gives_up_heat_before_firm_load():
    pump = {"name": "pump", "max_power": 1, "cop": 3}
    case = pymgs.Case(
        grid={"price": [10], "import_limit": 3},
        loads=[{"name": "site", "demand": 2}],
        heat={"demand": 3, "heat_pumps": [pump]},
    )
    table = pymgs.out_of_sample(pymgs.schedule(case), 12, errors={"site": {"sigma": 0.05}}).table
    assert set(table["failure"]) == {"", "heat"}
    assert not table["shed_energy"].any()


@pytest.mark.parametrize("name", ["heat-pump-and-tank", "equipment-island", "product-opportunity"])
def test_a_network_carries_them(name):
    case = small(name, network=LINE)
    far = "heat.heat_pumps.pump.bus" if case.heat else f"loads.{case.loads[0].name}.bus"
    schedule = pymgs.schedule(case.replace({far: "b"}))
    assert schedule.violations == ()
    assert 0 < schedule.summary()["losses"] < 0.05
    assert ("grid" in schedule.reactive_power) != case.is_island
    pytest.importorskip("pandapower")
    assert pymgs.replay_power_flow(schedule).table["loss_error"].max() < 1e-3


def ridden(hours, **keys):
    case = pymgs.Case(
        grid={"price": [10] * 3, "import_limit": 9}, loads=[{"name": "site", "demand": 1}], **keys
    )
    return pymgs.ride_through(pymgs.schedule(case), hours, start_hours=0).table["shed_energy"].tolist()


def test_a_unit_in_maintenance_does_not_ride_through():
    unit = {"name": "gas", "max_power": 2, "energy_cost": 90, "no_load_cost": 1, "available": [1, 0, 1]}
    assert ridden(2, generators=[unit]) == pytest.approx([1, 1])


def test_a_store_leaks_during_an_outage():
    # Of its 2 MWh it keeps half, gives that, and has nothing for the next two hours.
    store = {"name": "wheel", "capacity": 2, "initial_energy": 2, "final_energy": 0, "self_discharge": 0.5}
    assert ridden(3, storage=[store | {"max_charge": 2, "max_discharge": 2}]) == pytest.approx([2])


def test_heat_limits_a_unit_and_a_heat_pump_draws_during_an_outage():
    # Only 1 MW of heat can be used, so the unit gives 0.5 MW.
    chp = {"name": "chp", "max_power": 2, "energy_cost": 90, "heat_ratio": 2}
    assert ridden(3, generators=[chp], heat={"demand": 1, "max_dump": 0}) == pytest.approx([1.5])
    # The boiler gives 1 MW of the 4, and the pump needs 1 MW for the rest.
    heat = {"demand": 4, "boilers": [{"name": "boiler", "max_heat": 1}]}
    heat["heat_pumps"] = [{"name": "pump", "max_power": 2, "cop": 3}]
    assert ridden(3, heat=heat) == pytest.approx([6])


def test_an_island_has_no_grid_to_lose():
    with pytest.raises(pymgs.CaseError, match="no grid"):
        pymgs.ride_through(pymgs.schedule(small("equipment-island")), 1)

"""Each message's time and size are worked on paper."""

import numpy as np
import pytest
from support import CASES

import pymgs

GRID = {"price": 10, "import_limit": 4}
GAS = {"name": "gas", "max_power": 6, "energy_cost": 20}


def site(demand):
    return [{"name": "site", "demand": demand}]


def message(engine="portable", **keys):
    with pytest.raises(pymgs.InfeasibleError) as raised:
        pymgs.schedule(pymgs.Case(**{"grid": GRID} | keys), engine=engine)
    return str(raised.value)


def test_short_supply_names_the_time_the_size_and_both_limits(engine):
    with pytest.raises(pymgs.InfeasibleError) as raised:
        pymgs.schedule(pymgs.read_case(CASES / "small" / "infeasible-supply.yaml"), engine=engine)
    for words in ("2025-01-01 01:00", "supply is 2 MW short", "grid.import_limit", "gas's max_power"):
        assert words in str(raised.value)


CONFLICTS = {
    # 9 MW take 4 from the grid and 5 from the unit, which leaves 1 of the 2.
    "ramping": (
        {"loads": site([5, 9, 9.5]), "generators": [GAS], "ramping": {"power": 2}},
        ["01:00", "upward ramping reserve is 1 MW short", "grid.import_limit"],
    ),
    "no provider": (
        {"loads": site([1, 1, 1]), "ramping": {"power": [0, 0, 2]}},
        ["02:00", "ramping reserve is 2 MW short"],
    ),
    "reserve in kW": (
        {
            "power_unit": "kW",
            "grid": {"price": 0.1, "import_limit": 4000},
            "loads": site([5000, 9000]),
            "generators": [GAS | {"max_power": 6000}],
            "reserves": {"up": 2500},
        },
        ["01:00", "upward reserve is 1,500 kW short"],
    ),
    # The unit cannot run into an empty hour, and then may not restart for the next.
    "least time off": (
        {
            "loads": site([8, 0, 7]),
            "generators": [GAS | {"min_power": 2, "min_down_hours": 3}],
        },
        ["02:00", "supply is 3 MW short", "gas's min_down_hours"],
    ),
    # At most 1 MW in the first hour, and 1 more in the second.
    "ramp": (
        {"loads": site([1, 9]), "generators": [GAS | {"ramp_rate": 1}]},
        ["01:00", "supply is 3 MW short", "gas's ramp rate"],
    ),
    "surplus": (
        {"loads": site([3, 1]), "renewables": [{"name": "wind", "available": 2.5, "curtailable": False}]},
        ["01:00", "1.5 MW more supply", "grid.export_limit"],
    ),
    "final energy": (
        {
            "loads": site([3.5, 3.5]),
            "storage": [
                {
                    "name": "{store}",
                    "capacity": 4,
                    "initial_energy": 0,
                    "final_energy": 3,
                    "max_charge": 2,
                    "max_discharge": 2,
                }
            ],
        },
        ["01:00", "{store} ends 2 MWh short of its final_energy"],
    ),
    "flexible load": (
        {
            "time": {"step": "30min"},
            "loads": site([3.5] * 6),
            "flexible_loads": [{"name": "pump", "energy": 3, "max_power": 2, "window": ["00:00", "02:00"]}],
        },
        ["01:30", "pump gets 2 MWh less than its energy"],
    ),
    "feeder": (
        {"loads": site([2, 2]), "feeder": {"net_load": [0, 5], "ramp_limit": 3}},
        ["01:00", "rises 2 MW too far", "feeder.ramp_limit"],
    ),
    "islanding": (
        {"loads": site([5, 7]), "generators": [GAS], "islanding": {"hours": 1}},
        ["supply is 1 MW short with an outage from 2025-01-01 01:00", "the grid's outage"],
    ),
    "market": (
        {"loads": site([1, 4]), "market": {"assigned_power": 1, "deviation_limit": 1}},
        ["01:00", "supply is 2 MW short", "market.deviation_limit"],
    ),
    "heat": (
        {"loads": site(1), "heat": {"demand": [1, 4], "boilers": [{"name": "boiler", "max_heat": 2.5}]}},
        ["01:00", "heat is 1.5 MW short", "boiler's max_heat", "Add a boiler"],
    ),
    "heat that cannot be dumped": (
        {
            "loads": site(3),
            "generators": [GAS | {"min_power": 2, "heat_ratio": 2, "must_run": [0, 1]}],
            "heat": {"demand": [0, 1], "max_dump": 0.5},
        },
        ["01:00", "2.5 MW more heat", "gas's must_run", "raise heat.max_dump"],
    ),
    "heat beside a product": (
        {
            "loads": site(1),
            "generators": [GAS | {"heat_ratio": 1}],
            "heat": {"demand": [1, 4]},
            "products": [{"name": "down", "price": 5, "direction": "down"}],
        },
        ["01:00", "heat is 3 MW short"],
    ),
    "must run": (
        {"loads": site([3, 0.5]), "generators": [GAS | {"min_power": 2, "must_run": 1}]},
        ["01:00", "1.5 MW more supply", "Relax gas's must_run or gas's min_power"],
    ),
    "maintenance": (
        {"loads": site(5), "generators": [GAS | {"available": [1, 0]}]},
        ["01:00", "supply is 1 MW short", "gas's available"],
    ),
    "must run just before maintenance": (
        {
            "loads": site(3),
            "generators": [GAS | {"must_run": [0, 0, 1, 0], "available": [1, 0, 1, 0], "min_up_hours": 2}],
        },
        ["03:00", "gas cannot keep its min_up_hours", "must_run or available"],
    ),
    "maintenance while hours are owed": (
        {
            "loads": site(3),
            "generators": [
                GAS | {"available": [1, 0], "min_up_hours": 3, "initial": {"running": True, "hours": 1}}
            ],
        },
        ["01:00", "gas is not available, but its initial state keeps it on"],
    ),
    # 10 and 20 cost a mean of 15 and a CVaR of 20, and nothing can be wasted: 20 - 1.2 x 15.
    "risk": (
        {
            "loads": site([1]),
            "uncertainty": {"scenarios": [{"probability": 0.5, "series": {"site": size}} for size in (1, 2)]},
            "risk": {"alpha": 0.5, "max_cvar_ratio": 1.2},
        },
        ["the CVaR is 2 above"],
    ),
}


@pytest.mark.parametrize("name", CONFLICTS)
def test_a_conflict_is_told_in_the_users_terms(name):
    keys, phrases = CONFLICTS[name]
    text = message(**keys)
    assert [phrase for phrase in phrases if phrase not in text] == [], text


def test_the_first_of_several_failures_in_a_long_horizon_is_named(engine):
    demand = np.full(24 * 40, 5.0)
    demand[[24 * 19 + 7, 24 * 33]] = 10.5, 14
    text = message(engine, loads=site(demand), generators=[GAS | {"min_power": 1}])
    assert "2025-01-20 07:00" in text
    assert "supply is 0.5 MW short" in text


def test_a_store_that_runs_dry_over_weeks_is_found():
    # 1 MW short in every hour, 500.25 MWh last for 500 hours: 20 days and 20 hours.
    store = {"name": "lake", "capacity": 600, "initial_energy": 500.25, "final_energy": 0}
    text = message(loads=site([5.0] * 720), storage=[store | {"max_charge": 2, "max_discharge": 2}])
    assert "2025-01-21 20:00" in text
    assert "supply is 0.75 MW short" in text


def test_a_long_horizon_that_only_whole_switches_make_infeasible():
    # The relaxation runs the unit for a third of the hour.
    demand = np.full(24 * 10, 3.0)
    demand[130] = 4.5
    text = message(loads=site(demand), generators=[GAS | {"min_power": 5.5}])
    assert "2025-01-06 10:00" in text
    assert "supply is 0.5 MW short" in text


def test_a_minimum_above_the_islanded_load_is_the_rule_to_change():
    with pytest.raises(pymgs.InfeasibleError) as raised:
        pymgs.schedule(pymgs.read_case(CASES / "faults" / "least-output-too-high.yaml"))
    text = str(raised.value)
    for words in ("01:00", "With g on, there is 1 MW more supply", "Relax g's min_power"):
        assert words in text
    assert "max_power" not in text
    assert "capacity" not in text


def test_a_stores_minimum_is_named_in_the_same_way():
    store = {"name": "flywheel", "capacity": 9, "final_energy": 0, "max_charge": 4, "max_discharge": 4}
    text = message(grid=GRID | {"available": [1, 0]}, loads=site(1), storage=[store | {"min_discharge": 3}])
    assert "Relax flywheel's min_discharge" in text
    assert "max_discharge" not in text


def test_an_island_short_of_power_gets_the_time_the_amount_and_the_fix():
    with pytest.raises(pymgs.InfeasibleError) as raised:
        pymgs.schedule(pymgs.Case(loads=site([5, 7.5]), generators=[GAS]))
    for words in ("01:00", "supply is 1.5 MW short", "gas's max_power", "the lack of a grid", "Add supply"):
        assert words in str(raised.value)

"""Two buses. With no reactance and a current I, the far voltage is 1 − r I and the grid gives I."""

import math

import pytest
from network_cases import load, two_buses, unit

import pymgs


def solved(case, **keywords):
    schedule = pymgs.schedule(case, **keywords)
    assert (schedule.status, schedule.violations) == ("optimal", ())
    return schedule


def first(table):
    return table.iloc[0].to_dict()


def test_a_load_alone(engine):
    # I (1 − 0.01 I) = 4.75 gives I = 5.
    schedule = solved(two_buses(loads=[load(4.75)], max_power=8), engine=engine)
    assert first(schedule.voltage) == pytest.approx({"near": 1, "far": 0.95})
    assert first(schedule.line_flow) == pytest.approx({"near-far": 5})
    assert first(schedule.line_loading) == pytest.approx({"near-far": 5 / 8})
    summary = schedule.summary()
    assert (summary["losses"], summary["min_voltage"], summary["objective"]) == pytest.approx(
        (0.25, 0.95, 50)
    )


def test_a_low_voltage_starts_a_dear_unit(engine):
    # At 0.97, I = 3 and 2.91 arrives. The unit gives the other 2.09.
    assert first(solved(two_buses(generators=[unit()])).dispatch)["gas"] == pytest.approx(0)
    schedule = solved(two_buses(limits=(0.97, 1.1), generators=[unit()]), engine=engine)
    assert first(schedule.dispatch) == pytest.approx({"grid": 3, "site": -5, "gas": 2.09}, abs=2e-3)
    assert 0.97 <= schedule.min_voltage < 0.9701


def test_a_line_limit_starts_a_dear_unit(engine):
    # The line takes in 2 and delivers 1.96.
    schedule = solved(two_buses(max_power=2, generators=[unit()]), engine=engine)
    assert first(schedule.dispatch) == pytest.approx({"grid": 2, "site": -5, "gas": 3.04}, abs=1e-3)


def test_reactive_power_takes_up_a_line():
    # The load draws 3 Mvar, which leaves 4 MW of a 5 MVA line. A 3 Mvar capacitor frees all 5.
    case = two_buses(r=0, max_power=5, loads=[load(6, reactive_demand=3)], generators=[unit()])
    assert first(solved(case).dispatch)["grid"] == pytest.approx(4, abs=1e-3)
    bank = {"name": "bank", "bus": "far", "max_reactive_power": 3}
    assert first(solved(case.replace({"network.capacitors": [bank]})).dispatch)["grid"] == pytest.approx(
        5, abs=1e-3
    )


def test_a_high_voltage_curtails_and_wastes_nothing():
    # At 1.02, I = −2: the grid gets 2 of the 2.04 that the plant sends. Burning power would let it send more.
    solar = {"name": "solar", "bus": "far", "available": 9}
    grid = {"price": [10], "import_limit": 20, "export_limit": 20}
    schedule = solved(two_buses(limits=(0.9, 1.02), grid=grid, loads=[], renewables=[solar]))
    assert first(schedule.dispatch) == pytest.approx({"grid": -2, "solar": 2.04}, abs=2e-3)


def test_losses_make_a_near_unit_worth_running():
    # One more MW at the far bus takes 1 / (1 − 0.02 I) from the grid. 10 ties with 10.5 at I = 50 / 21.
    current = 50 / 21
    least = 10 * current + 10.5 * (5 - current * (1 - 0.01 * current))
    schedule = solved(two_buses(generators=[unit(energy_cost=10.5)]))
    assert schedule.objective == pytest.approx(least, rel=5e-4)


def test_a_negative_price_buys_no_false_losses(engine):
    grid = {"price": [-100, 10], "import_limit": 20}
    schedule = solved(two_buses(grid=grid, loads=[load(4.75)], generators=[unit()]), engine=engine)
    assert list(schedule.dispatch["grid"]) == pytest.approx([5, 5], abs=1e-3)
    assert schedule.objective == pytest.approx(-450, rel=1e-4)


def test_losses_that_would_pay_are_held_true_and_named():
    # Reactive power sent round in circles would earn money. Whatever flows, the losses are r |S|² / V².
    grid = {"price": [-100], "import_limit": 20}
    schedule = solved(two_buses(grid=grid, generators=[unit(max_reactive_power=2)]))
    sent = math.hypot(schedule.dispatch["grid"].item(), schedule.reactive_power["grid"].item())
    assert schedule.losses == pytest.approx(0.01 * sent**2, rel=4e-3)
    (note,) = (note for note in schedule.notes if note.startswith("network"))
    assert "at 2025-01-01 00:00" in note


def test_a_surplus_cannot_be_burnt_in_the_lines():
    # The cheap unit's least 2 MW would be 1 MW too much, and none may be exported.
    cheap = unit(min_power=2, energy_cost=1)
    schedule = solved(two_buses(r=0.02, loads=[load(1, bus="near")], generators=[cheap]))
    assert first(schedule.dispatch) == pytest.approx({"grid": 1, "site": -1, "gas": 0})


def test_an_island_raises_its_voltage_and_gives_its_own_reactive_power(engine):
    # With the unit's bus at 1.1, |S| = 5 arrives where V⁴ − (1.21 − 2 r P) V² + r² |S|² = 0.
    grid = {"price": [10], "import_limit": 20, "available": 0}
    case = two_buses(grid=grid, loads=[load(4, power_factor=0.8)], generators=[unit(bus="near")])
    square = (1.13 + math.sqrt(1.13**2 - 4 * 0.0025)) / 2
    schedule = solved(case, engine=engine)
    assert first(schedule.voltage) == pytest.approx({"near": 1.1, "far": math.sqrt(square)}, abs=1e-4)
    assert first(schedule.reactive_power) == pytest.approx({"grid": 0, "site": -3, "gas": 3})
    assert schedule.losses == pytest.approx(0.25 / square, rel=3e-3)


def test_an_island_sheds_what_it_has_no_reactive_power_for():
    grid = {"price": [10], "import_limit": 20, "available": 0}
    site = load(4, power_factor=0.8, shed_cost=1000)
    schedule = solved(two_buses(r=0, grid=grid, loads=[site], generators=[unit(max_reactive_power=1.5)]))
    assert first(schedule.shed) == pytest.approx({"site": 2})


def test_the_neighbour_feeds_its_own_bus():
    grid = {"price": [10], "import_limit": 20, "available": 0}
    schedule = solved(two_buses(grid=grid, neighbour={"bus": "far", "max_power": 9, "price": 90}))
    assert (schedule.neighbour_energy, schedule.losses) == pytest.approx((5, 0), abs=1e-4)


def test_a_unit_gives_no_reactive_power_while_off():
    # Only its reactive power keeps the line within 5 MVA, so it runs, at no output.
    gas = unit(no_load_cost=7, max_reactive_power=5)
    schedule = solved(two_buses(r=0, max_power=5, loads=[load(4, reactive_demand=6)], generators=[gas]))
    assert schedule.objective == pytest.approx(47)


def test_parallel_lines_share_by_their_impedance():
    lines = [{"from": "near", "to": "far", "r_ohm": ohms, "x_ohm": 0} for ohms in (1.25, 5, 1e9)]
    schedule = solved(two_buses(loads=[load(4.75)]).replace({"network.lines": lines}))
    assert first(schedule.line_flow) == pytest.approx(
        {"near-far": 4, "near-far (2)": 1, "near-far (3)": 0}, abs=1e-6
    )


def test_kilowatts_agree():
    gas = unit(max_power=10_000, energy_cost=0.05)
    grid = {"price": [0.01], "import_limit": 20_000}
    schedule = solved(
        two_buses(max_power=2000, power_unit="kW", grid=grid, loads=[load(5000)], generators=[gas])
    )
    assert (schedule.objective, schedule.losses) == pytest.approx((172, 40), rel=1e-3)


def test_ramping_is_valued_with_its_losses(engine):
    # Holding headroom runs the unit at its least 2.35, so that 2.91 arrives in place of 5.26, and I = 3.
    current = (1 - math.sqrt(1 - 0.04 * 5.26)) / 0.02
    case = two_buses(loads=[load(5.26)], generators=[unit(min_power=2.35)], ramping={"power": 1})
    valuation = pymgs.value(case, engine=engine)
    assert valuation.violations == ()
    assert valuation.extra_cost == pytest.approx(2.35 * 50 + 10 * (3 - current), rel=1e-4)


def test_a_limit_that_only_the_first_guess_breaks():
    # At the guess of 9 MW sent out, the tangent has the voltage 0.005 too high where nothing flows.
    solar = {"name": "solar", "bus": "far", "available": 9}
    grid = {"price": [10], "import_limit": 20, "export_limit": 20}
    schedule = solved(
        two_buses(limits=(0.9, 1.001), grid=grid, loads=[], renewables=[solar]).replace(
            {"grid.import_limit": 0}
        )
    )
    assert first(schedule.dispatch)["grid"] == pytest.approx(-0.1, abs=2e-3)


def test_a_load_that_would_collapse_the_voltage_without_its_unit():
    # The line can deliver 25 at most. At 0.9 it delivers 9.
    case = two_buses(loads=[load(40)], generators=[unit(max_power=40)])
    assert first(solved(case).dispatch)["gas"] == pytest.approx(31, abs=5e-3)


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        # The load of 5 takes I = 5.279, so the far voltage is 0.9472.
        ({"limits": (0.96, 1.1)}, r"the voltage at bus far is 0\.01[23]\d* per unit too low"),
        ({"max_power": 5.2}, r"line near-far carries 0\.07\d* MW more"),
        ({"grid": {"price": [10], "import_limit": 5.2}}, r"supply is 0\.07\d* MW short"),
        ({"r": 0.06}, "the voltage at bus far"),
    ],
    ids=["voltage", "line", "losses", "collapse"],
)
def test_what_the_network_cannot_carry_is_named(keys, reason):
    with pytest.raises(pymgs.InfeasibleError, match=reason):
        pymgs.schedule(two_buses(**keys))


def test_fresh_samples_follow_the_power_flow():
    uncertainty = {"errors": {"site": {"sigma": 1e-9}}, "samples": 2, "keep": 1}
    schedule = solved(two_buses(max_power=2, generators=[unit()], uncertainty=uncertainty))
    assert list(pymgs.out_of_sample(schedule, samples=2).table["cost"]) == pytest.approx([172, 172], rel=1e-4)

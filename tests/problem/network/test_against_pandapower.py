"""The 33-bus feeder, against pandapower's own copy of it."""

import dataclasses
import json

import numpy as np
import pytest
from network_cases import feeder, load, two_buses
from typer.testing import CliRunner

import pymgs
from pymgs.cli.app import app

pandapower = pytest.importorskip("pandapower")
networks = pytest.importorskip("pandapower.networks")

UNITS = [
    {"name": "east", "bus": 18, "max_power": 2.5, "energy_cost": 20, "power_factor": 0.95},
    {"name": "south", "bus": 33, "max_power": 4, "energy_cost": 35, "power_factor": 0.95},
]
EXPORTING = {"generators": UNITS, "grid.export_limit": 10}


def peer(meshed):
    net = networks.case33bw()
    net.line["in_service"] |= meshed
    return net


@pytest.mark.parametrize("meshed", [False, True], ids=["radial", "meshed"])
@pytest.mark.parametrize("changes", [{}, EXPORTING], ids=["loads", "reversed"])
def test_voltages_and_losses(engine, meshed, changes):
    schedule, net = pymgs.schedule(feeder(meshed, **changes), engine=engine), peer(meshed)
    for unit in schedule.case.generators:
        powers = schedule.dispatch[unit.name].item(), schedule.reactive_power[unit.name].item()
        pandapower.create_sgen(net, int(unit.bus) - 1, *powers)
    pandapower.runpp(net, numba=False)
    assert (schedule.status, schedule.violations) == ("optimal", ())
    assert (schedule.dispatch["grid"].item() < 0) == bool(changes)
    voltages = schedule.voltage[[str(bus + 1) for bus in net.bus.index]].to_numpy()[0]
    assert voltages == pytest.approx(net.res_bus["vm_pu"].to_numpy(), abs=1e-6)
    assert schedule.losses == pytest.approx(net.res_line["pl_mw"].sum(), rel=0.004)
    assert schedule.reactive_power["grid"].item() == pytest.approx(
        net.res_ext_grid["q_mvar"].item(), abs=1e-5
    )


@pytest.mark.parametrize("meshed", [False, True], ids=["radial", "meshed"])
def test_the_cost_is_that_of_ac_optimal_power_flow(meshed):
    net = peer(meshed)
    net.bus.loc[1:, "max_vm_pu"], net.ext_grid["min_p_mw"], net.poly_cost["cp1_eur_per_mw"] = 1.05, -10, 50
    for unit in UNITS:
        reactive = unit["max_power"] * np.tan(np.arccos(0.95))
        limits = {
            "min_p_mw": 0,
            "max_p_mw": unit["max_power"],
            "min_q_mvar": -reactive,
            "max_q_mvar": reactive,
        }
        index = pandapower.create_sgen(net, unit["bus"] - 1, 0, controllable=True, **limits)
        pandapower.create_poly_cost(net, index, "sgen", unit["energy_cost"])
    imported = pymgs.from_pandapower(net)
    pandapower.runopp(net, numba=False)
    for case in (feeder(meshed, **EXPORTING), imported):
        assert pymgs.schedule(case).objective == pytest.approx(net.res_cost, rel=1e-3)


def test_the_replay_of_an_island_in_kilowatts():
    grid = {"price": 0.01, "import_limit": 9000, "available": [1, 0]}
    gas = {"name": "gas", "max_power": 9000, "energy_cost": 0.05}
    case = two_buses(max_power=8000, power_unit="kW", grid=grid, loads=[load(4750)], generators=[gas])
    replay = pymgs.replay_power_flow(pymgs.schedule(case))
    expected = {"min_voltage": 0.95, "max_voltage": 1, "max_loading": 5 / 8, "losses": 250}
    assert replay.table.iloc[0][list(expected)].to_dict() == pytest.approx(expected)
    assert replay.table["max_voltage"].iloc[1] == pytest.approx(1.1)
    assert replay.broken == ()
    assert max(replay.summary()["voltage_error"], replay.summary()["loading_error"]) < 1e-6


def test_the_replay_finds_errors_and_broken_limits():
    # Scheduled on a line with no impedance, and replayed on the real one.
    ideal = pymgs.schedule(two_buses(r=0, max_power=4.9, limits=(0.96, 1.1), loads=[load(4.75)]))
    assert pymgs.replay_power_flow(ideal).broken == ()
    replay = pymgs.replay_power_flow(
        dataclasses.replace(ideal, case=ideal.case.replace({"network.lines[0].r_ohm": 1}))
    )
    assert {(each.component, each.rule): each.size for each in replay.broken} == pytest.approx(
        {("bus far", "voltage_limits"): 0.01, ("line near-far", "max_power"): 0.1}
    )
    figures = [replay.summary()[key] for key in ("voltage_error", "loading_error", "loss_error")]
    assert figures == pytest.approx([0.05, 0.25 / 4.9, 0.25])
    assert "2 violations" in repr(replay)
    collapsed = dataclasses.replace(ideal, case=ideal.case.replace({"network.lines[0].r_ohm": 9}))
    assert [each.rule for each in pymgs.replay_power_flow(collapsed).broken] == ["no power flow found"]


def test_the_replay_needs_a_network():
    with pytest.raises(pymgs.CaseError, match="network"):
        pymgs.replay_power_flow(pymgs.schedule(two_buses().replace({"network": None})))


def test_the_command_replays_a_saved_schedule(tmp_path):
    pymgs.schedule(feeder()).save(tmp_path / "saved")
    files = ["--csv", str(tmp_path / "steps.csv"), "--report", str(tmp_path / "page.html")]
    run = CliRunner().invoke(app, ["replay-power-flow", str(tmp_path / "saved"), "--json", *files])
    assert run.exit_code == 0, run.output
    assert json.loads(run.stdout)["losses"] == pytest.approx(0.202677, abs=1e-6)
    assert "voltage_error" in (tmp_path / "steps.csv").read_text()

"""Nothing that differs from pandapower's defaults slips through, and costs and ratings carry over."""

import copy
import functools
import inspect

import pandas as pd
import pytest

import pymgs
from pymgs.importers.pandapower.leftovers import NO_EFFECT

pandapower = pytest.importorskip("pandapower")
networks = pytest.importorskip("pandapower.networks")
CREATORS = {"line": "line_from_parameters", "trafo": "transformer_from_parameters"}
NO_COLUMNS = {"net", "index", "kwargs", "check", "geodata", "coords"}
LABELS = {"name", "type", "std_type", "zone", "geo"}
PLACES = {"bus", "from_bus", "to_bus", "hv_bus", "lv_bus", "element", "et"}
SET_POINT = {"p_mw", "q_mvar", "scaling"}
# What pandapower's optimal power flow ignores on the elements of `feeder`, or what a note there covers.
IDLE = {
    "load": {"min_p_mw", "max_p_mw", "min_q_mvar", "max_q_mvar"},
    "sgen": SET_POINT,
    "gen": SET_POINT | {"vm_pu"},
    "storage": SET_POINT | {"controllable"},
    "trafo": {"tap_neutral"},
}


def feeder():
    return copy.deepcopy(first_feeder())


@functools.cache
def first_feeder():
    net = pandapower.create_empty_network()
    pandapower.create_buses(net, 4, [20, 20, 10, 10])
    pandapower.create_ext_grid(net, 0, min_p_mw=-10, max_p_mw=10)
    pandapower.create_line_from_parameters(net, 0, 1, 1, 0.2, 0.08, 0, 0.3, max_loading_percent=100)
    pandapower.create_transformer_from_parameters(net, 1, 2, 9, 20, 10, 0.3, 4, 0, 0, tap_neutral=0)
    pandapower.create_switch(net, 2, 3, "b")
    pandapower.create_load(net, 3, 2, 0.1)
    limits = {"min_p_mw": 0, "max_p_mw": 3, "min_q_mvar": 0, "max_q_mvar": 0}
    pandapower.create_sgen(net, 3, 0, controllable=True, **limits)
    return net


@pytest.fixture(scope="module")
def whole_feeder():
    net = feeder()
    pandapower.create_gen(net, 1, 0.1, max_p_mw=1, controllable=True)
    pandapower.create_storage(net, 1, 0, 2, min_p_mw=-1, max_p_mw=1)
    pandapower.create_shunt(net, 1, -0.1)
    pandapower.create_poly_cost(net, 0, "sgen", 30)
    return net


def outcome(net):
    try:
        return pymgs.from_pandapower(net).model_dump_json()
    except pymgs.CaseError as error:
        return str(error)


@pytest.mark.parametrize("table", sorted(NO_EFFECT.keys() - {"pwl_cost"}))
def test_every_column_changes_the_case_or_its_notes(whole_feeder, table):
    net = copy.deepcopy(whole_feeder)
    rows, before, silent = net[table], outcome(net), []
    arguments = inspect.signature(getattr(pandapower, f"create_{CREATORS.get(table, table)}")).parameters
    columns = {*arguments, *rows, "never_heard_of"} - NO_COLUMNS - LABELS - PLACES
    for column in sorted(columns - NO_EFFECT[table] - IDLE.get(table, set())):
        cells = rows[column].tolist() if column in rows else [None] * len(rows)
        row = 1 if table == "bus" else 0
        cells[row] = not cells[row] if isinstance(cells[row], bool) else 0.95
        net[table] = rows.assign(**{column: cells})
        silent += [column] * (outcome(net) == before)
    assert silent == []


def test_what_is_passed_over_has_no_effect_in_pandapower(whole_feeder):
    plain, changed = copy.deepcopy(whole_feeder), copy.deepcopy(whole_feeder)
    for table, columns in NO_EFFECT.items():
        for column in columns:
            changed[table][column] = {"tap_side": "hv", "tap_changer_type": "Ratio"}.get(column, 1.0)
    changed.f_hz, changed.sn_mva = 60, 10
    for net in (plain, changed):
        pandapower.runpp(net, numba=False)
    results = ["vm_pu", "p_mw", "q_mvar"]
    assert changed.res_bus[results].to_numpy() == pytest.approx(plain.res_bus[results].to_numpy(), abs=1e-5)
    assert outcome(changed) == outcome(whole_feeder)


def test_every_other_table_and_setting_is_named():
    net = feeder()
    before = set(pymgs.from_pandapower(net).notes)
    tables = {key for key, rows in net.items() if isinstance(rows, pd.DataFrame)} | {"tidal"}
    tables = {key for key in tables if not key.startswith(("res_", "_"))} - {
        *NO_EFFECT,
        "measurement",
        "group",
    }
    for table in tables:
        net[table] = pd.DataFrame({"in_service": [True, False]})
    net.load["fouling"] = 0.2
    net["profiles"] = {"load": [1, 2]}
    pandapower.set_user_pf_options(net, trafo_model="pi")
    assert set(pymgs.from_pandapower(net).notes) - before == {
        *(f"pandapower {table} 0: is not carried over." for table in tables),
        "pandapower load 0: fouling is not carried over.",
        "pandapower profiles: is not carried over.",
        "pandapower user_pf_options: is not carried over.",
    }


@pytest.mark.parametrize(("buying", "selling"), [(45, 20), (90, 70)])
def test_piecewise_costs_reach_the_optimum_of_pandapower(buying, selling):
    net = feeder()
    net.sgen["min_p_mw"] = 0.5
    pandapower.create_pwl_cost(net, 0, "sgen", [[0.2, 1, 30], [1, 2.5, 60]])
    pandapower.create_pwl_cost(net, 0, "ext_grid", [[-10, 0, selling], [0, 10, buying]])
    case = pymgs.from_pandapower(net)
    blocks = case.generators[0].cost_blocks
    assert [(block.power, round(block.energy_cost, 9)) for block in blocks] == [(0.5, 30), (2, 60)]
    assert not [note for note in case.notes if "cost" in note]
    pandapower.runopp(net, numba=False)
    assert pymgs.schedule(case).objective == pytest.approx(net.res_cost, rel=1e-3)


def test_costs_that_the_case_cannot_hold_are_named():
    net = feeder()
    pandapower.create_pwl_cost(net, 0, "sgen", [[0, 1, 60], [1, 3, 30]])
    pandapower.create_pwl_cost(net, 0, "ext_grid", [[0, 1, 10], [1, 9, 20]])
    pandapower.create_pwl_cost(net, 0, "sgen", [[0, 1, 5]], power_type="q", check=False)
    notes = "\n".join(pymgs.from_pandapower(net).notes)
    # The chord's slope is 40, so at 1 MW it lies 20 below the curve.
    for words in ("at most 20 an hour", "pwl_cost 1: is not carried over", "pwl_cost 2: is not carried over"):
        assert words in notes


def test_a_rating_taken_as_a_limit_is_named_with_the_way_to_lift_it():
    net = networks.create_cigre_network_mv()
    (note,) = [note for note in pymgs.from_pandapower(net).notes if "trafo 0, 1: has no max_loading" in note]
    assert "net.trafo['max_loading_percent'] = float('inf')" in note
    net.trafo["max_loading_percent"] = float("inf")
    case = pymgs.from_pandapower(net)
    assert not [note for note in case.notes if "trafo 0, 1: has no max_loading" in note]
    pandapower.runpp(net, numba=False)
    assert net.res_trafo["loading_percent"].max() > 100
    assert pymgs.schedule(case).dispatch["grid"].item() == pytest.approx(
        net.res_ext_grid["p_mw"].item(), rel=1e-3
    )

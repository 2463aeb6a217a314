"""Nothing that differs from PyPSA's defaults slips through."""

import numpy as np
import pandas as pd
import pytest
from importers.pypsa_networks import SUN, battery, gas, optimum, pypsa, site

import pymgs
from pymgs.importers.pypsa.leftovers import NO_EFFECT

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
ROLES = {
    "grid": "Generator",
    "gas": "Generator",
    "steam": "Generator",
    "wind": "Generator",
    "shedding": "Generator",
    "battery": "StorageUnit",
    "tank": "Store",
    "campus": "Load",
    "bus": "Bus",
    "AC": "Carrier",
}
# PyPSA reads these only of a committable generator, or of one with a ramp limit.
COMMITMENT = {"start_up_cost", "shut_down_cost", "stand_by_cost", "min_up_time", "min_down_time"}
COMMITMENT |= {"up_time_before", "down_time_before", "p_init"}
IDLE = dict.fromkeys(("grid", "steam", "wind", "shedding"), COMMITMENT)


EQUIPMENT = (
    gas(min_down_time=4, start_up_cost=5),
    gas("steam", committable=False),
    ("Generator", "wind", {"p_nom": 3}),
    ("Generator", "shedding", {"p_nom": 10, "marginal_cost": 900}),
    battery(),
    ("Store", "tank", {"e_nom": 4}),
)


def whole_site(only=None):
    network = site(*(extra for extra in EQUIPMENT if only in (None, extra[1])))
    network.add("Carrier", "AC")
    return network


def inputs(tables):
    rows = tables.defaults[tables.defaults["status"].str.startswith("Input")]
    return rows.drop(["name", "bus"], errors="ignore").iterrows()


def other_value(row, present):
    if row["type"] == "boolean":
        return not present
    if row["type"] == "string":
        return "PV" if row.name == "control" else "other"
    return present + 2 if row["type"] == "int" else 0.45


def outcome(network):
    try:
        return pymgs.from_pypsa(network).model_dump_json()
    except pymgs.CaseError as error:
        return str(error)


@pytest.mark.parametrize("name", ROLES)
def test_every_input_changes_the_case_or_its_notes(name):
    network = whole_site(only=name)
    tables, before, silent = network.components[ROLES[name]], outcome(network), []
    for attribute, row in inputs(tables):
        if attribute in NO_EFFECT[ROLES[name]] | IDLE.get(name, set()):
            continue
        series = tables.dynamic.get(attribute)
        if series is None or name not in series:
            present = tables.static.at[name, attribute]
            tables.static.at[name, attribute] = other_value(row, present)
            silent += [attribute] * (outcome(network) == before)
            tables.static.at[name, attribute] = present
        if row["varying"]:
            tables.dynamic[attribute] = series.assign(**{name: 0.45 + SUN / 10})
            silent += [f"{attribute} as a series"] * (outcome(network) == before)
            tables.dynamic[attribute] = series
    assert silent == []


def test_what_is_passed_over_has_no_effect_in_pypsa():
    network = whole_site()
    for name, component in ROLES.items():
        tables = network.components[component]
        for attribute, row in inputs(tables):
            if attribute in NO_EFFECT[component] | IDLE.get(name, set()):
                tables.static.at[name, attribute] = other_value(row, tables.static.at[name, attribute])
    case = pymgs.from_pypsa(network)
    assert case.reading_notes == ()
    assert pymgs.schedule(case, gap=0).objective == pytest.approx(optimum(network), rel=1e-6)
    assert pymgs.from_pypsa(network).reading_notes == ()


@pytest.mark.parametrize("name", ["gas", "battery", "tank", "campus", "bus", "AC"])
def test_an_attribute_that_pymgs_has_never_heard_of(name):
    network = whole_site(only=name)
    tables = network.components[ROLES[name]]
    tables.static.loc[name, "fouling"] = 0.2
    tables.static.loc[name, "regime"] = "strict"
    tables.dynamic["tide"] = pd.DataFrame({name: SUN}, network.snapshots)
    vars(tables)["seasonal"] = {"ice": pd.DataFrame({(name, "x"): [0, 1]})}
    assert pymgs.from_pypsa(network).reading_notes == tuple(
        f"{ROLES[name]} '{name}': {what} is not carried over."
        for what in ("fouling", "regime", "tide", "a seasonal ice")
    )


def test_a_series_of_what_is_read_as_one_number():
    network = site(gas())
    network.components["Generator"].dynamic["min_up_time"] = pd.DataFrame({"gas": 3}, network.snapshots)
    assert pymgs.from_pypsa(network).reading_notes == ("Generator 'gas': min_up_time is not carried over.",)


def test_every_other_kind_of_component_and_setting_is_named():
    network = site()
    kinds = {tables.name for tables in pypsa.Network().components.values()} - NO_EFFECT.keys()
    kinds -= {"LineType", "TransformerType", "Shape", "SubNetwork", "ShuntImpedance"}
    kinds |= {"Link", "GlobalConstraint"}
    for kind in kinds:
        network.add(kind, "extra")
    network.snapshot_weightings["water"] = 2
    vars(network)["_reserve_margin"] = 0.1
    assert {
        note.partition(": is not carried over")[0] for note in pymgs.from_pypsa(network).reading_notes
    } == {
        *(f"{kind} 'extra'" for kind in kinds),
        "snapshot_weightings.water",
        "network.reserve_margin",
    }


def test_a_network_from_a_file_gains_no_note(tmp_path):
    network = whole_site()
    optimum(network)
    network.export_to_netcdf(tmp_path / "site.nc")
    assert pymgs.from_pypsa(pypsa.Network(tmp_path / "site.nc")).reading_notes == ()


def test_a_set_size_and_a_set_point():
    network = site(battery(p_nom_extendable=True, p_nom_set=3), gas(p_set=np.full(10, 3.0)))
    case = pymgs.from_pypsa(network)
    assert case.storage[0].max_discharge == 3
    assert [note for note in case.reading_notes if "p_set keeps it on" in note]

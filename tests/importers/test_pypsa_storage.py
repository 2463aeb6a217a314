"""Reservoirs that cannot pump, and stores whose limits are infinite or negative."""

import numpy as np
import pytest
from importers.pypsa_networks import DEMAND, PRICE, SUN, battery, gas, optimum, site

import pymgs

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
NO_LIMIT = {"p_nom": np.inf, "p_min_pu": 0}


def tank(name="tank", **keys):
    return "Store", name, {"e_nom": np.inf} | keys


# Each network, with words of its one note if it has any.
NETWORKS = {
    "cannot pump": (
        lambda: site(
            battery("free", efficiency_store=0, state_of_charge_initial=3),
            battery("priced", efficiency_store=0, state_of_charge_initial=3, marginal_cost=130),
            battery("no pump", p_min_pu=0, state_of_charge_initial=3, marginal_cost=30),
        ),
        None,
    ),
    "set points": (
        lambda: site(
            battery(p_set=[-1, -1, 0, 1, 0, -2, 1, 0, 0, 0.5]), tank(e_nom=9, e_initial=4, p_set=SUN - 0.5)
        ),
        None,
    ),
    "two infinite stores": (lambda: site(tank(e_initial=2), tank("other"), battery()), None),
    "paid to fill": (lambda: site(tank(), grid={"marginal_cost": -PRICE, "p_nom": 40}), None),
    "infinite import": (lambda: site(tank(), battery(), grid=NO_LIMIT), None),
    "infinite import and a target": (lambda: site(tank(e_set=[np.nan] * 9 + [900]), grid=NO_LIMIT), None),
    "infinite export": (
        lambda: site(
            tank(),
            gas(),
            ("Generator", "export", {"p_nom": np.inf, "sign": -1, "marginal_cost": -0.8 * PRICE}),
            grid={"p_min_pu": 0},
        ),
        None,
    ),
    "infinite storage units": (lambda: site(battery(p_nom=np.inf), battery("deep", max_hours=np.inf)), None),
    "infinite wind": (
        lambda: site(("Generator", "wind", {"p_nom": np.inf, "p_max_pu": SUN}), tank(e_nom=9)),
        None,
    ),
    "infinite and cyclic": (lambda: site(tank(e_cyclic=True), grid=NO_LIMIT), "e_cyclic"),
    "negative": (lambda: site(tank(e_nom=4, e_min_pu=-0.5 - SUN, e_initial=-1)), "shown 6 MWh higher"),
    "infinite both ways": (lambda: site(tank(e_min_pu=-1)), f"shown {DEMAND.sum() + 60:g} MWh higher"),
}


@pytest.mark.parametrize("name", NETWORKS)
def test_reaches_the_optimum_of_pypsa(name):
    build, words = NETWORKS[name]
    network = build()
    case = pymgs.from_pypsa(network)
    assert [words in note for note in case.reading_notes] == [True] if words else not case.reading_notes
    result = pymgs.schedule(case, gap=0)
    assert not result.violations
    assert result.objective == pytest.approx(optimum(network), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize(
    ("network", "words"),
    [
        (lambda: site(tank(), grid={"p_nom": np.inf}), "Store 'tank'.*finite e_nom"),
        (lambda: site(tank(), grid=NO_LIMIT | {"marginal_cost": -PRICE}), "Store 'tank'.*finite e_nom"),
        (
            lambda: site(gas(committable=False, **NO_LIMIT), grid={"p_nom": np.inf}),
            "Generator 'gas'.*sell any amount",
        ),
    ],
)
def test_a_gain_without_limit_is_refused(network, words):
    with pytest.raises(pymgs.CaseError, match=words):
        pymgs.from_pypsa(network())

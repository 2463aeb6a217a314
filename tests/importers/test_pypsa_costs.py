"""Piecewise costs, and costs of a start that vary."""

import numpy as np
import pytest
from importers.pypsa_networks import (
    PRICE,
    battery,
    gas,
    needs_piecewise,
    needs_start_cost_series,
    optimum,
    site,
)

import pymgs

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
RISING = {0: 0, 0.3: 22, 0.6: 50, 1: 130}


@needs_piecewise
@pytest.mark.parametrize("weighting", [1, 3])
def test_a_rising_cost_is_cost_blocks(weighting):
    network = site(
        gas("committed", marginal_cost=RISING, start_up_cost=30, stand_by_cost=4),
        gas("free", marginal_cost=RISING, committable=False, p_min_pu=0),
        gas("must run", marginal_cost=RISING, committable=False, p_max_pu=0.8),
        gas("dear at first", marginal_cost={0: 0, 0.2: 90, 0.7: 20, 1: 70}),
        gas("in kW", marginal_cost={0: 0, 0.5: 0.02, 1: 0.1}, sign=1e-3, p_nom=2000, committable=False),
        grid={"p_nom": 60},
        weighting={"objective": weighting},
    )
    case = pymgs.from_pypsa(network)
    assert [note for note in case.reading_notes if not note.startswith("snapshot_weightings")] == []
    blocks = [(block.power, block.energy_cost / weighting) for block in case.generators[0].cost_blocks]
    assert np.array(blocks) == pytest.approx(np.array([(1, 50), (2, 130)]))
    assert pymgs.schedule(case, gap=0).objective == pytest.approx(optimum(network), rel=1e-6)


@needs_piecewise
def test_a_falling_cost_is_met_within_the_stated_error():
    network = site(gas(marginal_cost={0: 0, 0.6: 100, 1: 50}, committable=False, p_min_pu=0))
    case = pymgs.from_pypsa(network)
    # The chord's slope is 80, so at 3 MW it lies 3 x 20 below the curve.
    assert "at most 60 an hour" in case.reading_notes[0]
    assert -1e-4 <= optimum(network) - pymgs.schedule(case, gap=0).objective <= 10 * 60


@needs_piecewise
def test_a_piecewise_cost_is_never_free_in_silence():
    curve = {"marginal_cost": {0: 0, 0.5: 20, 1: 40}}
    network = site(
        battery(**curve),
        ("Store", "tank", {"e_nom": 1, **curve}),
        ("Generator", "wind", {"p_nom": 1, **curve}),
        ("Generator", "shedding", {"p_nom": 20, **curve}),
        grid={"p_min_pu": 0, **curve},
    )
    case = pymgs.from_pypsa(network)
    for name in ("battery", "tank", "wind", "shedding", "grid"):
        assert [note for note in case.reading_notes if f"'{name}'" in note and "marginal_cost" in note], name
    assert case.loads[0].shed_cost == pytest.approx(30)


@needs_start_cost_series
def test_a_series_of_start_costs():
    network = site(gas(start_up_cost=[70.0] * 10, up_time_before=0))
    case = pymgs.from_pypsa(network)
    assert case.reading_notes == ()
    assert pymgs.schedule(case, gap=0).objective == pytest.approx(optimum(network), rel=1e-6)
    case = pymgs.from_pypsa(site(gas(start_up_cost=PRICE)))
    assert case.generators[0].start_cost == pytest.approx(69)
    assert "start_up_cost varies" in case.reading_notes[0]

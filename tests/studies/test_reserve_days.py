"""The two papers' days, as solved, against their errors and events."""

import itertools

import numpy as np
import pytest
from support import CASES

import pymgs

CLOSE = 1e-4


@pytest.fixture(scope="module")
def robust():
    return pymgs.schedule(pymgs.read_case(CASES / "day" / "prosumer-reserve.yaml"), gap=0.02)


def corners(case):
    """For each corner of the bounds: the further power needed by the robust errors, and by the others."""
    forecasts = {load.name: case.array(load.demand) for load in case.loads}
    forecasts |= {source.name: -case.array(source.available) for source in case.renewables}
    bounds = case.reserves.error_bounds
    for shares in itertools.product(*((-bound.below, bound.above) for bound in bounds.values())):
        errors = {name: share * forecasts[name] for name, share in zip(bounds, shares, strict=True)}
        absorbed = sum(errors.pop(name) for name in case.reserves.robust)
        yield absorbed, sum(errors.values())


def redispatched(schedule, absorbed, rest):
    """The dispatch once the offers have followed their factors and the reserve is called in proportion."""
    change = schedule.participation.mul(absorbed, axis=0)
    for held, need, sign in ((schedule.reserve_up, rest, 1), (schedule.reserve_down, -rest, -1)):
        share = need.clip(min=0) / held.sum(axis=1)
        assert share.max() <= 1 + CLOSE
        change = change.add(sign * held.mul(share, axis=0), fill_value=0)
    return schedule.dispatch.add(change, fill_value=0)


def within(values, low, high):
    return bool(np.all((low - CLOSE <= values) & (values <= high + CLOSE)))


def test_the_robust_schedule_holds_at_every_corner(robust):
    case, count = robust.case, 0
    for absorbed, rest in corners(case):
        power = redispatched(robust, absorbed, rest)
        assert within(power.sum(axis=1) - absorbed - rest, 0, 0)
        assert power["grid"].equals(robust.dispatch["grid"])
        for offer in case.demand_response:
            assert within(power[offer.name], 0, case.array(offer.steps[0].power))
        for unit in case.generators:
            on = robust.commitment[unit.name]
            assert within(power[unit.name], unit.min_power * on, unit.max_power * on)
            assert within(power[unit.name] - robust.dispatch[unit.name], -unit.ramp_rate, unit.ramp_rate)
        for store in case.storage:
            more = power[store.name] - robust.dispatch[store.name]
            taken = np.where(more > 0, more / store.discharge_efficiency, more * store.charge_efficiency)
            assert within(power[store.name], -store.max_charge, store.max_discharge)
            assert within(robust.stored_energy[store.name] - taken, store.min_energy, store.capacity)
        count += 1
    assert count == 2**7


def test_the_robust_schedule_covers_every_draw_within_the_bounds(robust):
    assert pymgs.replay(robust, 2000).table["worst_step"].tolist() == [1]


@pytest.mark.parametrize("probability", [0.9994, 0.8])
def test_the_replay_agrees_with_the_computed_sufficiency(probability):
    case = pymgs.read_case(CASES / "day" / "reserve-sufficiency.yaml")
    schedule = pymgs.schedule(case.replace({"reserves.sufficiency.probability": probability}), gap=0.01)
    computed, result = schedule.sufficiency, pymgs.replay(schedule, 50_000)
    assert schedule.min_sufficiency >= probability - 1e-6
    # Four and a half standard errors, and two draws for the chances that are too small to be normal.
    allowed = 4.5 * np.sqrt(computed * (1 - computed) / 50_000) + 2 / 50_000
    assert ((result.sufficiency - computed).abs() <= allowed).all(axis=None)
    table = result.table
    assert ((table["observed"] - table["computed"]).abs() <= 4 * table["standard_error"] + 1e-6).all()

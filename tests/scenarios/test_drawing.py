"""Drawing forecasts, reducing them, and refusing what is too large."""

import logging
import tracemalloc

import numpy as np
import pytest

import pymgs
from pymgs import Case, CaseError, ErrorModel, limits
from pymgs.scenarios.drawing import with_scenarios
from pymgs.scenarios.reduction import reduce_samples
from pymgs.scenarios.sampling import draw_forecasts

GRID = {"price": 10, "import_limit": 100}


def site(steps=12, **sections):
    return Case(grid=GRID, loads=[{"name": "site", "demand": [10.0] * steps}], **sections)


@pytest.mark.parametrize(
    ("weights", "correlations"),
    [
        ({}, (0, 0)),
        ({"autoregressive": [0.8]}, (0.8, 0.64)),
        ({"autoregressive": [0.999]}, (0.999, 0.998)),
        # θ / (1 + θ²)
        ({"moving_average": [0.5]}, (0.4, 0)),
        # (1 + φθ)(φ + θ) / (1 + 2φθ + θ²) = 1.18 × 0.9 / 1.45, and then times φ
        ({"autoregressive": [0.6], "moving_average": [0.3]}, (0.73241, 0.43945)),
        # Yule-Walker: 0.5 / 0.7, and 0.5 times that + 0.3
        ({"autoregressive": [0.5, 0.3]}, (0.71429, 0.65714)),
        # (θ₁ + θ₁θ₂) / 1.41 and θ₂ / 1.41
        ({"moving_average": [-0.5, 0.4]}, (-0.49645, 0.28369)),
    ],
)
def test_errors_have_the_asked_deviation_and_autocorrelation_from_the_first_step(weights, correlations):
    paths = draw_forecasts(site(), {"site": ErrorModel(sigma=0.1, **weights)}, 40_000, 1, "test")["site"]
    assert paths.mean(axis=0) == pytest.approx(10, abs=0.02)
    assert paths.std(axis=0) == pytest.approx(1, abs=0.015)
    for lag, correlation in enumerate(correlations, start=1):
        assert np.diag(np.corrcoef(paths.T), lag) == pytest.approx(correlation, abs=0.02)


def test_samples_keep_physical_limits_and_only_the_feeder_may_be_negative():
    case = site(renewables=[{"name": "wind", "available": 1}], feeder={"net_load": -2, "ramp_limit": 1})
    models = {"wind": ErrorModel(sigma=1, maximum=1.5), "feeder": ErrorModel(sigma=0.1)}
    samples = draw_forecasts(case, models, 2000, 0, "test")
    assert (samples["wind"].min(), samples["wind"].max()) == (0, 1.5)
    assert (samples["feeder"].mean(), samples["feeder"].std()) == pytest.approx((-2, 0.2), abs=0.005)


def test_each_series_seed_and_purpose_has_draws_of_its_own():
    case, model = (
        site(renewables=[{"name": "a", "available": 10}]),
        ErrorModel(sigma=0.1, autoregressive=[0.5]),
    )
    alone = draw_forecasts(case, {"site": model}, 500, 3, "scenarios")["site"]
    both = draw_forecasts(case, {"a": model, "site": model}, 600, 3, "scenarios")
    assert both["site"][:500] == pytest.approx(alone, abs=1e-12)
    others = [
        draw_forecasts(case, {"site": model}, 500, *keys)["site"] for keys in ((3, "test"), (4, "scenarios"))
    ]
    for other in (both["a"][:500], *others):
        assert abs(np.corrcoef(alone.ravel(), other.ravel())[0, 1]) < 0.06


@pytest.mark.parametrize(
    ("keep", "kept", "probability", "distance"),
    [
        # The sums of distances from 0, 1, 3, 10, 11, 16 and 2 are 43, 38, 34, 41, 44, 69 and 35.
        (1, [3], [7], 34),
        # 11 takes 10, 11 and 16 from 7 + 8 + 13 to 1 + 0 + 5. Keeping 10 would leave 0 + 1 + 6.
        (2, [3, 11], [4, 3], 12),
        # 16 saves 5, against 4 for 0 or for 1.
        (3, [3, 11, 16], [4, 2, 1], 7),
        # Of 0 and 1, the earlier wins.
        (4, [3, 11, 16, 0], [2, 2, 1, 2], 3),
    ],
)
def test_reduction_worked_on_paper(keep, kept, probability, distance):
    line = np.array([0.0, 1, 3, 10, 11, 16, 2])
    # In the plane, along a direction of length 5.
    reduction = reduce_samples(np.outer(line, [3, 4]), keep)
    assert line[reduction.kept].tolist() == kept
    assert reduction.probability * 7 == pytest.approx(probability)
    assert (reduction.distance, reduction.first_distance) == pytest.approx((5 * distance / 7, 5 * 34 / 7))


@pytest.mark.parametrize("candidates", [120, 30])
def test_reduction_agrees_with_trying_every_candidate_in_every_round(candidates, monkeypatch):
    monkeypatch.setattr(limits, "DISTANCES", 120 * candidates)
    samples = 1e4 + np.random.default_rng(5).normal(size=(120, 6))
    distances, kept = np.linalg.norm(samples[:, None] - samples, axis=2), []
    for _ in range(9):
        kept.append(min(range(candidates), key=lambda row: distances[[*kept, row]].min(axis=0).sum()))
    reduction = reduce_samples(samples, 9)
    assert reduction.kept.tolist() == kept
    assert reduction.distance == pytest.approx(distances[kept].min(axis=0).mean())
    assert reduction.probability * 120 == pytest.approx(np.bincount(distances[kept].argmin(axis=0)))


def test_a_study_writes_error_models_out_once_and_reports_the_distance(engine):
    case = site(4, uncertainty={"errors": {"site": {"sigma": 0.1}}, "samples": 50, "keep": 3, "seed": 7})
    result = pymgs.schedule(case, engine=engine)
    scenarios = result.case.uncertainty.scenarios
    demand = np.array([scenario.series["site"] for scenario in scenarios])
    samples = draw_forecasts(case, case.uncertainty.errors, 50, 7, "scenarios")["site"]
    distances = np.linalg.norm(samples[:, None] - demand, axis=2)
    assert result.cost == pytest.approx(10 * demand[distances.argmin(axis=1)].sum(axis=1).mean())
    assert (
        f"reduced to 3, at a Kantorovich distance of {distances.min(axis=1).mean():.4g} MW" in result.notes[0]
    )
    assert not result.violations
    assert with_scenarios(result.case) == (result.case, ())


def test_samples_that_are_all_alike_become_one_scenario():
    case, _ = with_scenarios(site(uncertainty={"errors": {"site": {"sigma": 0}}}))
    assert [scenario.probability for scenario in case.uncertainty.scenarios] == [1]


ERRORS = {"errors": {"site": {"sigma": 0.1}}}


@pytest.mark.parametrize(
    ("steps", "sections", "words"),
    [
        (8760, {"islanding": {"hours": 4}}, r"8,757 outages.*size 153,422,640.*ride_through"),
        (8760, {"islanding": {"hours": 1}, "uncertainty": ERRORS}, r"87,600 scenarios.*ride_through"),
        (24, {"islanding": {"hours": 1}, "uncertainty": ERRORS | {"keep": 500}}, "keep: .* at most 416 "),
        (8760, {"uncertainty": ERRORS | {"samples": 2000, "keep": 2000}}, "keep: .* at most 1,141 "),
        (8760, {"uncertainty": ERRORS | {"samples": 100_000}}, "876,000,000 values.*at most 5,707"),
        (2, {"uncertainty": ERRORS | {"samples": 100_000, "keep": 300}}, "30,000,000 distances"),
    ],
)
def test_too_large_a_case_is_refused_before_it_takes_memory(steps, sections, words):
    case, schedule = site(steps, **sections), pymgs.schedule
    tracemalloc.start()
    try:
        with pytest.raises(CaseError, match=words):
            schedule(case)
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


def test_what_the_refusal_advises_is_a_case():
    with pytest.raises(
        CaseError, match=r"`reserves: \{sufficiency: \{probability: 0.95, events: \[islanding"
    ):
        with_scenarios(site(8760, islanding={"hours": 1}))
    ready = site(8760, reserves={"sufficiency": {"probability": 0.95, "events": ["islanding"]}})
    assert with_scenarios(ready) == (ready, ())


def test_a_month_of_outages_gets_a_warning_and_an_outage_that_never_happens_none(caplog):
    with caplog.at_level(logging.WARNING, "pymgs"):
        with_scenarios(site(8760, islanding={"hours": 1, "probability": 0}))
        assert not caplog.text
        with_scenarios(site(720, islanding={"hours": 1}))
    assert "size 1,036,800, which may take hours" in caplog.text

"""Power from the weather, against values on paper and against pvlib and windpowerlib."""

import numpy as np
import pandas as pd
import pytest

import pymgs

HOURS = pd.date_range("2025-06-01", periods=4, freq="h", tz="Europe/Berlin")


def test_a_turbine_follows_its_curve():
    speeds = [0, 3, 7.5, 12, 24.9, 25, 40]
    assert pymgs.wind_power(speeds, 30).tolist() == [0, 0, 15, 30, 30, 0, 0]
    assert pymgs.wind_power(5, 2, cut_in=4, rated_speed=8, cut_out=20) == 0.5


def test_an_array_gives_its_efficiency_times_its_area_times_the_irradiance():
    # 40 m² at 18.6% gives 7.44 kW at 1 kW/m².
    assert pymgs.solar_power([-2, 0, 500, 1000], 0.186 * 40) == pytest.approx([0, 0, 3.72, 7.44])


def test_warm_cells_give_less():
    # At 800 W/m² in air of 20 °C the cells are at 45 °C, and lose 20 x 0.4%.
    assert pymgs.solar_power(800, 10, air_temperature=20) == pytest.approx(8 * 0.92)
    assert pymgs.solar_power(800, 10, air_temperature=[0, -10]) == pytest.approx([8, 8 * 1.04])


def test_a_series_keeps_its_times_and_gaps_and_goes_into_a_case():
    speed = pd.Series([7.5, None, 12, 3], HOURS, dtype="Float64")
    power = pymgs.wind_power(speed, 2)
    assert power.isna().tolist() == [False, True, False, False]
    wind = {"name": "wind", "available": {"values": power, "fill": "linear"}}
    case = pymgs.Case(grid={"price": 1, "import_limit": 1}, renewables=[wind])
    assert list(case.index) == list(HOURS)
    assert case.renewables[0].available == (1, 1.5, 2, 0)


def test_solar_agrees_with_pvlib():
    pvlib = pytest.importorskip("pvlib")
    sun, air = pd.Series([0, 150, 640, 1100], HOURS), pd.Series([-5, 4, 21, 38], HOURS.tz_convert("UTC"))
    expected = pvlib.pvsystem.pvwatts_dc(
        sun, pvlib.temperature.ross(sun, air.to_numpy(), noct=48), 5, -0.0035
    )
    power = pymgs.solar_power(sun, 5, air_temperature=air, temperature_coefficient=-0.0035, noct=48)
    assert power.to_numpy() == pytest.approx(expected.to_numpy())


def test_wind_agrees_with_windpowerlib():
    power_output = pytest.importorskip("windpowerlib.power_output")
    speeds = np.arange(0.1, 30, 0.7)
    expected = power_output.power_curve(speeds, np.array([3, 12, 25]), np.array([0, 30, 30]))
    assert pymgs.wind_power(speeds, 30) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pymgs.wind_power([5, -999], 1), "speed: is -999 at position 1"),
        (lambda: pymgs.wind_power(["calm"], 1), "speed: must be a number"),
        (lambda: pymgs.wind_power(None, 1), "speed: must be a number"),
        (lambda: pymgs.wind_power(5, -1), "rated_power: must be at least 0"),
        (lambda: pymgs.wind_power(5, "2 MW"), "rated_power: must be a number"),
        (lambda: pymgs.wind_power(5, 1, cut_in=12), "must rise from cut_in"),
        (lambda: pymgs.solar_power(pd.Series(3.6e6, HOURS), 1), "irradiance: is 3.6e.06 at 2025-06-01 00:00"),
        (lambda: pymgs.solar_power(800, 1, air_temperature=293), "outside -90 to 70 °C"),
        (lambda: pymgs.solar_power(800, 1, temperature_coefficient=-0.4), "as -0.004"),
        (lambda: pymgs.solar_power([1, 2], 1, air_temperature=[1, 2, 3]), "same steps"),
        (
            lambda: pymgs.solar_power(pd.Series(1, HOURS), 1, air_temperature=pd.Series(1, HOURS.shift(1))),
            "same steps",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(pymgs.CaseError, match=message):
        call()

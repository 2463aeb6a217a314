import numpy as np
import pytest

import pymgs


@pytest.fixture
def village():
    """Makes a weak grid with two gensets and a battery. Its relaxation leaves a gap that is slow to close."""

    def make(days):
        hours, random = np.arange(24 * days), np.random.default_rng(5)
        daily = np.sin((hours % 24 - 9) * np.pi / 12)
        return pymgs.Case(
            power_unit="kW",
            grid={"price": 0.05 + 0.02 * daily, "import_limit": 50},
            loads=[
                {
                    "name": "homes",
                    "demand": 190 + 60 * daily + random.normal(0, 9, len(hours)),
                    "shed_cost": 4,
                }
            ],
            generators=[
                {"name": "big", "min_power": 110, "max_power": 280, "no_load_cost": 14, "energy_cost": 0.22},
                {"name": "little", "min_power": 35, "max_power": 90, "no_load_cost": 5, "energy_cost": 0.25},
            ],
            storage=[
                {
                    "name": "battery",
                    "capacity": 350,
                    "max_charge": 140,
                    "max_discharge": 140,
                    "charge_efficiency": 0.93,
                    "wear_cost": 0.01,
                }
            ],
            ramping={"power": 40},
        ).replace({"generators.big.start_cost": 12})

    return make

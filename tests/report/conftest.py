"""Results to draw."""

import numpy as np
import pandas as pd
import pytest
import worked_results
from support import CASES
from written_schedules import written

import pymgs

NAME = '</script><img src=x onerror="alert(1)"> <a href="//x">$a$ %{x} &amp;'


@pytest.fixture(scope="session")
def name():
    """A name that would be markup, a link, mathematics and a template if it were not kept as text."""
    return NAME


@pytest.fixture(scope="session")
def everything():
    """A solved day with nearly every section, in which every label holds `NAME`."""
    site, sun = f"site {NAME}", f"sun {NAME}"
    case = pymgs.Case(
        name=NAME,
        currency="<b>$%{y}",
        grid={"price": [10, 90, 30, 60], "import_limit": 10, "export_limit": 1, "commitment": "day_ahead"},
        loads=[{"name": site, "demand": [5, 7, 6, 8], "shed_cost": 900, "bus": NAME}],
        renewables=[{"name": sun, "available": [0, 2, 1, 0]}],
        generators=[{"name": NAME, "min_power": 1, "max_power": 6, "energy_cost": 40, "owner": NAME}],
        storage=[{"name": "<i>", "capacity": 2, "max_charge": 1, "max_discharge": 1}],
        ramping={"power": 1},
        reserves={"sufficiency": {"probability": 0.9, "sigma": {site: 0.05}, "shortfall_cost": 5}},
        uncertainty={"errors": {site: {"sigma": 0.1}}, "samples": 20, "keep": 2},
        islanding={"hours": 1},
        risk={"alpha": 0.8, "weight": 0.2},
        feeder={"net_load": [3, 1, 4, 2], "ramp_limit": 9},
        network={
            "base_kv": 20,
            "grid_bus": "<u>",
            "lines": [{"from": "<u>", "to": NAME, "r_ohm": 0.2, "x_ohm": 0.2, "max_power": 20}],
        },
    )
    return pymgs.value(case, tolerance=0.05)


@pytest.fixture(scope="session")
def results(everything):
    """One result of every kind, by name."""
    tested = pymgs.schedule(everything.base.case.replace({"network": None, "loads[0].bus": None}))
    small = pymgs.read_case(CASES / "small" / "ramping-headroom.yaml")
    return {kind.__name__: kind() for kind in worked_results.EVERY_KIND} | {
        "everything": everything,
        "sweep": pymgs.sweep(small, "ramping.power", [0, 1, 99]),
        "out_of_sample": pymgs.out_of_sample(tested, 10),
        "ride_through": pymgs.ride_through(tested, 2),
        "replay": pymgs.replay(tested, 100),
    }


@pytest.fixture(scope="session")
def long_valuation():
    """Makes a valuation of any length with no solver. Its values are random, so they hardly compress.

    Only the energy of 15 June, from 18:00 to 19:00, costs anything more with the service.
    """

    def make(days, step="1h", units=1):
        index = pd.date_range(
            "2024-01-01", pd.Timestamp("2024") + pd.Timedelta(days=days), freq=step, tz="CET"
        )[:-1]
        random, names = np.random.default_rng(0), [f"unit {number}" for number in range(units)]
        extra = 50.0 * (
            (index.strftime("%Y-%m-%d %H") == "2024-06-15 18") if days < 999 else index.hour == 18
        )
        case = pymgs.Case(
            currency="EUR",
            grid={"price": pd.Series(random.uniform(0, 99, len(index)), index), "import_limit": 99},
            loads=[{"name": "site", "demand": random.uniform(20, 30, len(index))}],
            generators=[{"name": name, "max_power": 5} for name in names],
            ramping={"power": 1},
        )

        def schedule(case, cost):
            tables = {
                "dispatch": {name: random.uniform(0, 3, len(index)) for name in names},
                "commitment": dict.fromkeys(names, 1),
                "ramping_up": {name: random.uniform(1, 2, len(index)) for name in names if case.ramping},
            }
            found = written(case, float(np.sum(cost)), costs={"grid": cost}, **tables)
            # These made-up costs are not the case's, and the page's size is all that is asked of them.
            found.__dict__["violations"] = ()
            return found

        base = schedule(case.replace({"ramping": None}), 0)
        valuation = pymgs.Valuation("ramping", "optimal", base, schedule(case, extra))
        valuation.__dict__["violations"] = ()
        return valuation

    return make

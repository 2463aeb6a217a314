"""A valid case that looks like a slip gets a note."""

import pytest

from pymgs.case import Case

SITE = {
    "grid": {"price": [40, 60], "import_limit": 10},
    "loads": [{"name": "hall", "demand": 6}],
    "renewables": [{"name": "sun", "available": 2}],
    "generators": [{"name": "gas", "max_power": 5, "energy_cost": 70}],
    "storage": [{"name": "B", "capacity": 50, "max_charge": 2, "max_discharge": 2}],
}
IN_KILOWATTS = {
    "grid.import_limit": 10_000,
    "loads.hall.demand": 6000,
    "renewables.sun.available": 2000,
    "generators.gas.max_power": 5000,
    "storage": None,
}
OFFER = {"name": "O", "load": "hall", "min_power": 4, "steps": [{"share": 0.5, "price": 90}]}


@pytest.mark.parametrize(
    ("changes", "place", "words"),
    [
        ({"loads.hall.demand": 6000}, "loads.hall.demand", "Is it in MW"),
        ({"renewables.sun.available": 2000}, "renewables.sun.available", "Is it in MW"),
        (IN_KILOWATTS, "power_unit", "set power_unit: kW"),
        (IN_KILOWATTS | {"power_unit": "kW"}, "grid.price", "scale it by 0.001"),
        ({"grid.price": 0.2, "generators.gas.energy_cost": 0.3}, "grid.price", "If that is per kWh"),
        ({"generators.gas.energy_cost": 0.07}, "generators.gas.energy_cost", "Are both per MWh?"),
        ({"loads.hall.shed_cost": 5}, "loads.hall.shed_cost", "shed to save money"),
        ({"storage.B.charge_efficiency": 0.05}, "storage.B.charge_efficiency", "write 0.95"),
        ({"storage.B.initial_energy": 0.5}, "storage.B.initial_energy", "write 25"),
        ({"grid.export_price": 30}, "grid.export_price", "Give an export_limit"),
        ({"neighbour": {"max_power": 1, "price": 9}}, "neighbour", "only while the grid is away"),
        ({"risk.alpha": 0.9}, "risk", "only one scenario"),
        ({"loads.hall.bus": 2}, "network", "not modelled"),
        ({"demand_response": [OFFER]}, "demand_response.O.min_power", "above the 3 MW"),
    ],
)
def test_a_slip_gets_one_note(changes, place, words):
    (note,) = Case(**SITE).replace(changes).notes
    assert note.startswith(f"{place}: ")
    assert words in note


@pytest.mark.parametrize("changes", [{}, IN_KILOWATTS | {"power_unit": "kW", "currency": "JPY"}])
def test_an_ordinary_case_gets_none(changes):
    assert Case(**SITE).replace(changes).notes == ()

"""Each kind of bad input names its file, line, key and fix."""

import pickle

import pytest

from pymgs.case import Case, Generator, read_case
from pymgs.errors import CaseError

START = "grid: {price: [40, 50, 60], import_limit: 10}\nloads: [{name: site, demand: 6}]\n"
UNIT = "generators: [{name: G, max_power: 5, %s}]"
STORE = "storage: [{name: B, capacity: 4, max_charge: 1, max_discharge: 1, %s}]"
SOLAR = "renewables: [{name: sun, %s}]"
PUMP = "flexible_loads: [{name: P, max_power: 1, %s}]"
OFFER = "demand_response: [{name: O, %s}]"
NETWORK = "network: {base_kv: 11, grid_bus: 1, lines: [{from: 1, to: 2, r_ohm: 1, x_ohm: 1}, %s]}"

# The third line of a case, the place that its one problem names, and words of the cause or the fix.
FAULTS = [
    ("genrators: []", "genrators", "Did you mean 'generators'?"),
    ("Ramping: {power: 1}", "Ramping", "lower case"),
    ("battery: []", "battery", "Did you mean 'storage'?"),
    ("export_limit: 3", "export_limit", "under 'grid'"),
    ("power_unit: GW", "power_unit", "'MW' or 'kW'"),
    ("time: {zone: Europe/Berln}", "time.zone", "Europe/Berlin"),
    ("time: {step: 15}", "time.step", "15min"),
    ("time: {start: 01/02/2025}", "time.start", "year first"),
    ("generators: {name: G}", "generators", "must be a list"),
    ("generators: [{name: G}]", "generators.G.max_power", "is missing"),
    ("generators: [{name: G, max_powr: 5}]", "generators.G.max_powr", "Did you mean 'max_power'?"),
    ("generators: [{name: site, max_power: 5}]", "generators.site.name", "already used in loads"),
    ("generators: [{name: grid, max_power: 5}]", "generators.grid.name", "Choose another"),
    (UNIT % "min_power: 6", "generators.G.min_power", "is 6, above max_power (5)"),
    (UNIT % "min_power: -1", "generators.G.min_power", "at least 0"),
    (UNIT % "min_power: 1 MW", "generators.G.min_power", "number alone"),
    (UNIT % "min_power: 1,5", "generators.G.5", "with a point"),
    (UNIT % "min_power: true", "generators.G.min_power", "must be a number"),
    (UNIT % "start_cost: .nan", "generators.G.start_cost", "NaN"),
    (UNIT % "start_cost: .inf", "generators.G.start_cost", "finite"),
    (UNIT % "min_power: 2, start_power: 1", "generators.G.start_power", "could never start"),
    (UNIT % "initial: {running: true, power: 9}", "generators.G.initial.power", "max_power (5)"),
    (UNIT % "initial: {running: false, power: 1}", "generators.G.initial.power", "not running"),
    (UNIT % "cost_blocks: [{power: 4, energy_cost: 1}]", "generators.G.cost_blocks", "add up to 4"),
    (
        UNIT % "cost_blocks: [{power: 4, energy_cost: 2}, {power: 1, energy_cost: 1}]",
        "generators.G.cost_blocks[1].energy_cost",
        "cheapest block first",
    ),
    (STORE % "charge_efficiency: 90", "storage.B.charge_efficiency", "write 0.9."),
    (STORE % "charge_efficiency: 90%", "storage.B.charge_efficiency", "such as 0.9."),
    (STORE % "discharge_efficiency: 0", "storage.B.discharge_efficiency", "above 0"),
    (STORE % "min_charge: 2", "storage.B.min_charge", "above max_charge (1)"),
    (STORE % "initial_energy: 5", "storage.B.initial_energy", "above capacity (4)"),
    (STORE % "min_energy: [0, 5, 0]", "storage.B.min_energy", "step 2 (2025-01-01 01:00)"),
    (STORE % "max_energy: 1", "storage.B.final_energy", "Give a lower final_energy"),
    (SOLAR % "available: [1, 2]", "renewables.sun.available", "2 values, but the case has 3 steps"),
    (SOLAR % "available: [1, .nan, 2]", "renewables.sun.available[1]", "NaN"),
    (SOLAR % "available: [1, -2, 2]", "renewables.sun.available", "is -2 in step 2"),
    (SOLAR % "available: []", "renewables.sun.available", "but has 0"),
    (SOLAR % "available: sun.csv", "renewables.sun.available", "{file: 'sun.csv'"),
    (SOLAR % "available: {file: sun.csv}", "renewables.sun.available", "sun.csv"),
    (SOLAR % "available: {file: sun.csv, colum: a}", "renewables.sun.available.colum", "'column'"),
    (SOLAR % "available: 1, curtailable: maybe", "renewables.sun.curtailable", "true or false"),
    (PUMP % "energy: 3, window: [10:00, 12:00]", "flexible_loads.P.energy", "window's 2 hours"),
    (PUMP % "energy: 1, window: [10:00, 25:00]", "flexible_loads.P.window[1]", '"24:00"'),
    (PUMP % "energy: 1, window: 10:00-12:00", "flexible_loads.P.window", "a start and an end"),
    (OFFER % "load: sit, steps: [{power: 1, price: 1}]", "demand_response.O.load", "Did you mean 'site'?"),
    (OFFER % "load: site, steps: [{price: 1}]", "demand_response.O.steps[0]", "'power' or 'share'"),
    (OFFER % "load: site, steps: []", "demand_response.O.steps", "at least one"),
    (
        OFFER % "load: site, steps: [{power: 1, price: 2}, {power: 1, price: 1}]",
        "demand_response.O.steps[0].price",
        "cheapest first",
    ),
    ("ramping: {power: 1, direction: UP}", "ramping.direction", "'up', 'down' or 'both'"),
    ("risk: {alpha: 95}", "risk.alpha", "write 0.95."),
    ("islanding: {hours: 4}", "islanding.hours", "longer than the horizon of 3 hours"),
    (
        "uncertainty: {scenarios: [{probability: 0.5}, {probability: 0.4}]}",
        "uncertainty.scenarios",
        "must sum to 1, but sum to 0.9",
    ),
    (
        "uncertainty: {scenarios: [{probability: 1, series: {sight: 2}}]}",
        "uncertainty.scenarios[0].series.sight",
        "unknown load, renewable or feeder 'sight'",
    ),
    (
        "uncertainty: {scenarios: [{probability: 1, series: {site: [1, 2]}}]}",
        "uncertainty.scenarios[0].series.site",
        "2 values",
    ),
    ("uncertainty: {errors: {feeder: {sigma: 0.1}}}", "uncertainty.errors.feeder", "unknown"),
    (
        "uncertainty: {errors: {site: {sigma: 0.1, autoregressive: [0.6, 0.5]}}}",
        "uncertainty.errors.site.autoregressive",
        "not stationary",
    ),
    ("uncertainty: {errors: {site: {sigma: 0.1}}, samples: 5}", "uncertainty.keep", "above samples (5)"),
    ("reserves: {sufficiency: {probability: 1}}", "reserves.sufficiency.probability", "below 1"),
    ("reserves: {sufficiency: {probability: 0}}", "reserves.sufficiency.probability", "above 0"),
    (
        "reserves: {sufficiency: {probability: 0.9, sigma: {wind: 0.1}}}",
        "reserves.sufficiency.sigma.wind",
        "unknown load or renewable 'wind'",
    ),
    ("reserves: {error_bounds: {wind: 0.1}}", "reserves.error_bounds.wind", "unknown load or renewable"),
    ("reserves: {error_bounds: {site: 10}}", "reserves.error_bounds.site", "write 0.1."),
    ("reserves: {error_bounds: {site: 0.1}, robust: [site]}", "reserves.robust", "balancing: true"),
    ("reserves: {error_bounds: 0.1}", "reserves.error_bounds", "such as {name: value}"),
    ("reserves: {robust: [site]}", "reserves.robust[0]", "not in error_bounds"),
    (NETWORK % "{from: 2, to: 2, r_ohm: 1, x_ohm: 1}", "network.lines[1].to", "bus '2' to itself"),
    (NETWORK % "{from: 3, to: 4, r_ohm: 1, x_ohm: 1}", "network.lines[1]", "'3', '4' are cut off"),
    (UNIT % "bus: 7" + "\n" + NETWORK % "", "generators.G.bus", "unknown bus '7'"),
]


@pytest.mark.parametrize(("line", "place", "words"), FAULTS, ids=[fault[1] for fault in FAULTS])
def test_one_fault_is_one_problem_with_its_place_and_fix(refusal, line, place, words):
    message = refusal(START + line)
    assert message.startswith(f"site.yaml, line 3: {place}: ")
    assert words in message


def test_all_problems_come_at_once_in_the_order_of_the_file(refusal):
    message = refusal("""\
        grid: {price: [40, 50, 60], import_limit: 10}
        loads:
          - {name: site, demand: [1, 2]}
          - {name: site, demand: [1, 2, 3]}
        generators:
          - name: gas
            min_power: 6
            max_power: 5
            ramp_rte: 1
            start_cost: -1
            start_cost: 2
        islanding: {hours: 0}
    """)
    assert [line.split(": ")[:2] for line in message.splitlines()[1:]] == [
        ["  site.yaml, line 3", "loads[0].demand"],
        ["  site.yaml, line 4", "loads[1].name"],
        ["  site.yaml, line 7", "generators.gas.min_power"],
        ["  site.yaml, line 9", "generators.gas.ramp_rte"],
        ["  site.yaml, line 10", "generators.gas.start_cost"],
        ["  site.yaml, line 11", "'start_cost' is given twice, first on line 10. Keep one."],
        ["  site.yaml, line 12", "islanding.hours"],
    ]
    assert message.startswith("7 problems:")


@pytest.mark.parametrize(
    "line",
    [
        UNIT % "min_powr: 1, cost_blocks: [{power: 4, energy_cost: 1}]",
        UNIT % "min_power: one, cost_blocks: [{power: 4, energy_cost: 1}]",
        STORE % "initial_energy: one, max_energy: 1",
        OFFER % "load: site, steps: [{share: half, price: 1}]",
        "reserves: {error_bounds: {site: some}, robust: [site]}",
        "uncertainty: {scenarios: [{probability: half}, {probability: 0.5}]}",
        "uncertainty: {errors: {sun: {sigma: 0.1}}}\nrenewable: [{name: sun, available: 1}]",
    ],
)
def test_a_fault_raises_no_false_alarm_elsewhere(refusal, line):
    assert "problems:" not in refusal(START + line)


def test_a_long_list_of_problems_is_cut_short(refusal):
    message = refusal(START + "".join(f"key{number}: 1\n" for number in range(60)))
    assert message.startswith("60 problems:")
    assert message.endswith("and 10 more")


def test_a_message_cannot_drive_the_terminal(refusal):
    message = refusal(START + '"\\e[2J": 1')
    assert "\x1b" not in message
    assert "\\x1b[2J" in message


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "site.yaml").touch()
    with pytest.raises(CaseError, match=r"sight.yaml: no such file. Did you mean 'site.yaml'\?"):
        read_case(tmp_path / "sight.yaml")
    with pytest.raises(CaseError, match="this is a folder"):
        read_case(tmp_path)


def test_python_gets_the_same_messages():
    with pytest.raises(CaseError, match=r"^Generator.min_power: is 6, above max_power \(5\)"):
        Generator(name="G", min_power=6, max_power=5)
    with pytest.raises(CaseError, match=r"^grid.import_limit: is missing") as caught:
        Case(grid={"price": [1]})
    assert caught.value.exit_code == 2
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)

"""The figures show the result's own numbers. Those expected are worked out in worked_results.py."""

import numpy as np
import pytest
import worked_results
from written_schedules import written

import pymgs

pytest.importorskip("plotly")


def values(figure, axis="y"):
    """Each trace of one panel by name, without the point that closes its last step."""
    return {trace.name: list(trace.y[:-1]) for trace in figure.data if trace.yaxis == axis}


def test_each_kind_has_its_figures(results):
    costs = ["cost_by_time", "cost_by_component", "dispatch"]
    assert {kind: list(result.figures()) for kind, result in results.items()} == {
        "schedule": [*costs, "ramping"],
        "market_day": [*costs, "exchange", "scenario_costs"],
        "valuation": ["cost_by_cause", "causes_by_month", *costs, "ramping"],
        "curve": ["bid_curve", "cost_by_cause", "causes_by_month", *costs, "ramping"],
        "portfolio": ["sites"],
        "everything": [
            "cost_by_cause",
            *(*costs, "ramping", "reserves", "stored_energy", "sufficiency", "feeder", "exchange"),
            *(
                "scenario_costs",
                "outage_costs",
                "outage_shedding",
                "voltage",
                "network",
                "bus_voltages",
                "lines",
            ),
        ],
        "sweep": ["sweep"],
        "out_of_sample": ["sample_costs", "sample_shedding"],
        "ride_through": ["survival", "outage_shedding"],
        "replay": ["replay", "sufficiency"],
    }


def test_a_valuation():
    figures = worked_results.valuation().figures()
    assert values(figures["dispatch"]) == {"gas": [5, 0], "Import": [1, 6], "Fixed demand": [6, 6]}
    assert values(figures["dispatch"], "y2") == {"gas": [3, 1], "Import": [3, 5], "Fixed demand": [6, 6]}
    assert str(figures["dispatch"].data[0].x[0]).startswith("2025-01-31T23:00")
    assert values(figures["ramping"]) == {"gas": [2, 2], "Promised": [2, 2]}
    assert list(figures["cost_by_time"].data[0].y) == [60, 10]
    by_component = figures["cost_by_component"]
    assert (by_component.layout.yaxis.ticktext, list(by_component.data[0].x)) == (("grid", "gas"), [90, -20])


def test_headroom_that_ramps_too_slowly_is_shown():
    case = worked_results.two_hours().replace({"generators.gas.ramp_rate": 1.5})
    schedule = written(case, dispatch={"gas": 3}, commitment={"gas": 1}, ramping_up={"gas": 2})
    assert values(schedule.figures()["ramping"])["Deliverable"] == [1.5, 1.5]


def test_a_curve():
    marginal, average, beyond = worked_results.curve(gap=2).figures()["bid_curve"].data
    assert (list(average.x), list(average.y)) == ([1, 3], pytest.approx([40 / 2, 100 / 6]))
    assert [*average.error_y.array, *average.error_y.arrayminus] == pytest.approx([2 / 2, 2 / 6] * 2)
    assert (list(marginal.x), list(marginal.width), list(marginal.y)) == ([0.5, 2], [1, 2], [20, 60 / 4])
    assert list(beyond.x) == [5]


def test_scenarios():
    figures = worked_results.market_day().figures()
    spread = figures["scenario_costs"].data[0]
    assert (list(spread.x), list(spread.y)) == ([1060, 1060, 4200], [0, 75, 100])
    assert values(figures["exchange"]) == {
        "Lowest": [4, 0],
        "Range of the scenarios": [7, 0],
        "Mean": [4.75, 0],
        "Assigned": [5, 5],
    }
    assert values(figures["dispatch"])["Not served"] == [0, 1.75]
    assert values(figures["dispatch"])["Fixed demand"] == [4.75, 4.75]


def test_sites_in_other_units_share_no_axis():
    sites = [
        pymgs.Site(name, "optimal", worked_results.valuation(reserve, currency=currency))
        for name, reserve, currency in [("a", 1, "EUR"), ("b", 1, "USD"), ("c", 2, "EUR")]
    ]
    figures = pymgs.Portfolio(tuple(sites)).figures().values()
    assert [(figure.layout.yaxis.ticktext, list(figure.data[0].x)) for figure in figures] == [
        (("c", "a"), [17.5, 20]),
        (("b",), [20]),
    ]


def test_a_year_of_quarter_hours_is_on_the_local_clock(long_valuation):
    figures = long_valuation(366, "15min").figures()
    cells = np.array(figures["cost_by_time"].data[0].z)
    assert cells.shape == (24, 366)
    assert cells[18, 166] == np.nansum(cells) == 4 * 50
    # The clocks skip 02:00 on 31 March, the 91st day.
    assert np.argwhere(np.isnan(cells)).tolist() == [[2, 90]]
    edges = figures["dispatch"].data[0].x
    assert len(edges) == 366 * 96 + 1
    assert (np.diff(edges) > np.timedelta64(0)).all()
    assert list(figures["cost_by_month"].data[0].y) == pytest.approx([0] * 5 + [200 / 720] + [0] * 6)


def test_many_units_are_merged_and_nothing_is_lost(long_valuation):
    stack = values(long_valuation(2, units=9).figures()["dispatch"])
    demand = stack.pop("Fixed demand")
    assert [name for name in stack if "unit" not in name] == ["4 other generators", "Import"]
    assert np.sum(list(stack.values()), axis=0) == pytest.approx(demand)


def test_an_outage_is_shaded_in_every_panel():
    figure = written(worked_results.two_hours().replace({"grid.available": [1, 0]})).figures()["dispatch"]
    paths = [shape.path for shape in figure.layout.shapes]
    assert len(paths) == 2
    assert all(path.startswith("M2025-02-01_00:00:00,") and "H2025-02-01_01:00:00V" in path for path in paths)

"""The cases of MansourLakouraj et al. on the 33-bus feeder, and the price of the market's deviation limit.

Run it with `python examples/distribution_market/run.py`. The paper does not print its profiles or its lines,
so the costs differ from those in its Table 7.
"""

from pathlib import Path

import pandas as pd

import pymgs


def paper_cases(case: pymgs.Case) -> dict[str, pymgs.Case]:
    """A day with the grid, and one with a five-hour outage, with each help in turn taken away."""
    assert case.neighbour
    return {
        "no outage": case.replace({"grid.available": 1}),
        "outage": case,
        "half the neighbour": case.replace({"neighbour.max_power": case.array(case.neighbour.max_power) / 2}),
        "no neighbour": case.replace({"neighbour": None}),
        "no offers": case.replace({"demand_response": None}),
        "no battery": case.replace({"storage": None}),
    }


def limit_cases(case: pymgs.Case) -> dict[str, pymgs.Case]:
    """The day with the grid, as the market allows more deviation. The last limit never binds."""
    return {
        f"limit {limit} MW": case.replace({"grid.available": 1, "market.deviation_limit": limit})
        for limit in (0.2, 0.4, 0.8, 4)
    }


def compare(cases: dict[str, pymgs.Case], gap: float) -> pd.DataFrame:
    """A row for each case, in EUR, MWh and per unit."""
    keys = ["lower_bound", "cost", "cvar", "deviation_penalty", "neighbour_energy", "shed_energy"]
    summaries = {label: pymgs.schedule(case, gap=gap).summary() for label, case in cases.items()}
    return pd.DataFrame(summaries).T.reindex(columns=[*keys, "losses", "min_voltage"]).astype(float)


def main(gap: float = 0.005) -> None:
    """Solve each case and print the tables."""
    case = pymgs.read_case(Path(__file__).with_name("case.yaml"))
    for cases in (paper_cases(case), limit_cases(case)):
        print(compare(cases, gap).round(3).to_string(na_rep=""), end="\n\n", flush=True)


if __name__ == "__main__":
    main()

"""The three cases of Damisa, Nwulu and Sun, and their study of the batteries' energy limits.

Run it with `python examples/prosumer_reserve/run.py`. The paper does not print its profiles and prices, so
the costs differ from those in its Table IV.
"""

from pathlib import Path

import pandas as pd

import pymgs


def paper_cases() -> dict[str, pymgs.Case]:
    """Reserve covers every error in the first two. In the third, aggregators absorb the operator's own."""
    robust = pymgs.read_case(Path(__file__).with_name("case.yaml"))
    deterministic = robust.replace({"reserves.robust": None})
    aggregators = {
        f"demand_response.{offer.name}": None for offer in robust.demand_response if offer.balancing
    }
    return {
        "1: no aggregators": deterministic.replace(aggregators),
        "2: aggregators": deterministic,
        "3: robust": robust,
    }


def compare(schedules: dict[str, pymgs.Schedule]) -> pd.DataFrame:
    """The rows of the paper's Table IV, and what the reserve costs."""
    return pd.DataFrame(
        {
            label: {
                "peak of DG1 (kW)": schedule.dispatch["DG1"].max(),
                "peak of DG2 (kW)": schedule.dispatch["DG2"].max(),
                "generated (kWh)": schedule.by_component.loc[["DG1", "DG2"], "energy_given"].sum(),
                "paid for reserve (USD)": schedule.reserve_by_provider["payment"].sum(),
                "cost (USD)": schedule.cost,
            }
            for label, schedule in schedules.items()
        }
    )


def battery_limits(case: pymgs.Case, gap: float) -> pd.DataFrame:
    """Figures 9 and 10: the operator's cost as the factory keeps more of its battery for itself."""
    rows = []
    for least, most in ((5, 60), (5, 50), (5, 40), (20, 60), (35, 60)):
        changes = {"storage.factory-battery.min_energy": least, "storage.factory-battery.max_energy": most}
        schedule = pymgs.schedule(case.replace(changes), gap=gap)
        rows.append((least, most, schedule.lower_bound, schedule.cost))
    return pd.DataFrame(rows, columns=["least (kWh)", "most (kWh)", "lower bound (USD)", "cost (USD)"])


def main(gap: float = 1e-3) -> None:
    """Solve each case and print the tables."""
    cases = paper_cases()
    schedules = {label: pymgs.schedule(case, gap=gap) for label, case in cases.items()}
    robust = schedules["3: robust"]
    print(compare(schedules).round(2), end="\n\n")
    print("The prosumers in case 3:", robust.by_owner.round(2).to_string(), sep="\n", end="\n\n")
    print("The aggregators' mean participation:", robust.participation.mean().round(2).to_dict(), end="\n\n")
    print(pymgs.replay(robust), end="\n\n")
    print("The factory's battery in case 2:")
    print(battery_limits(cases["2: aggregators"], gap).round(2).to_string(index=False))


if __name__ == "__main__":
    main()

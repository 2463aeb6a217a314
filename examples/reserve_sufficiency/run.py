"""The four cases of Sefidgar-Dezfouli, Joorabian and Mashhour, and their cost against the probability.

Run it with `python examples/reserve_sufficiency/run.py`. The paper prints no input data, so the costs differ
from those in its Table 1.
"""

from pathlib import Path

import pandas as pd

import pymgs

EVENTS = ["forecast", "generator_outage", "islanding"]


def paper_cases() -> dict[str, pymgs.Case]:
    """Each case adds one thing to the one before it."""
    whole = pymgs.read_case(Path(__file__).with_name("case.yaml"))
    local = whole.replace({"grid.reserve_up_cost": None, "grid.reserve_down_cost": None})
    return {
        "0: forecast errors": local.replace({"reserves.sufficiency.events": EVENTS[:1]}),
        "1: + outages": local.replace({"reserves.sufficiency.events": EVENTS[:2]}),
        "2: + islanding": local,
        "3: + grid reserve": whole,
    }


def compare(schedules: dict[str, pymgs.Schedule]) -> pd.DataFrame:
    """The paper's Table 1, and each event's worst hour in a replay, whether it was planned for or not."""
    columns = {}
    for label, schedule in schedules.items():
        money = {"cost (USD)": schedule.cost, "penalty (USD)": schedule.shortfall_penalty}
        worst = pymgs.replay(schedule, events=EVENTS).table["worst_step"]
        columns[label] = money | worst.to_dict()
    return pd.DataFrame(columns)


def price_of_certainty(case: pymgs.Case, gap: float) -> pd.DataFrame:
    """Figure 10: the cost against the probability, with the grid's reserve at a share of its energy price."""
    costs = pd.DataFrame(index=pd.Index([0.1, 0.8, 0.9994], name="probability"))
    for share in (0.05, 0.3):
        price = share * case.array(case.grid.price)
        priced = case.replace({"grid.reserve_up_cost": price, "grid.reserve_down_cost": price})
        costs[f"reserve at {share:.0%}"] = [
            pymgs.schedule(priced.replace({"reserves.sufficiency.probability": probability}), gap=gap).cost
            for probability in costs.index
        ]
    return costs


def main(gap: float = 1e-3) -> None:
    """Solve each case and print the tables."""
    cases = paper_cases()
    schedules = {label: pymgs.schedule(case, gap=gap) for label, case in cases.items()}
    print("Costs, and the share of draws that the reserve covered in each event's worst hour:")
    print(compare(schedules).round(3).to_string(), end="\n\n")
    print(
        "The providers in case 3:",
        schedules["3: + grid reserve"].reserve_by_provider.round(2),
        sep="\n",
        end="\n\n",
    )
    print("The cost of case 3 (USD):", price_of_certainty(cases["3: + grid reserve"], gap).round(2), sep="\n")


if __name__ == "__main__":
    main()

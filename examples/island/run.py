"""How an island is run, and what its battery and its solar field save.

Run it with `python examples/island/run.py`.
"""

from pathlib import Path

import pandas as pd

import pymgs


def main(gap: float = 1e-3) -> None:
    """Print the schedule, and the cost and the diesels' output with less equipment."""
    case = pymgs.read_case(Path(__file__).with_name("case.yaml"))
    with_any_fuel = case.replace({"budgets": None})
    cases = {
        "as built": case,
        "no battery": with_any_fuel.replace({"storage": None}),
        "diesel alone": with_any_fuel.replace({"storage": None, "renewables": None}),
    }
    schedules = {label: pymgs.schedule(variant, gap=gap) for label, variant in cases.items()}
    print(schedules["as built"], end="\n\n")
    diesels = [unit.name for unit in case.generators]
    rows = {
        label: {
            "cost (USD)": schedule.cost,
            "from diesel (kWh)": schedule.by_component.loc[diesels, "energy_given"].sum(),
            "not served (kWh)": (case.array(case.loads[0].demand) + schedule.dispatch["village"]).sum()
            * case.step_hours,
            "diesel hours": schedule.commitment[diesels].to_numpy().sum() * case.step_hours,
        }
        for label, schedule in schedules.items()
    }
    print(pd.DataFrame(rows).round().T)


if __name__ == "__main__":
    main()

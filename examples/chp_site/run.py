"""What a CHP site's reserve costs with its heat tank and without, and what a tighter carbon cap costs.

Run it with `python examples/chp_site/run.py`.
"""

from pathlib import Path

import pymgs


def main() -> None:
    """Print the heat balance, the two values and the cost of abatement."""
    case = pymgs.read_case(Path(__file__).with_name("case.yaml"))
    valuation = pymgs.value(case)
    heat = valuation.with_service.tables["heat"].clip(lower=0).sum() * case.step_hours
    print("Heat given with the reserve held, in MWh:", heat.round(1).to_string(), sep="\n", end="\n\n")
    print("With the tank:", valuation, end="\n\n")
    print(
        "Without the tank:", str(pymgs.value(case.replace({"heat.tanks": None}))).splitlines()[0], end="\n\n"
    )
    sweep = pymgs.sweep(case.replace({"ramping": None}), "budgets.carbon.at_most", [150, 120, 90], gap=0.005)
    print("The cost of abatement, in tonnes and EUR:")
    print(sweep.abatement[["used", "abated", "extra_cost", "marginal_cost"]].round(1).to_string(na_rep=""))


if __name__ == "__main__":
    main()

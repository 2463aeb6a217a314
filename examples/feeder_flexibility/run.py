"""The cases of MansourLakouraj et al.: the price of the feeder's ramp limit, and what moves it.

Run it with `python examples/feeder_flexibility/run.py`. It solves 15 models of up to 72 scenarios, which
takes some minutes. The paper does not print its profiles and offers, so the costs differ from its own.
"""

from pathlib import Path

import pymgs

CASE = Path(__file__).with_name("case.yaml")
# The assumed profiles ramp less steeply than the paper's, so the limit bites only at lower values.
SWEEPS = {
    "Table IV, cost against the ramp limit": ("feeder.ramp_limit", [1, 1.5, 2, 3, 7]),
    "Figure 9, cost against risk": ("risk.max_cvar_ratio", [1.02, 1.05, 1.15]),
    "Figure 11, cost against the outage's length": (
        "islanding",
        [None, *({"hours": k} for k in (1, 2, 3, 4))],
    ),
}


def main(case: pymgs.Case, gap: float = 0.02, seconds: float = 300, samples: int = 200) -> None:
    """Solve each case and print the tables. No study takes more than about `seconds`."""
    valuation = pymgs.value(case, "feeder", gap=gap / 4, time_limit=seconds)
    print("Cases 1 and 2, without the limit and with it", valuation, sep="\n", end="\n\n")
    means = valuation.base.expected(valuation.feeder).round(2)
    print("Figure 5, the feeder's expected load", means.to_string(na_rep=""), sep="\n", end="\n\n")
    for title, (key, values) in SWEEPS.items():
        print(title, pymgs.sweep(case, key, values, gap, time_limit=seconds), sep="\n", end="\n\n")
    print("Beyond the paper, case 2 on fresh samples")
    print(pymgs.out_of_sample(valuation.with_service, samples, time_limit=seconds))


if __name__ == "__main__":
    main(pymgs.read_case(CASE))

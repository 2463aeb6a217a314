"""What to offer of four services in each hour of a day, and who backs it.

Run it with `python examples/ercot_services/run.py`.
"""

from pathlib import Path

import pymgs


def main() -> None:
    """Print the net gain, the MW of each service by hour, and what each provider holds upward."""
    case = pymgs.read_case(Path(__file__).with_name("case.yaml"))
    valuation = pymgs.value(case, service="products")
    tables = valuation.with_service.tables
    print(valuation, end="\n\n")
    print(
        "MW to offer:",
        tables["sold"].round(2).rename(index=lambda start: f"{start:%H:%M}"),
        sep="\n",
        end="\n\n",
    )
    print("Mean MW held upward:", tables["backing_up"].mean().round(2).to_string(), sep="\n")


if __name__ == "__main__":
    main()

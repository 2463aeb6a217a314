"""A controller that plans again every hour, each time in a new process.

    python run.py FOLDER            one plan, as a timer would start it
    python run.py FOLDER --hours 6  six of them, one process after another

All that it knows between plans is in FOLDER/controller.json, which is replaced whole or not at all. Killed at
any moment, it makes the plan of that hour again, and none twice.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

CASE = Path(__file__).with_name("case.yaml")


def plan_one_hour(folder: Path) -> None:
    """Plan from the stored state, and store the first hour's set points with the state that they lead to."""
    import pymgs

    file = folder / "controller.json"
    stored = (
        json.loads(file.read_text(encoding="utf-8")) if file.exists() else {"state": None, "set_points": {}}
    )
    # A real site reads its latest forecasts here, and corrects the state by what its meters show.
    case = pymgs.read_case(CASE)
    if len(stored["set_points"]) == case.steps:
        print("The case's horizon is over.")
        return
    if stored["state"]:
        case = case.starting_from(stored["state"])

    hour = pymgs.operate(case, commit_hours=1, look_ahead_hours=24, max_plans=1)
    now, powers = case.index[0], hour.dispatch.iloc[0]
    stored["set_points"][now.isoformat()] = powers.to_dict()
    stored["state"] = hour.state_at(now + case.time.step)

    folder.mkdir(parents=True, exist_ok=True)
    draft = file.with_suffix(".draft")
    with draft.open("w", encoding="utf-8") as stream:
        json.dump(stored, stream, indent=1)
        stream.flush()
        os.fsync(stream.fileno())
    draft.replace(file)
    print(f"{now:%H:%M}", *(f"{name} {power:.0f} kW" for name, power in powers.items()), sep="  ")


def main() -> None:
    """Make one plan, or start a process for each of several."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="where the state is kept")
    parser.add_argument("--hours", type=int, help="how many processes to start")
    options = parser.parse_args()
    if options.hours is None:
        plan_one_hour(options.folder)
    for _ in range(options.hours or 0):
        subprocess.run([sys.executable, __file__, str(options.folder)], check=True)


if __name__ == "__main__":
    main()

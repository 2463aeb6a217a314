"""`pymgs schedule`."""

import pymgs
from pymgs.cli.delivering import check_outputs, deliver
from pymgs.cli.options import CaseFile, Gap, Outputs, Solving


def schedule(case: CaseFile, *, gap: Gap = 1e-4, solving: Solving, outputs: Outputs) -> None:
    """Find the least-cost schedule, with a proven lower bound."""
    microgrid = pymgs.read_case(case)
    check_outputs(outputs, microgrid.input_files)
    with solving.keywords() as keywords:
        result = pymgs.schedule(microgrid, gap=gap, **keywords)
    deliver(result, outputs)

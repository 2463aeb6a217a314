"""`pymgs bill`."""

import pymgs
from pymgs.cli.findings import TableOutputs
from pymgs.cli.options import CaseFile


def bill(case: CaseFile, *, outputs: TableOutputs) -> None:
    """Bill the fixed loads as if the site had no equipment, to check against the paper bill."""
    from pymgs.studies.bill import bill

    outputs.check()
    outputs.deliver(bill(pymgs.read_case(case)), ())

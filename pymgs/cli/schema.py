"""`pymgs schema`."""

import pymgs
from pymgs.cli.terminal import print_json


def schema() -> None:
    """Print the JSON Schema of a case file, with which an editor completes and checks its keys."""
    print_json(pymgs.Case.model_json_schema())

"""Reading a case file."""

import os
from pathlib import Path

from pymgs.case.case import Case
from pymgs.case.yaml_files import parse_yaml


def read_case(path: str | os.PathLike[str]) -> Case:
    """Read a case file."""
    file = Path(path)
    return Case.model_validate(parse_yaml(file.read_text()).data, context={"folder": file.parent})

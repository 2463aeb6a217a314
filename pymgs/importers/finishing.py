"""The last step of every import."""

import logging
from typing import Any

from pymgs.case import Case
from pymgs.errors import CaseError


def finished_case(keys: dict[str, Any], notes: list[str], tool: str) -> Case:
    """The validated case, with its notes logged as warnings."""
    try:
        case = Case.model_validate(keys | {"reading_notes": notes})
    except CaseError as error:
        raise CaseError(f"The case made from the {tool} network is not valid. {error}") from None
    for note in case.reading_notes:
        logging.getLogger("pymgs").warning("%s", note)
    return case

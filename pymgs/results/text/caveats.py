"""What an answer leaves out, and a reader would not guess from it."""

from pymgs.case import Case

HEADROOM_IGNORES_STORAGE = (
    "Under `headroom`, only running generators hold the ramping, and the storage holds none of it. "
    "`ramping.definition: deliverable` counts storage too, and may cost far less."
)


def caveats(case: Case) -> tuple[str, ...]:
    """The notes that every schedule of this case should carry."""
    ignored = case.storage and case.ramping and case.ramping.definition == "headroom"
    return (HEADROOM_IGNORES_STORAGE,) if ignored else ()

"""Reading a network's flows from a solved model."""

import pandas as pd

from pymgs.studies.tables import Reading


def network_tables(reading: Reading) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The network's tables, and notes on them."""
    raise NotImplementedError

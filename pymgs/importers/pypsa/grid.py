"""The generators that stand for the connection to the utility."""

from collections.abc import Sequence

import numpy as np

from pymgs.errors import CaseError
from pymgs.importers.pypsa.source import Entry, Source, series
from pymgs.importers.pypsa.supply import Supply


def pick_connection(
    source: Source, supplies: list[Supply], names: str | Sequence[str] | None
) -> list[Supply]:
    """At most one generator that imports and one that exports, which may be the same."""
    if names is None:
        pattern = r"\b(grid|imports?|exports?|market|utility)\b"
        picked = [supply for supply in supplies if supply.asset.is_called(pattern) and not supply.committable]
        picked = picked or [supply for supply in supplies if supply.draws and not supply.committable]
    else:
        known = {supply.asset.name: supply for supply in supplies}
        names = [names] if isinstance(names, str) else list(dict.fromkeys(names))
        if unknown := [name for name in names if name not in known]:
            raise CaseError(
                f"grid: the network has no active generator {unknown[0]!r}. Choose from {list(known)}."
            )
        picked = [known[name] for name in names]
    listed = " and ".join(repr(supply.asset.name) for supply in picked)
    if sum(supply.draws for supply in picked) > 1 or sum((supply.most > 0).any() for supply in picked) > 1:
        raise CaseError(
            f"grid: {listed} cannot all be the connection to the utility. "
            "Pass grid= with one generator, or with one that imports and one that exports."
        )
    if names is None and not picked:
        source.notes.append(
            "grid: no generator looks like one, so the case is an island. Name it with grid=."
        )
    elif names is None and not all(supply.asset.is_called(pattern) for supply in picked):
        source.notes.append(
            f"grid: {listed} can draw power, and is taken as the grid. To choose, pass grid=."
        )
    return picked


def grid(source: Source, connection: list[Supply], most_used: float, most_given: float) -> Entry:
    """The `grid` section. The two powers stand in for infinite ratings."""
    keys = {key: np.zeros(source.steps) for key in ("price", "import_limit")}
    for supply in connection:
        price = supply.linear_price()
        if (supply.least > 0).any() or (supply.most < 0).any():
            supply.asset.note("a least import or export is not carried over.")
        if (supply.most > 0).any():
            keys["price"] = price
            keys["import_limit"] = np.nan_to_num(supply.most.clip(0), posinf=most_used)
        if not supply.draws:
            supply.names.append("grid")
        else:
            keys["export_price"] = price
            keys["export_limit"] = np.nan_to_num((-supply.least).clip(0), posinf=most_given)
    if "export_limit" in keys:
        open_both_ways = (keys["import_limit"] > 0) & (keys["export_limit"] > 0)
        if steps := int((open_both_ways & (keys["export_price"] > keys["price"])).sum()):
            source.notes.append(
                f"grid: export earns more than import costs in {steps} of the snapshots. PyPSA then does "
                "both at once, which is not carried over."
            )
        if np.array_equal(keys["export_price"], keys["price"]):
            del keys["export_price"]
    return {key: series(values) for key, values in keys.items()}

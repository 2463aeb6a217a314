"""The tables that are derived for a saved folder and a workbook, beside each schedule's stored ones."""

import pandas as pd

from pymgs.case import Case
from pymgs.case.schema.layout import walk_series
from pymgs.results.curve import BidCurve
from pymgs.results.portfolio import Portfolio
from pymgs.results.result import Result
from pymgs.results.schedule import Schedule
from pymgs.results.valuation import Valuation


def derived_tables(result: Result) -> dict[str, pd.DataFrame]:
    """The tables that a result works out for itself, by name. Those that do not apply are left out."""
    tables = {}
    match result:
        case Schedule():
            tables = {name: getattr(result, name) for name in ("by_component", "reserve_held", "market")}
            for name in ("by_owner", "owner_exchange", "reserve_by_provider", "sufficiency"):
                tables[name] = getattr(result, name)
            tables["series"] = _series(result.case)
            tables["feeder"] = result.feeder
            if len(result.scenarios) > 1:
                tables["by_scenario"] = result.by_scenario
        case Valuation():
            tables = {"by_month": result.by_month, "by_component": result.by_component}
            tables["feeder"] = result.feeder
        case BidCurve():
            tables = {"curve": result.table}
        case Portfolio():
            tables = {"portfolio": result.table}
    return {name: table for name, table in tables.items() if table.shape[1]}


def _series(case: Case) -> pd.DataFrame:
    """The case's series that vary, under keys such as `loads.campus.demand`."""
    columns = {}
    for path, series in walk_series(case):
        if isinstance(series, tuple):
            keys = list(path)
            if isinstance(keys[1], int):
                keys[1] = getattr(case, str(keys[0]))[keys[1]].name
            columns[".".join(map(str, keys))] = case.array(series)
    return pd.DataFrame(columns, case.index)

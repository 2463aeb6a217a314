"""What publishers leave unsaid in their files, though it holds for them all."""

import re
from dataclasses import replace

from pymgs.series.cells.table import Known, Table

# A file is a publisher's if its titles and headings, in lower case and joined by bars, hold all these marks.
_PVGIS = Known("PVGIS", zone="UTC", units={"P": "W"})
_OMIE = Known("OMIE", zone="Europe/Madrid", edge="end", date_order="day_first", decimal=",")
_PUBLISHERS = {
    ("|radiation database",): _PVGIS,
    ("|time|", "|h_sun|", "|ws10m|"): _PVGIS,
    ("hours-ending are eastern standard time", "|node|"): Known(
        "MISO", zone="UTC-05:00", date_order="month_first", units={"values": "USD/MWh"}
    ),
    ("|omie - mercado",): _OMIE,
    ("|omel - mercado",): _OMIE,
    ("|marginalpdbc",): replace(_OMIE, decimal="."),
    ("|settlementdate|", "|totaldemand|", "|rrp|"): Known(
        "AEMO", zone="UTC+10:00", edge="end", units={"RRP": "AUD/MWh", "TOTALDEMAND": "MW"}
    ),
    ("|identifiant prm|", "|horodate|"): Known("Enedis", edge="end"),
    ("|deliverystart|", "|entryperarea."): Known("Nord Pool", units={"entryPerArea.": "per MWh"}),
    ("|valid_from|", "_vat|"): Known("Octopus", units={"value_inc_vat": "p/kWh", "value_exc_vat": "p/kWh"}),
    ("|lmp_type|", "|mw|"): Known("CAISO", units={"MW": "USD/MWh"}),
}


def recognise(table: Table) -> Table:
    """The table with what is known of its publisher, if its titles and headings show one."""
    if table.known.publisher:
        return table
    text = f"|{'|'.join([*table.titles[:200], *table.headings[:200]]).lower()}|"
    known = next((known for marks, known in _PUBLISHERS.items() if all(mark in text for mark in marks)), None)
    if text.startswith("|source|location id|") and (zone := re.search(r"time zone: (utc[-+][\d:]+)", text)):
        known = Known("NSRDB", zone=zone[1])
    return table if known is None else replace(table, names=table.headings, known=known)

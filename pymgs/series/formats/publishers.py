"""What publishers leave unsaid in their files, though it holds for them all."""

import re
from dataclasses import replace

from pymgs.series.cells.table import Known, Table

# Each pattern is sought in a file's titles and headings, in lower case and joined by bars.
_PUBLISHERS = {
    r"\|radiation database|\|time(\(utc\))?\|.*\|(h_sun\|.*|t2m\|.*)ws10m\|": Known(
        "PVGIS", zone="UTC", units={"P": "W"}
    ),
    r"hours-ending are eastern standard time.*\|node\|type\|value\|": Known(
        "MISO", zone="UTC-05:00", date_order="month_first", units={"values": "USD/MWh"}
    ),
    r"\|(omie|omel) - mercado": Known(
        "OMIE", zone="Europe/Madrid", edge="end", date_order="day_first", decimal=","
    ),
    r"^\|marginalpdbc(pt)?\|": Known("OMIE", zone="Europe/Madrid", edge="end"),
    r"\|region\|settlementdate\|totaldemand\|rrp\|": Known(
        "AEMO", zone="UTC+10:00", edge="end", units={"RRP": "AUD/MWh", "TOTALDEMAND": "MW"}
    ),
    r"\|identifiant prm\|.*\|horodate\|": Known("Enedis", edge="end"),
    r"\|deliverystart\|.*\|entryperarea\.": Known("Nord Pool", units={"entryPerArea.": "per MWh"}),
    r"\|valid_from\|": Known("Octopus Energy", units={"value_inc_vat": "p/kWh", "value_exc_vat": "p/kWh"}),
    r"\|lmp_type\|.*\|mw\|": Known("CAISO", units={"MW": "USD/MWh"}),
}


def recognise(table: Table) -> Table:
    """The table with what is known of its publisher, if its titles and headings show one."""
    text = f"|{'|'.join([*table.titles[:60], *table.headings[:40]])[:4000].lower()}|"
    if text.startswith("|source|location id|") and (
        zone := re.search(r"time zone: (utc[-+][\d:]+)", "|".join(table.titles).lower())
    ):
        return replace(table, names=table.headings, known=Known("NSRDB", zone=zone[1]))
    for pattern, known in _PUBLISHERS.items():
        if not table.known.publisher and re.search(pattern, text):
            return replace(table, names=table.headings, known=known)
    return table

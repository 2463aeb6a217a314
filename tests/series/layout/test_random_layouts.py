"""A random series is written in a random layout and read back, and then the file is damaged at random."""

import contextlib
import csv
import gzip
import io
import os
import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from pymgs.errors import CaseError
from pymgs.series import read_series

SEEDS = range(int(os.environ.get("PYMGS_LAYOUT_SEEDS", "150")))
# The day before each zone's clocks go forward, the day before they go back, and a day far from both.
FIRST_DAYS = {
    "Europe/Berlin": [(2024, 3, 30), (2024, 10, 26), (2024, 2, 28)],
    "America/Chicago": [(2023, 3, 11), (2023, 11, 4), (2023, 12, 30)],
    "Australia/Adelaide": [(2024, 10, 5), (2024, 4, 6), (2024, 7, 1)],
    "Asia/Kolkata": [(2025, 1, 2)],
}
DATES = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d %b %Y",
    "%B %d, %Y",
    "%d-%b-%y",
    "%Y%m%d",
]
TIMES = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%I:%M:%S %p"]
NUMBERS = [(".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0"), (".", "'")]


class Sample:
    """Three whole days. Each layout gives its headings, a function from a start to its cells, and keys."""

    def __init__(self, seed):
        self.random = pick = random.Random(seed)
        name = pick.choice(list(FIRST_DAYS))
        self.zone, self.keys = ZoneInfo(name), {"zone": name}
        first = datetime(*pick.choice(FIRST_DAYS[name]), tzinfo=self.zone)
        self.step = timedelta(minutes=pick.choice([15, 30, 60, 60]))
        start, end = first.astimezone(UTC), (first + timedelta(days=3)).astimezone(UTC)
        self.starts = [start + at * self.step for at in range((end - start) // self.step)]
        self.values = [pick.randint(-50_000, 500_000) / 100 for _ in self.starts]
        self.date, self.time = pick.choice(DATES), pick.choice(TIMES)
        self.any_order = False

    def local(self, instant):
        return instant.astimezone(self.zone)

    def stamp(self, time):
        return time.strftime(f"{self.date} {self.time}")

    def offsets(self):
        self.keys, self.any_order = {}, True
        return ["timestamp"], lambda start: [self.local(start).isoformat(self.random.choice("T "))]

    def unix(self):
        self.keys, self.any_order = {}, True
        return ["epoch"], lambda start: [str(int(start.timestamp()))]

    def clock(self):
        return ["Time"], lambda start: [self.stamp(self.local(start))]

    def date_and_time(self):
        return ["Date", "Time"], lambda start: [
            self.local(start).strftime(part) for part in (self.date, self.time)
        ]

    def ends(self):
        self.keys["labels"] = "end"
        return ["Read at"], lambda start: [self.stamp(self.local(start + self.step))]

    def ends_to_24(self):
        def cells(start):
            local = self.local(start)
            hour, minute = divmod(local.hour * 60 + local.minute + self.step.seconds // 60, 60)
            return [f"{local:{self.date}} {hour:02}:{minute:02}"]

        return ["Time"], cells

    def ranges(self):
        def cells(start):
            local = self.local(start)
            return [f"{local:{self.date}}", f"{local:%H:%M}{dash}{local + self.step:%H:%M}"]

        dash = self.random.choice([" - ", "-", " to "])
        return ["Day", "Delivery"], cells

    def from_and_to(self):
        return ["To", "From"], lambda start: [self.stamp(self.local(at)) for at in (start + self.step, start)]

    def utc_beside_local(self):
        self.keys, self.any_order = {}, True
        return ["Local time", "Time (UTC)"], lambda start: [self.stamp(self.local(start)), self.stamp(start)]

    def hour_ending_flagged(self):
        def cells(start):
            local = self.local(start)
            interval = local.minute * 60 // self.step.seconds + 1
            return [f"{local:{self.date}}", str(local.hour + 1), str(interval), "NY"[local.fold]]

        self.any_order = True
        return ["Delivery Date", "Hour", "Interval", "Repeated hour"], cells

    def periods(self):
        def cells(start):
            midnight = self.local(start).replace(hour=0, minute=0, fold=0).astimezone(UTC)
            return [f"{self.local(start):{self.date}}", str((start - midnight) // self.step + 1)]

        return ["Settlement Date", "Settlement Period"], cells

    def calendar(self):
        headings = ["Year", "Month", "Day", "Hour", "Minute"]
        return headings, lambda start: [str(part) for part in self.local(start).timetuple()[:5]]

    LAYOUTS = (offsets, unix, clock, date_and_time, ends, ends_to_24, ranges, from_and_to, utc_beside_local,
               hour_ending_flagged, periods, calendar)  # fmt: skip

    def rows(self):
        pick = self.random
        decimal, thousands = pick.choice(NUMBERS)
        numbers = [
            f"{value:,.2f}".translate({ord(","): thousands, ord("."): decimal}) for value in self.values
        ]
        if pick.random() < 0.1:
            return self.row_for_each_day(numbers)
        headings, cells = pick.choice(self.LAYOUTS)(self)
        rows = [[*cells(start), number] for start, number in zip(self.starts, numbers, strict=True)]
        headings = [*headings, "Preis €/MWh"]
        if pick.random() < 0.3:
            rows = [
                [*row[:-1], node, value] for row in rows for node, value in (("Süd", row[-1]), ("Nord", "7"))
            ]
            headings.insert(-1, "Node")
            self.keys["where"] = {"node": "süd"}
        if pick.random() < 0.3:
            rows, headings = [[*row, "3"] for row in rows], [*headings, "Volume"]
            self.keys["column"] = "PREIS"
        if pick.random() < 0.4:
            pick.shuffle(rows) if self.any_order else rows.reverse()
        return [[pick.choice([str, str.upper, str.lower])(name) for name in headings], *rows]

    def row_for_each_day(self, numbers):
        days = {}
        for start, number in zip(self.starts, numbers, strict=True):
            days.setdefault(f"{self.local(start):{self.date}}", []).append(number)
        most, word = timedelta(hours=25) // self.step, self.random.choice(["", "H", "Period "])
        header = ["Date", *(f"{word}{at + 1}" for at in range(most))]
        return [header, *([day, *cells, *[""] * (most - len(cells))] for day, cells in days.items())]

    def content(self):
        pick, rows = self.random, self.rows()
        if pick.random() < 0.3:
            rows.append(["Total", *[""] * (len(rows[0]) - 2), "123456"])
        for extra in ([], ["# checked, twice"], [""] * len(rows[0])):
            if pick.random() < 0.2:
                rows.insert(pick.randint(1, len(rows)), extra)
        rows = (
            pick.choice([[], [["Report of 12 March 2024"], []], [["Meter", "4711"], ["Site", "Mill"], []]])
            + rows
        )
        text = io.StringIO()
        csv.writer(
            text,
            delimiter=pick.choice(",;\t|"),
            lineterminator=pick.choice(["\n", "\r\n"]),
            quoting=pick.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        ).writerows(rows)
        data = text.getvalue().encode(pick.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        return gzip.compress(data, mtime=0) if pick.random() < 0.1 else data


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_series_in_a_random_layout_is_read_back(write, seed):
    sample = Sample(seed)
    series = read_series(write(sample.content()), **sample.keys)
    assert list(series.index.tz_convert(UTC).to_pydatetime()) == sample.starts
    assert series.tolist() == sample.values


SCRAPS = [b"", b'"', b",", b";", b"\n", b"\0", b"\xff", b"-", b":", b" ", b"0", b"99", b"24:00", b"1e999",
          b"9" * 30, b"#", b"Total", b"+25:00", b"Z", b"\t", "٣".encode(), "²".encode(), b"CET", b"1900",
          b"0000"]  # fmt: skip


def damage(data, pick):
    if pick.random() < 0.5:
        data = b"\n".join(data.split(b"\n")[: pick.randint(1, 8)])
    for _ in range(pick.randint(0, 4)):
        at = pick.randrange(len(data) + 1)
        old = data[at : at + pick.choice([0, 1, 1, 2, 4, 20])]
        new = pick.choice(SCRAPS)
        data = (
            data.replace(old, new) if old and pick.random() < 0.3 else data[:at] + new + data[at + len(old) :]
        )
    return data


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", SEEDS)
def test_a_damaged_file_gives_a_sound_series_or_a_case_error(write, seed):
    sample = Sample(seed)
    content, pick = sample.content(), sample.random
    others = [
        {},
        {},
        {"fill": "linear"},
        {"labels": "end"},
        {"zone": None},
        {"time_column": []},
        {"time_column": "1"},
    ]
    for _ in range(2):
        with contextlib.suppress(CaseError):
            series = read_series(write(damage(content, pick)), **(sample.keys | pick.choice(others)))
            assert np.isfinite(series).all()
            assert series.index.is_monotonic_increasing
            assert series.index.is_unique

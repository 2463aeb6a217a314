"""The time of each row of a table, from all that its columns, headings and titles say."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from pymgs.errors import CaseError
from pymgs.series.aligning.gaps import usual_step
from pymgs.series.cells.table import Table, quote
from pymgs.series.options import Options
from pymgs.series.row_times.stated_zones import (
    StatedZone,
    apply_labels,
    find_stated_zone,
    names_utc,
    overrule,
    read_marks,
)
from pymgs.series.row_times.step_starts import Zones
from pymgs.series.row_times.time_columns import TimeColumns, Timing
from pymgs.series.row_times.wall_clock import Moments, read_moments, with_lengths
from pymgs.series.time.ticks import HOUR, MINUTE, NO_TIME, show_step
from pymgs.series.time.vocabulary import zone_labels
from pymgs.series.time.zones import find_zone, infer_zone, is_utc


class RowTimes:
    """`moments` are those of the rows in `timed`. `marks` are the columns of zones and of repeated hours."""

    def __init__(
        self, table: Table, found: TimeColumns, options: Options, zones: Zones, notes: list[str]
    ) -> None:
        self.table, self.found, self.options, self.zones, self.notes = table, found, options, zones, notes
        self.options = options = replace(options, date_order=options.date_order or table.known.date_order)
        timing = found.timings[0]
        if table.known.edge == "end" and timing.edge is None:
            timing = replace(timing, heading=f"{timing.heading} ending")
        moments = read_moments(self.table, timing, options.date_order, options.labels, notes)
        if not moments.known.any():
            cells = " ".join(self.table.sample(at)[0] for at in timing.columns.values())
            order = f" under date_order {self.options.date_order}" if self.options.date_order else ""
            raise CaseError(f"{timing.show(self.table)} holds {quote(cells)}, which is not a time{order}.")
        if self.found.tied:
            timing, moments = self._break_tie(timing, moments)
        moments, self.marks = read_marks(self.table, moments)
        self.timing = timing
        self.timed, self.untimed = np.flatnonzero(moments.known), np.flatnonzero(~moments.known)
        moments = moments.take(self.timed)
        stated = find_stated_zone(moments, timing.heading, [] if zones.given else table.titles)
        # A heading that names a zone may be of a column that the user has converted.
        published = table.known.zone is not None and not zone_labels(timing.heading)
        if published and table.known.zone is not None:
            stated = StatedZone(find_zone(table.known.zone), table.known.publisher)
        self.moments, self.zones = apply_labels(moments, stated), replace(zones, stated=stated)
        if (self.moments.offset == NO_TIME).all():
            if published and stated is not None:
                notes.append(f"Read its times in {stated.zone}, which is the clock of {stated.label}.")
            else:
                self._weigh_zone(stated)
        in_utc = not moments.offset.any() or (stated is not None and is_utc(stated.zone))
        for other in found.timings[1:4]:
            with suppress(CaseError):  # the other columns only add detail
                self._learn_from(other, timing, in_utc=in_utc)

    def _weigh_zone(self, stated: StatedZone | None) -> None:
        """Say where the zone of times without offsets comes from, and what speaks against it."""
        given = self.zones.given
        if stated is None:
            settled = "local" in self.timing.heading.lower() or (given and is_utc(given))
            if not settled and (title := names_utc(self.table.titles)):
                self.notes.append(
                    f"The title {quote(title)} names UTC. If the times are in it, set zone to UTC."
                )
        elif given and (note := overrule(stated, given)):
            self.zones = replace(self.zones, stated=None)
            self.notes.append(note)
        elif not stated.unsure:
            self.notes.append(f"Read its times in {stated.zone}, as the file says {stated.label}.")

    def _other_clock(self, other: Timing) -> np.ndarray:
        return read_moments(self.table, other, self.options.date_order, None, []).clock

    def _break_tie(self, timing: Timing, moments: Moments) -> tuple[Timing, Moments]:
        """Two columns of times that are one step apart are the starts and the ends."""
        other = self.found.timings[1]
        clock = self._other_clock(other)
        both = moments.known & (clock != NO_TIME)
        lag = int(np.median((clock - moments.clock)[both])) if both.any() else None
        if lag == 0:
            return timing, moments
        if lag is None or abs(lag) != usual_step(moments.clock[both]):
            raise CaseError(
                f"both {timing.show(self.table)} and {other.show(self.table)} hold times, and they differ. "
                "Set time_column to the one that is meant."
            )
        if lag < 0:
            timing, other = other, timing
            moments = read_moments(self.table, timing, self.options.date_order, self.options.labels, [])
        self.notes.append(
            f"Took {timing.show(self.table)} as the starts of steps of {show_step(abs(lag))}, and "
            f"{other.show(self.table)} as their ends. Set time_column to choose."
        )
        return timing, replace(moments, edge="start", settled=True)

    def _learn_from(self, other: Timing, timing: Timing, *, in_utc: bool) -> None:
        """A column of ends gives the step, and a local time beside UTC gives the zone."""
        ends = other.edge == "end" and timing.edge != "end"
        if (ends and self.moments.settled) or not (ends or (in_utc and self.zones.local is None)):
            return
        clock, own = self._other_clock(other)[self.timed], self.moments.clock
        both = clock != NO_TIME
        lags = (clock - own)[both]
        if ends:
            ranged = with_lengths(self.moments, np.where(both, clock - own, 0))
            touching = np.isin(clock, own).mean() > 0.8 and ranged.step
            if touching or (ranged.step and (usual_step(own) or ranged.step) % ranged.step == 0):
                self.moments = replace(ranged, edge="start", settled=True)
            return
        alike = (other.edge == "end") == (timing.edge == "end") and "moment" in other.columns
        if alike and lags.any() and not (lags % (15 * MINUTE)).any() and np.abs(lags).max() <= 14 * HOUR:
            self.zones = replace(self.zones, local=infer_zone(own[both], lags))

"""The time of each row of a sight file: by a watch, in zone time, in UTC, or by a chronometer's twelve-hour dial."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import partial
from typing import NamedTuple

import numpy as np

from navsurvey.celestial.reduction.reduce import Observed
from navsurvey.celestial.sky.almanac import places_at
from navsurvey.celestial.sky.bodies import SOLAR_SYSTEM
from navsurvey.core.angles import Position
from navsurvey.core.errors import listed
from navsurvey.core.sphere import altitude_azimuth
from navsurvey.core.times import (
    DateOrder,
    WrittenTime,
    exact_time,
    format_time,
    midnight,
    nautical_zone,
    nearest,
    parse_time,
    read_time,
    to_seconds,
)
from navsurvey.files.row_times import row_time
from navsurvey.files.sight_columns import CLOCKS
from navsurvey.files.sight_rows import row_sight
from navsurvey.files.table import Row
from navsurvey.files.track_rows import row_position
from navsurvey.files.values import parse_watch, parse_zone

_HALF_DAY = timedelta(hours=12)
_SAME_OCCASION, _AGREES = timedelta(hours=1), timedelta(seconds=1.5)
_ROUGHLY = timedelta(hours=2)


class Written(NamedTuple):
    """A row's times as written, each put on the row's date. `times` is in the order of `CLOCKS`."""

    times: dict[str, datetime]
    main: WrittenTime

    @property
    def column(self) -> str:
        return next(iter(self.times))

    @property
    def time(self) -> datetime:
        return self.times[self.column]


@dataclass
class Remarks:
    """What there is to say of how a file was read, gathered as it is."""

    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)


def written_times(rows: Sequence[Row], order: DateOrder | None, remarks: Remarks) -> list[Written]:
    """A blank date is that of the row above."""
    found: list[Written] = []
    read, rough, short_years = partial(read_time, order=order), [], []
    for row in rows:
        dated = row.get("date", partial(read, dated=True))
        clocks = {column: row.need(column, read) for column in CLOCKS if column in row.cells}
        if not clocks:
            clocks["time"] = dated if dated and dated.clock is not None else row.need("time", read)
        for column, clock in clocks.items():
            if clock.clock is None:
                raise row.error(column, "has no time of day; write it like 1993-05-13 07:33:45.")
        column, main = next(iter(clocks.items()))
        if dated and dated.day and len(clocks) == 1 and main.day not in (None, dated.day):
            raise row.error("date", f"differs from the date in the {column} column; keep one.")
        day = next((one.day for one in (dated, *reversed(clocks.values())) if one and one.day), None)
        if day is None and not found:
            raise row.error(column, "has no date; write it like 1993-05-13 07:33:45, or add a date column.")
        above = [*found[-1].times.values()][-1] if found else None
        start = midnight(day) if day else midnight(above.date() if above else date.min)
        times = {name: (midnight(c.day) if c.day else start) + (c.clock or timedelta()) for name, c in clocks.items()}
        if day is None and above and abs([*times.values()][-1] - above) > _HALF_DAY:
            raise row.error(column, "is over 12 hours from the row above and has no date; give its date.")
        if not main.has_seconds and "body" in row.cells and "gha" not in row.cells:
            rough.append(row.number)
        short_years += [one.day for one in (dated, main) if one and one.short_year and one.day]
        found.append(Written(times, main))
    if rough:
        remarks.warnings.append(f"The time has no seconds in row {listed(rough)}; every 4 seconds is up to a mile.")
    for day in {day.year: day for day in reversed(short_years)}.values():
        remarks.warnings.append(f"The year {day:%y} was taken as {day.year}: {day.day} {day:%B %Y}.")
    return found


def settle_times(rows: Sequence[Row], written: Sequence[Written], remarks: Remarks) -> list[Row]:
    """Rows whose `time`, `zd` and `watch` give UTC. Their settings must have been carried down."""
    columns = {column for one in written for column in one.times}
    twelve_hour = all(one.main.twelve_hour for one in written if one.column == "chronometer")
    drs = _latest_dr(rows) if columns & {"zone time", "chronometer"} or len(columns) > 1 else [None] * len(rows)
    settled: list[Row] = []
    by_dial, guessed, at_odds = [], [], []
    for row, one, dr in zip(rows, written, drs, strict=True):
        cells = {name: text for name, text in row.cells.items() if name != "date" and name not in CLOCKS}
        time, column = one.time, one.column
        zd_h = row.get("zd", parse_zone) if column != "time" else None
        dr_zone = None if dr is None else nautical_zone(dr.lon)
        if one.main.offset_h is not None:  # the time's own offset replaces the zone, so that it is applied once
            cells["zd"] = f"{-one.main.offset_h:z.10g}"
        elif column in ("utc", "chronometer"):
            cells["zd"] = "0"
            local = next((one.times[name] for name in ("zone time", "time") if name in one.times), None)
            dial = column == "chronometer" and twelve_hour
            if local is not None and one.main.day is None:
                zone = zd_h if zd_h is not None else dr_zone
                if zone is None and dial:
                    raise row.error(
                        column, "shows twelve hours; give the zone (zd) or a DR, to tell morning from evening."
                    )
                time = nearest(time, local + timedelta(hours=zone or 0), _HALF_DAY if dial else 2 * _HALF_DAY)
                if (
                    zone is not None
                    and "zone time" in one.times
                    and abs(time - local - timedelta(hours=zone)) > _ROUGHLY
                ):
                    at_odds.append(row.number)
            elif dial:
                by_dial.append(len(settled))
            if column == "utc" and (other := one.times.get("chronometer") or one.times.get("time")):
                # It was worked from the other time, so it has the watch's correction in it already.
                corrected = other + timedelta(seconds=row.value("watch", parse_watch, 0.0))
                cells["watch"] = "0"
                if abs(nearest(corrected, time, timedelta(minutes=15)) - time) > _AGREES and "watch" in row.cells:
                    at_odds.append(row.number)
        elif column == "zone time":
            if zd_h is None:
                if dr_zone is None:
                    raise row.error(column, "needs its zone; add a column zd, which is plus in the west.")
                cells["zd"] = f"{dr_zone:z.0f}"
                guessed += [cells["zd"]] if "body" in cells and "gha" not in cells else []
            if len(columns) > 1 and "watch" in cells:
                cells["watch"] = "0"  # the error is the other clock's
        settled.append(Row(row.source, row.number, cells | {"time": exact_time(time)}, row.typed))

    if guessed:
        remarks.unread.append(
            f"No zone is given for the zone times, so {int(guessed[0]):+d} was taken from the DR. If the ship kept "
            "another time, the longitude is wrong; give the column zd."
        )
    if at_odds:
        remarks.unread.append(f"The two times in row {listed(at_odds)} do not agree; the Greenwich time was used.")
    if any(one.column == "utc" and row.value("zd", parse_zone, 0.0) for row, one in zip(rows, written, strict=True)):
        remarks.notes.append("The times are headed UTC, so the zone was not added to them.")
    return _read_the_dial(settled, by_dial, drs, remarks) if by_dial else settled


def _latest_dr(rows: Sequence[Row]) -> list[Position | None]:
    """For each row, the last DR above it or else the first in the file."""
    given = [row_position(row) if "lat" in row.cells else None for row in rows]
    latest = next(filter(None, given), None)
    return [(latest := position or latest) for position in given]


def _read_the_dial(
    rows: list[Row], indexes: Sequence[int], drs: Sequence[Position | None], remarks: Remarks
) -> list[Row]:
    """The date is the ship's, and has two instants that the dial could mean. The altitudes seen from the DR choose."""
    occasions: list[list[int]] = []
    for index in indexes:
        if occasions and abs(row_time(rows[index]) - row_time(rows[occasions[-1][-1]])) < _SAME_OCCASION:
            occasions[-1].append(index)
        else:
            occasions.append([index])
    settled = list(rows)
    for occasion in occasions:
        first, dr = rows[occasion[0]], drs[occasion[0]]
        if dr is None:
            raise first.error(
                "chronometer",
                "shows twelve hours; give the zone time, a DR, or AM or PM, to tell morning from evening.",
            )
        written = first.need("time", parse_time)
        forenoon = midnight(written.date()) + timedelta(hours=6 - dr.lon / 15)
        shifts = [nearest(written, forenoon, _HALF_DAY) - written + half for half in (timedelta(), _HALF_DAY)]
        choices = [[_later(rows[index], shift) for index in occasion] for shift in shifts]
        best = min(choices, key=lambda choice: _implausibility(choice, dr))
        for index, row in zip(occasion, best, strict=True):
            settled[index] = row
    remarks.warnings.append(
        f"The chronometer shows twelve hours. By the DR, and taking the date as the ship's, "
        f"row {rows[indexes[0]].number} is {format_time(row_time(settled[indexes[0]]))} UTC."
    )
    return settled


def _later(row: Row, shift: timedelta) -> Row:
    return replace(row, cells={**row.cells, "time": exact_time(row.need("time", parse_time) + shift)})


def _implausibility(rows: Sequence[Row], dr: Position) -> float:
    """The degrees by which the altitudes miss, with something more for a star shot by day."""
    sights = [sight for row in rows if (sight := row_sight(row))]
    if not sights:
        return 0.0
    ho, hc, _ = Observed(sights).seen_from(*dr)
    sun = places_at(["Sun"], np.array([to_seconds(sights[0].utc)]))
    by_day = altitude_azimuth(*dr, sun.gha, sun.dec)[0][0] > 0
    stars = sum(sight.body not in SOLAR_SYSTEM for sight in sights)
    return float(np.minimum(np.abs(ho - hc), 10.0).sum()) + (stars if by_day else 0)

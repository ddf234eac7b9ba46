"""Several days' sights divided into rounds: each twilight is one, and so is each day's run of Sun lines."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

from navsurvey.celestial.reduction.track import Track
from navsurvey.celestial.sky.bodies import parse_body
from navsurvey.core.errors import listed
from navsurvey.core.times import exact_time
from navsurvey.files.row_times import row_time
from navsurvey.files.sight_rows import build_round, with_unread
from navsurvey.files.table import Row, Table
from navsurvey.files.track_rows import LEG_COLUMNS, leg_cells, position_cells

_ONE_DAY, _GAP, _NIGHT = timedelta(hours=20), timedelta(hours=1), timedelta(hours=9)
_DOUBT_KN = 1.2  # how fast the doubt of a DR grows in unknown currents, when it is run on for days


def _occasions(rows: Sequence[Row]) -> list[list[Row]]:
    """The observations in groups, or one group if they are all within a day."""
    times = {id(row): row_time(row) for row in rows}
    ordered = sorted(rows, key=lambda row: times[id(row)])
    if not rows or times[id(ordered[-1])] - times[id(ordered[0])] < _ONE_DAY:
        return [list(rows)]
    home = {id(ordered[0]): 0}
    for before, row in pairwise(ordered):
        home[id(row)] = home[id(before)] + (times[id(row)] - times[id(before)] > _GAP)
    # A lone run whose time of day is that of its neighbours in the file is misdated. The fix can say so.
    groups: dict[int, list[Row]] = {}
    for row in rows:
        groups.setdefault(home[id(row)], []).append(row)
    places = {id(row): place for place, row in enumerate(rows)}
    for number, group in list(groups.items()):
        beside = [rows[at] for at in (places[id(group[0])] - 1, places[id(group[-1])] + 1) if 0 <= at < len(rows)]
        host = home[id(beside[0])] if beside else number
        if _bodies(group) == 1 and {home[id(row)] for row in beside} == {host} and _bodies(groups.get(host, ())) > 1:
            apart = (times[id(group[0])] - times[id(beside[0])] + _GAP / 4) % timedelta(days=1)
            if len(beside) == 2 or apart < _GAP / 2:
                groups[host] = sorted([*groups[host], *groups.pop(number)], key=lambda row: places[id(row)])

    # Single lines join into a running fix, until the night comes between.
    rounds: list[list[Row]] = []
    single = False
    for group in (groups[number] for number in sorted(groups)):
        joins = single and _bodies(group) == 1 and times[id(group[0])] - times[id(rounds[-1][-1])] < _NIGHT
        if joins and times[id(group[0])] - times[id(rounds[-1][0])] < _ONE_DAY:
            rounds[-1] += group
        else:
            rounds.append(group)
        single = _bodies(group) == 1
    return rounds


def _bodies(rows: Sequence[Row]) -> int:
    return len({parse_body(row.cells["body"])[0] if "body" in row.cells else row.number for row in rows})


def divided(table: Table, track: Track | None = None) -> list[Table]:
    """The rounds of a table that does not name its own. Each is given the DR, course and speed as it begins.

    `track` is the whole table's, if that has been built already.
    """
    observations = [row for row in table.rows if "body" in row.cells or "mark" in row.cells]
    if "round" in table.rows[0].cells or len(groups := _occasions(observations)) < 2:
        return [table]
    track, unread = track or build_round(table).track, table.rows[0].cells.get("unread")
    seen, ends = {id(row) for row in observations}, [max(map(row_time, group)) for group in groups]
    for row in (row for row in table.rows if id(row) not in seen):
        groups[min(bisect_left(ends, row_time(row) - _GAP / 2), len(groups) - 1)].append(row)

    tables = []
    for group in groups:
        start = min(row_time(row) for row in group if id(row) in seen)
        name = {"round": f"{start:%Y-%m-%d %H:%M}"} | {k: v for k, v in group[0].cells.items() if k == "voyage"}
        # The track is given over the ground, since a log reading or a current may lie outside the round.
        own = filter(None, map(_without_track, sorted(group, key=lambda row: row.number)))
        rows = [*_track_rows(track, table.source, min(map(row_time, group)), max(map(row_time, group))), *own]
        rows = [replace(row, cells={**row.cells, **name}) for row in rows]
        tables.append(replace(table, rows=with_unread(rows, [unread] if unread else [])))
    return tables


def _without_track(row: Row) -> Row | None:
    cells = {name: text for name, text in row.cells.items() if name not in (*LEG_COLUMNS, "unread")}
    return None if cells.keys().isdisjoint(("body", "mark", "lat", "known", "solve")) else replace(row, cells=cells)


def _track_rows(track: Track, source: str, start: datetime, end: datetime) -> list[Row]:
    rows = [{"time": exact_time(leg.time), **leg_cells(leg)} for leg in track.legs if start < leg.time <= end]
    # The first leg holds before its time within a round, but it must not be logged as an earlier alteration.
    if (leg := track.leg_at(start)) and not start < leg.time <= end:
        rows.insert(0, {"time": exact_time(max(start, leg.time)), **leg_cells(leg)})
    if (dr := track.at(start)) and all(time != start for time, _ in track.positions):
        hours = min(abs(start - time) for time, _ in track.positions) / timedelta(hours=1)
        doubt = {"doubt": f"{min(hours * _DOUBT_KN, 5000):.0f}"} if hours > _ONE_DAY / timedelta(hours=1) else {}
        rows.insert(0, {"time": exact_time(start), **position_cells(dr), **doubt})
    return [Row(source, 0, cells) for cells in rows]


def division_words(tables: Sequence[Table]) -> str:
    """How a file was divided."""
    sizes = (
        f"{t.rows[0].cells['round']} ({sum('body' in r.cells or 'mark' in r.cells for r in t.rows)})" for t in tables
    )
    return (
        f"The sights span more than a day, and make {len(tables)} rounds: one for each twilight, and one for each "
        f"day's single lines. With their numbers of sights, they are {listed(sizes, most=8)}."
    )

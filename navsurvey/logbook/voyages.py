"""A voyage's entries and route, and the compass error book."""

import json
from collections.abc import Sequence
from contextlib import suppress

from navsurvey.celestial.reduction.track import Track
from navsurvey.celestial.voyage.route import Waypoint
from navsurvey.core.angles import Position
from navsurvey.core.errors import InputError
from navsurvey.files.table import Row, Table
from navsurvey.files.track_rows import build_track
from navsurvey.logbook.log import FIRST_VOYAGE, Cells, Logbook

MOST_RECKONED = 2000
"""Entries. Any before these have long ceased to bear on the position."""


def current_voyage(log: Logbook) -> str:
    return current.voyage if (current := log.current_round()) else FIRST_VOYAGE


def voyage_table(log: Logbook, voyage: str, most: int = -1) -> Table:
    """The rows of all its rounds, or the latest `most` of them."""
    rows = log.select(
        "entry",
        "entry.id, cells FROM entry JOIN round ON round.id = round_id WHERE voyage = ? AND NOT deleted "
        "ORDER BY entry.id DESC LIMIT ?",
        voyage,
        most,
    )
    return Table(voyage, [Row(voyage, 0, log.loads(cells)) for _, cells in reversed(rows)])


def voyage_track(log: Logbook, voyage: str) -> Track:
    """Empty if its rounds contradict each other."""
    with suppress(InputError):
        return build_track(voyage_table(log, voyage, MOST_RECKONED).rows)
    return Track([], [])


def later_round(log: Logbook, round_id: int) -> int | None:
    """The round of the same voyage that runs latest, if that is one of the last few logged and not this one."""
    own = log.rounds(only=round_id)
    rivals = [one for one in log.rounds(most=5) if own and one.voyage == own[0].voyage and one.id > round_id]
    ends = [
        (max(entry.utc for entry in entries), one.id) for one in (*own, *rivals) if (entries := log.entries(one.id))
    ]
    return latest if ends and (latest := max(ends)[1]) != round_id else None


def route_of(log: Logbook, voyage: str) -> list[Waypoint]:
    rows = log.select("route", "waypoints FROM route WHERE voyage = ? ORDER BY id DESC LIMIT 1", voyage)
    return [Waypoint(name, Position(lat, lon)) for (text,) in rows for name, lat, lon in log.loads(text)]


def keep_route(log: Logbook, voyage: str, route: Sequence[Waypoint]) -> None:
    """The one before stays in the log."""
    waypoints = json.dumps([[point.name, *point.position] for point in route])
    log.database.insert("INSERT INTO route (voyage, waypoints) VALUES (?, ?)", voyage, waypoints)


def compass_book(log: Logbook) -> list[Row]:
    """Oldest first. A row's number is its entry's."""
    rows = log.select("compass", "id, cells FROM compass WHERE NOT withdrawn ORDER BY id")
    return [Row("The compass book", number, log.loads(cells)) for number, cells in rows]


def keep_compass_check(log: Logbook, cells: Cells) -> int:
    return log.database.insert("INSERT INTO compass (cells) VALUES (?)", json.dumps(dict(cells)))


def withdraw_compass_checks(log: Logbook, numbers: Sequence[int]) -> None:
    with log.database.transaction():
        for number in numbers:
            if number not in [row.number for row in compass_book(log)]:
                raise InputError(f"the compass book has no entry {number}.")
            log.database.insert("UPDATE compass SET withdrawn = 1 WHERE id = ?", number)

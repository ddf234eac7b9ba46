"""The ship's track from rows: her DR, her courses true or magnetic, speeds or log readings, and any current."""

from bisect import bisect_right
from cmath import phase, rect
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from math import degrees, radians

from navsurvey.celestial.day.compass import model_variation
from navsurvey.celestial.reduction.round import Departure
from navsurvey.celestial.reduction.track import Leg, Track
from navsurvey.core.angles import (
    Position,
    as_typed,
    format_lat,
    format_lon,
    parse_bearing,
    parse_lat,
    parse_lon,
    wrap_360,
)
from navsurvey.core.numbers import parse_yes_no, within
from navsurvey.files import values
from navsurvey.files.row_times import row_time
from navsurvey.files.table import Row

DR_COLUMNS = ("lat", "lon", "doubt", "departure")
LEG_COLUMNS = ("course", "speed", "log", "set", "drift", "variation")
TRACK_COLUMNS = (*DR_COLUMNS, *LEG_COLUMNS)
_FASTEST_KN = 100.0


def true_direction(row: Row, column: str, place: Position | None, variation: float | None, notes: list[str]) -> float:
    """A course or bearing. A magnetic one takes the variation given, or else the model's at `place`."""
    direction, magnetic = row.need(column, values.parse_course)
    if magnetic and variation is None:
        variation = model_variation(place, row_time(row))[0] if place else None
        if variation is None:
            lacking = "the magnetic model does not cover that year" if place else "there is no DR to find it from"
            raise row.error(column, f"is magnetic and needs the variation, but {lacking}; give the column variation.")
        side = "E" if variation > 0 else "W"
        notes.append(f"The magnetic {column} was made true with the model's variation, {abs(variation):.1f}° {side}.")
    return wrap_360(direction + variation) if magnetic and variation else direction


def build_track(rows: Sequence[Row], notes: list[str] | None = None) -> Track:
    """The positions and legs in these rows. A leg is over the ground, with any current added to it."""
    timed = sorted(
        ((row_time(row), row) for row in rows if not row.cells.keys().isdisjoint(TRACK_COLUMNS)),
        key=lambda pair: pair[0],
    )
    positions = [(time, row_position(row)) for time, row in timed if "lat" in row.cells or "lon" in row.cells]
    logged = _logged_speeds(timed)
    legs: list[Leg] = []
    course: float | None = None
    speed: float | None = None
    variation: float | None = None
    current = 0j
    changes = [(time, row) for time, row in timed if not row.cells.keys().isdisjoint(LEG_COLUMNS)]
    for number, (time, row) in enumerate(changes):
        place = positions[max(bisect_right(positions, time, key=lambda dr: dr[0]) - 1, 0)][1] if positions else None
        variation = row.value("variation", values.parse_variation, variation)
        if "course" in row.cells:
            course = true_direction(row, "course", place, variation, [] if notes is None else notes)
        speed = row.value("speed", values.parse_speed, speed)
        if (span := bisect_right(logged, time, key=lambda span: span[0])) and time < logged[span - 1][1]:
            speed = logged[span - 1][2]
        if "set" in row.cells or "drift" in row.cells:
            drift = row.need("drift", values.parse_speed)
            current = rect(drift, radians(row.need("set", parse_bearing))) if drift else 0j
        if number + 1 < len(changes) and changes[number + 1][0] == time and None in (course, speed):
            continue  # the next row may say the rest
        if speed is None and "course" in row.cells:
            if not logged:
                raise row.error(
                    "speed", "is blank, but the row has a course; give the speed, or two readings of the log."
                )
            speed = logged[0][2]
        if speed and course is None:
            raise row.error("course", "is blank, but the ship has a speed; give the course.")
        if current:
            ground = rect(speed or 0.0, radians(course or 0.0)) + current
            legs.append(Leg(time, wrap_360(degrees(phase(ground))), abs(ground)))
        elif speed is not None:
            legs.append(Leg(time, course or 0.0, speed))
    return Track(positions, legs)


def departures_of(rows: Sequence[Row]) -> list[Departure]:
    return [
        Departure(
            row_time(row),
            row_position(row),
            row.get("doubt", parse_doubt),
            taken=row.value("departure", parse_yes_no, False),
        )
        for row in rows
        if not row.cells.keys().isdisjoint(DR_COLUMNS)
    ]


def parse_doubt(text: str) -> float:
    return within(values.parse_distance(text), 0, 5000, "a doubt", " nm")


def _logged_speeds(timed: Sequence[tuple[datetime, Row]]) -> list[tuple[datetime, datetime, float]]:
    """Between each reading of the distance log and the next: the two times, and the knots."""
    readings = [(time, row.need("log", values.parse_distance), row) for time, row in timed if "log" in row.cells]
    found = []
    for (start, before, _), (end, after, row) in pairwise(readings):
        if after < before:
            raise row.error(
                "log", f"is less than the {before:g} before it; if the log was reset, add on what it read then."
            )
        if hours := (end - start) / timedelta(hours=1):
            if (knots := (after - before) / hours) > _FASTEST_KN:
                raise row.error("log", f"would mean {knots:,.0f} kn since the reading before; check it and its time.")
            found.append((start, end, knots))
    return found


def row_position(row: Row) -> Position:
    return Position(row.need("lat", parse_lat), row.need("lon", parse_lon))


def position_cells(position: Position) -> dict[str, str]:
    return {"lat": as_typed(format_lat(position.lat, 2)), "lon": as_typed(format_lon(position.lon, 2))}


def leg_cells(leg: Leg) -> dict[str, str]:
    return {"course": f"{leg.course:g}", "speed": f"{leg.speed_kn:g}"}

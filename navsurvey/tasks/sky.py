"""The day's small calculations, each from one row of typed values. The app and the command line both use these.

A row has the columns of a sight file, and any of the tool's own.
"""

import re
from collections.abc import Callable, Mapping
from datetime import datetime

from navsurvey.celestial.day import planning
from navsurvey.celestial.day.compass import Method, Sighting, check_compass
from navsurvey.celestial.day.latitude import latitude_from
from navsurvey.celestial.day.lunars import DR_DOUBT_NM, watch_from_lunars
from navsurvey.celestial.fix.selection import BODIES_IN_A_ROUND, best_bodies
from navsurvey.celestial.reduction.prediction import expect
from navsurvey.celestial.reduction.track import Track
from navsurvey.celestial.sky.almanac import almanac as look_up
from navsurvey.celestial.sky.bodies import BODIES, SOLAR_SYSTEM, WITH_LIMBS, parse_body
from navsurvey.core.angles import (
    Position,
    parse_angle,
    parse_bearing,
    parse_declination,
    parse_hour_angle,
    parse_lon,
    wrap_360,
)
from navsurvey.core.errors import InputError
from navsurvey.core.numbers import parse_choice, parse_whole, parse_yes_no, within
from navsurvey.core.times import exact_time, nautical_zone, parse_day, parse_time, read_time
from navsurvey.files.lunar_rows import read_lunars
from navsurvey.files.row_times import row_settings, row_time
from navsurvey.files.sight_rows import build_round
from navsurvey.files.table import Row, Table
from navsurvey.files.track_rows import build_track, row_position
from navsurvey.files.values import SETTING_COLUMNS, parse_variation, parse_zone
from navsurvey.views.document import Result
from navsurvey.views.sky.almanac import almanac_result
from navsurvey.views.sky.almanac_page import MOST_DAYS, almanac_pages
from navsurvey.views.sky.compass import compass_result
from navsurvey.views.sky.latitude import latitude_result
from navsurvey.views.sky.lunar import lunar_result
from navsurvey.views.sky.plan import identity_result, plan_result, sky_result

_ANY_TIME = "2000-01-01 00:00:00"
Tool = Callable[[Row], Result]
_METHODS: dict[str, Method] = {"azimuth": "azimuth", "celestial": "celestial", "visible": "visible"}


def parse_method(text: str) -> Method:
    return parse_choice(text, _METHODS)


def parse_count(text: str) -> int:
    return parse_whole(text, 3, 6, "a number of bodies")


def _track(row: Row) -> Track:
    row_position(row)
    return build_track([row])


def plan(row: Row) -> Result:
    start, track, settings = row_time(row), _track(row), row_settings(row)
    found = planning.plan_day(start, track, settings, row.value("count", parse_count, BODIES_IN_A_ROUND))
    position = row_position(row)
    return plan_result(found, start, position, zd_h=row.value("zone", parse_zone, nautical_zone(position.lon)))


def sky(row: Row) -> Result:
    seen = expect(BODIES, row_time(row), _track(row), row_settings(row))
    best = best_bodies(seen, row.value("count", parse_count, BODIES_IN_A_ROUND))
    return sky_result(seen, best, row_time(row), row_position(row))


def identify(row: Row) -> Result:
    hs = row.need("hs", lambda text: within(parse_angle(text), -2, 180, "an altitude", "°"))
    found = planning.identify(hs, row.need("bearing", parse_bearing), row_time(row), _track(row), row_settings(row))
    return identity_result(found)


def almanac(time: datetime, dut1_s: float | None, *, all_stars: bool = False) -> Result:
    return almanac_result(look_up(time, dut1_s), all_stars=all_stars)


def page(row: Row) -> Result:
    return almanac_pages(
        row.need("time", parse_day),
        row.value("days", lambda text: parse_whole(text, 1, MOST_DAYS, "a number of days"), 1),
    )


def _from_book(row: Row, usual_lha: str) -> Row:
    """With a typed LHA turned into a GHA, and a stand-in for whatever the book's figures make needless."""
    cells = dict(row.cells)
    if "time" not in cells:
        if "lha" not in cells and "gha" not in cells:
            cells["lha"] = usual_lha
        cells = {"time": _ANY_TIME, "body": "Sun"} | cells
    if "lha" in cells:
        if "gha" in cells:
            raise row.error("lha", "is given as well as gha; keep one.")
        cells.setdefault("lon", "0")
        typed = Row("", 0, cells)
        cells["gha"] = f"{wrap_360(typed.need('lha', parse_hour_angle) - typed.need('lon', parse_lon)):.7f}"
    for column in ("body", "lon"):
        if column not in cells:
            raise row.error(column, "is needed, unless the declination and LHA are given from a book.")
    return Row("", 0, cells)


def latitude(row: Row) -> Result:
    timed = "time" in row.cells
    if not timed and "hs" in row.cells and row.value("body", lambda text: parse_body(text)[0], "Sun") in SOLAR_SYSTEM:
        raise row.error("hs", "needs the time, for the semi-diameter and parallax; or give the corrected altitude, ho.")
    on_meridian = row.value("meridian", parse_yes_no, False)
    by_angle, row = "lha" in row.cells or "gha" in row.cells, _from_book(row, usual_lha="0")
    round_ = build_round(Table("", [row]))
    assumed = [re.sub(r" (in|for) row \d+", "", text) for text in (*round_.cautions, *round_.warnings)]
    found = latitude_from(
        round_.sights[0], row_position(row), on_meridian=on_meridian or (None if not by_angle else False)
    )
    if "at" not in row.cells:
        return latitude_result(found, assumed)
    if not timed or "speed" not in row.cells:
        raise row.error("at", "needs the time of the sight, and the course and speed.")
    sight = round_.sights[0]
    wanted = row.need("at", lambda text: parse_time(text, near=sight.utc, zd_h=sight.settings.zd_h))
    run_to = round_.track.run_on(Position(found.lat, row_position(row).lon), sight.utc, wanted)
    return latitude_result(found, assumed, (wanted, run_to.lat))


def compass(row: Row) -> Result:
    bearings = {name: row.get(name, parse_bearing) for name in ("compass", "gyro")}
    method, charted = row.value("method", parse_method, _METHODS["azimuth"]), row.get("variation", parse_variation)
    timed, seen = "time" in row.cells, next((bearing for bearing in bearings.values() if bearing is not None), None)
    placed = timed or not row.cells.keys().isdisjoint(("lha", "gha"))
    if not placed and (method == "azimuth" or seen is None):
        raise InputError("with no time, give the LHA; or for an amplitude, the bearing observed.")
    dated, row = timed and "lon" in row.cells, _from_book(row, usual_lha="270" if (seen or 0) < 180 else "90")
    body, position, settings = row.need("body", parse_body)[0], row_position(row), row_settings(row)
    sighting = Sighting(
        body, row_time(row), row.get("gha", parse_hour_angle), row.get("dec", parse_declination), placed
    )
    found = check_compass(sighting, position, method, settings, variation=charted, use_model=dated, **bearings)
    return compass_result(found, body, method, charted=charted is not None)


def time_by_lunars(table: Table, dr_doubt_nm: float = DR_DOUBT_NM) -> Result:
    lunars, round_ = read_lunars(table)
    return lunar_result(
        watch_from_lunars(lunars, round_, dr_doubt_nm), lunars, dr_doubt_nm, round_.unread + round_.warnings
    )


def lunar(row: Row) -> Result:
    """One distance. `moon_hs` and `body_hs`, of the lower limbs at the same moment, give the position too."""
    cells = {name: text for name, text in row.cells.items() if name != "sigma"}
    shared = {name: text for name, text in row.cells.items() if name not in ("distance", "limb")}
    pairs = (
        (body, column)
        for body, column in (("Moon", "moon_hs"), (row.need("body", parse_body)[0], "body_hs"))
        if column in cells
    )
    altitudes = [
        shared | {"body": body, "hs": cells[column]} | ({} if body not in WITH_LIMBS else {"limb": "lower"})
        for body, column in pairs
    ]
    return time_by_lunars(Table("", [Row("", 0, part) for part in (cells, *altitudes)]))


def run_tool(tool: Tool, cells: Mapping[str, str | None], stored: Callable[[Table], Table] | None = None) -> Result:
    """Work a tool on typed values. `stored` adds the corrections of instruments in the log.

    `time` is UTC unless it has an offset, or `zd` is given. `zone` is only for showing times.
    """
    given = {name: text.strip() for name, text in cells.items() if text and text.strip()}
    row = Row("", 0, given)
    for column, (_, parse, _) in SETTING_COLUMNS.items():
        row.get(column, parse)
    if "time" in given or "dec" not in given:
        if "time" not in given:
            raise InputError("give the time; or, from a book, the declination with --dec.")
        if row.need("time", read_time).offset_h is not None:
            given.pop("zd", None)
        row = Row("", 0, given | {"time": exact_time(row.need("time", parse_time))})
    return tool(stored(Table("", [row])).rows[0] if stored and "time" in given else row)

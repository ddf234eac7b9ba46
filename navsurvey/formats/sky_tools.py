"""The day's small calculations, each from one row of typed values. The app and the command line both use these.

A row has the columns of a sight file, and any of the tool's own.
"""

import re
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from math import cos, radians, sin

import numpy as np

from navsurvey.celestial import planning
from navsurvey.celestial.bodies import BODIES, STARS, WITH_LIMBS, parse_body
from navsurvey.celestial.compass import Method, check_compass
from navsurvey.celestial.latitude import latitude_from
from navsurvey.celestial.prediction import Expected, expect
from navsurvey.celestial.selection import BODIES_IN_A_ROUND, best_bodies
from navsurvey.celestial.track import Track
from navsurvey.core.angles import (
    Position,
    format_bearing,
    format_dm,
    format_lat,
    parse_angle,
    parse_bearing,
    parse_lat,
    parse_lon,
    wrap_180,
)
from navsurvey.core.errors import InputError
from navsurvey.core.numbers import parse_choice, parse_whole, signed, within
from navsurvey.core.times import exact_time, format_time, iso, parse_day, parse_time
from navsurvey.formats.document import Document, Grid, Heading, Json, Paragraph, Result, facts, with_remarks
from navsurvey.formats.figure import Figure, Marker, Path, View
from navsurvey.formats.lunar_file import lunar_result
from navsurvey.formats.results.almanac_page import MOST_DAYS, almanac_pages
from navsurvey.formats.results.worksheet import chain_rows
from navsurvey.formats.sight_rows import build_round, build_track, row_settings, row_time
from navsurvey.formats.table import Row, Table
from navsurvey.formats.values import SETTING_COLUMNS, parse_zone

_EVENT_WORDS = {
    "noon": "Noon (meridian passage)",
    "nautical_dawn": "Nautical twilight begins",
    "civil_dawn": "Civil twilight begins",
    "civil_dusk": "Civil twilight ends",
    "nautical_dusk": "Nautical twilight ends",
}
_METHODS: dict[str, Method] = {"azimuth": "azimuth", "celestial": "celestial", "visible": "visible"}
_BRIGHT, _FAINT = 1.4, 2.2


def parse_method(text: str) -> Method:
    return parse_choice(text, _METHODS)


def parse_variation(text: str) -> float:
    degrees = within(parse_angle(text, "EW"), -180, 180, "a variation", "°")
    if degrees > 0 and not re.search("[e+]", text, re.IGNORECASE):
        raise InputError("say which way, like 7.5 E or 7.5 W.")
    return degrees


def parse_count(text: str) -> int:
    return parse_whole(text, 3, 6, "a number of bodies")


def _position(row: Row) -> Position:
    return Position(row.need("lat", parse_lat), row.need("lon", parse_lon))


def _track(row: Row) -> Track:
    _position(row)
    return build_track([row])


def _bodies(bodies: list[Expected]) -> tuple[Grid, list[Json]]:
    rows = [
        [
            body.body + " LL" * (body.body in WITH_LIMBS),
            format_dm(body.hs, 0),
            format_bearing(body.zn),
            signed(body.magnitude),
        ]
        for body in bodies
    ]
    return Grid(["Body", "Set Hs", "Zn", "Magnitude"], rows, "lrrr"), [
        {"body": b.body, "hs": b.hs, "zn": b.zn} for b in bodies
    ]


def _chart(sky: list[Expected], chosen: list[Expected]) -> Figure:
    """Bearings as on a compass card, with the zenith in the middle."""

    def place(altitude: float, zn: float) -> tuple[float, float]:
        return (90 - altitude) * sin(radians(zn)), (90 - altitude) * cos(radians(zn))

    rings = [np.array([place(altitude, zn) for zn in range(0, 361, 5)]).T.tolist() for altitude in (0, 30, 60)]
    markers = [
        Marker(*place(0, zn), letter, "", "second") for letter, zn in zip("NESW", range(0, 360, 90), strict=True)
    ]
    markers += [Marker(*place(body.altitude, body.zn), "●", body.body) for body in chosen]
    for body in sorted(
        (body for body in sky if body.altitude > 0 and body not in chosen), key=lambda body: body.magnitude
    ):
        symbol = "o" if body.body not in STARS else "*" if body.magnitude < _FAINT else "·"
        markers.append(
            Marker(
                *place(body.altitude, body.zn),
                symbol,
                body.body * (body.magnitude < _BRIGHT or body.body == "Polaris"),
                "main",
            )
        )
    paths = [Path(x, y, "faint", dashed=bool(ring)) for ring, (x, y) in enumerate(rings)]
    return Figure(
        "The rim is the horizon, and the rings 30° and 60°; ● are the best to shoot",
        View(-94, 94, -94, 94),
        paths,
        markers,
        true_scale=True,
    )


def plan(row: Row) -> Result:
    start, track, settings = row_time(row), _track(row), row_settings(row)
    found = planning.plan_day(start, track, settings, row.value("count", parse_count, BODIES_IN_A_ROUND))
    zd_h = row.value("zone", parse_zone, float(-round(_position(row).lon / 15)))

    def clocks(time: datetime) -> list[str]:
        return [f"{time + timedelta(seconds=30, hours=-hours):%a %d %H:%M}" for hours in (zd_h, 0)]

    rows = [[_EVENT_WORDS.get(event.name, event.name.title()), *clocks(event.time)] for event in found.events]
    document: Document = [
        Heading(f"From {format_time(start)} UTC at {_position(row)}"),
        Grid(["", f"Zone {zd_h:+zg}", "UT"], rows, "lrr"),
    ]
    grid, stars = _bodies(found.stars)
    if found.stars_time:
        document += [Heading("The best bodies at {} zone time, {} UT".format(*clocks(found.stars_time))), grid]
    events = [
        {"name": e.name, "time": iso(e.time), "zone_time": format_time(e.time - timedelta(hours=zd_h))}
        for e in found.events
    ]
    when = found.stars_time and iso(found.stars_time)
    return with_remarks(
        document,
        {"events": events, "zd": zd_h, "stars_time": when, "stars": [{**star, "time": when} for star in stars]},
        [f"Zone {zd_h:+g} is far from this longitude's; it is + in the west and − in the east."]
        * (zd_h != 0 and abs(wrap_180(zd_h * 15 + _position(row).lon)) > 60),
        found.notes,
    )


def sky(row: Row) -> Result:
    seen = expect(BODIES, row_time(row), _track(row), row_settings(row))
    grid, bodies = _bodies(sorted((body for body in seen if body.altitude > 0), key=lambda body: body.zn))
    chart = _chart(seen, best_bodies(seen, row.value("count", parse_count, BODIES_IN_A_ROUND)))
    return Result(
        [chart, Heading(f"The sky at {format_time(row_time(row))} UTC from {_position(row)}"), grid],
        {"time": iso(row_time(row)), "bodies": bodies},
    )


def identify(row: Row) -> Result:
    hs = row.need("hs", lambda text: within(parse_angle(text), -2, 180, "an altitude", "°"))
    found = planning.identify(hs, row.need("bearing", parse_bearing), row_time(row), _track(row), row_settings(row))
    grid, bodies = _bodies([body for body, _ in found])
    near = [body.body for body, close in found if close]
    warnings = (
        []
        if near
        else [
            "No navigational body is near there. It may be another star; or check the time, and that the "
            "bearing is true."
        ]
    )
    verdict = (
        [Paragraph(f"It is probably {near[0]}{f', or else {near[1]}' if near[1:] else ''}.", "strong")] if near else []
    )
    return with_remarks(
        [*verdict, Heading("The nearest bodies"), grid],
        {"body": near[0] if near else None, "candidates": bodies},
        warnings,
    )


def page(row: Row) -> Result:
    return almanac_pages(
        row.need("time", parse_day),
        row.value("days", lambda text: parse_whole(text, 1, MOST_DAYS, "a number of days"), 1),
    )


def latitude(row: Row) -> Result:
    row.need("body", parse_body)
    round_ = build_round(Table("", [row]))
    found = latitude_from(round_.sights[0], _position(row))
    reduced = found.reduced
    rows = [*chain_rows(reduced.chain, "Ho"), ["Dec", format_lat(reduced.dec), "declination"]]
    if found.method == "polaris":
        rows.append(["LHA", format_dm(reduced.lha or 0.0, circle=True), "of Polaris, by the DR longitude"])
    elif found.method == "upper":
        rows.append(
            [
                "Zenith distance",
                format_dm(90 - reduced.ho),
                f"90° − Ho; the body bore {'north' if reduced.dec > found.lat else 'south'}",
            ]
        )
    else:
        rows.append(["Polar distance", format_dm(90 - abs(reduced.dec)), "added to Ho, below the pole"])
    how = "by Polaris" if found.method == "polaris" else f"by {found.method} meridian passage of {reduced.sight.body}"
    assumed = [re.sub(r" (in|for) row \d+", "", text) for text in round_.warnings]
    return with_remarks(
        [Paragraph(f"Latitude {format_lat(found.lat)} {how}", "strong"), Grid((), rows, "lrl")],
        {"lat": found.lat, "method": found.method, "ho": reduced.ho, "dec": reduced.dec},
        [*found.warnings, *assumed],
    )


def _east_west(degrees: float | None) -> str:
    return "" if degrees is None else f"{abs(degrees):.1f}° {'EW'[degrees < 0] * (round(degrees, 1) != 0)}".strip()


def compass(row: Row) -> Result:
    body, bearings = (
        row.need("body", parse_body)[0],
        {name: row.get(name, parse_bearing) for name in ("compass", "gyro")},
    )
    method, charted = row.value("method", parse_method, _METHODS["azimuth"]), row.get("variation", parse_variation)
    found = check_compass(body, row_time(row), _position(row), method, row_settings(row), variation=charted, **bearings)
    lines = [
        (
            "True bearing",
            f"{format_bearing(found.zn, 1)} of {body}, by "
            f"{'azimuth' if method == 'azimuth' else f'amplitude on the {method} horizon'}",
        ),
        ("Gyro error", _east_west(found.gyro_error)),
        ("Compass error", _east_west(found.error)),
        (
            "Variation",
            _east_west(found.variation)
            and f"{_east_west(found.variation)}, {'by the World Magnetic Model' if charted is None else 'as given'}",
        ),
        ("Deviation", _east_west(found.deviation) and f"{_east_west(found.deviation)}, on this heading"),
    ]
    return with_remarks(
        [
            facts(*(line for line in lines if line[1])),
            Paragraph("An easterly error is added to the compass to give true.", "quiet"),
        ],
        {
            "zn": found.zn,
            "compass_error": found.error,
            "variation": found.variation,
            "deviation": found.deviation,
            "gyro_error": found.gyro_error,
        },
        found.warnings,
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
    return lunar_result(Table("", [Row("", 0, part) for part in (cells, *altitudes)]))


def run_tool(tool: Callable[[Row], Result], cells: Mapping[str, str | None]) -> Result:
    """Work a tool on typed values. `time` is UTC unless it carries an offset; `zone` is only for showing times."""
    given = {name: text.strip() for name, text in cells.items() if text and text.strip()}
    row = Row("", 0, given)
    for column, (_, parse, _) in SETTING_COLUMNS.items():
        row.get(column, parse)
    return tool(Row("", 0, given | {"time": exact_time(row.need("time", parse_time))}))

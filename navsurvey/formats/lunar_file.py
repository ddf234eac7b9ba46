"""Lunar distances, which stand in a sight file beside any altitudes taken with them."""

from dataclasses import replace

from navsurvey.celestial.bodies import parse_body
from navsurvey.celestial.lunars import DR_DOUBT_NM, Lunar, watch_from_lunars
from navsurvey.core.angles import parse_angle
from navsurvey.core.errors import InputError
from navsurvey.core.numbers import parse_choice, signed, within
from navsurvey.core.times import format_clock, format_time, iso, parse_time
from navsurvey.formats.document import Grid, Heading, Result, facts, position_json, with_remarks
from navsurvey.formats.sight_rows import build_round, row_settings, row_time
from navsurvey.formats.table import Row, Table

_USUAL_SIGMA_ARCMIN, _MOST_LUNARS = 0.25, 100


def _lunar(row: Row) -> Lunar:
    body, settings = row.need("body", parse_body)[0], row_settings(row)
    if body == "Moon":
        raise row.error("body", "should be the body that the Moon was measured to.")
    distance = row.need("distance", lambda text: within(parse_angle(text), 1, 150, "a lunar distance", "°"))
    far = (
        row.need("limb", lambda text: parse_choice(text, {"near": False, "far": True}))
        if body != "Sun" or "limb" in row.cells
        else False
    )
    row_time(row)
    return Lunar(
        row.need("time", parse_time),
        body,
        distance,
        far,
        settings if "sigma" in row.cells else replace(settings, sigma_arcmin=_USUAL_SIGMA_ARCMIN),
    )


def lunar_result(table: Table, dr_doubt_nm: float = DR_DOUBT_NM) -> Result:
    """The watch's error from the self-contained rows of one round."""
    lunars = [_lunar(row) for row in table.rows if "distance" in row.cells]
    if not lunars:
        raise InputError(
            " ".join(["there is no lunar distance; give one in a sight file's column distance.", *table.warnings])
        )
    if len(lunars) > _MOST_LUNARS:
        raise InputError(f"has more than {_MOST_LUNARS} distances; split it.")
    rest = [
        replace(row, cells={k: v for k, v in row.cells.items() if k not in ("distance", "body")})
        if "distance" in row.cells
        else row
        for row in table.rows
    ]
    round_ = build_round(replace(table, rows=rest))
    found = watch_from_lunars(lunars, round_, dr_doubt_nm)
    total = found.correction_s + lunars[0].settings.watch_s
    rows = [
        [format_clock(lunar.time), lunar.body, f"{signed(miss, 2)}′"]
        for lunar, miss in zip(lunars, found.residuals_arcmin, strict=False)
    ]
    where = (
        f"{found.position}, from the altitudes; ± {found.sd_s / 4:.0f}′ of longitude"
        if found.position
        else f"the DR, taken as good to {dr_doubt_nm:g} nm"
    )
    return with_remarks(
        [
            Heading("Time by lunar distance"),
            facts(
                (
                    "The watch is",
                    f"{abs(total):.0f} s {'slow' if total >= 0 else 'fast'} ± {found.sd_s:.0f} s (one "
                    "standard deviation)",
                ),
                ("First distance", f"{format_time(found.time)} UTC"),
                ("Position", where),
            ),
            Grid(["Watch", "Body", "Residual"], rows, "llr"),
        ],
        {
            "watch_correction_s": total,
            "sd_s": found.sd_s,
            "time": iso(found.time),
            **position_json(found.position),
            "residuals_arcmin": found.residuals_arcmin[: len(lunars)],
        },
        [*found.warnings, *round_.warnings],
    )

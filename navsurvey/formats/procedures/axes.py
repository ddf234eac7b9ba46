"""A theodolite's axis errors."""

from navsurvey.core.angles import format_bearing, parse_angle
from navsurvey.core.numbers import signed, within
from navsurvey.formats.document import Grid, Heading, Paragraph, facts
from navsurvey.formats.instrument_columns import parse_arcsec
from navsurvey.formats.pointings import circle_reading
from navsurvey.formats.procedures.base import Findings, Procedure, Readings
from navsurvey.formats.results.curves import curve_figure, plus_minus
from navsurvey.instruments.axes import AxisErrors
from navsurvey.instruments.axes_fit import fit_axes
from navsurvey.instruments.theodolite import Pointing

_TITLES = {"collimation": "Collimation", "trunnion": "Trunnion tilt", "vertical_index": "Vertical index"}


def _faces(errors: AxisErrors, elevation: float) -> Grid:
    """Each error in the two faces, looking across the tilt of the vertical axis, where that does most harm."""
    direction = errors.tilt_toward_deg + 90
    faces = errors.first_order(direction, 90 - elevation), errors.first_order(direction + 180, 270 + elevation)
    names = ("Collimation", "Trunnion tilt", "Vertical axis tilt")
    rows = [
        [
            name,
            f"{signed(one)}″",
            f"{signed(two)}″",
            f"{signed((one + two) / 2)}″",
            "stays" if name == names[2] else "cancels",
        ]
        for name, one, two in zip(names, *faces, strict=False)
    ]
    return Grid([f"In a direction {elevation:g}° high", "Face 1", "Face 2", "Mean", ""], rows, "lrrrl")


def _axes(readings: Readings) -> Findings:
    pointings, levels, known = [], [], {}
    for row in readings.rows:
        direction = row.need("direction", circle_reading)
        if "level" in row.cells:
            levels.append((direction, row.need("level", parse_arcsec)))
        if "level" not in row.cells or "target" in row.cells:
            pointings.append(Pointing(row.need("target", str), direction, row.need("zenith", circle_reading)))
        if "elevation" in row.cells:
            known[row.need("target", str)] = row.need(
                "elevation", lambda t: within(parse_angle(t), -85, 85, "an elevation", "°")
            )
    fit = fit_axes(pointings, levels, known)
    errors, tilted = fit.errors, "lean_0" in fit.found
    own = {name: getattr(errors, name) for name in _TITLES if name in fit.found}
    tilt_sd = max(fit.sd["lean_0"], fit.sd["lean_90"]) if tilted and fit.sd else None
    return Findings(
        [
            Heading("Axis errors, as reading minus truth in face one"),
            facts(
                *(
                    (_TITLES[name], plus_minus(f"{signed(value)}″", fit.sd.get(name), 1, "″"))
                    for name, value in own.items()
                ),
                (
                    "Vertical axis",
                    f"leans {plus_minus(f'{errors.tilt:.1f}″', tilt_sd, 1, '″')} toward the reading "
                    f"{format_bearing(errors.tilt_toward_deg)}",
                )
                if tilted
                else None,
            ),
            _faces(errors, 45),
            Paragraph(
                "Changing face cancels the vertical index too. The tilt of the vertical axis belongs to this "
                "setting-up, so it is not kept: give it as tilt and tilt_toward with the readings "
                "that it affects."
            ),
            curve_figure("The error of a face-one direction against elevation", fit.face_error(), ("°", "″")),
        ],
        {
            **{f"{name}_arcsec": own.get(name) for name in _TITLES},
            "tilt_arcsec": errors.tilt if tilted else None,
            "tilt_toward": errors.tilt_toward_deg if tilted else None,
            "sd_arcsec": {name: sd for name, sd in fit.sd.items() if name in own}
            | ({"tilt": tilt_sd} if tilt_sd is not None else {}),
            "dof": fit.adjustment.dof,
        },
        fit.advice,
        own if fit.sound else {},
    )


AXES = Procedure(
    [
        "Point at three or more sharp, distant targets in both faces: one level, one 30° or more high, and "
        "one low if you "
        "can. Write both circles. In face two the zenith reading is over 180°.",
        "For the vertical axis, add rows with a direction and a level reading, at four directions 90° apart: "
        "the seconds "
        "by which the plate is high on the side that the objective faces in face one. Or give targets' "
        "known elevations.",
        "Collimation and trunnion tilt turn a direction, more so the higher it is; the vertical index shifts "
        "every zenith reading.",
    ],
    {
        "target": "its name",
        "direction": "horizontal circle, like 12 30 15.0",
        "zenith": "vertical circle, 0 at the zenith",
        "level": "seconds high ahead; may be blank",
        "elevation": "if known beforehand; may be blank",
    },
    [("target",), ("direction",), ("zenith",)],
    _axes,
    {"direction": ("hz", "horizontal"), "zenith": ("v", "vertical", "zenith distance")},
)

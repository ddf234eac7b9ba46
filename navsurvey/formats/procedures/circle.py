"""The graduated circle."""

from math import hypot

import numpy as np

from navsurvey.core.angles import format_bearing, format_dms, parse_angle
from navsurvey.core.arrays import Floats
from navsurvey.core.errors import listed
from navsurvey.core.harmonics import Curve, harmonic_design
from navsurvey.core.numbers import parse_number, parse_whole, parse_yes_no, signed, within
from navsurvey.formats.document import Document, Grid, Heading, Json, Paragraph, facts
from navsurvey.formats.pointings import circle_reading
from navsurvey.formats.procedures.base import Findings, Procedure, Readings, number
from navsurvey.formats.results.curves import curve_figure
from navsurvey.formats.table import Row
from navsurvey.instruments import circle
from navsurvey.instruments.circle import AngleFit, CircleFit
from navsurvey.instruments.theodolite import LEAST_SLIP_ARCSEC

_SAME_ANGLE_DEG = 0.2
_HIGHEST_ORDER = 48


def _eccentricity(readings: Readings) -> Findings:
    first, second = (np.array([row.need(name, circle_reading) for row in readings.rows]) for name in "ab")
    fit = circle.fit_eccentricity(first, second)
    sd = float(fit.adjustment.sd[1:].max()) * fit.adjustment.sigma0 / 2
    return Findings(
        [
            Heading("Eccentricity of the circle"),
            facts(
                ("e/r", f"{fit.amplitude:.2f}″ ± {sd:.2f}″"),
                ("Reader A errs by", f"{fit.amplitude:.2f}″ sin(reading − {format_bearing(fit.phase_deg, 1)})"),
                ("Reader B stands", f"{signed(fit.offset, 2)}″ from opposite A"),
            ),
            curve_figure("B − A − 180°, against A", fit.curve, ("°", "″"), zip(first, fit.differences, strict=True)),
        ],
        {"eccentricity_arcsec": fit.amplitude, "sd_arcsec": sd, "phase": fit.phase_deg, "offset_arcsec": fit.offset},
        figures={"eccentricity": [fit.correction]},
    )


ECCENTRICITY = Procedure(
    [
        "Turn the alidade to twelve or more places all round the circle, and at each write both opposite readers.",
        "The mean of the two readers, or of the two faces, is free of this error. Keep the result only for "
        "an instrument "
        "of which you will use reader A alone.",
    ],
    {"a": "first reader, like 30 00 00", "b": "the opposite reader"},
    [("a",), ("b",)],
    _eccentricity,
    {"a": ("reader a",), "b": ("reader b",)},
)


def _measures(row: Row) -> list[float]:
    """The angle in each face, or just once."""
    columns = (
        ["angle"] if "angle" in row.cells else [name for name in ("right", "left") if name in row.cells] or ["right"]
    )
    measures = [row.need(name, circle_reading) for name in columns]
    if max(measures) - min(measures) > _SAME_ANGLE_DEG:
        raise row.error("left", "is far from the angle in the other face; write the angle, not the reading.")
    return measures


def _by_angle(rows: list[Row]) -> list[list[Row]]:
    groups: list[list[Row]] = []
    for row in rows:
        same = (group for group in groups if abs(_measures(group[0])[0] - _measures(row)[0]) < _SAME_ANGLE_DEG)
        if group := next(same, None):
            group.append(row)
        else:
            groups.append([row])
    for group in groups if len(groups) > 1 else ():
        if len(group) == 1:
            raise group[0].error("", "no other row has this angle; check it, or measure it all round the circle.")
    return groups


def _angle_blocks(fit: AngleFit) -> tuple[Document, Json]:
    variance, curve_variance, band = (
        fit.adjustment.variance_factor,
        float((fit.curve.sd**2).max()),
        float(fit.curve.band.max()),
    )
    rows = [
        [str(j), f"{signed(a, 4)}″", f"{signed(b, 4)}″"]
        for j, (a, b) in enumerate(zip(fit.cosines, fit.sines, strict=True), 1)
    ]
    return [
        Heading(f"The test angle {format_dms(fit.angle_deg, 4)}"),
        curve_figure(
            "The angle's error against the setting",
            fit.curve,
            ("°", "″"),
            zip(fit.settings_deg % 180, fit.departures, strict=True),
        ),
        Grid(["j", "A (cos 2jθ)", "B (sin 2jθ)"], rows, "rrr"),
        facts(
            ("Residual variance", f"{variance:.4f} on {fit.adjustment.dof} degrees of freedom"),
            ("The curve's variance", f"{curve_variance:.5f}; 95% band ± {band:.4f}″"),
        ),
    ], {
        "angle": fit.angle_deg,
        "cos_arcsec": fit.cosines,
        "sin_arcsec": fit.sines,
        "band_arcsec": band,
        "residual_variance": variance,
        "curve_variance": curve_variance,
        "dof": fit.adjustment.dof,
    }


def _own_blocks(own: CircleFit) -> Document:
    rows = [[f"{k}θ", f"{signed(a, 3)}″", f"{signed(b, 3)}″", f"{hypot(a, b):.3f}″"] for k, a, b in own.corrections]
    rows += [[f"{order}θ", "", "", "not determined"] for order in own.undetermined]
    tilt = [
        Paragraph(
            f"A circle tilted {circle.equivalent_tilt_deg(hypot(a, b)) * 60:.0f}′ would give as large a 2θ term.",
            "quiet",
        )
        for order, a, b in own.corrections
        if order == 2
    ]
    return [
        Heading("The circle's own correction, to add to a reading"),
        Grid(["Harmonic", "cos", "sin", "Amplitude"], sorted(rows), "rrrr"),
        curve_figure("The correction against the reading", own.curve, ("°", "″")),
        *tilt,
    ]


def _repeats(text: str) -> Floats:
    return np.array([parse_number(word) for word in text.split()])


def _circle(readings: Readings) -> Findings:
    measured = [
        row for row in readings.rows if "setting" in row.cells or not {"repeats", "coincidence"} & row.cells.keys()
    ]
    groups = _by_angle(measured or list(readings.rows))
    fits = [
        circle.fit_angle(
            np.array([row.need("setting", circle_reading) for row in group]),
            np.array([np.mean(_measures(row)) for row in group]),
        )
        for group in groups
    ]
    own = circle.fit_circle(fits)
    pairs = [[both for row in group if len(both := _measures(row)) == 2] for group in groups]
    pointing = circle.pointing_variance([np.array([(left - right) * 3600 for right, left in group]) for group in pairs])
    coincidence = circle.pooled_variance(
        [row.need("repeats", _repeats) for row in readings.rows if "repeats" in row.cells]
    )
    if any("coincidence" in row.cells for row in readings.rows):
        coincidence = readings.single("coincidence", number(0, 1e4, "a variance"))
    sighting = None if pointing is None or coincidence is None else circle.sighting_variance(pointing, coincidence)
    split = {"One pointing, μ²": pointing, "Sighting, s²": sighting, "Micrometer coincidence, c²": coincidence}
    blocks = [_angle_blocks(fit) for fit in fits]
    warnings = [
        f"The harmonic {order}θ (j = {order // 2}) of the circle cannot be determined from this test angle; "
        f"measure a second angle, near {180 / order:.0f}°."
        for order in own.undetermined
    ]
    odd = [
        group[index].number
        for group, fit in zip(groups, fits, strict=True)
        if (index := fit.adjustment.odd_one(LEAST_SLIP_ARCSEC)) is not None
    ]
    if odd:
        warnings.append(f"The angle in row {listed(odd)} stands far from the curve; check it, or remove it.")
    if any(len(_measures(row)) == 1 and "angle" not in row.cells for row in measured):
        warnings.append("Some settings were read in one face only; change face and measure the angle again at each.")
    return Findings(
        [
            *(block for document, _ in blocks for block in document),
            facts(*((name, f"{value:.4f}") for name, value in split.items() if value is not None)),
            *_own_blocks(own),
        ],
        {
            **blocks[0][1],
            **dict(
                zip(("pointing_variance", "sighting_variance", "coincidence_variance"), split.values(), strict=True)
            ),
            "angles": [json for _, json in blocks],
            "circle": [{"order": k, "cos_arcsec": a, "sin_arcsec": b} for k, a, b in own.corrections],
            "undetermined": own.undetermined,
        },
        warnings,
        {"graduation": own.corrections} if own.corrections and not odd else {},
    )


CIRCLE = Procedure(
    [
        "Measure one fixed angle in both faces at 18 settings of the circle, 10° apart. The setting is the "
        "reading on the "
        "first target. An angle near 45° shows all three harmonics; one near 90° or 60° hides one, so add a "
        "second angle.",
        "To split the variance, add rows of repeated coincidences on one graduation, or give their variance.",
        "The result is the error of that angle round the circle, and from it the circle's own correction.",
    ],
    {
        "setting": "degrees",
        "right": "the angle, face right",
        "left": "the angle, face left",
        "angle": "or the mean of the two",
        "repeats": "seconds, with spaces; may be blank",
        "coincidence": "their variance; may be blank",
    },
    [("setting",), ("right", "left", "angle")],
    _circle,
    {"right": ("face right", "face r"), "left": ("face left", "face l")},
)


def _shape(readings: Readings) -> Findings:
    tilt = readings.single("tilt", lambda text: within(parse_angle(text), 0, 5, "a tilt", "°"), 0.0)
    by_tilt = circle.tilt_amplitude_arcsec(tilt)
    by_ellipse = circle.ellipse_amplitude_arcsec(readings.single("ellipticity", number(0, 0.2, "an eccentricity"), 0.0))
    turn = np.linspace(0, 180, 73)
    worst = Curve(turn, harmonic_design(turn, [2])[:, 2] * (by_tilt + by_ellipse), 0 * turn, 0 * turn)
    return Findings(
        [
            Heading("The error of a reading"),
            facts(("From the tilt", f"{by_tilt:.3f}″ sin 2θ"), ("From the ellipse", f"{by_ellipse:.3f}″ sin 2θ")),
            curve_figure("Both together, at worst", worst, ("°", "″")),
        ],
        {"tilt_arcsec": by_tilt, "ellipticity_arcsec": by_ellipse},
    )


SHAPE = Procedure(
    [
        "Give the tilt of the circle to its axis, or the eccentricity of the ellipse that it forms.",
        "Both put a second harmonic into the readings, which opposite readers do not cancel but two settings "
        "90° apart do.",
    ],
    {"tilt": "an angle, like 0 10", "ellipticity": "eccentricity, like 0.002"},
    [("tilt", "ellipticity")],
    _shape,
)


def _settings(readings: Readings) -> Findings:
    counts = [
        row.need("settings", lambda text: parse_whole(text, 1, 180, "a number of settings")) for row in readings.rows
    ]
    left = [
        circle.surviving_orders(n, both, _HIGHEST_ORDER)
        for n, both in zip(counts, readings.carried("opposite", parse_yes_no, True), strict=True)
    ]
    rows = [
        [str(n), format_dms(180 / n, 0), listed((f"{k}θ" for k in orders), most=6) or f"none up to {_HIGHEST_ORDER}θ"]
        for n, orders in zip(counts, left, strict=True)
    ]
    cancelled = [[order for order in range(1, _HIGHEST_ORDER + 1) if order not in orders] for orders in left]
    return Findings(
        [
            Heading("What a plan of settings leaves"),
            Grid(["Settings", "Apart", "Harmonics not cancelled"], rows, "rrl"),
        ],
        {
            "plans": [
                {"settings": n, "step": 180 / n, "remaining": kept, "cancelled": gone}
                for n, kept, gone in zip(counts, left, cancelled, strict=True)
            ]
        },
    )


SETTINGS = Procedure(
    [
        "Give the number of settings, n, at which you mean to observe each angle, 180°/n apart.",
        "Opposite readers, or the two faces, cancel the odd harmonics. The settings cancel harmonic 2j "
        "unless n divides j.",
    ],
    {"settings": "how many", "opposite": "both readers or faces? yes if blank"},
    [("settings",)],
    _settings,
)

"""An adjusted network."""

from collections.abc import Iterable
from math import degrees, floor, log10, pi

from navsurvey.core.angles import ARCSEC_PER_RADIAN, format_bearing, format_dms
from navsurvey.core.errors import counted
from navsurvey.core.numbers import fixed, signed
from navsurvey.core.statistics import ellipse_factor_squared
from navsurvey.formats.document import Document, Grid, Heading, Json, Paragraph, facts, remarks
from navsurvey.formats.figure import Figure, Marker, Path, around, number_ticks
from navsurvey.survey.figures import Worksheet, classical_figure
from navsurvey.survey.figures.conditions import Condition
from navsurvey.survey.network import ANGULAR, Network, Observation
from navsurvey.survey.solution import AdjustedObservation, Survey, unit_of

OBSERVATION_HEADINGS = ("#", "Observation", "Observed", "Corr.", "±", "r", "w", "Blunder", "")
LEGEND = (
    "± is of the adjusted value; r is the share of an error that its correction shows; w is the correction over its "
    "standard deviation; Blunder is the smallest that would be found."
)
_MOST_DRAWN, _MOST_ELLIPSES, _MOST_RANKED = 3000, 900, 10


def _value(network: Network, observation: Observation, correction: float = 0.0) -> str:
    value = observation.value + correction / unit_of(observation)
    if observation.kind not in ANGULAR:
        return fixed(value, 4)
    return f"{fixed(value * 200 / pi % 400, 5)}g" if network.gon else format_dms(degrees(value), 2, circle=True)


def _small(network: Network, observation: Observation, size: float | None, sign: bool = False) -> str:
    """A correction or a standard deviation, given in arcseconds or metres."""
    if size is None:
        return ""
    factor, unit = (1000, "mm") if observation.kind not in ANGULAR else (1 / 0.324, "cc") if network.gon else (1, "″")
    return (signed if sign else fixed)(size * factor, 2 if abs(size * factor) < 100 else 0) + unit


def _brief(o: Observation) -> str:
    if o.kind == "angle":
        return f"angle {o.back}-{o.at}-{o.to}"
    return (
        f"{ {'direction': 'dir', 'distance': 'dist', 'azimuth': 'azim'}.get(o.kind, o.kind) } "
        f"{o.at}{'-' * bool(o.to)}{o.to}"
    )


def observation_rows(survey: Survey, indexes: Iterable[int]) -> list[list[str]]:
    network, rows = survey.network, []
    for index in indexes:
        o, correction, sd, r, w, least, suspect = survey.observations[index]
        figures = ["" if r is None else fixed(r, 2), "" if w is None else signed(w), _small(network, o, least)]
        mark = "OUT" if o.excluded else "!" * suspect
        rows.append(
            [
                str(index + 1),
                _brief(o),
                _value(network, o),
                _small(network, o, correction, True),
                _small(network, o, sd),
                *figures,
                mark,
            ]
        )
    return rows


def summary(survey: Survey) -> Document:
    """The global test, the warnings and the suspects."""
    network = survey.network
    test = "none: no standard deviations are given" if survey.dof else "none: there is no redundancy"
    if survey.accepted:
        verdict = (
            "passes" if survey.passed else "FAILS" if survey.chi_square > survey.accepted[1] else "is below the range"
        )
        test = (
            f"χ² = {survey.chi_square:.4g} {verdict} ({network.confidence:.0%} lies from "
            f"{survey.accepted[0]:.4g} to {survey.accepted[1]:.4g})"
        )
    scaled = "standard deviations are multiplied by it" if network.a_posteriori else "standard deviations are as stated"
    document: Document = [
        Heading("Adjustment"),
        facts(
            ("Observations", f"{len(survey.observations):,}, with {counted(survey.dof, 'degree')} of freedom"),
            ("Global test", test),
            None if survey.sigma0 is None else ("Unit sigma", f"{survey.sigma0:.3f}; {scaled}"),
            ("Grid scale", f"{network.scale:.8g}") if network.scale != 1 else None,
        ),
        *remarks(survey.warnings, survey.notes),
    ]
    if survey.ranked:
        rows = [
            row[:4] + row[6:7] + ["suspect" * bool(row[8])]
            for row in observation_rows(survey, survey.ranked[:_MOST_RANKED])
        ]
        document += [
            Heading("Suspects, worst first"),
            Grid(["#", "Observation", "Observed", "Corr.", "w", ""], rows, "rlrrrl"),
            Paragraph("One blunder spreads into its neighbours, so exclude only the first and adjust again.", "quiet"),
        ]
    return document


def points_document(survey: Survey, most: int | None = None) -> Document:
    points = list(survey.points.items())
    plane, level = [], []
    for name, p in points[:most]:
        if p.x is not None and p.y is not None:
            sizes = (p.sx, p.sy, p.ellipse.major, p.ellipse.minor) if p.ellipse else ()
            precision = (
                [*(f"{(size or 0) * 1000:.1f}" for size in sizes), format_bearing(p.ellipse.bearing)]
                if p.ellipse
                else ["fixed", "", "", "", ""]
            )
            plane.append([name, fixed(p.x, 4), fixed(p.y, 4), *precision])
        if p.z is not None:
            level.append(
                [
                    name,
                    fixed(p.z, 4),
                    "fixed" if survey.network.points[name].height == "fixed" else f"{(p.sz or 0) * 1000:.1f}",
                ]
            )
    document: Document = []
    if plane:
        document += [
            Heading("Coordinates in metres; standard deviations and ellipse in mm"),
            Grid(["Point", "x", "y", "sx", "sy", "Major", "Minor", "Along"], plane, "lrrrrrrr"),
        ]
    if level:
        document += [Heading("Heights in metres; standard deviations in mm"), Grid(["Point", "z", "sz"], level, "lrr")]
    return (
        document
        + [Paragraph(f"The first {most:,} of {len(points):,}; the report has them all.", "quiet")]
        * bool(most and len(points) > most)
        if most
        else document
    )


def network_figure(survey: Survey) -> Figure | None:
    """The lines and the 95% ellipses, north up; None for a levelling."""
    network = survey.network
    at = {
        name: network.north_east(p.x, p.y) for name, p in survey.points.items() if p.x is not None and p.y is not None
    }
    if len(at) < 2:
        return None
    north, east = zip(*at.values(), strict=True)
    size = max(max(north) - min(north), max(east) - min(east))
    lines = dict.fromkeys(
        (min(o.at, far), max(o.at, far))
        for o in network.observations
        for far in o.points[1:]
        if not o.excluded and o.at in at and far in at
    )
    paths = [Path([at[a][1], at[b][1]], [at[a][0], at[b][0]], "faint") for a, b in lines if len(lines) <= _MOST_DRAWN]
    factor = ellipse_factor_squared(0.95, survey.dof if network.a_posteriori and survey.dof else None) ** 0.5
    ellipses = {name: p.ellipse.scaled(factor) for name, p in survey.points.items() if p.ellipse}
    largest = max((ellipse.major for ellipse in ellipses.values()), default=0.0)
    caption = "North up" + f"; the {len(lines):,} lines are not drawn" * (len(lines) > _MOST_DRAWN)
    if largest > 1e-9 and size > 0:
        rough = size / largest / max(8, 2 * len(at) ** 0.5)
        enlarged = round(rough, -floor(log10(rough)))
        caption += f"; 95% ellipses drawn {enlarged:,.10g} times their size"
        caption += f", for one point in {len(ellipses) // _MOST_ELLIPSES + 1}" * (len(ellipses) >= _MOST_ELLIPSES)
        for name in list(ellipses)[:: len(ellipses) // _MOST_ELLIPSES + 1]:
            up, across = ellipses[name].scaled(enlarged).outline(37 if len(at) < 200 else 9)
            paths.append(Path((across + at[name][1]).tolist(), (up + at[name][0]).tolist(), "main"))
    markers = [
        Marker(e, n, "●" if name in ellipses else "▲", name)
        for name, (n, e) in at.items()
        if name not in ellipses or len(at) < 200
    ]
    return Figure(
        f"{caption}; ▲ is fixed",
        around(east, north, 0.15),
        paths,
        markers,
        number_ticks(),
        number_ticks(),
        true_scale=True,
    )


def _misclosure(condition: Condition) -> tuple[float, str]:
    """In the unit of the JSON, and in words."""
    if condition.unit == "angle":
        return condition.misclosure * ARCSEC_PER_RADIAN, f"{signed(condition.misclosure * ARCSEC_PER_RADIAN, 2)}″"
    if condition.unit == "length":
        return condition.misclosure, f"{signed(condition.misclosure * 1000)} mm"
    return condition.misclosure, f"{signed(condition.misclosure * 1e6, 4)} in the sixth place"


def figure_document(survey: Survey, sheet: Worksheet | None) -> Document:
    """A classical figure, as a student would set it out."""
    if sheet is None:
        return []
    network, rows = survey.network, []
    for index, (o, correction, sd, *_) in enumerate(survey.observations):
        other = [_small(network, o, sheet.customary[1][index] * unit_of(o), True)] if sheet.customary else []
        label = f"{sheet.labels[index] if sheet.labels else ''} {_brief(o)}".strip()
        rows.append(
            [
                label,
                _value(network, o),
                _small(network, o, correction, True),
                *other,
                _value(network, o, correction or 0.0),
                _small(network, o, sd),
            ]
        )
    headings = ["Observation", "Observed", "Corr.", *([sheet.customary[0]] if sheet.customary else []), "Adjusted", "±"]
    document: Document = [
        Heading(f"{sheet.figure}: {len(sheet.conditions)} conditions"),
        Grid(["Should be zero", "Misclosure"], [[c.name, _misclosure(c)[1]] for c in sheet.conditions], "ll"),
        Heading("The least corrections that meet them all"),
        Grid(headings, rows, "l" + "r" * (len(headings) - 1)),
    ]
    if form := sheet.imai:
        document += [
            Heading("Imai's form, in units of the sixth place of logarithms"),
            facts(
                ("d1 to d8", "  ".join(fixed(form[f"d{i}"] * 1e6, 3) for i in range(1, 9))),
                ("p, q, r", "  ".join(fixed(form[name] * 1e6, 3) for name in "pqr")),
                ("λ", fixed(form["lambda"] / 1e6, 4)),
                (
                    "Side check",
                    f"δ4 with the corrections is {fixed(form['side_check'] * 1e6, 4)}; a slip in λ shows only here",
                ),
            ),
        ]
    if sheet.legs:
        legs = [
            [name, *(fixed(part, 4) for leg in pair for part in (leg.real, leg.imag))] for name, *pair in sheet.legs
        ]
        document += [
            Heading("The legs, and by the compass rule"),
            Grid(["Leg", "Δx", "Δy", "Compass Δx", "Compass Δy"], legs, "lrrrr"),
        ]
    if sheet.stations:
        rows = [
            [name, *(fixed(part, 3) for at in pair for part in (at.real, at.imag))] for name, *pair in sheet.stations
        ]
        document += [
            Heading("The stations, and by the last of the steps"),
            Grid(["Station", "x", "y", "Stepwise x", "Stepwise y"], rows, "lrrrr"),
        ]
    return document


def survey_document(survey: Survey) -> Document:
    figure = network_figure(survey)
    return [
        *summary(survey),
        *figure_document(survey, classical_figure(survey)),
        *points_document(survey),
        *([figure] if figure else []),
        Heading("Observations"),
        Grid(OBSERVATION_HEADINGS, observation_rows(survey, range(len(survey.observations))), "rlrrrrrrl"),
        Paragraph(LEGEND, "quiet"),
    ]


def _observation_json(adjusted: AdjustedObservation) -> Json:
    o, correction, sd, redundancy, standardized, detectable, suspect = adjusted
    return {
        "kind": o.kind,
        "at": o.at,
        "from": o.back or None,
        "to": o.to or None,
        "used": not o.excluded,
        "correction": correction,
        "sd": sd,
        "redundancy": redundancy,
        "standardized": standardized,
        "detectable": detectable,
        "suspect": suspect,
    }


def _figure_json(survey: Survey, sheet: Worksheet) -> Json:
    units = {"angle": "arcsec", "length": "m", "log": "log10"}
    json: Json = {
        "name": sheet.figure,
        "conditions": [
            {"name": c.name, "misclosure": _misclosure(c)[0], "unit": units[c.unit]} for c in sheet.conditions
        ],
    }
    if sheet.customary:
        corrections = [
            float(v) * unit_of(o) for v, o in zip(sheet.customary[1], survey.network.observations, strict=True)
        ]
        json["customary"] = {"method": sheet.customary[0], "corrections": corrections}
    if sheet.stations:
        json["customary"]["points"] = {name: {"x": at.real, "y": at.imag} for name, _, at in sheet.stations}
    if sheet.legs:
        json["legs"] = [
            {"leg": name, "dx": a.real, "dy": a.imag, "compass_dx": b.real, "compass_dy": b.imag}
            for name, a, b in sheet.legs
        ]
    return json | ({"imai": sheet.imai} if sheet.imai else {})


def survey_json(survey: Survey) -> Json:
    sheet = classical_figure(survey)
    return {
        "dof": survey.dof,
        "chi_square": survey.chi_square,
        "sigma0": survey.sigma0,
        "global_test": survey.accepted
        and {"passed": survey.passed, "lower": survey.accepted[0], "upper": survey.accepted[1]},
        "points": {
            name: {
                **dict(zip(("x", "y", "z", "sx", "sy", "sz"), p, strict=False)),
                "fixed": p.fixed,
                "ellipse": p.ellipse and vars(p.ellipse),
            }
            for name, p in survey.points.items()
        },
        "observations": [_observation_json(adjusted) for adjusted in survey.observations],
        "ranked": survey.ranked,
        "figure": sheet and _figure_json(survey, sheet),
        "warnings": list(survey.warnings),
        "notes": list(survey.notes),
    }

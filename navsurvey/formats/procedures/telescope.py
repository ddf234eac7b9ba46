"""The telescope's line of sight, by calculation and by the collimator."""

from dataclasses import asdict

from navsurvey.core.adjustment import mean_of
from navsurvey.core.numbers import fixed, parse_choice, signed
from navsurvey.formats.document import Grid, Heading, facts
from navsurvey.formats.figure import Figure, Marker, Path, around, number_ticks
from navsurvey.formats.procedures.base import Findings, Procedure, Readings, number
from navsurvey.instruments.telescope import Construction, Telescope, collimator_test

_CONSTRUCTIONS: dict[str, Construction] = {
    **{name: name for name in ("eyepiece", "objective", "convex", "concave")},
    "moving eyepiece": "eyepiece",
    "moving objective": "objective",
    "internal convex": "convex",
    "internal concave": "concave",
}
_length, _distance = number(-5000, 5000, "a length", "mm"), number(0.1, 100_000, "a distance", "m")


def _telescope(readings: Readings) -> Findings:
    construction = readings.single("construction", lambda text: parse_choice(text, _CONSTRUCTIONS))
    internal = [readings.single(name, _length) for name in ("lens", "spacing") if construction in ("convex", "concave")]
    objective, ahead, offset = (readings.single(name, _length) for name in ("objective", "ahead", "offset"))
    telescope = Telescope(construction, objective, ahead, offset, *internal)
    distances = sorted(row.need("distance", _distance) for row in readings.rows if "distance" in row.cells) or [
        2,
        5,
        10,
        20,
        50,
        100,
    ]
    departures = [telescope.departure(far * 1000) for far in distances]
    corrections = [telescope.direction_correction_arcsec(far) for far in distances]
    terms = zip(telescope.conic, ("x²", "xy", "y²", "x", "y", ""), strict=True)
    centre = telescope.centre
    rows = [
        [f"{far:g} m", f"{signed(mm, 5)} mm", f"{signed(by, 2)}″"]
        for far, mm, by in zip(distances, departures, corrections, strict=True)
    ]
    return Findings(
        [
            Heading(f"The line of sight is {'a hyperbola' if centre else 'straight'}"),
            facts(
                ("Locus, in mm", " ".join(f"{value:+.6g}{term}" for value, term in terms if value) + " = 0"),
                ("Centre", f"({fixed(centre[0], 1)}, {fixed(centre[1], 4)}) mm") if centre else None,
                ("Focal length", f"{telescope.focal_length:.1f} mm"),
                ("Stadia constants", f"K1 = {telescope.k1:.2f}, K2 = {fixed(telescope.k2)} mm"),
                ("Misses the centre by", f"{abs(telescope.miss):.3f} mm, which changing face cancels"),
            ),
            Grid(["Distance", "Off straight", "Add, in face one"], rows, "rrr"),
            Figure(
                "The correction to a direction against distance",
                around(distances, [0.0, *corrections]),
                [Path(distances, corrections)],
                (),
                number_ticks(" m"),
                number_ticks("″"),
            ),
        ],
        {
            "focal_length_mm": telescope.focal_length,
            "k1": telescope.k1,
            "k2_mm": telescope.k2,
            "miss_mm": telescope.miss,
            "conic": telescope.conic._asdict(),
            "centre_mm": centre,
            "table": [
                {"distance_m": far, "departure_mm": mm, "correction_arcsec": by}
                for far, mm, by in zip(distances, departures, corrections, strict=True)
            ],
        },
        figures={"line_of_sight": asdict(telescope)},
    )


TELESCOPE = Procedure(
    [
        "Give the telescope's construction and dimensions at infinite focus, in millimetres, and how far "
        "the cross-hair "
        "stands from the optical axis: positive if it turns the line of sight toward greater readings in face one.",
        "The line of sight then misses the instrument's centre, which turns directions to near targets. "
        "Once kept, this "
        "corrects one-face directions that have a distance.",
    ],
    {
        "construction": "eyepiece, objective, convex or concave",
        "objective": "its focal length",
        "ahead": "from the instrument's centre to it",
        "lens": "internal focal length; concave is −",
        "spacing": "from the objective to that lens",
        "offset": "of the cross-hair",
        "distance": "metres, for the table; may be blank",
    },
    [("construction",), ("objective",), ("ahead",), ("offset",)],
    _telescope,
)


def _collimator(readings: Readings) -> Findings:
    micrometer, differences = number(-1000, 1000, "a micrometer reading", "mm"), dict[float, list[float]]()
    for row, far in zip(readings.rows, readings.carried("distance", _distance), strict=True):
        differences.setdefault(far, []).append(row.need("reference", micrometer) - row.need("tested", micrometer))
    found = collimator_test(
        [(far, mean_of(values).value) for far, values in differences.items()],
        readings.single("focal", _distance),
        readings.single("setback", number(-100, 100, "a distance", "m")),
        readings.single("zero", _distance),
        readings.single("anchor", _distance, 10.0),
    )
    x, y = [row.distance_m for row in found], [row.wander_mm for row in found]
    rows = [
        [
            f"{row.distance_m:g} m",
            f"{fixed(row.displacement_mm, 4)} mm",
            f"{signed(row.wander_mm, 4)} mm",
            f"{signed(row.arcsec)}″",
        ]
        for row in found
    ]
    return Findings(
        [
            Heading("The wander of the line of sight"),
            Grid(["Distance", "Displacement", "Wander", "As an angle"], rows, "rrrr"),
            Figure(
                "The wander against distance",
                around(x, y),
                [Path(x, y)],
                list(map(Marker, x, y)),
                number_ticks(" m"),
                number_ticks(" mm"),
            ),
        ],
        {"table": [row._asdict() for row in found]},
    )


COLLIMATOR = Procedure(
    [
        "Align a reference telescope and the one on test with the collimator set for a long distance, the "
        "zero. At each "
        "nearer distance, read the collimator's micrometer for both, at first and last contact: a row for each.",
        "The wander is how far the line of sight leaves the straight line through the zero and the anchor distance. "
        "It comes of play in the focusing lens, and changing face cancels it.",
    ],
    {
        "distance": "metres, as the collimator is set",
        "reference": "micrometer, mm",
        "tested": "micrometer, mm",
        "focal": "the collimator's focal length, m",
        "setback": "m, added to the distance for the scale",
        "zero": "m, where they were aligned",
        "anchor": "m; 10 if blank",
    },
    [("distance",), ("reference",), ("tested",), ("focal",), ("setback",), ("zero",)],
    _collimator,
)

"""The braced quadrilateral, and Imai's closed form for it (1980)."""

from dataclasses import replace
from itertools import permutations
from math import log, pi

import numpy as np

from navsurvey.core.angles import ARCSEC_PER_RADIAN
from navsurvey.core.arrays import Floats
from navsurvey.survey.figures.conditions import Unit, Worksheet, by_conditions, observed
from navsurvey.survey.solution import Survey

_CORNERS = ((0, 1, 2), (1, 0, 3), (1, 3, 2), (2, 1, 0), (2, 0, 3), (3, 2, 1), (3, 1, 0), (0, 3, 2))
"""For M₁ to M₈: the corner, and the two that it looks to, among A, B, C and D."""
_NAMES: list[tuple[str, Unit]] = [
    ("δ1: all eight − 360°", "angle"),
    ("δ2: M1 + M2 − M5 − M6", "angle"),
    ("δ3: M3 + M4 − M7 − M8", "angle"),
    ("δ4: log sines, odd − even", "log"),
]


def misclosures(m: Floats) -> list[float]:
    """δ₁ to δ₃ in radians, and the side condition δ₄ in common logarithms."""
    sines = np.log10(np.sin(m))
    return [
        m.sum() - 2 * pi,
        m[0] + m[1] - m[4] - m[5],
        m[2] + m[3] - m[6] - m[7],
        sines[::2].sum() - sines[1::2].sum(),
    ]


def imai(m: Floats, side_misclosure: float | None = None) -> tuple[Floats, dict[str, float]]:
    """Corrections in arcseconds for equal weights, and the form's working. `side_misclosure` replaces δ₄."""
    *angular, exact = misclosures(m)
    one, two, three = (value * ARCSEC_PER_RADIAN for value in angular)
    four = exact if side_misclosure is None else side_misclosure
    d = 1 / np.tan(m) / (ARCSEC_PER_RADIAN * log(10))
    signed = d * np.tile([1, -1], 4)
    p, q, r = signed.sum(), d[0] + d[5] - d[1] - d[4], d[2] + d[7] - d[3] - d[6]
    multiplier = (p * one / 4 + q * two / 2 + r * three / 2 - 2 * four) / (
        p * p / 8 + q * q / 4 + r * r / 4 - (d * d).sum()
    )
    second, third = np.array([1, 1, 0, 0, -1, -1, 0, 0]), np.array([0, 0, 1, 1, 0, 0, -1, -1])
    # The paper writes this out as eight lines of 16v.
    v = (
        multiplier * (p + 2 * q * second + 2 * r * third - 8 * signed) - 2 * one - 4 * two * second - 4 * three * third
    ) / 16
    check = misclosures(m + v / ARCSEC_PER_RADIAN)[3]
    return v, {
        **{f"d{i}": float(value) for i, value in enumerate(d, 1)},
        "p": p,
        "q": q,
        "r": r,
        "lambda": multiplier,
        "side_check": check,
    }


def braced_quadrilateral(survey: Survey) -> Worksheet | None:
    angles = survey.network.observations
    where = {(o.at, frozenset((o.back, o.to))): number for number, o in enumerate(angles) if o.kind == "angle"}
    corners = list(dict.fromkeys(o.at for o in angles))
    if len(where) != 8 or len(corners) != 4 or any(not 0 < angles[number].value < pi for number in where.values()):
        return None
    labellings = (
        [where.get((c[at], frozenset((c[a], c[b]))), -1) for at, a, b in _CORNERS] for c in permutations(corners)
    )
    if (order := min((order for order in labellings if min(order) >= 0), default=None)) is None:
        return None
    sheet = by_conditions(survey, "Braced quadrilateral", _NAMES, lambda values: misclosures(values[order]))
    sheet = replace(sheet, labels=[f"M{order.index(n) + 1}" if n in order else "" for n in range(len(angles))])
    if len({angles[number].sd for number in order}) > 1 or survey.network.correlations:
        return sheet
    corrections = np.zeros(len(angles))
    corrections[order], working = imai(observed(survey)[order])
    return replace(sheet, customary=("Imai's form", corrections / ARCSEC_PER_RADIAN), imai=working)

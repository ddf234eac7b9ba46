"""The braced quadrilateral, and Imai's closed form for it (1980)."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from math import log, pi

import numpy as np

from navsurvey.core.angles import ARCSEC_PER_RADIAN
from navsurvey.core.arrays import Floats
from navsurvey.survey.figures.conditions import Unit, Worksheet, by_conditions, observed
from navsurvey.survey.solution import Survey

CORNERS = ((0, 1, 2), (1, 0, 3), (1, 3, 2), (2, 1, 0), (2, 0, 3), (3, 2, 1), (3, 1, 0), (0, 3, 2))
"""For M₁ to M₈: the corner, and the two that it looks to, among A, B, C and D."""
_SECOND, _THIRD = np.array([[1, 1, 0, 0, -1, -1, 0, 0], [0, 0, 1, 1, 0, 0, -1, -1]])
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


class ImaiForm:
    """The closed form for equal weights. `deltas` are δ₁ to δ₃ in arcseconds, and δ₄ in logarithms."""

    def __init__(self, m: Floats) -> None:
        self._m = m
        *angular, side = misclosures(m)
        self.deltas = [*(float(value) * ARCSEC_PER_RADIAN for value in angular), float(side)]
        self.d: Floats = 1 / np.tan(m) / (ARCSEC_PER_RADIAN * log(10))
        self._signed = self.d * np.tile([1, -1], 4)
        self.p, self.q, self.r = (float(self._signed @ signs) for signs in (np.ones(8), _SECOND, _THIRD))

    def multiplier(self, deltas: Sequence[float]) -> float:
        """λ."""
        p, q, r, (one, two, three, four) = self.p, self.q, self.r, deltas
        return (p * one / 4 + q * two / 2 + r * three / 2 - 2 * four) / (
            p * p / 8 + q * q / 4 + r * r / 4 - float(self.d @ self.d)
        )

    def corrections(self, deltas: Sequence[float], multiplier: float) -> Floats:
        """In arcseconds. The paper writes this out as eight lines of 16v."""
        by_side = self.p + 2 * self.q * _SECOND + 2 * self.r * _THIRD - 8 * self._signed
        return np.asarray(
            (multiplier * by_side - 2 * deltas[0] - 4 * deltas[1] * _SECOND - 4 * deltas[2] * _THIRD) / 16
        )

    def side_check(self, corrections: Floats) -> float:
        """δ₄ after the corrections. A slip in λ shows here and nowhere else."""
        return float(misclosures(self._m + corrections / ARCSEC_PER_RADIAN)[3])


def braced_quadrilateral(survey: Survey) -> Worksheet | None:
    angles = survey.network.observations
    where = {(o.at, frozenset((o.back, o.to))): number for number, o in enumerate(angles) if o.kind == "angle"}
    corners = list(dict.fromkeys(o.at for o in angles))
    if len(where) != 8 or len(corners) != 4 or any(not 0 < angles[number].value < pi for number in where.values()):
        return None
    labellings = (
        [where.get((c[at], frozenset((c[a], c[b]))), -1) for at, a, b in CORNERS] for c in permutations(corners)
    )
    if (order := min((order for order in labellings if min(order) >= 0), default=None)) is None:
        return None
    sheet = by_conditions(survey, "Braced quadrilateral", _NAMES, lambda values: misclosures(values[order]))
    sheet = replace(sheet, labels=[f"M{order.index(n) + 1}" if n in order else "" for n in range(len(angles))])
    if len({angles[number].sd for number in order}) > 1 or survey.network.correlations:
        return sheet
    corrections = np.zeros(len(angles))
    form = ImaiForm(observed(survey)[order])
    corrections[order] = form.corrections(form.deltas, multiplier := form.multiplier(form.deltas))
    working = {f"d{number}": value for number, value in enumerate(form.d.tolist(), 1)}
    working |= {
        "p": form.p,
        "q": form.q,
        "r": form.r,
        "lambda": multiplier,
        "side_check": form.side_check(corrections[order]),
    }
    return replace(sheet, customary=("Imai's form", corrections / ARCSEC_PER_RADIAN), imai=working)

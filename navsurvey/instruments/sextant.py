"""A sextant's errors other than index error, and their effect on a reading."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import asin, cos, degrees, radians, sin

import numpy as np

from navsurvey.core.angles import Angle
from navsurvey.core.chain import Correction

INCIDENCE_DEG = 15.0
"""Between the telescope and the normal of the horizon glass, in the usual frame."""


def true_angle(reading_deg: float, index_tilt_deg: float, horizon_tilt_deg: float, telescope_tilt_deg: float) -> float:
    """The angle between two points seen to coincide, with both mirrors and the telescope out of true.

    Two reflections turn the line of sight about the mirrors' common line by twice the angle between
    them, so sin(θ/2) = |(n₁ × n₂) × v|. Exact.
    """

    def unit(azimuth_deg: float, tilt_deg: float) -> list[float]:
        a, t = radians(azimuth_deg), radians(tilt_deg)
        return [cos(t) * cos(a), cos(t) * sin(a), sin(t)]

    horizon, index = unit(0, horizon_tilt_deg), unit(reading_deg / 2, index_tilt_deg)
    x, y, z = np.cross(np.cross(horizon, index), unit(INCIDENCE_DEG, telescope_tilt_deg)).tolist()
    return 2 * degrees(asin(min(1.0, (x * x + y * y + z * z) ** 0.5)))


def _effect(reading_deg: float, *tilts_arcmin: float) -> Angle:
    reading = min(max(reading_deg, 1.0), 170.0)  # nearer zero, side error merely sets the images side by side
    return Angle(true_angle(reading, *(tilt / 60 for tilt in tilts_arcmin)) - reading)


def perpendicularity(reading_deg: float, tilt_arcmin: float) -> Correction:
    """An index mirror off the perpendicular, with the horizon glass set parallel to it."""
    amount = _effect(reading_deg, tilt_arcmin, tilt_arcmin, 0)
    return Correction("Perpendicularity", amount, f"index mirror tilted {tilt_arcmin:.3g}′")


def side_error(reading_deg: float, gap_arcmin: float) -> Correction:
    """A horizon glass that sets the two images of a star this far apart sideways."""
    tilt = gap_arcmin / (2 * cos(radians(INCIDENCE_DEG)))
    return Correction("Side error", _effect(reading_deg, 0, tilt, 0), f"images {gap_arcmin:.3g}′ apart")


def collimation(reading_deg: float, tilt_arcmin: float) -> Correction:
    """A telescope not parallel to the frame."""
    return Correction("Collimation", _effect(reading_deg, 0, 0, tilt_arcmin), f"telescope tilted {tilt_arcmin:.3g}′")


@dataclass(frozen=True)
class Sextant:
    """All in minutes. `arc` pairs readings in degrees with corrections, and is zero at a zero reading,
    so that it never repeats the index correction."""

    arc: Sequence[tuple[float, float]] = ()
    perpendicularity_arcmin: float = 0.0
    side_arcmin: float = 0.0
    collimation_arcmin: float = 0.0
    shade_arcmin: float = 0.0

    def corrections(self, reading_deg: float, shaded: bool) -> tuple[Correction, ...]:
        """Each tilt is taken alone: its test gives no sign, and the products of two are as small again."""
        steps = []
        if self.arc:
            amount = float(np.interp(reading_deg, *_columns(self.arc)))
            beyond = ", beyond its table" * (reading_deg > self.arc[-1][0])
            steps.append(Correction("Arc", Angle.from_minutes(amount), f"at {reading_deg:.0f}°{beyond}"))
        tilts = (self.perpendicularity_arcmin, self.side_arcmin, self.collimation_arcmin)
        for effect, tilt in zip((perpendicularity, side_error, collimation), tilts, strict=True):
            if tilt:
                steps.append(effect(reading_deg, tilt))
        if shaded and self.shade_arcmin:
            steps.append(Correction("Shade", Angle.from_minutes(self.shade_arcmin), "the Sun's shade"))
        return tuple(steps)


def _columns(table: Sequence[tuple[float, float]]) -> tuple[list[float], list[float]]:
    return [reading for reading, _ in table], [correction for _, correction in table]


def without_index(table: Sequence[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    """An arc table made zero at a zero reading. One that does not reach zero is taken to be so already."""
    rows = sorted(table)
    if rows[0][0] > 0:
        rows.insert(0, (0.0, 0.0))
    at_zero = float(np.interp(0.0, *_columns(rows)))
    return tuple((reading, correction - at_zero) for reading, correction in rows)

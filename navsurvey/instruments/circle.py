"""Errors of the graduated circle (Taya, 1959). Settings are degrees and errors arcseconds."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import atan2, degrees, hypot, radians, sin, sqrt

import numpy as np

from navsurvey.core.adjustment import Adjustment, adjust_linear, mean_of
from navsurvey.core.angles import ARCSEC_PER_RADIAN, wrap_180, wrap_360
from navsurvey.core.arrays import Floats
from navsurvey.core.errors import InputError, counted
from navsurvey.core.harmonics import Curve, harmonic_design, widest_gap

ORDERS = (2, 4, 6)
_LEAST_SENSITIVITY = 0.25  # of sin jζ: below it, noise would be magnified more than twice

Harmonic = tuple[int, float, float]
"""An order, and the amplitudes of its cosine and sine."""


def series(harmonics: Sequence[Harmonic], setting_deg: float) -> float:
    """The sum of these harmonics at a setting."""
    waves = harmonic_design(setting_deg, [order for order, _, _ in harmonics], constant=False)[0]
    return float(waves @ [amplitude for _, *pair in harmonics for amplitude in pair])


def tilt_amplitude_arcsec(tilt_deg: float) -> float:
    """A circle tilted by α errs by (α/2)² sin 2θ."""
    return (radians(tilt_deg) / 2) ** 2 * ARCSEC_PER_RADIAN


def ellipse_amplitude_arcsec(eccentricity: float) -> float:
    """An elliptical circle errs by (ε²/4) sin 2θ."""
    return eccentricity**2 / 4 * ARCSEC_PER_RADIAN


def surviving_orders(settings: int, opposite_readers: bool, highest: int) -> list[int]:
    """The harmonics left in the mean of an angle observed at settings 180°/n apart.

    Opposite readers, like the two faces, cancel the odd ones. Of the rest, 2j survives where n divides j.
    """
    odd = [] if opposite_readers else range(1, highest + 1, 2)
    return sorted([*odd, *range(2 * settings, highest + 1, 2 * settings)])


def _check_spread(settings: Floats, period: float, fewest: int, widest: float) -> None:
    distinct = len(np.unique(np.round(settings) % period))
    if distinct < fewest:
        raise InputError(
            f"{counted(distinct, 'setting')} of the circle cannot give its error; observe at least {fewest}, "
            f"and better 18, spread evenly over {period:g}°."
        )
    gap, middle = widest_gap(settings, period)
    if gap > widest:
        raise InputError(
            f"the settings are bunched, leaving {gap:.0f}° of the circle unread; observe settings around "
            f"{middle:.0f}°, so that they spread evenly over {period:g}°."
        )


@dataclass(frozen=True)
class Eccentricity:
    """The first reader errs by `amplitude` · sin(θ − `phase_deg`); the second stands `offset` from opposite."""

    amplitude: float
    phase_deg: float
    offset: float
    correction: Harmonic
    differences: Floats
    adjustment: Adjustment
    curve: Curve


def fit_eccentricity(first_deg: Floats, second_deg: Floats) -> Eccentricity:
    """From the difference of opposite readers, 180° − 2(e/r) sin θ − 2e′/r."""
    _check_spread(first_deg, 360, 4, 150)
    differences = wrap_180(second_deg - first_deg - 180) * 3600
    if np.abs(differences).max() > 1800:
        raise InputError(f"at {first_deg[np.abs(differences).argmax()]:.0f}° the readers are not opposite; check both.")
    fit = adjust_linear(harmonic_design(first_deg, [1]), differences)
    offset, cosine, sine = fit.estimates.tolist()
    turn = np.linspace(0, 360, 73)
    phase, curve = wrap_360(degrees(atan2(cosine, -sine))), Curve.of(fit, turn, harmonic_design(turn, [1]))
    return Eccentricity(hypot(cosine, sine) / 2, phase, offset, (1, cosine / 2, sine / 2), differences, fit, curve)


@dataclass(frozen=True)
class AngleFit:
    """One fixed angle measured all round the circle, and the harmonics of its error."""

    settings_deg: Floats
    departures: Floats
    """Each measure less the angle."""
    angle_deg: float
    adjustment: Adjustment
    curve: Curve

    @property
    def cosines(self) -> list[float]:
        return [float(value) for value in self.adjustment.estimates[1::2]]

    @property
    def sines(self) -> list[float]:
        return [float(value) for value in self.adjustment.estimates[2::2]]


def fit_angle(settings_deg: Floats, angles_deg: Floats) -> AngleFit:
    """ζ = ζ₀ + Σ (Aⱼ cos 2jθ + Bⱼ sin 2jθ)."""
    _check_spread(settings_deg, 180, 2 * len(ORDERS) + 2, 45)
    rough, half_turn = float(np.median(angles_deg)), np.linspace(0, 180, 73)
    fit = adjust_linear(harmonic_design(settings_deg, ORDERS), (angles_deg - rough) * 3600)
    angle = rough + float(fit.estimates[0]) / 3600
    curve = Curve.of(fit, half_turn, harmonic_design(half_turn, ORDERS))
    about_angle = Curve(curve.x, curve.y - fit.estimates[0], curve.sd, curve.band)
    return AngleFit(settings_deg, (angles_deg - angle) * 3600, angle, fit, about_angle)


@dataclass(frozen=True)
class CircleFit:
    """The correction to add to a reading of the circle itself."""

    corrections: tuple[Harmonic, ...]
    undetermined: tuple[int, ...]
    curve: Curve


def fit_circle(angles: Sequence[AngleFit]) -> CircleFit:
    """Each measure of an angle errs by the circle's error at its second reading less that at its first."""
    sensitive = [any(abs(sin(radians(k * a.angle_deg / 2))) >= _LEAST_SENSITIVITY for a in angles) for k in ORDERS]
    orders = [order for order, seen in zip(ORDERS, sensitive, strict=True) if seen]
    blocks = []
    for number, angle in enumerate(angles):
        first, second = (harmonic_design(angle.settings_deg + turn, orders, False) for turn in (0, angle.angle_deg))
        blocks.append(np.column_stack([first - second, np.tile(np.eye(len(angles))[number], (len(first), 1))]))
    fit = adjust_linear(np.vstack(blocks), np.concatenate([angle.departures for angle in angles]))
    half_turn = np.linspace(0, 180, 73)
    design = np.column_stack([harmonic_design(half_turn, orders, False), np.zeros((len(half_turn), len(angles)))])
    pairs = fit.estimates[: 2 * len(orders)].reshape(-1, 2).tolist()
    harmonics = tuple((order, cosine, sine) for order, (cosine, sine) in zip(orders, pairs, strict=True))
    return CircleFit(harmonics, tuple(sorted(set(ORDERS) - set(orders))), Curve.of(fit, half_turn, design))


def pointing_variance(face_differences: Sequence[Floats]) -> float | None:
    """μ², a quarter of the variance of the differences between an angle's two faces."""
    pooled = pooled_variance(face_differences)
    return None if pooled is None else pooled / 4


def pooled_variance(groups: Sequence[Floats]) -> float | None:
    """The variance of one value about the mean of its own group."""
    means = [mean_of(group) for group in groups if len(group) > 1]
    dof = sum(mean.count - 1 for mean in means)
    return sum((mean.scatter or 0.0) ** 2 * (mean.count - 1) for mean in means) / dof if dof else None


def sighting_variance(pointing: float, coincidence: float) -> float:
    """s², from μ² = (s² + c²)/2."""
    return max(2 * pointing - coincidence, 0.0)


def equivalent_tilt_deg(amplitude_arcsec: float) -> float:
    """The tilt of the circle that alone would give this second harmonic."""
    return degrees(2 * sqrt(amplitude_arcsec / ARCSEC_PER_RADIAN))

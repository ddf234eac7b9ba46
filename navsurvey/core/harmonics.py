"""Fourier series in an angle, as designs for the adjustment and as curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from navsurvey.core.adjustment import Adjustment
from navsurvey.core.arrays import Floats
from navsurvey.core.statistics import student_factor


def harmonic_design(degrees: ArrayLike, orders: Sequence[float], constant: bool = True) -> Floats:
    """A column of ones if `constant`, then the cosine and sine of each order of the angle."""
    phase = np.radians(np.atleast_1d(degrees))[:, None] * np.array(orders)
    waves = np.stack([np.cos(phase), np.sin(phase)], axis=2).reshape(len(phase), 2 * len(orders))
    return np.column_stack([np.ones(len(phase)), waves]) if constant else waves


def widest_gap(degrees: ArrayLike, period: float) -> tuple[float, float]:
    """The largest arc with no reading in it, and its middle."""
    places = np.sort(np.asarray(degrees) % period)
    gaps = np.diff(places, append=places[0] + period)
    return float(gaps.max()), float((places[gaps.argmax()] + gaps.max() / 2) % period)


@dataclass(frozen=True)
class Curve:
    """A fitted curve with its standard deviation, and the half-width of its 95% band, at each `x`."""

    x: Floats
    y: Floats
    sd: Floats
    band: Floats

    @classmethod
    def of(cls, fit: Adjustment, x: Floats, design: Floats) -> "Curve":
        """Judged by the fit's own residuals; with none to judge by, the band is zero."""
        sd = fit.sd_of(design) * (fit.sigma0 if fit.dof else 0.0)
        return cls(x, design @ fit.estimates, sd, sd * student_factor(0.95, max(fit.dof, 1)))

"""The axis errors that the two faces of ordinary field work give away."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from navsurvey.core.adjustment import adjust_linear
from navsurvey.core.arrays import Floats
from navsurvey.instruments.axes import AxisErrors

_LEAST_SPREAD_DEG, _LEVEL_DEG = 15.0, 10.0
_POOR_ARCSEC = 30.0


class FacePair(NamedTuple):
    """Half of what the faces differ by on one target, in arcseconds; None for a circle that was not read in both."""

    direction: float | None
    zenith: float | None
    elevation_deg: float = 0.0


@dataclass(frozen=True)
class FaceErrors:
    """`sd` is by name, for the errors that more pairs than they need were read for."""

    errors: AxisErrors
    sd: Mapping[str, float]
    pairs: int
    sound: bool
    """Whether the pairs agree well enough for the errors to be kept."""


def face_errors(pairs: Sequence[FacePair]) -> FaceErrors | None:
    """Half the difference in direction is γ sec φ − β tan φ. β shows only among sights of varied slope."""
    turned = np.array([(p.direction, p.elevation_deg) for p in pairs if p.direction is not None]).reshape(-1, 2)
    tilted = np.array([p.zenith for p in pairs if p.zenith is not None])
    is_varied = len(turned) > 2 and np.ptp(turned[:, 1]) >= _LEAST_SPREAD_DEG
    if not is_varied:
        turned = turned[np.abs(turned[:, 1]) <= _LEVEL_DEG]
    phi = np.radians(turned[:, 1])
    columns = {"collimation": np.ones(len(phi)), **({"trunnion": -np.sin(phi)} if is_varied else {})}
    problems: list[tuple[dict[str, Floats], Floats]] = [
        (columns, turned[:, 0] * np.cos(phi)),
        ({"vertical_index": np.ones(len(tilted))}, tilted),
    ]
    found, sd, scatter = dict[str, float](), dict[str, float](), 0.0
    for design, observed in problems:
        if len(observed):
            fit = adjust_linear(np.column_stack(list(design.values())), observed)
            found |= dict(zip(design, fit.estimates.tolist(), strict=True))
            if fit.dof:
                sd |= dict(zip(design, (fit.sd * fit.sigma0).tolist(), strict=True))
                scatter = max(scatter, fit.sigma0)
    if not found:
        return None
    return FaceErrors(
        AxisErrors(**found, measured=frozenset(found)), sd, max(len(turned), len(tilted)), scatter <= _POOR_ARCSEC
    )

"""The 95% ellipse, and whether the geometry supports more than a position."""

from collections.abc import Mapping, Sequence
from math import inf, sqrt

import numpy as np

from navsurvey.celestial.fix.model import BIAS, SET_EAST, SET_NORTH, RoundModel, Solution
from navsurvey.celestial.fix.result import CONFIDENCE
from navsurvey.celestial.fix.screening import PRIOR_DOF, blended_variance, widened_variance
from navsurvey.core.adjustment import Adjustment, adjust_linear
from navsurvey.core.angles import Position
from navsurvey.core.arrays import Bools, Floats
from navsurvey.core.errors import SingularError
from navsurvey.core.sphere import offset_nm
from navsurvey.core.statistics import Ellipse, ellipse_factor_squared

_MOST_BIAS_DILUTION = 5.0
_LEAST_REDUNDANCY, _MANY_LINES = 0.08, 200
_MOST_VELOCITY_SD_KN = 1.0


def ellipse(
    model: RoundModel,
    solution: Solution,
    design: Floats,
    alternatives: Sequence[Position],
    left_out_chi_square: float,
) -> Ellipse:
    """Scatter, shared errors, and room for each position that an unidentified slip might give.

    The scatter is never taken as less than stated: sights that repeat well can still be wrong together.
    """
    fit, known = solution.adjustment, ellipse_factor_squared(CONFIDENCE)
    estimated = ellipse_factor_squared(CONFIDENCE, PRIOR_DOF + fit.dof) * blended_variance(
        fit.chi_square + left_out_chi_square, fit.dof
    )
    shared = fit.response(model.shared_errors(design)[solution.rows])[:2]
    spread = max(known, estimated) * fit.covariance[:2, :2] + known * shared @ shared.T
    for alternative in alternatives:
        north, east = offset = np.array(offset_nm(solution.position, alternative))
        if _ellipse(spread).reach(north, east) > 0.8:
            spread = spread + np.outer(offset, offset) * 1.5
    return _ellipse(spread)


def _ellipse(covariance: Floats) -> Ellipse:
    return Ellipse.from_covariance(float(covariance[0, 0]), float(covariance[0, 1]), float(covariance[1, 1]))


def sd_of(solution: Solution, *parts: int) -> float:
    """The larger standard deviation of these parts of the state, widened if the sights scatter."""
    fit = solution.adjustment
    scale = sqrt(widened_variance(fit.chi_square, fit.dof))
    return scale * max(float(fit.sd[solution.unknowns.index(part)]) for part in parts)


def _trial(model: RoundModel, used: Bools, design: Floats, free: Mapping[int, float]) -> Adjustment | None:
    try:
        return adjust_linear(design[used][:, sorted(free)], np.zeros(used.sum()), model.sigma[used])
    except SingularError:
        return None


def supports_bias(model: RoundModel, used: Bools, design: Floats, free: Mapping[int, float]) -> bool:
    """A common error looks like a change of position unless the bodies stand well round the horizon."""
    trial = _trial(model, used, design, {**free, BIAS: inf})
    ideal = float(((design[used, BIAS] / model.sigma[used]) ** 2).sum())
    return trial is not None and float(trial.sd[BIAS]) * sqrt(ideal) <= _MOST_BIAS_DILUTION


def supports_motion(model: RoundModel, used: Bools, design: Floats, free: Mapping[int, float]) -> bool:
    """Course and speed need sights spread over hours and round the horizon, with one to spare."""
    trial = _trial(model, used, design, {**free, SET_NORTH: inf, SET_EAST: inf})
    return trial is not None and trial.dof > 0 and _ellipse(trial.covariance[-2:, -2:]).major <= _MOST_VELOCITY_SD_KN


def unchecked_lines(model: RoundModel, used: Bools, solution: Solution) -> list[str]:
    """The lines that no others check: a slip common to one would move the fix and leave no residual."""
    runs, fit = model.runs_in(used), solution.adjustment
    if len(runs) > _MANY_LINES:
        return []
    # Judged a line at a time, so that a long run does not seem unchecked beside short ones.
    gradients = np.array([fit.design[np.searchsorted(solution.rows, run)].mean(axis=0) for run in runs])
    gradients /= np.maximum(np.hypot(gradients[:, :1], gradients[:, 1:2]), 1e-12)
    try:
        redundancy = adjust_linear(gradients, np.zeros(len(runs))).redundancy
    except SingularError:
        redundancy = np.zeros(len(runs))
    return [model.labels[run[0]] for run, share in zip(runs, redundancy, strict=True) if share < _LEAST_REDUNDANCY]

"""When the next sight is worth taking, and of what."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from navsurvey.celestial.reduction.track import Track
from navsurvey.celestial.sky.almanac import places_at
from navsurvey.celestial.voyage import odds
from navsurvey.celestial.voyage.estimate import BIAS, SIZE, Estimate, changes, ellipse_of
from navsurvey.core.arrays import Floats
from navsurvey.core.sphere import altitude_azimuth, separation
from navsurvey.core.times import from_seconds

_STEP_S, _AHEAD_S = 600.0, 86400.0
_LOWEST_DEG, _HIGHEST_DEG, _TWILIGHT_DEG = 10.0, 85.0, (-10.0, -4.0)
_MOON_APART_DEG = 40.0  # any nearer the Sun, it is too thin to shoot by day
_LINE_VARIANCE = 1 + odds.HORIZON_ARCMIN**2
HALVED, WORTH_IT = 0.55, 0.85
"""What is left of the ellipse's length."""


class Chance(NamedTuple):
    """A sight of `body`, or a round of stars if that is blank, and the ellipse's major semi-axis before and after."""

    body: str
    time: datetime
    before_nm: float
    after_nm: float


def chances(estimate: Estimate, track: Track) -> list[Chance]:
    """A line and a round of stars, if they would help, in order of time."""
    times_s = np.arange(estimate.time_s // _STEP_S + 1, (estimate.time_s + _AHEAD_S) / _STEP_S) * _STEP_S
    times_s = np.append(estimate.time_s, times_s)
    lat, lon = track.carry(*estimate.position, estimate.time_s, times_s)
    places = {body: places_at([body] * len(times_s), times_s, 0.0) for body in ("Sun", "Moon")}
    sky = {body: altitude_azimuth(lat, lon, at.gha, at.dec) for body, at in places.items()}
    doubts = [estimate.covariance]
    for step, noise in zip(*changes(track, times_s), strict=True):
        doubts.append(step @ doubts[-1] @ step.T + noise)

    def chance(body: str, moment: int, bearings: list[float]) -> Chance:
        after = ellipse_of(_after(doubts[moment], bearings)).major
        return Chance(body, from_seconds(times_s[moment]), ellipse_of(doubts[moment]).major, after)

    sun = sky["Sun"][0]
    apart = separation(places["Sun"].dec, -places["Sun"].gha, places["Moon"].dec, -places["Moon"].gha)
    seen = {"Sun": sun > 0, "Moon": (sun > _TWILIGHT_DEG[0]) & (apart > _MOON_APART_DEG)}
    twilight = np.flatnonzero((_TWILIGHT_DEG[0] < sun) & (sun < _TWILIGHT_DEG[1])).tolist()
    lines = [
        chance(body, moment, [float(zn[moment])])
        for body, (height, zn) in sky.items()
        for moment in np.flatnonzero(seen[body] & (height > _LOWEST_DEG) & (height < _HIGHEST_DEG)).tolist()
    ]
    stars = [chance("", moment, [0.0, 120.0, 240.0]) for moment in twilight]
    return sorted(filter(None, map(_worth_taking, (stars, lines))), key=lambda one: one.time)


def _worth_taking(found: list[Chance]) -> Chance | None:
    """The first that would halve the ellipse, or else the best that helps."""
    halving = [one for one in found if one.after_nm < HALVED * one.before_nm]
    helping = [one for one in found if one.after_nm < WORTH_IT * one.before_nm]
    return min(halving, key=lambda one: one.time, default=None) or min(
        helping, key=lambda one: one.after_nm / one.before_nm, default=None
    )


def _after(covariance: Floats, bearings: list[float]) -> Floats:
    for bearing in np.radians(bearings):
        line = np.zeros(SIZE)
        line[[0, 1, BIAS]] = np.cos(bearing), np.sin(bearing), 1.0
        shared = covariance @ line
        covariance = covariance - np.outer(shared, shared) / (line @ shared + _LINE_VARIANCE)
    return covariance

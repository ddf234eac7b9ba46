"""The one thing to do next about a fix that is not good."""

from datetime import timedelta

import numpy as np

from navsurvey.celestial.fix import Fix
from navsurvey.celestial.fix.model import RoundModel
from navsurvey.celestial.fix.selection import body_along
from navsurvey.celestial.fix.trust import Trust
from navsurvey.celestial.reduction.prediction import expect
from navsurvey.celestial.reduction.track import Track
from navsurvey.celestial.sky.bodies import BODIES
from navsurvey.core.angles import format_bearing
from navsurvey.core.sphere import distance_bearing
from navsurvey.core.statistics import Ellipse


def next_step(fix: Fix, model: RoundModel, trust: Trust) -> str:
    """A line that would tell two positions apart, check what is unchecked, or cut the long axis of the ellipse."""
    told = list(fix.contenders.values())
    if fix.quality == "good":
        return ""
    if fix.round.cautions:
        return "Settle the first warning before anything else."
    far = [one for one in fix.explanations if one.has_slips or one.position != fix.position]
    if any(explanation.clock_s for explanation in told or (far[:1] if trust.checked else ())):
        return "Check the watch, the zone and the date: no further sight can."
    if len(told) == 1 and told[0].repairs and fix.quality == "doubtful":
        return "Check this against the notebook."
    if len(told) == 2 and fix.dr is None and not any(explanation.has_slips for explanation in told):
        return "Give a DR, or take a third line."
    places = [explanation.position for explanation in told if explanation.position]
    if len(places) == 2 and distance_bearing(*places)[0] > 0.01:
        return _take_a_line(fix, model, distance_bearing(*places)[1], "would settle it")
    if fix.ellipse is None:
        lines = [line for line in fix.lines if line.used]
        return (
            _take_a_line(fix, model, lines[0].zn + 90, "would give a fix")
            if lines
            else "Give a DR, or take another line."
        )
    if trust.unchecked and not trust.checked and fix.ellipse.major < 2 * fix.ellipse.minor:
        spreads = sum(story.shares @ story.covariances / story.slips[0].spread ** 2 for story in trust.unchecked)
        return _take_a_line(fix, model, Ellipse.from_covariance(*np.asarray(spreads)).bearing, "would check it")
    return _take_a_line(fix, model, fix.ellipse.bearing, "would help most")


def _take_a_line(fix: Fix, model: RoundModel, bearing: float, purpose: str) -> str:
    """`bearing` is the direction in which the position is in doubt."""

    def either_way(direction: float) -> str:
        return f"{format_bearing(direction % 180)} or {format_bearing(direction % 180 + 180)}"

    if not model.sight_count:
        return f"A bearing of a mark near {either_way(bearing + 90)}, or a range near {either_way(bearing)}, {purpose}."
    last = max((sight for sight in fix.round.sights if not sight.excluded), key=lambda s: s.utc, default=None)
    if last and (where := fix.position or fix.dr):
        time = min(last.utc, fix.time) if abs(last.utc - fix.time) > timedelta(hours=1) else last.utc
        sky = expect(BODIES, time, Track([(fix.time, where)], fix.round.track.legs), last.settings)
        if body := body_along(sky, bearing, shot={line.body for line in fix.lines}):
            return f"{body.body}, {body.altitude:.0f}° high at {format_bearing(body.zn)}, {purpose}."
    return f"A body near {either_way(bearing)} {purpose}."

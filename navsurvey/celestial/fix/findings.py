"""What to tell the navigator about a fix, and how much it lowers the trust."""

from collections.abc import Iterator, Sequence
from math import sqrt
from typing import NamedTuple, get_args

import numpy as np

from navsurvey.celestial.fix.causes import explain_round, name_sights
from navsurvey.celestial.fix.model import RoundModel, widest_cut
from navsurvey.celestial.fix.result import Quality
from navsurvey.celestial.fix.screening import Suspect, Verdict
from navsurvey.core.angles import Position, format_bearing, wrap_180
from navsurvey.core.arrays import Bools, Floats
from navsurvey.core.errors import listed
from navsurvey.core.sphere import distance_bearing, offset_nm, separation
from navsurvey.core.statistics import Ellipse, chi_square_tail

_FAR_FROM_DR_NM, _VERY_FAR_NM = 30.0, 100.0
_GOOD_CUT_DEG = 30.0
_WIDE_NM, _USELESS_NM = 10.0, 60.0
_LONG_H, _NEAR_LAND_NM = 24.0, 1.0
_FEW_CHECKS = 3
_BEYOND_SIGHT_NM = 1000.0  # with room for a long run since the mark was seen


class Finding(NamedTuple):
    """A warning, and the best that a fix with it can be."""

    quality: Quality
    text: str


def worst(findings: Sequence[Finding]) -> Quality:
    return max((finding.quality for finding in findings), key=get_args(Quality).index, default="good")


BIAS_DECLINED = Finding(
    "good",
    "The common error (bias) was not solved for: these bearings cannot tell it from a change of position. "
    "It needs three or more bodies spread round at least a third of the horizon.",
)
MOTION_DECLINED = Finding(
    "good",
    "Course and speed (motion) were not solved for: these sights cannot give them to within a knot. "
    "It needs five or more sights, on varied bearings, over several hours.",
)
IRRECONCILABLE = Finding(
    "none",
    "No fix: the sights disagree so widely that no position fits them. Check each body or mark, date and reading.",
)
OUT_OF_SIGHT = Finding(
    "none",
    "No fix: the lines cross nowhere within sight of the marks. Check their positions, and that each "
    "bearing is of the mark from the ship, not its reciprocal.",
)
_SYSTEMATIC = {
    "bias": "An error common to all altitudes would explain it: check the index error and the height of eye, "
    "or solve for the bias.",
    "motion": "A wrong course or speed would explain it: check them, or solve for the motion.",
}


def out_of_sight(model: RoundModel, used: Bools, position: Position) -> bool:
    """Bearings that do not cross near their marks still cross on the far side of the Earth."""
    marks = [mark for mark, kept in zip(model.round.marks, used[model.sight_count :], strict=True) if kept]
    return bool(marks) and all(distance_bearing(position, mark.at)[0] > _BEYOND_SIGHT_NM for mark in marks)


def no_crossing(model: RoundModel, used: Bools, cut_deg: float, zn: float | None) -> Finding:
    """Why there is only a line."""
    if len(model.runs_in(used)) == 1:
        why = "one body or mark gives only a line of position; the ship may be anywhere along it"
    else:
        why = f"the lines are nearly parallel (they cut at {cut_deg:.0f}°), so the ship may be anywhere along them"
    if zn is None:
        return Finding("none", f"No fix: {why}. Give a DR to place the line, or shoot another body.")
    across = sorted((zn + turn) % 360 for turn in (90, 270))
    return Finding("none", f"No fix: {why}. Shoot a body near {listed(map(format_bearing, across), 'or')}.")


def _named(model: RoundModel, suspect: Suspect) -> str:
    return name_sights(sorted(suspect.group), model.labels)


def unexplained(verdict: Verdict) -> bool:
    """Whether the sights still disagree once the culprits are left out."""
    return bool(verdict.rivals) or chi_square_tail(verdict.basis.chi_square, verdict.dof) < 0.003


def about_slips(model: RoundModel, verdict: Verdict, keep_all: bool) -> Iterator[Finding]:
    """Who was left out, who might be wrong, and scatter that nothing explains."""
    for suspect in verdict.culprits:
        misfit = float(model.evaluate(suspect.rest.state)[0][list(suspect.group)].mean())
        off = (
            f"{_named(model, suspect)} is "
            f"{abs(misfit):.1f}{model.round.observations[min(suspect.group)].unit} from the others"
        )
        if keep_all:
            yield Finding("doubtful", f"{off} but was kept, as asked; it pulls the position.")
        else:
            yield Finding("good", f"{off} and was left out.")
    if verdict.culprits and not verdict.rivals and verdict.dof < _FEW_CHECKS:
        yield Finding("caution", "Few sights remain to check each other. Take another.")
    if verdict.rivals:
        names = [name[0].lower() + name[1:] for name in (_named(model, rival) for rival in verdict.rivals)]
        yield Finding(
            "doubtful",
            f"The sights disagree, and which is wrong cannot be told: it may be {listed(names, 'or', 4)}. "
            "None of these was left out. Do not rely on them; take another line.",
        )
        yield from (Finding("doubtful", _SYSTEMATIC[name]) for name in verdict.systematic)
    elif unexplained(verdict):
        ratio = sqrt(verdict.basis.chi_square / verdict.dof)
        yield Finding(
            "doubtful" if ratio > 3 else "caution",
            f"The sights disagree: they scatter {ratio:.1f} times as much as the stated sigma, and no one "
            "of them explains it. The ellipse has been widened to match.",
        )


def about_geometry(unchecked: Sequence[str], cut_deg: float, ellipse: Ellipse) -> Iterator[Finding]:
    """Weak cuts, and fixes that nothing checks."""
    if cut_deg < _GOOD_CUT_DEG:
        yield Finding(
            "doubtful" if ellipse.major > _USELESS_NM or cut_deg < _GOOD_CUT_DEG / 3 else "caution",
            f"The lines are nearly parallel (they cut at {cut_deg:.0f}°), so this is no good fix: it is weak "
            f"along them. Shoot a body near {format_bearing(ellipse.bearing)} or "
            f"{format_bearing(ellipse.bearing + 180)}.",
        )
    elif unchecked:
        names = listed(dict.fromkeys(unchecked), "or")
        yield Finding("caution", f"No other line checks {names}, so a slip there would not show. Take another line.")
    elif ellipse.major > _WIDE_NM:
        yield Finding("caution", f"The position may be out by {ellipse.major:.0f} nm.")


def about_danger_circle(model: RoundModel, used: Bools, design: Floats) -> Iterator[Finding]:
    """On the circle through three marks, their two angles are the same everywhere."""
    rows = [
        row for row, mark in enumerate(model.round.marks, model.sight_count) if mark.kind == "horizontal" and used[row]
    ]
    if len(rows) > 1 and widest_cut(design[rows]) < _GOOD_CUT_DEG:
        yield Finding(
            "doubtful" if widest_cut(design[used]) < _GOOD_CUT_DEG else "good",
            "Danger circle: the ship is on or near the circle through the marks, where horizontal angles cannot "
            "fix it. Add a bearing or a range.",
        )


def about_other(position: Position, other: Position, dr: Position | None, coastal: bool) -> Finding:
    """The second crossing."""
    apart_nm = distance_bearing(position, other)[0]
    text = f"The sights fit a second position too, {other}, {apart_nm:,.{int(apart_nm < 10)}f} nm away"
    if dr is None:
        return Finding("doubtful", f"{text}. Give a DR, or shoot another body, to choose between them.")
    if distance_bearing(dr, other)[0] < 2 * distance_bearing(dr, position)[0] + (
        _NEAR_LAND_NM if coastal else _FAR_FROM_DR_NM
    ):
        return Finding("doubtful", f"{text}, and the DR is little nearer this one. Shoot another body.")
    return Finding("good", f"{text}; the one nearer the DR was taken.")


def about_dr(model: RoundModel, position: Position, dr: Position, checked: bool) -> Iterator[Finding]:
    """A fix far from the DR. Sights that are all wrong in time agree with each other perfectly."""
    distance, bearing = distance_bearing(dr, position)
    if distance > _FAR_FROM_DR_NM:
        slip = explain_round(model, min(_FAR_FROM_DR_NM, distance / 5))
        yield Finding(
            "doubtful" if distance > _VERY_FAR_NM and (slip or not checked) else "caution",
            f"The position is {distance:,.0f} nm from the DR, bearing {format_bearing(bearing)}. "
            + (slip or "Check the DR, and the date, zone and watch error."),
        )


def watch_note(position: Position, dr: Position) -> tuple[str, ...]:
    """Sights cannot show a wrong watch, so an offset to east or west too small for a warning gets a note."""
    north, east = offset_nm(dr, position)
    if not _FAR_FROM_DR_NM / 3 < abs(east) <= _FAR_FROM_DR_NM or abs(east) < 2 * abs(north):
        return ()
    seconds = abs(wrap_180(position.lon - dr.lon)) * 240
    return (
        f"The fix is {abs(east):.0f} nm {'east' if east > 0 else 'west'} of the DR; a watch {seconds:.0f} s "
        "out would do that.",
    )


def about_track(model: RoundModel, used: Bools, motion_solved: bool) -> Iterator[Finding]:
    """Assumptions about the ship's run that the file itself gives reason to doubt."""
    track, span_h = model.round.track, float(np.ptp(model.hours[used]))
    if span_h >= _LONG_H - 1 and track.top_speed_kn:
        yield Finding(
            "caution",
            f"The sights span {span_h:.0f} hours; check their dates, and every alteration of course.",
        )
    if track.legs or motion_solved:
        return
    given = np.array([position for _, position in track.positions]).reshape(-1, 2)
    moved_nm = float(separation(*given[0], *given.T).max()) * 60 if len(given) else 0.0
    afloat = any(sight.hs is not None and sight.settings.horizon == "sea" for sight in model.round.sights)
    if moved_nm > 1:
        yield Finding(
            "caution",
            f"The DR positions lie {moved_nm:.0f} nm apart, but with no course and speed the ship was taken "
            "as at rest. Give the course and speed.",
        )
    elif span_h > 1 and afloat:
        yield Finding(
            "caution",
            f"With no course and speed, the ship was taken as at rest for {span_h:.1f} hours. Give them, or "
            "a speed of 0.",
        )

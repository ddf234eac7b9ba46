"""Working the open round, and choosing or naming the body to shoot."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime

from navsurvey.celestial.fix.guidance import RunProgress, WorkedRound, run_progress, work_round
from navsurvey.celestial.reduction.prediction import Expected
from navsurvey.celestial.sky.bodies import ALL_BODIES, UNKNOWN, WITH_LIMBS, complete_body, parse_body, typed_limb
from navsurvey.core.errors import InputError, LogError, NoMatchError, listed
from navsurvey.tasks.desk.actions import Desk
from navsurvey.views.sights.settings import whereabouts

REFERENCE = "Reference mark"
"""The theodolite's reference mark. Like `UNKNOWN`, it can be picked from the list of bodies, though it is not one."""
_LIMB_LABELS = {"lower": "LL", "upper": "UL", "centre": "centre"}
_ROWS_IN_SIGHT = 8  # the best bodies come first, but the other choices must not need scrolling to
_FAR_BRIGHTER = 1.0  # magnitudes; through a gap in cloud one sees the bright star


def job(desk: Desk, label: str) -> Callable[[], tuple[WorkedRound, RunProgress]]:
    """Return a function that works the round as it is now, for another thread to call.

    That function returns the worked round, and the progress of the run of the body that `label` names.
    """
    round_id, revision, round_ = desk.round_id, desk.revision, desk.round
    time = desk.working_time()
    settings = desk.settings

    def work() -> tuple[WorkedRound, RunProgress]:
        working = work_round(round_)
        if working.fix:
            with suppress(LogError):  # the log's index works the round again if it lacks the fix
                desk.log.record_fixes({round_id: working.fix}, revision)
        return working, run_progress(working, body_name(label), time, settings)

    return work


def body_name(label: str) -> str:
    """Return the body in a label, such as `Sun` from `Sun LL`. It is blank if the label names no body."""
    return "" if label in ("", UNKNOWN, REFERENCE) else parse_body(label)[0]


def body_offers(desk: Desk, working: WorkedRound | None, time: datetime) -> Callable[[str], list[tuple[str, str]]]:
    """Return a function from the letters typed to the labels on offer, each with its line in the list of bodies.

    If `working` is None, the round is worked here, without waiting for the other thread.
    """
    return _BodyList(desk, working or work_round(desk.round), time).offers


class _BodyList:
    """The bodies that can be shot at one time, best first, and the choices that are not bodies."""

    def __init__(self, desk: Desk, working: WorkedRound, time: datetime) -> None:
        self._working = working
        self._time = time
        self._settings = desk.settings
        sky, self._remarks = working.offers(time, self._settings)
        self._expected = {body.body: body for body in sky}
        self._upper_first = [body.body for body in sky if body.limb == "upper"]
        self._other_choices = {UNKNOWN: "shoot it, and give its rough bearing"}
        if by_theodolite(desk):
            self._other_choices[REFERENCE] = "point at it, to find its true azimuth"

    def offers(self, typed: str) -> list[tuple[str, str]]:
        """Return each label that suits the typing, with its line in the list."""
        bodies = self._bodies(typed)
        place = len(bodies) if typed else _ROWS_IN_SIGHT
        rows = [*bodies[:place], *self._others(typed), *bodies[place:]]
        if not rows:
            raise NoMatchError("No body has such a name.")
        return [(label, f"{label:17}{words}") for label, words in rows]

    def _bodies(self, typed: str) -> list[tuple[str, str]]:
        rows = []
        for body, label in matching_labels(typed, list(self._expected), self._upper_first):
            if label == body:
                expected = self._expected.get(body)
            else:  # each limb has its own altitude
                expected = self._working.expected(label, self._time, self._settings)
            rows.append((label, whereabouts(expected, self._remarks.get(body, ""), self._settings)))
        return rows

    def _others(self, typed: str) -> list[tuple[str, str]]:
        start = "" if typed == "?" else typed.strip().lower()
        return [(label, words) for label, words in self._other_choices.items() if label.lower().startswith(start)]


def by_theodolite(desk: Desk) -> bool:
    """Return whether the instrument in Setup has a horizontal circle to read."""
    return desk.settings.horizon == "zenith" or desk.settings.axes is not None


def matching_labels(typed: str, order: Sequence[str], upper_first: Sequence[str] = ()) -> list[tuple[str, str]]:
    """Return each body whose name begins as typed, paired with a label for every limb that the typing might mean.

    The bodies come in `order`. For those in `upper_first`, the upper limb comes before the lower.
    """
    try:
        bodies = complete_body(typed, order or ALL_BODIES)
        limbs = _limb_labels(typed)
    except InputError:
        return []
    labels = []
    for body in bodies:
        if body not in WITH_LIMBS:
            labels.append((body, body))
            continue
        in_order = sorted(limbs, key=lambda limb: limb != "UL") if body in upper_first else limbs
        labels += [(body, f"{body} {limb}") for limb in in_order]
    return labels


def _limb_labels(typed: str) -> list[str]:
    """Return the limb that was typed, or else all of them. The centre is offered only once something is typed."""
    if limb := typed_limb(typed):
        return [_LIMB_LABELS[limb]]
    return ["LL", "UL", "centre"] if typed else ["LL", "UL"]


def candidates(desk: Desk, time: datetime, hs: float, bearing: float) -> list[tuple[Expected, bool]]:
    """Return the bodies nearest an unknown star's altitude and true bearing, in degrees, each with whether it fits."""
    from navsurvey.celestial.day.planning import identify

    if not desk.round.track.positions:
        raise InputError("a star can be named only from a DR; give one in Setup.")
    return identify(hs, bearing, time, desk.round.track, desk.settings)


def only_candidate(nearest: Sequence[tuple[Expected, bool]]) -> str:
    """Return the name of the first candidate that fits. It is an error unless all others that fit are far fainter."""
    fitting = [body for body, fits in nearest if fits]
    if not fitting:
        raise InputError("no body was at that height and bearing; check them, and the time.")
    first, *others = fitting
    rivals = [body.body for body in others if body.magnitude < first.magnitude + _FAR_BRIGHTER]
    if rivals:
        raise InputError(f"it may be {listed([first.body, *rivals], 'or')}; say which.")
    return first.body

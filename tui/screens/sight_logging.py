"""Logging a sight from the Shoot panel, with the questions that this may raise."""

from datetime import timedelta
from functools import partial

from navsurvey.celestial.sky.bodies import UNKNOWN
from navsurvey.core.angles import parse_angle, parse_bearing
from navsurvey.core.errors import InputError, NavsurveyError
from navsurvey.core.times import format_time
from navsurvey.files.sights import columns
from navsurvey.files.sights.lines import read_cells
from navsurvey.tasks.desk.working import REFERENCE, candidates, only_candidate
from navsurvey.views.sights.settings import whereabouts
from tui.screens import round_actions
from tui.screens.dialogs import Choice
from tui.screens.round_page import RoundPage
from tui.widgets.shoot import ShootPanel

_LONGEST_RUNNING_FIX_H = 12


def log_taken(screen: RoundPage, panel: ShootPanel, taken: ShootPanel.Taken) -> None:
    """Log what was typed in the panel, as a sight of the panel's body. If that is refused, the typing stays."""
    if panel.body == REFERENCE:
        _log_pointing(screen, panel, taken)
    elif panel.body == UNKNOWN:
        _log_unknown_star(screen, panel, taken)
    else:
        _log_sight(screen, panel, taken, panel.body)


def _log_pointing(screen: RoundPage, panel: ShootPanel, taken: ShootPanel.Taken) -> None:
    """Log a theodolite's two circles, pointed at the reference mark."""
    try:
        screen.desk.log_reference(parse_bearing(taken.direction), parse_angle(taken.hs))
    except NavsurveyError as error:
        panel.refuse(error)
        return
    panel.clear("✓ Pointing logged")
    screen.changed()


def _log_unknown_star(screen: RoundPage, panel: ShootPanel, taken: ShootPanel.Taken) -> None:
    """Log an unknown star as the body that fits its height and bearing, or ask which it was if that is not plain."""
    log_as = partial(_log_sight, screen, panel, taken, was_unknown=True)
    try:
        time = screen.desk.sight_time(taken.when)
        found = candidates(screen.desk, time, parse_angle(taken.hs), parse_bearing(taken.bearing))
    except NavsurveyError as error:
        panel.refuse(error)
        return
    try:
        log_as(only_candidate(found))
    except InputError as error:
        choices: list[Choice] = []
        for number, (candidate, fits) in enumerate(found, 1):
            where = whereabouts(candidate, "fits" if fits else "", screen.desk.settings)
            choices.append((str(number), f"{candidate.body:17}{where}", partial(log_as, candidate.body)))
        screen.choose("Which body was it?", choices, f"Not logged yet: {error}")


def _log_sight(
    screen: RoundPage, panel: ShootPanel, taken: ShootPanel.Taken, body: str, *, was_unknown: bool = False
) -> None:
    desk = screen.desk
    typed = {
        columns.BODY.name: body,
        columns.HS.name: taken.hs,
        columns.DIRECTION.name: taken.direction,
        columns.NOTE.name: f"Named from its bearing, {taken.bearing}." if was_unknown else "",
    }
    try:
        gap = desk.log_sight(desk.timing(taken.when), read_cells(typed))
    except NavsurveyError as error:
        panel.refuse(error)
        return
    acknowledgement = f"✓ Sight {len(desk.sights)} logged"
    if was_unknown:
        acknowledgement += f": {body}"
        panel.aim_at(body)
    panel.clear(acknowledgement)
    screen.changed()
    if gap:
        ask_after_long_gap(screen, gap)


def ask_after_long_gap(screen: RoundPage, gap: timedelta, count: int = 1) -> None:
    """Ask whether the last `count` sights begin a new round. They are in the log already, whatever the answer."""
    desk = screen.desk

    def split() -> None:
        desk.new_round(bring_last=count)
        screen.changed("It begins a new round. The last one is in the Log.")

    these = "this sight" if count == 1 else "these sights"
    edit_time = partial(round_actions.edit, screen, desk.sights[-1], time_first=True)
    new_round: Choice = ("n", f"Begin a new round with {these}", split)
    running_fix: Choice = ("r", "Keep it in this round, for a running fix", lambda: None)
    mistyped: Choice = ("e", "The time or date is wrong: edit it", edit_time)

    # The likelier answer comes first.
    bodies_before = {sight.body for sight in desk.round.sights[:-count]}
    gap_h = gap / timedelta(hours=1)
    if len(bodies_before) > 2 or gap_h > _LONGEST_RUNNING_FIX_H:
        choices = [new_round, running_fix, mistyped]
    else:
        choices = [running_fix, new_round, mistyped]
    intro = f"Logged at {format_time(desk.sights[-1].utc)} UTC, {gap_h:.1f} hours from the other sights."
    screen.choose("A new round?", choices, intro)

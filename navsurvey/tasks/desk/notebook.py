"""A page of the notebook, typed or pasted, and how each of its lines is read."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from navsurvey.celestial.reduction.reduce import Reduction
from navsurvey.celestial.reduction.round import Round
from navsurvey.celestial.reduction.sight import Sight
from navsurvey.celestial.sky.bodies import parse_body
from navsurvey.core.angles import parse_angle, parse_bearing
from navsurvey.core.errors import InputError, NavsurveyError, counted
from navsurvey.core.times import exact_time, parse_time, read_time
from navsurvey.files.notebook import UNKNOWN, Line, read_line
from navsurvey.files.sight_rows import row_sight
from navsurvey.files.table import Row
from navsurvey.logbook.log import Cells
from navsurvey.tasks.desk.actions import Desk
from navsurvey.tasks.desk.working import candidates, the_one
from navsurvey.views.notes import LineNote
from navsurvey.views.sights.notebook import sight_note

_DRAFT, _MOST_LINES = "notebook", 500
_ONWARD = timedelta(hours=4)  # so a time is put from 8 hours before the line above to 16 hours after it


@dataclass(frozen=True)
class Written:
    """A line that is a sight."""

    sight: Sight
    cells: Cells
    typed: Cells
    logged: bool
    """Whether the round, or a line above, has it already."""


class NotebookPage:
    """The lines are counted from 0."""

    def __init__(self, desk: Desk, text: str) -> None:
        self._desk, self._track = desk, desk.round.track
        self.sights: dict[int, Written] = {}
        self.faults: dict[int, str] = {}
        self._headings: dict[int, str] = {}
        self._seen = {(sight.utc, sight.body, sight.hs) for sight in desk.round.sights}
        above, before = Line(), None
        for number, text_line in enumerate(text.split("\n")):
            try:
                line = read_line(text_line)
                above = Line(line.day or above.day, body=line.body or above.body)
                if len(self.sights) >= _MOST_LINES and line.hs:
                    raise InputError(f"a page takes {_MOST_LINES} sights; import a longer log as a file.")
                if line.hs:
                    self.sights[number] = self._written(line._replace(day=above.day, body=above.body), before)
                    above, before = above._replace(day=""), self.sights[number].sight.time
                elif line.day or line.body:
                    self._headings[number] = f"{line.day} {line.body}".strip() + ", for the lines below"
            except NavsurveyError as error:
                self.faults[number] = str(error)
                above = above._replace(body="")  # the body that it meant to name is not the one above it

    def _written(self, line: Line, before: datetime | None) -> Written:
        desk, text = self._desk, f"{line.day} {line.time}".strip()
        if not line.body:
            raise InputError("has no body; name it here, or on a line above.")
        if before and not line.day and read_time(text).offset_h is None:
            text = exact_time(parse_time(text, near=before + _ONWARD))
        cells, body, note = desk.timed_cells(text), line.body, line.note
        if body == UNKNOWN:
            if not line.bearing:
                raise InputError("an unknown star needs its rough true bearing, like Zn 250.")
            body = the_one(candidates(desk, desk.sight_time(text), parse_angle(line.hs), parse_bearing(line.bearing)))
            note = f"Named from its bearing, {line.bearing}. {note}".strip()
        own = {"body": body, "hs": line.hs, **({"note": note} if note else {})}
        sight = row_sight(Row("", 0, cells | own))
        assert sight is not None
        logged = (key := (sight.utc, sight.body, sight.hs)) in self._seen
        self._seen.add(key)
        return Written(sight, cells | own, own | {"time": line.time}, logged)

    @property
    def new(self) -> list[Written]:
        return [written for written in self.sights.values() if not written.logged]

    def notes(self) -> dict[int, LineNote]:
        """What to show beside each line. It needs the almanac but not the log, so another thread can work it."""
        notes = {number: LineNote(text, "plain") for number, text in self._headings.items()}
        notes |= {number: LineNote(f"✗ {text}", "bad") for number, text in self.faults.items()}
        reduction = Reduction(Round([written.sight for written in self.sights.values()], self._track))
        for (number, written), reduced in zip(self.sights.items(), reduction, strict=True):
            notes[number] = sight_note(reduced, logged=written.logged, limb_assumed=_limb_assumed(written))
        return notes

    def log(self) -> timedelta | None:
        """Commit every new sight, or none. Returns the time to the round's other sights, if that is over an hour."""
        if self.faults:
            number, text = min(self.faults.items())
            raise InputError(f"Nothing is logged yet. Line {number + 1}: {text}")
        if not self.new:
            raise InputError("there is no new sight on the page.")
        with self._desk.all_or_nothing():
            keep_draft(self._desk, "")
            rows = [(written.cells, written.typed) for written in self.new]
            return self._desk.log_sights(f"logging of {counted(len(rows), 'sight')}", rows)


def _limb_assumed(written: Written) -> bool:
    return written.sight.limb is not None and parse_body(written.cells["body"])[1] is None


def draft(desk: Desk) -> str:
    """The page as it was left."""
    return str(desk.log.recall(_DRAFT, ""))


def keep_draft(desk: Desk, text: str) -> None:
    if text != draft(desk):
        desk.log.remember(_DRAFT, text)

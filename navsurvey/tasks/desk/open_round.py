"""The round that is open in the app: its entries, the settings in force, and the time aboard."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import cached_property

from navsurvey.celestial.reduction.round import Round
from navsurvey.celestial.reduction.sight import Settings
from navsurvey.core.errors import InputError
from navsurvey.core.times import exact_time, iso, parse_time, read_time, system_clock
from navsurvey.files import values
from navsurvey.files.row_times import row_time
from navsurvey.files.table import Row
from navsurvey.files.track_rows import TRACK_COLUMNS
from navsurvey.logbook.instruments import setup_cells
from navsurvey.logbook.log import Cells, Entry, Logbook, round_of
from navsurvey.logbook.voyages import later_round

SAME_OCCASION = timedelta(hours=1)
_JUST_NOW = timedelta(minutes=15)  # a time read from the deck watch is typed within this
_LIVE, _SAME_VOYAGE = timedelta(hours=36), timedelta(days=45)


def given(cells: Cells) -> dict[str, str]:
    return {name: text.strip() for name, text in cells.items() if text.strip()}


def unless_empty(cells: Cells) -> Cells | None:
    """None, which deletes an entry, if nothing is left in it but its time and settings."""
    return cells if {"body", "mark", "reference", *TRACK_COLUMNS, "solve", "known", "unread"} & cells.keys() else None


class OpenRound:
    """`setup` holds the settings for the next sight as typed, and `clock`, the computer's own error.

    A round that is being shot is live, and follows the clock. One typed from a notebook keeps its own time.
    """

    def __init__(self, log: Logbook, clock: Callable[[], datetime] = system_clock) -> None:
        self.log, self.clock = log, clock
        self.setup: dict[str, str] = {}
        self.round_id = current.id if (current := log.current_round()) else 0
        self.entries: list[Entry] = []
        self.name = ""
        self.reload()

    def reload(self) -> None:
        """Read the round again, with anything that another copy of the program has added."""
        self.setup = self.log.recall("setup", {})
        self.entries = self.log.entries(self.round_id)
        self.name = next((summary.name for summary in self.log.rounds(only=self.round_id)), "")
        self._last_live: str | None = self.log.recall(f"live {self.round_id}")
        for derived in ("round", "in_force"):
            self.__dict__.pop(derived, None)

    @cached_property
    def round(self) -> Round:
        return round_of(self.entries, self.name)

    @property
    def sights(self) -> list[Entry]:
        """In the order of `round.sights`."""
        return [entry for entry in self.entries if entry.is_sight]

    @property
    def marks(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.is_mark]

    @property
    def observations(self) -> list[Entry]:
        """In the order of `round.observations`."""
        return self.sights + self.marks

    @property
    def settings(self) -> Settings:
        return values.settings_from(self.in_force)

    @cached_property
    def in_force(self) -> dict[str, str]:
        """The setup with the chosen instruments' calibrations as they stand."""
        return setup_cells(self.log, self.setup, self.working_time(), strict=False)

    def holding(self, column: str) -> list[Entry]:
        return sorted((entry for entry in self.entries if column in entry.cells), key=lambda e: e.utc)

    def change(self, reason: str, add: list[tuple[Cells, Cells]], replace: Mapping[int, Cells | None]) -> None:
        """Commit a change, unless the round could not be read with it."""
        with self.log.database.transaction():
            round_id = self.round_id or self.log.new_round()
            self.log.change(round_id, reason, add=add, replace=replace)
            round_of(self.log.entries(round_id))
            self.log.remember("round", round_id)
        self.round_id = round_id
        self.reload()

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Several changes as one. After a failure the desk is as it was."""
        round_id = self.round_id
        try:
            with self.log.database.transaction():
                yield
        except BaseException:
            self.round_id = round_id
            self.reload()
            raise

    def open_round(self, round_id: int) -> None:
        self.log.remember("round", round_id)
        self.round_id = round_id
        self.reload()

    def open_latest(self) -> bool:
        """Go on to the voyage's latest round, if that is another: this one's course and DR are then out of date."""
        later = (
            later_round(self.log, self.round_id)
            if self.round_id
            else next((one.id for one in self.log.rounds(most=1)), None)
        )
        self.open_round(later or self.round_id)
        return later is not None

    @property
    def clock_slow(self) -> timedelta:
        return timedelta(seconds=values.parse_watch(self.setup.get("clock", "0")))

    def now(self) -> datetime:
        """UTC by the computer's clock, corrected."""
        return self.clock() + self.clock_slow

    def _last_written(self) -> datetime | None:
        timed = self.sights or self.marks or self.holding("lat") or self.entries
        return timed[-1].utc if timed else None

    def is_live(self) -> bool:
        if (last := self._last_written()) is None:
            return True
        if self._last_live is not None:
            return bool(self._last_live) and -SAME_OCCASION < self.now() - parse_time(self._last_live) < _LIVE
        marked = any(entry.typed.get("time") == "marked" for entry in self.sights[-1:])
        return -_JUST_NOW < self.now() - last < (_LIVE if marked else _JUST_NOW)

    def set_live(self, live: bool) -> None:
        """Follow the clock, or go back to the round's own time."""
        if live and (last := self._last_written()) and abs(self.now() - last) > _SAME_VOYAGE:
            raise InputError(f"this round is of {last:%Y-%m-%d}, too far from today to run its DR on; give a new DR.")
        self.log.remember(f"live {self.round_id}", iso(self.now().replace(microsecond=0)) if live else "")
        self.reload()

    def follow(self, time: datetime) -> None:
        """Something has been logged for this time. Unless that is about now, it becomes the round's own."""
        last = self._last_written() or time
        self.set_live(abs(self.now() - time) < _JUST_NOW and abs(time - last) < _SAME_VOYAGE)

    def working_time(self) -> datetime:
        """Now, if the round is live; or else the last time written in it."""
        return self.now() if self.is_live() else self._last_written() or self.now()

    def today(self) -> datetime:
        """Now, unless the round is from another day altogether: the time for a question about the sky."""
        last = self._last_written()
        return last if last and abs(self.now() - last) > _LIVE and not self.is_live() else self.now()

    def watch_time(self, text: str) -> datetime:
        """A typed time as the watch read it. A bare time of day is put beside a time already in the round or in
        the last hour, whichever the round follows; or else in the 20 hours after the last, but not the future."""
        to_watch = timedelta(seconds=-self.settings.zd_h * 3600 - self.settings.watch_s)
        now, last = self.now() + to_watch, self._last_written()
        if not re.search(r"[:h]|\d+[ .]\d+[ .]\d\d|\d{6}", text, re.IGNORECASE):
            raise InputError("not a time; clear it and press Space, or type it like 18:05:30.")
        written = read_time(text)
        if written.clock is None:
            raise InputError("add the time of day, like 18:05:30.")
        if written.offset_h is not None:
            raise InputError("type the time as the watch shows it; its zone belongs in Setup.")
        recent = parse_time(text, near=now - timedelta(hours=11))
        just_now = abs(now - recent) < SAME_OCCASION
        if written.day or last is None or (just_now and self.is_live()):
            return recent
        for known in (*self.round.times[-50:], last):
            if abs((beside := parse_time(text, near=known + to_watch)) - known - to_watch) < SAME_OCCASION:
                return beside
        if just_now and timedelta() < now - last < _SAME_VOYAGE:
            return recent
        onward = parse_time(text, near=last + to_watch + timedelta(hours=8))
        return recent if last + to_watch < now + SAME_OCCASION < onward else onward

    def retyped_time(self, entry: Entry, text: str) -> datetime:
        """A corrected time, as the entry's watch read. Its own time is in doubt, so a bare time of day is put
        near that of the observation before."""
        before = [other for other in self.observations if other.id < entry.id][-1:] or [entry]
        to_watch = entry.row.need("time", parse_time) - entry.utc
        return parse_time(text, near=before[0].utc + to_watch)

    def utc(self, text: str, zd_h: float | None = None, near: datetime | None = None) -> datetime:
        """The UTC of a time typed on the ship's zone time. Blank is `near`, by default the working time."""
        near = near or self.working_time()
        if not text.strip():
            return near.replace(microsecond=0)
        if read_time(text).clock is None:
            raise InputError("add the time of day, like 18:05.")
        time = parse_time(text, near=near, zd_h=self.settings.zd_h if zd_h is None else zd_h)
        return row_time(Row("", 0, {"time": exact_time(time)}))

    def timed_cells(self, time: str | datetime) -> dict[str, str]:
        """The settings in force and the time. A datetime is a mark on the computer's clock; text is the watch."""
        read = time if isinstance(time, datetime) else self.watch_time(time)
        cells = setup_cells(self.log, self.setup, self.settings.utc(read), strict=True) | {"time": exact_time(read)}
        return cells | {"zd": "0", "watch": self.setup.get("clock", "0")} if isinstance(time, datetime) else cells

    def sight_time(self, time: str | datetime) -> datetime:
        """The UTC that a sight with this mark, or this typed time, would have."""
        return row_time(Row("", 0, self.timed_cells(time)))

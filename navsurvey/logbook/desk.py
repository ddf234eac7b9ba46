"""The round being worked in the app: what each of the navigator's actions does to the log."""

import re
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from functools import cached_property

from navsurvey.celestial.fix import Cause, Fix
from navsurvey.celestial.round import FixOptions, Round
from navsurvey.celestial.sight import Settings, check_setting
from navsurvey.core.angles import Position, as_typed, format_lat, format_lon
from navsurvey.core.errors import InputError
from navsurvey.core.numbers import parse_yes_no
from navsurvey.core.times import exact_time, parse_time, read_time, system_clock
from navsurvey.formats import values
from navsurvey.formats.sight_rows import options_cells, repaired_cells, row_time
from navsurvey.formats.table import Row
from navsurvey.logbook.instruments import setup_cells
from navsurvey.logbook.log import Cells, Entry, Logbook, is_observation, round_of

_SAME_OCCASION = timedelta(hours=1)
_LIVE = timedelta(hours=36)
_LEG = ("course", "speed")
_START = "start of the round"
_OF_THE_CLOCK = ("zd", "watch")


def _given(cells: Cells) -> dict[str, str]:
    return {name: text.strip() for name, text in cells.items() if text.strip()}


def _unless_empty(cells: Cells) -> Cells | None:
    """None, which deletes an entry, if nothing is left in it but its time and settings."""
    return cells if {"body", "mark", "lat", "course", "speed", "solve", "known"} & cells.keys() else None


def position_cells(position: Position) -> dict[str, str]:
    return {"lat": as_typed(format_lat(position.lat, 2)), "lon": as_typed(format_lon(position.lon, 2))}


class Desk:
    """`setup` holds the settings for the next sight as typed, and `clock`, the computer's own error."""

    def __init__(self, log: Logbook, clock: Callable[[], datetime] = system_clock) -> None:
        self.log, self.clock = log, clock
        self.setup: dict[str, str] = {}
        latest = log.rounds(only=log.recall("round", 0)) or log.rounds(most=1)
        self.round_id = latest[0].id if latest else 0
        self.entries: list[Entry] = []
        self.name = ""
        self.reload()

    def reload(self) -> None:
        """Read the round again, with anything that another copy of the program has added."""
        self.setup = self.log.recall("setup", {})
        self.entries = self.log.entries(self.round_id)
        self.name = next((summary.name for summary in self.log.rounds(only=self.round_id)), "")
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

    def now(self) -> datetime:
        """UTC by the computer's clock, corrected."""
        return self.clock() + timedelta(seconds=values.parse_watch(self.setup.get("clock", "0")))

    def _last_written(self) -> datetime | None:
        timed = self.sights or self.marks or self._holding("lat") or self.entries
        return row_time(timed[-1].row) if timed else None

    def working_time(self) -> datetime:
        """Now; or, for a round from an old notebook, the last time written in it."""
        last, now = self._last_written(), self.now()
        return now if last is None or -_SAME_OCCASION < now - last < _LIVE else last

    def watch_time(self, text: str) -> datetime:
        """A typed time as the watch read it. A bare time of day is put in the last hour if it can be; or
        else beside a time already in the round; or else in the 20 hours after the last, but not the future."""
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
        if last is None or (abs(now - recent) < _SAME_OCCASION and timedelta() < now - last < 30 * _LIVE):
            return recent
        for known in self.round.times[-50:]:
            if abs((beside := parse_time(text, near=known + to_watch)) - known - to_watch) < _SAME_OCCASION:
                return beside
        onward = parse_time(text, near=last + to_watch + timedelta(hours=8))
        return recent if last + to_watch < now + _SAME_OCCASION < onward else onward

    def utc(self, text: str, zd_h: float | None = None) -> datetime:
        """The UTC of a time typed on the ship's zone time; blank is the working time."""
        if not text.strip():
            return self.working_time().replace(microsecond=0)
        if read_time(text).clock is None:
            raise InputError("add the time of day, like 18:05.")
        time = parse_time(text, near=self.working_time(), zd_h=self.settings.zd_h if zd_h is None else zd_h)
        return row_time(Row("", 0, {"time": exact_time(time)}))

    def _change(self, reason: str, add: list[tuple[Cells, Cells]], replace: Mapping[int, Cells | None]) -> None:
        """Commit a change, unless the round could not be read with it."""
        with self.log.database.transaction():
            round_id = self.round_id or self.log.new_round()
            self.log.change(round_id, reason, add=add, replace=replace)
            round_of(self.log.entries(round_id))
            self.log.remember("round", round_id)
        self.round_id = round_id
        self.reload()

    def open_round(self, round_id: int) -> None:
        self.log.remember("round", round_id)
        self.round_id = round_id
        self.reload()

    def _timed_cells(self, time: str | datetime) -> dict[str, str]:
        """The settings in force and the time. A datetime is a mark on the computer's clock; text is the watch."""
        read = time if isinstance(time, datetime) else self.watch_time(time)
        cells = setup_cells(self.log, self.setup, self.settings.utc(read), strict=True) | {"time": exact_time(read)}
        return cells | {"zd": "0", "watch": self.setup.get("clock", "0")} if isinstance(time, datetime) else cells

    def sight_time(self, time: str | datetime) -> datetime:
        """The UTC that a sight with this mark, or this typed time, would have."""
        return row_time(Row("", 0, self._timed_cells(time)))

    def log_sight(self, body: str, time: str | datetime, hs: str) -> timedelta | None:
        """Commit a sight. Returns the time to the round's nearest other one, if that is over an hour."""
        cells = self._timed_cells(time) | {"body": body, "hs": hs.strip()}
        earlier = [sight.utc for sight in self.round.sights]
        typed = {"body": body, "time": time if isinstance(time, str) else "marked", "hs": hs}
        self._change(f"logging of sight {len(earlier) + 1}", [(cells, typed)], {})
        gap = min((abs(row_time(Row("", 0, cells)) - time) for time in earlier), default=timedelta())
        return gap if gap > _SAME_OCCASION else None

    def log_mark(self, time: str | datetime, typed: Cells) -> None:
        """Commit an observation of a charted mark."""
        self._change("logging of a mark", [(self._timed_cells(time) | _given(typed), typed)], {})

    def set_clock(self, slow: timedelta) -> str:
        """Record the error of the computer's clock, and return it in words."""
        words = values.watch_words(check_setting("watch_s", round(slow.total_seconds(), 1)))
        self.log.remember("setup", {**self.setup, "clock": words})
        self.reload()
        return words.replace(" ", " s ")

    def _title(self, entry: Entry) -> str:
        ids = [observation.id for observation in self.observations]
        return f"sight {ids.index(entry.id) + 1}" if entry.id in ids else "an entry"

    def edit(self, entry: Entry, cells: Cells) -> None:
        self._change(f"edit of {self._title(entry)}", [], {entry.id: _given(cells)})

    def toggle_use(self, entry: Entry) -> None:
        excluded = not entry.row.value("use", parse_yes_no, True)
        cells = _given({**entry.cells, "use": "" if excluded else "no"})
        self._change(f"{'inclusion' if excluded else 'exclusion'} of {self._title(entry)}", [], {entry.id: cells})

    def delete(self, entry: Entry) -> None:
        """Take an entry out of the round. A position or course on a sight's row stays."""
        track = {name: entry.cells[name] for name in ("lat", "lon", "course", "speed") if name in entry.cells}
        kept = {"time": exact_time(row_time(entry.row)), **track}
        self._change(
            f"deletion of {self._title(entry)}",
            [(kept, {})] * (is_observation(entry.cells) and bool(track)),
            {entry.id: None},
        )

    def repair(self, cause: Cause) -> None:
        """Accept a cause. The original reading stays in the log."""
        entries = [(self.sights[index], sight) for index, sight in cause.repairs]
        changes = {entry.id: repaired_cells(entry.cells, sight) for entry, sight in entries}
        self._change(f"repair of {self._title(entries[0][0])}", [], changes)

    def restore(self, round_id: int, entry: Entry) -> None:
        """Put an entry of any round back as it was first logged."""
        with self.log.database.transaction():
            self.log.change(round_id, "restoring of an entry", replace={entry.id: entry.first_cells})
            round_of(self.log.entries(round_id))
        self.reload()

    def undo(self) -> str | None:
        """Undoing the start of a round goes back to the one before."""
        reason = self.log.undo(self.round_id)
        if reason == _START and (earlier := self.log.recall(f"before round {self.round_id}")):
            self.open_round(earlier)
        self.reload()
        return reason

    def _holding(self, column: str) -> list[Entry]:
        return sorted((entry for entry in self.entries if column in entry.cells), key=lambda e: row_time(e.row))

    def departure(self) -> dict[str, str]:
        """The round's latest DR, and its latest course and speed, as typed. The time is marked as UTC,
        so that changing the ship's clocks does not move it."""
        shown = {name: entry.cells[name] for name in _LEG for entry in self._holding(name)[-1:]}
        for entry in self._holding("lat")[-1:]:
            shown |= {
                "time": f"{exact_time(row_time(entry.row))}Z",
                "lat": entry.cells["lat"],
                "lon": entry.cells["lon"],
            }
        return shown

    def save_setup(self, setup: Cells, departure: Cells) -> list[str]:
        """Keep the settings and correct the round's DR; also its course and speed, while it has no sights.

        A DR over an hour after the last sight begins a new round. Returns the changed settings that this
        round's sights lack.
        """
        before, shown, round_id = self.in_force, self.departure(), self.round_id
        try:
            with self.log.database.transaction():
                self.setup = _given(setup)
                self.in_force = setup_cells(self.log, self.setup, self.working_time(), strict=True)
                values.settings_from(self.in_force)
                self.log.remember("setup", self.setup)
                if _given(departure) != _given(shown):
                    self._set_departure(_given(departure), _given(shown))
        except BaseException:
            self.round_id = round_id
            self.reload()
            raise
        return [
            name
            for name in values.SETTING_COLUMNS
            if values.differ(name, before, self.in_force)
            and any(values.differ(name, entry.cells, self.in_force) for entry in self.sights)
        ]

    def _set_departure(self, departure: Cells, shown: Cells) -> None:
        time = self.utc(departure.get("time") or exact_time(self.now().replace(microsecond=0)) + "Z")
        position = {name: departure[name] for name in ("lat", "lon") if name in departure}
        leg = {name: departure[name] for name in ("course", "speed") if name in departure}
        retimed = departure.get("time") != shown.get("time")
        if position and retimed and self.sights and time - max(s.utc for s in self.round.sights) > _SAME_OCCASION:
            self.round_id = self.log.new_round()
            self.reload()
        edits: dict[int, dict[str, str]] = {}
        add: list[tuple[Cells, Cells]] = []
        moved = not self.entries or any(departure.get(name) != shown.get(name) for name in ("time", "lat", "lon"))
        for entry in self._holding("lat")[-1:] if moved else ():
            edits[entry.id] = _given({**entry.cells, "lat": "", "lon": ""})
        if position and moved:
            add.append(({"time": exact_time(time), **position}, departure))
        if leg and not self._holding("speed"):
            add.append(({"time": exact_time(time), **leg}, departure))
        if moved or add:
            self._change("change of the DR", add, {id_: _unless_empty(cells) for id_, cells in edits.items()})
        if not self.sights and leg != {name: text for name, text in self.departure().items() if name in _LEG}:
            self.correct_leg(leg)

    def correct_leg(self, leg: Cells) -> None:
        """Put right the latest course and speed, from the time that they were logged for."""
        legs = sorted(self._holding("course") + self._holding("speed"), key=lambda entry: row_time(entry.row))
        cells = _given({**legs[-1].cells, "course": "", "speed": "", **leg})
        self._change("correction of course and speed", [], {legs[-1].id: _unless_empty(cells)})

    def apply_to_sights(self, columns: list[str]) -> None:
        """Give these settings to the sights already logged. A marked time owes nothing to the watch."""
        changes = {}
        for entry in self.sights:
            own = [name for name in columns if name not in _OF_THE_CLOCK or entry.typed.get("time") != "marked"]
            changes[entry.id] = _given({**entry.cells, **{name: self.in_force.get(name, "") for name in own}})
        self._change("change of settings", [], changes)

    def alter(self, time: datetime, course: str, speed: str, from_rest: bool = True) -> None:
        """Log an alteration of course or speed. With none logged before, the ship was at rest if `from_rest`."""
        add: list[tuple[Cells, Cells]] = [({"time": exact_time(time), "course": course, "speed": speed}, {})]
        first = self._holding("speed")[:1]
        if row_time(first[0].row) >= time if first else from_rest:
            # The first leg holds for all time before it, so what came before this one needs its own row.
            before = {name: first[0].cells.get(name, "0") if first else "0" for name in ("course", "speed")}
            add.insert(0, ({"time": exact_time(time - timedelta(seconds=1)), **before}, {}))
        stale = {e.id: _given({**e.cells, "course": "", "speed": ""}) for e in first if len(add) > 1}
        self._change("alteration", add, {id_: _unless_empty(cells) for id_, cells in stale.items()})

    def _set_only(self, column: str, cells: Cells, reason: str) -> None:
        """Make `cells`, if there are any, the round's one row with this column."""
        old = {entry.id: _unless_empty(_given({**entry.cells, column: ""})) for entry in self._holding(column)}
        self._change(reason, [(cells, {})] * bool(cells), old)

    def set_options(self, options: FixOptions) -> None:
        self._set_only("solve", options_cells(options, self.working_time()), "change of the fix's options")

    def set_known(self, time: datetime, position: str) -> None:
        """Log a position from another source, to check the fix against; blank removes it."""
        self._set_only("known", {"time": exact_time(time), "known": position} if position else {}, "position to check")

    def new_round(self, fix: Fix | None = None, voyage: str = "", bring_last: bool = False) -> None:
        """Begin a round at `fix`, or at the DR run on. `bring_last` moves the latest sight into it."""
        brought = self.sights[-1:] if bring_last else []
        track, time = self.round.track, row_time(brought[0].row) if brought else self.working_time()
        time = time.replace(microsecond=0)
        position = track.at(time)
        if fix is not None:
            time, position = fix.time, fix.position
        rows = [{"time": exact_time(time), **position_cells(position)}] if position else []
        legs = sorted(track.legs, key=lambda leg: leg.time)
        for number, leg in enumerate(legs):
            if number + 1 == len(legs) or legs[number + 1].time > time:
                rows.append({"time": exact_time(leg.time), "course": f"{leg.course:g}", "speed": f"{leg.speed_kn:g}"})
        with self.log.database.transaction():
            round_id = self.log.new_round(voyage)
            self.log.change(round_id, _START, add=[(row, {}) for row in rows])
            self.log.remember(f"before round {round_id}", self.round_id)
            for entry in brought:
                self.log.change(round_id, "logging of sight 1", add=[(entry.cells, entry.typed)])
                self.log.change(self.round_id, "move of a sight to the next round", replace={entry.id: None})
            self.log.remember("round", round_id)
        self.open_round(round_id)

"""The log file: its rounds, their rows, and the changes that can be undone. No row is ever erased."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from navsurvey.celestial.fix import Fix
from navsurvey.celestial.reduction.round import RoundSummary
from navsurvey.core.angles import Position
from navsurvey.core.errors import InputError, LogError
from navsurvey.core.notices import notice
from navsurvey.core.times import exact_time, iso, system_clock
from navsurvey.files.sights import columns
from navsurvey.files.sights.lines import Line
from navsurvey.logbook.backups import backups_of, folder_of, keep_copy, stamp
from navsurvey.logbook.checksums import intact
from navsurvey.logbook.database import Database
from navsurvey.logbook.mending import Mended, mend
from navsurvey.logbook.presence import present
from navsurvey.logbook.rows import LogRow, StoredRow, is_observation, json_key, key_of, read_stored, stored_text
from navsurvey.logbook.schema import LOG

FIRST_VOYAGE = "Voyage 1"
_MOST_NAMED = 20  # mended rows, in one notice
_ANY_ID = (0, 2**62)
_ROUNDS_OF_THE_VOYAGE = "(SELECT id FROM round WHERE voyage = (SELECT voyage FROM round WHERE id = ?1))"
"""SQL for the rounds that share a voyage with the round whose id is the statement's first value."""
_REACHING_BACK = (columns.LAT, columns.SPEED, columns.COURSE, columns.DRIFT, columns.LOG)
"""The first position and the first leg also hold before their time, and a log reading gives the speed before it."""

Revision = tuple[int, int]
"""The counts of changes made and of changes undone. The pair is different after any change or undo."""


class Undone(NamedTuple):
    """A change that was taken back. `removed_sights` says whether that took any out of the round."""

    reason: str
    removed_sights: bool


def check_not_lost(log: Path) -> None:
    """Raise `LogError` if a log is missing or empty beside its backups, so that it is not taken for a new log."""
    if not (os.path.exists(log) and os.path.getsize(log)) and backups_of(log):
        raise LogError(
            f"{log}: the log is missing or empty though it has backups, so it is damaged. Run `navsurvey log restore`. "
            f"To begin afresh instead, first move {folder_of(log).name} away."
        )


def back_up(path: Path) -> Path:
    """Check the log, copy it to its backups, and return the path of the copy."""
    with Logbook.opened(path) as log:  # its own connection, so that the app is not held up
        log.check()
        return keep_copy(log.database)


class Logbook:
    """The log file. Every change is on the disk when its method returns."""

    def __init__(self, path: Path) -> None:
        self.path = path
        check_not_lost(path)
        self.database = Database(path, LOG).upgrade(first=keep_copy)
        self._presence = ExitStack()
        self._presence.enter_context(present(path))
        self.mended: list[Mended] = []

    @classmethod
    def opened(cls, path: Path) -> "closing[Logbook]":
        """Return the log for a `with` block, which closes it."""
        return closing(cls(path))

    def close(self) -> None:
        """Close the file, and release the lock that shows it to be open."""
        self.database.close()
        self._presence.close()

    def check(self) -> None:
        """Read the whole log through, and mend what is damaged, with a notice of what was done."""
        aside = self.path.with_name(f"{self.path.name}.damaged-{stamp()}")
        mended = mend(self.database, backups_of(self.path), aside)
        if not mended:
            return
        self.mended += mended
        lines = [row.sentence for row in mended[:_MOST_NAMED]]
        if len(mended) > _MOST_NAMED:
            lines.append(f"So were {len(mended) - _MOST_NAMED} more rows.")
        lines.append(f"The log as it was is kept as {aside}")
        notice("\n".join(lines))

    def select(self, table: str, sql: str, *values: object) -> list[Any]:
        """Return the rows of a query, in which `sql` is all that follows SELECT.

        No row of `table` is returned unless it fits its checksum. If a row does not, the log is mended and asked again.
        """
        for _ in range(2):
            rows = self.database.query(f"SELECT {intact(table)}, {sql}", *values)
            if all(row[0] for row in rows):
                return [row[1:] for row in rows]
            self.check()
        raise self.database.damaged("a row does not fit its checksum")

    def loads(self, text: str) -> Any:
        """Return the value of some stored JSON. Raises the error of a damaged log if it cannot be read."""
        try:
            return json.loads(text)
        except (ValueError, TypeError):
            raise self.database.damaged("a record cannot be read") from None

    def recall(self, name: str, default: Any = None) -> Any:
        """Return a value that is remembered from one run of the app to the next, such as the setup."""
        rows = self.select("state", "value FROM state WHERE name = ?", name)
        return self.loads(rows[0][0]) if rows else default

    def remember(self, name: str, value: object) -> None:
        """Keep a value for `recall`, as JSON. Nothing is written if the value has not changed."""
        text = json.dumps(value)
        if self.select("state", "value FROM state WHERE name = ?", name) != [(text,)]:
            self.database.insert("INSERT OR REPLACE INTO state (name, value) VALUES (?, ?)", name, text)

    def outside_changes(self) -> int:
        """Return a number that changes when another program writes to the log."""
        return int(self.database.query("PRAGMA data_version")[0][0])

    def new_round(self, voyage: str = "", name: str = "") -> int:
        """Begin a round, by default in the latest voyage, and return its id. A name already taken gets a number."""
        with self.database.transaction():
            voyage = voyage or self._latest_voyage()
            names = self._names_to_try(voyage, name)
            free_name = next(name for name in names if self._round_named(voyage, name) is None)
            return self.database.insert("INSERT INTO round (voyage, name) VALUES (?, ?)", voyage, free_name)

    def _latest_voyage(self) -> str:
        rows = self.database.query("SELECT voyage FROM round ORDER BY id DESC LIMIT 1")
        return str(rows[0][0]) if rows else FIRST_VOYAGE

    def _names_to_try(self, voyage: str, wanted: str) -> Iterator[str]:
        """Yield names for a new round without end: the wanted name and its numbered forms, or else `Round n`."""
        if wanted:
            yield wanted
            yield from (f"{wanted} ({number})" for number in count(2))
        else:
            ((rounds_so_far,),) = self.database.query("SELECT count(*) FROM round WHERE voyage = ?", voyage)
            yield from (f"Round {number}" for number in count(rounds_so_far + 1))

    def _round_named(self, voyage: str, name: str) -> int | None:
        """Return the id of the voyage's round of this name, or None if there is none."""
        rows = self.database.query("SELECT id FROM round WHERE voyage = ? AND name = ?", voyage, name)
        return int(rows[0][0]) if rows else None

    def rename(self, round_id: int, voyage: str, name: str) -> None:
        """Give a round a new name, and move it to `voyage` if it is in another."""
        with self.database.transaction():
            if self._round_named(voyage, name) not in (None, round_id):
                raise InputError(f"{voyage} already has a round called {name}; choose another name.")
            lines = [row.line for row in self.rows(round_id)]
            self._forget_fixes(round_id, lines)
            self.database.insert("UPDATE round SET voyage = ?, name = ? WHERE id = ?", voyage, name, round_id)
            self._forget_fixes(round_id, lines)  # in the voyage that it has joined, too

    def rounds(self, most: int = -1, skip: int = 0, only: int | None = None) -> list[RoundSummary]:
        """Return the summaries of up to `most` rounds, latest first, after leaving out the latest `skip`.

        A `most` of -1 sets no limit. `only` is the id of the one round that is wanted.
        """
        first_id, last_id = _ANY_ID if only is None else (only, only)
        rows = self.select(
            "round",
            "id, voyage, name, "
            "(SELECT count(*) FROM entry WHERE round_id = round.id AND deleted = 0 AND is_sight = 1), "
            "coalesce(time, ''), coalesce(quality, ''), lat, lon "
            f"FROM round LEFT JOIN fix ON fix.round_id = round.id AND {intact('fix')} WHERE id BETWEEN ? AND ? "
            "ORDER BY id DESC LIMIT ? OFFSET ?",
            first_id,
            last_id,
            most,
            skip,
        )
        return [
            RoundSummary(id_, voyage, name, sights, time, quality, None if lat is None else Position(lat, lon))
            for id_, voyage, name, sights, time, quality, lat, lon in rows
        ]

    def current_round(self) -> RoundSummary | None:
        """Return the round that was last open in the app, or else the latest; None if the log has no round."""
        rounds = self.rounds(only=self.recall("round", 0)) or self.rounds(most=1)
        return rounds[0] if rounds else None

    def rows(self, round_id: int, deleted_too: bool = False, most: int = -1) -> list[LogRow]:
        """Return a round's rows, in the order logged."""
        return self.rows_where("WHERE round_id = ? AND deleted <= ? ORDER BY id LIMIT ?", round_id, deleted_too, most)

    def rows_where(self, sql: str, *values: object) -> list[LogRow]:
        """Return the rows that are chosen by `sql`, which is all that follows the table's name."""
        found = self.select("entry", f"id, round_id, cells, first_cells, typed, deleted FROM entry {sql}", *values)
        return [
            LogRow(row_id, round_id, self._read(now), first, typed, bool(deleted))
            for row_id, round_id, now, first, typed, deleted in found
        ]

    def _read(self, text: str) -> StoredRow:
        """Return the row in some stored JSON. Raises the error of a damaged log if that is not a JSON object."""
        try:
            return read_stored(text)
        except (ValueError, TypeError):
            raise self.database.damaged("a record cannot be read") from None

    def change(
        self,
        round_id: int,
        reason: str,
        *,
        added: Sequence[Line] = (),
        replaced: Mapping[int, Line | None] | None = None,
    ) -> None:
        """Make one step that `undo` takes back: new rows, and rows that are rewritten or, with None, deleted.

        The new rows go into this round. Those that are replaced may be in any round of its voyage.
        """
        with self.database.transaction() as connection:
            before: dict[int, Any] = {}
            for line in added:
                typed = json.dumps(dict(line.own or {}))
                text = stored_text(line)
                key = key_of(line)
                # The cells and the key go in twice: as first logged, and as they now stand.
                values = (round_id, typed, text, key, text, key, is_observation(line))
                cursor = connection.execute("INSERT INTO entry VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, 0, NULL)", values)
                before[cursor.lastrowid or 0] = None
            for row_id, new in (replaced or {}).items():
                old = self._rewrite(row_id, None if new is None else stored_text(new))
                before[row_id] = None if old.deleted else old.now.cells
            self._record_change(round_id, reason, before)
            self._forget_fixes(round_id, added)

    def restore(self, row: LogRow) -> None:
        """Put a row back as it was first logged, as a step that can be undone."""
        with self.database.transaction():
            old = self._rewrite(row.id, row.first_json)
            self._record_change(row.round_id, "restoring of an entry", {row.id: None if old.deleted else old.now.cells})

    def _record_change(self, round_id: int, reason: str, before: Mapping[int, object]) -> None:
        """Keep a step for `undo`. `before` has each row's earlier cells, or None for a row that was not there."""
        record = round_id, iso(system_clock()), reason, json.dumps(before)
        self.database.insert("INSERT INTO change VALUES (NULL, ?, ?, ?, ?, 0, NULL)", *record)

    def _rewrite(self, row_id: int, text: str | None) -> LogRow:
        """Give a row this JSON, or with None delete it. Return the row as it was."""
        (old,) = self.rows_where("WHERE id = ?", row_id)
        if text is None:
            self.database.insert("UPDATE entry SET deleted = 1 WHERE id = ?", row_id)
            self._forget_fixes(old.round_id, [old.line])
            return old
        line = self._read(text).line
        key = key_of(line) if line.entries else ""
        values = text, key, is_observation(line), row_id
        self.database.insert("UPDATE entry SET cells = ?, key = ?, is_sight = ?, deleted = 0 WHERE id = ?", *values)
        self._forget_fixes(old.round_id, [old.line, line])
        return old

    def undo(self, round_id: int) -> Undone | None:
        """Take back the round's last change. Return None if there is none."""
        with self.database.transaction():
            sql = "id, reason, before FROM change WHERE round_id = ? AND NOT undone ORDER BY id DESC LIMIT 1"
            changes = self.select("change", sql, round_id)
            if not changes:
                return None
            change_id, reason, before = changes[0]
            removed = []
            for row_id, cells in self.loads(before).items():
                if cells is None:
                    removed.append(self._rewrite(int(row_id), None))
                else:
                    self._rewrite(int(row_id), json.dumps(cells))
            self.database.insert("UPDATE change SET undone = 1 WHERE id = ?", change_id)
            return Undone(str(reason), any(is_observation(row.line) for row in removed))

    def revision(self) -> Revision:
        """Return the log's present `Revision`."""
        ((changes, undone),) = self.database.query("SELECT count(*), total(undone) FROM change")
        return changes, int(undone)

    def _forget_fixes(self, round_id: int, changed: Iterable[Line]) -> None:
        """Forget this round's fix, and that of each round of its voyage whose track these lines may have moved."""
        self.database.insert("DELETE FROM fix WHERE round_id = ?", round_id)
        lines = [line for line in changed if line.entries]
        if not lines or not self.database.query("SELECT 1 FROM fix LIMIT 1"):
            return
        since_minute = self._earliest_effect(lines, round_id)[: len("2000-01-01 00:00")]
        follows_the_voyage = (
            "SELECT 1 FROM entry WHERE round_id = fix.round_id AND deleted = 0 AND is_sight = 0 AND instr(cells, ?3)"
        )
        # A fix may be for a time before its round's last observation, which then still bears on it.
        observed_since = (
            "SELECT round_id FROM entry INDEXED BY entry_by_key WHERE NOT deleted AND is_sight AND key >= ?2"
        )
        sql = (
            f"DELETE FROM fix WHERE (replace(time, 'T', ' ') >= ?2 OR round_id IN ({observed_since})) "
            f"AND round_id IN {_ROUNDS_OF_THE_VOYAGE} AND EXISTS ({follows_the_voyage})"
        )
        self.database.insert(sql, round_id, since_minute, json_key(columns.RECKONING))

    def _earliest_effect(self, lines: Sequence[Line], round_id: int) -> str:
        """Return text that begins with the earliest time at which these lines bear on the track.

        A line that reaches back does so as far as the row of its kind before it. If there is no such row, the text is
        blank, which sorts before every time.
        """
        earliest_line = exact_time(min(line.utc for line in lines))
        where = f"NOT deleted AND round_id IN {_ROUNDS_OF_THE_VOYAGE} AND key < ?2 AND instr(cells, ?3)"
        sql = f"SELECT key FROM entry INDEXED BY entry_by_key WHERE {where} ORDER BY key DESC LIMIT 1"
        times = [earliest_line]
        for column in _REACHING_BACK:
            if any(column in line.stated for line in lines):
                before = self.database.query(sql, round_id, earliest_line, json_key(column))
                times.append(before[0][0] if before else "")
        return min(times)

    def record_fixes(self, fixes: Mapping[int, Fix], revision: Revision) -> None:
        """Keep these fixes of rounds for the index, unless the log has changed since they were worked at `revision`."""
        on_record = f"SELECT time, quality, lat, lon, major_nm FROM fix WHERE round_id = ? AND {intact('fix')}"
        new_rows = []
        for round_id, fix in fixes.items():
            figures = _for_the_index(fix)
            if self.database.query(on_record, round_id) != [figures]:
                new_rows.append((round_id, *figures))
        if not new_rows:
            return
        with self.database.transaction():
            if self.revision() == revision:
                for row in new_rows:
                    self.database.insert("INSERT OR REPLACE INTO fix VALUES (?, ?, ?, ?, ?, ?, NULL)", *row)


def _for_the_index(fix: Fix) -> tuple[object, ...]:
    """Return the figures of a fix that the table `fix` keeps."""
    lat, lon = fix.position or (None, None)
    return iso(fix.time), fix.quality, lat, lon, fix.ellipse.major if fix.ellipse else None

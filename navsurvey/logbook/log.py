"""Rounds and their entries. An entry is one self-contained row of a sight file; none is ever erased."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from navsurvey.celestial.fix import Fix
from navsurvey.celestial.reduction.round import Round, RoundSummary
from navsurvey.core.angles import Position
from navsurvey.core.errors import InputError, LogError
from navsurvey.core.notices import notice
from navsurvey.core.times import iso, system_clock
from navsurvey.files.row_times import row_time
from navsurvey.files.sight_rows import build_round, row_key
from navsurvey.files.table import Row, Table
from navsurvey.logbook.backups import backups_of, folder_of, keep_copy, stamp
from navsurvey.logbook.checksums import intact
from navsurvey.logbook.database import Database
from navsurvey.logbook.mending import Mended, mend
from navsurvey.logbook.presence import present
from navsurvey.logbook.schema import LOG

Cells = Mapping[str, str]
FIRST_VOYAGE = "Voyage 1"
_MOST_NAMED = 20


@dataclass(frozen=True)
class Entry:
    """`typed` is what the user wrote, `first_cells` the row as first logged, and `cells` the row now."""

    id: int
    cells: Cells
    first_cells: Cells
    typed: Cells
    deleted: bool

    @property
    def row(self) -> Row:
        return Row("", self.id, self.cells)

    @property
    def utc(self) -> datetime:
        return row_time(self.row)

    @property
    def is_sight(self) -> bool:
        return "body" in self.cells and "distance" not in self.cells

    @property
    def is_mark(self) -> bool:
        return "mark" in self.cells


def is_observation(cells: Cells) -> bool:
    """Whether a row is of a body or a mark, and not just of the track or the settings."""
    return "body" in cells or "mark" in cells


def round_of(entries: Sequence[Entry], name: str = "") -> Round:
    """The round that these entries make. Its sights are in the order of the entries that are sights."""
    rows, sights = [], count(1)
    for entry in entries:
        rows.append(Row(name, next(sights) if entry.is_sight else 0, entry.cells))
    return build_round(Table(name, rows), name)


def check_not_lost(log: Path) -> None:
    """A log that is missing or empty beside its backups must not be taken for a new one."""
    if not (os.path.exists(log) and os.path.getsize(log)) and backups_of(log):
        raise LogError(
            f"{log}: the log is missing or empty though it has backups, so it is damaged. Run `navsurvey log restore`. "
            f"To begin afresh instead, first move {folder_of(log).name} away."
        )


def back_up(path: Path) -> Path:
    with Logbook.opened(path) as log:  # its own connection, so that the app is not held up
        log.check()
        return keep_copy(log.database)


class Logbook:
    """The log file. Every change is on the disk when its method returns."""

    def __init__(self, path: Path) -> None:
        self.path = path
        check_not_lost(path)
        self.database = Database(path, LOG).upgrade(first=keep_copy)
        self._held = ExitStack()
        self._held.enter_context(present(path))
        self.mended: list[Mended] = []

    @classmethod
    def opened(cls, path: Path) -> "closing[Logbook]":
        return closing(cls(path))

    def close(self) -> None:
        self.database.close()
        self._held.close()

    def check(self) -> None:
        """Read the whole log through, and mend what is damaged."""
        aside = self.path.with_name(f"{self.path.name}.damaged-{stamp()}")
        if done := mend(self.database, backups_of(self.path), aside):
            self.mended += done
            more = [f"So were {len(done) - _MOST_NAMED} more rows."] if len(done) > _MOST_NAMED else []
            notice(
                "\n".join([*(one.words for one in done[:_MOST_NAMED]), *more, f"The log as it was is kept as {aside}"])
            )

    def select(self, table: str, sql: str, *values: object) -> list[Any]:
        """`sql` is all that follows SELECT. No row of this table is given unless it fits its checksum."""
        for _ in range(2):
            rows = self.database.query(f"SELECT {intact(table)}, {sql}", *values)
            if all(row[0] for row in rows):
                return [row[1:] for row in rows]
            self.check()
        raise self.database.damaged("a row does not fit its checksum")

    def loads(self, text: str) -> Any:
        """Stored JSON, or the error of a damaged log."""
        try:
            return json.loads(text)
        except (ValueError, TypeError):
            raise self.database.damaged("a record cannot be read") from None

    def recall(self, name: str, default: Any = None) -> Any:
        """Something remembered between sessions, such as the setup."""
        rows = self.select("state", "value FROM state WHERE name = ?", name)
        return self.loads(rows[0][0]) if rows else default

    def remember(self, name: str, value: object) -> None:
        if value != self.recall(name):
            self.database.insert("INSERT OR REPLACE INTO state (name, value) VALUES (?, ?)", name, json.dumps(value))

    def outside_changes(self) -> int:
        """A number that changes when another program writes to the log."""
        return int(self.database.query("PRAGMA data_version")[0][0])

    def new_round(self, voyage: str = "", name: str = "") -> int:
        """Begin a round, by default in the latest voyage. A name already taken gets a number."""
        with self.database.transaction():
            latest = self.database.query("SELECT voyage FROM round ORDER BY id DESC LIMIT 1")
            voyage = voyage or (latest[0][0] if latest else FIRST_VOYAGE)
            first = self.database.query("SELECT count(*) FROM round WHERE voyage = ?", voyage)[0][0] + 1
            names = (
                (f"{name} ({n})" if n > 1 else name for n in count(1)) if name else (f"Round {n}" for n in count(first))
            )
            free = next(name for name in names if self._round_named(voyage, name) is None)
            return self.database.insert("INSERT INTO round (voyage, name) VALUES (?, ?)", voyage, free)

    def _round_named(self, voyage: str, name: str) -> int | None:
        rows = self.database.query("SELECT id FROM round WHERE voyage = ? AND name = ?", voyage, name)
        return int(rows[0][0]) if rows else None

    def rename(self, round_id: int, voyage: str, name: str) -> None:
        with self.database.transaction():
            if self._round_named(voyage, name) not in (None, round_id):
                raise InputError(f"{voyage} already has a round called {name}; choose another name.")
            self.database.insert("UPDATE round SET voyage = ?, name = ? WHERE id = ?", voyage, name, round_id)

    def rounds(self, most: int = -1, skip: int = 0, only: int | None = None) -> list[RoundSummary]:
        """The latest first."""
        rows = self.select(
            "round",
            "id, voyage, name, "
            "(SELECT count(*) FROM entry WHERE round_id = round.id AND deleted = 0 AND is_sight = 1), "
            "coalesce(time, ''), coalesce(quality, ''), lat, lon "
            f"FROM round LEFT JOIN fix ON fix.round_id = round.id AND {intact('fix')} WHERE id BETWEEN ? AND ? "
            "ORDER BY id DESC LIMIT ? OFFSET ?",
            *((0, 2**62) if only is None else (only, only)),
            most,
            skip,
        )
        return [
            RoundSummary(id_, voyage, name, sights, time, quality, None if lat is None else Position(lat, lon))
            for id_, voyage, name, sights, time, quality, lat, lon in rows
        ]

    def current_round(self) -> RoundSummary | None:
        """The one that was last open in the app, or else the latest."""
        return next(iter(self.rounds(only=self.recall("round", 0)) or self.rounds(most=1)), None)

    def entries(self, round_id: int, deleted_too: bool = False, most: int = -1) -> list[Entry]:
        """In the order logged."""
        rows = self.select(
            "entry",
            "id, cells, first_cells, typed, deleted FROM entry WHERE round_id = ? AND deleted <= ? ORDER BY id LIMIT ?",
            round_id,
            deleted_too,
            most,
        )
        return [Entry(id_, self.loads(a), self.loads(b), self.loads(c), bool(gone)) for id_, a, b, c, gone in rows]

    def change(
        self,
        round_id: int,
        reason: str,
        *,
        add: Iterable[tuple[Cells, Cells]] = (),
        replace: Mapping[int, Cells | None] | None = None,
    ) -> list[int]:
        """One step that `undo` takes back: new entries (cells, as typed), and entries rewritten or, with
        None, deleted. Returns the ids of the new ones."""
        with self.database.transaction() as connection:
            added, before = [], {}
            for cells, typed in add:
                text, key = json.dumps(dict(cells)), row_key(Row("", 0, cells))
                values = (round_id, json.dumps(dict(typed)), text, key, text, key, is_observation(cells))
                added.append(
                    connection.execute(
                        "INSERT INTO entry VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, 0, NULL)", values
                    ).lastrowid
                    or 0
                )
            for entry_id, new in (replace or {}).items():
                text, deleted = connection.execute(
                    "SELECT cells, deleted FROM entry WHERE id = ?", [entry_id]
                ).fetchone()
                before[entry_id] = None if deleted else self.loads(text)
                self._rewrite(entry_id, new)
            record = json.dumps(dict.fromkeys(added) | before)
            connection.execute(
                "INSERT INTO change VALUES (NULL, ?, ?, ?, ?, 0, NULL)",
                (round_id, iso(system_clock()), reason, record),
            )
            self._forget_fix(round_id)
        return added

    def _rewrite(self, entry_id: int, cells: Cells | None) -> None:
        if cells is None:
            self.database.insert("UPDATE entry SET deleted = 1 WHERE id = ?", entry_id)
        else:
            values = json.dumps(dict(cells)), row_key(Row("", 0, cells)), is_observation(cells), entry_id
            self.database.insert("UPDATE entry SET cells = ?, key = ?, is_sight = ?, deleted = 0 WHERE id = ?", *values)

    def _forget_fix(self, round_id: int) -> None:
        self.database.insert("DELETE FROM fix WHERE round_id = ?", round_id)

    def undo(self, round_id: int) -> str | None:
        """Take back the round's last change, and return its reason; None if there is none."""
        with self.database.transaction():
            rows = self.select(
                "change",
                "id, reason, before FROM change WHERE round_id = ? AND NOT undone ORDER BY id DESC LIMIT 1",
                round_id,
            )
            for change_id, reason, before in rows:
                for entry_id, cells in self.loads(before).items():
                    self._rewrite(int(entry_id), cells)
                self.database.insert("UPDATE change SET undone = 1 WHERE id = ?", change_id)
                self._forget_fix(round_id)
                return str(reason)
        return None

    def record_fix(self, round_id: int, entries: Sequence[Entry], fix: Fix) -> None:
        """Keep a fix for the index, unless the round has changed since these entries were read."""
        figures = (
            iso(fix.time),
            fix.quality,
            *(fix.position or (None, None)),
            fix.ellipse and fix.ellipse.major,
        )
        kept = f"SELECT time, quality, lat, lon, major_nm FROM fix WHERE round_id = ? AND {intact('fix')}"
        if self.database.query(kept, round_id) != [figures]:
            with self.database.transaction():
                if self.entries(round_id) == list(entries):
                    self.database.insert(
                        "INSERT OR REPLACE INTO fix VALUES (?, ?, ?, ?, ?, ?, NULL)", round_id, *figures
                    )

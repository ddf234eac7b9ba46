"""Finding the rows that no longer fit their checksums, and putting each right as far as that can be done."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

from navsurvey.core.errors import LogError, quoted
from navsurvey.core.times import iso, system_clock
from navsurvey.logbook.checksums import COLUMNS, checksum, intact
from navsurvey.logbook.database import Database
from navsurvey.logbook.schema import LOG

_NAMES = {"state": "A setting", "round": "A round's name", "change": "A step of undo"}
_NAMES |= {"calibration": "A calibration", "route": "A route", "compass": "An entry of the compass book"}
_TWINS = ("cells = first_cells", "first_cells = cells", "key = first_key", "first_key = key")


class Mended(NamedTuple):
    """`whole` if the row is certainly as it was."""

    words: str
    whole: bool


def damaged_rows(database: Database) -> list[tuple[str, int]]:
    return [
        (table, row)
        for table in COLUMNS
        for (row,) in database.query(f"SELECT rowid FROM {table} NOT INDEXED WHERE NOT {intact(table)}")
    ]


def _cells(text: Any) -> dict[str, str]:
    """As much as can be read."""
    with suppress(ValueError, TypeError):
        return {str(name): str(cell) for name, cell in dict(json.loads(text)).items()}
    return {}


def _name(database: Database, table: str, row: int) -> str:
    if table != "entry":
        return f"{_NAMES[table]} (row {row})"
    sql = "SELECT cells, first_cells, name FROM entry LEFT JOIN round ON round.id = round_id WHERE entry.id = ?"
    for now, first, round_name in database.query(sql, row):
        cells = _cells(now) or _cells(first)
        legible = " ".join(cells[name] for name in ("time", "body", "hs", "ho", "mark", "lat", "lon") if name in cells)
        return f"Entry {row} of the round {quoted(str(round_name))} ({legible or 'illegible'})"
    return f"Entry {row}"


def _copies(table: str, row: int, key: object, backups: Sequence[Path]) -> Iterator[tuple[Path, int, list[Any]]]:
    """The row and its checksum in each backup where it is sound, latest first."""
    names = COLUMNS[table].split()
    for backup in reversed(backups):
        with suppress(LogError), closing(Database(backup, LOG)) as copy:
            sound = intact(table) if copy.version >= 3 else "1"
            where = f"{names[0]} = ?1 OR rowid = ?2" if table == "state" else "rowid = ?2"
            sql = f"SELECT {checksum(table)}, {', '.join(names)} FROM {table} WHERE ({where}) AND {sound}"
            for total, *values in copy.query(sql, key, row):
                yield backup, total, values


def _put(connection: sqlite3.Connection, table: str, row: int, assignments: str, values: Sequence[Any] = ()) -> None:
    connection.execute(f"UPDATE {table} SET {assignments} WHERE rowid = ?", [*values, row])
    connection.execute(f"UPDATE {table} SET checksum = {checksum(table)} WHERE rowid = ?", [row])


def _from_its_twin(connection: sqlite3.Connection, row: int) -> bool:
    """An entry that was never edited holds its cells twice."""
    for assignment in _TWINS:
        connection.execute("SAVEPOINT twin")
        connection.execute(f"UPDATE entry SET {assignment} WHERE id = ?", [row])
        (sound,) = connection.execute(f"SELECT {intact('entry')} FROM entry WHERE id = ?", [row]).fetchone()
        if not sound:
            connection.execute("ROLLBACK TO twin")
        connection.execute("RELEASE twin")
        if sound:
            return True
    return False


def _given_up(connection: sqlite3.Connection, row: int, name: str) -> str:
    """In its place goes a row that keeps the round from being called good, until the user deletes it."""
    sql = "SELECT cells, first_cells, round_id IN (SELECT id FROM round) FROM entry WHERE id = ?"
    now, first, placed = connection.execute(sql, [row]).fetchone()
    if now == first and _cells(now) and placed:
        _put(connection, "entry", row, "typed = '{}'")
        return "Its two copies of the reading agree, so that is kept; check that it should be in use."
    sql = f"SELECT round_id, cells FROM entry WHERE {intact('entry')} ORDER BY abs(id - ?) LIMIT 1"
    round_id, beside = connection.execute(sql, [row]).fetchone() or (None, "")
    cells = {name: text for name, text in _cells(beside).items() if name in ("time", "zd", "watch")}
    lost = f"{name} was damaged and is left out. Enter it again from your notebook, and delete this remark."
    text = json.dumps({"time": iso(system_clock()), **cells, "unread": lost})
    assignments = "round_id = iif(?, round_id, ?), typed = '{}', cells = ?3, first_cells = ?3, key = '', first_key = ''"
    _put(connection, "entry", row, f"{assignments}, is_sight = 0, deleted = 0", [placed, round_id, text])
    return "No backup has it, so it is left out. Enter it again from your notebook."


def _mend_row(database: Database, table: str, row: int, backups: Sequence[Path]) -> Mended:
    names, name = COLUMNS[table].split(), _name(database, table, row)
    with database.transaction() as connection:
        sql = f"SELECT {names[0]}, checksum, {checksum(table)} FROM {table} WHERE rowid = ?"
        key, *totals = connection.execute(sql, [row]).fetchone()  # either the row or its checksum may be the sound one
        if table == "entry" and _from_its_twin(connection, row):
            return Mended(f"{_name(database, table, row)} was damaged, and is restored from its second copy.", True)
        copies = list(_copies(table, row, key, backups))
        same = [copy for copy in copies if copy[1] in totals]
        for backup, _, values in same or (copies if table != "state" else []):
            _put(connection, table, row, ", ".join(f"{column} = ?" for column in names), values)
            later = "" if same else " It may have been changed since then; check it."
            restored = f"{_name(database, table, row)} was damaged, and is restored from the backup {backup.name}."
            return Mended(restored + later, bool(same))
        if table == "entry":
            return Mended(f"{name} was damaged. {_given_up(connection, row, name)}", False)
        if table == "round":
            _put(connection, table, row, "voyage = CAST(voyage AS TEXT), name = CAST(name AS TEXT)")
            return Mended(f"{name} was damaged, and no backup has it. Check it on the Log screen.", False)
        connection.execute(f"DELETE FROM {table} WHERE rowid = ?", [row])
        return Mended(f"{name} was damaged. No backup has it, so it is left out.", False)


def mend(database: Database, backups: Sequence[Path], aside: Path) -> list[Mended]:
    """Read every row and index through. Before anything is changed, the log is copied to `aside`."""
    database.verify()
    rows, indexed = damaged_rows(database), database.indexes_agree()
    if indexed and not rows:
        return []
    if database.in_transaction:
        raise LogError(f"Not saved. {database.path}: a row is damaged; run `navsurvey log check` to mend it.")
    database.copy_to(aside)
    with database.transaction() as connection:
        connection.execute("REINDEX")
        connection.execute("DELETE FROM fix")  # they may have been worked from the damage
        done = [_mend_row(database, table, row, backups) for table, row in rows if table != "fix"]
        if damaged_rows(database) or not database.indexes_agree():
            raise database.damaged("its rows cannot be mended one by one")
    return done or [Mended("One of the log's indexes was damaged, and has been rebuilt.", True)]

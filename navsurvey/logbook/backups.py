"""Copies of the log, in a folder beside it."""

import os
import shutil
from contextlib import closing, suppress
from pathlib import Path

from navsurvey.core.errors import LogError
from navsurvey.core.times import system_clock
from navsurvey.logbook.database import Database
from navsurvey.logbook.schema import LOG

_LATEST_KEPT, _DAYS_KEPT = 10, 30


def backups_of(log: Path) -> list[Path]:
    """Oldest first."""
    return sorted(_folder(log).glob("*Z.sqlite"))


def open_log(log: Path) -> Database:
    """The log's file. An empty one that has backups was cut short, and must not be taken for a new log."""
    if os.path.isfile(log) and not log.stat().st_size and backups_of(log):
        raise LogError(f"{log}: the log is empty though it has backups, so it is damaged. {LOG.remedy}")
    return Database(log, LOG)


def _folder(log: Path) -> Path:
    return log.with_name(log.name + ".backups")


def _stamp() -> str:
    return f"{system_clock():%Y%m%dT%H%M%S%f}Z"


def back_up(log: Path) -> Path:
    """Copy a sound log, unless the latest backup is of it as it stands. Old copies are thinned out."""
    target, marker = _folder(log) / f"{_stamp()}.sqlite", _folder(log) / "latest"
    partial = target.with_suffix(".partial")
    try:
        with closing(open_log(log)) as database:  # its own connection, so that the app is not held up
            database.verify()
            state = repr((log.stat().st_mtime_ns, log.stat().st_size, database.query("SELECT max(id) FROM change")))
            if (made := backups_of(log)) and marker.exists() and marker.read_bytes() == state.encode():
                return made[-1]
            target.parent.mkdir(exist_ok=True)
            database.copy_to(partial)
        os.replace(partial, target)
        marker.write_bytes(state.encode())
        _thin(backups_of(log))
    except OSError as error:
        raise LogError(f"{target.parent}: no backup was made ({error.strerror}); free some space.") from None
    finally:
        with suppress(OSError):
            partial.unlink()
    return target


def _thin(made: list[Path]) -> None:
    """Keep the latest, the last of each recent day, and the largest, which outlives a log begun afresh."""
    daily = list({path.name[:8]: path for path in made}.values())
    keep = {*made[-_LATEST_KEPT:], *daily[-_DAYS_KEPT:], max(made, key=lambda path: path.stat().st_size)}
    for path in set(made) - keep:
        path.unlink(missing_ok=True)


def restore(log: Path, backup: Path | None = None) -> tuple[Path, Path | None]:
    """Put a backup, by default the latest sound one, in the log's place.

    Returns the backup used and where the replaced log was put: it is set aside, never deleted.
    """
    problem = LogError(f"{_folder(log)}: there is no backup to restore; name a copy of the log.")
    for candidate in [backup] if backup else reversed(backups_of(log)):
        try:
            if not candidate.is_file() or not candidate.stat().st_size:
                raise LogError(f"{candidate}: there is no such backup; `navsurvey log list` shows them.")
            with closing(Database(candidate, LOG)) as database:
                database.verify()
        except LogError as error:
            problem = error
            continue
        return candidate, _replace(log, candidate)
    raise problem


def _replace(log: Path, backup: Path) -> Path | None:
    aside, incoming = log.with_name(f"{log.name}.replaced-{_stamp()}"), log.with_name(f"{log.name}.partial")
    existed = log.exists()
    try:
        shutil.copyfile(backup, incoming)
        for suffix in ("", "-journal"):  # a journal belongs to the old file, and would ruin the new one
            if Path(f"{log}{suffix}").exists():
                os.replace(f"{log}{suffix}", f"{aside}{suffix}")
        os.replace(incoming, log)
    except OSError as error:
        raise LogError(
            f"{log}: could not be restored ({error.strerror}); close navsurvey and free some space."
        ) from None
    return aside if existed else None

"""The log as a sight file, its index, and its backups."""

from contextlib import closing
from math import inf
from pathlib import Path

from navsurvey.core.errors import LogError, counted, listed
from navsurvey.logbook.backups import backups_of
from navsurvey.logbook.index import ProgressCallback, all_fixes, rounds_put_off, worked_rounds
from navsurvey.logbook.log import Logbook, check_not_lost
from navsurvey.logbook.restoring import Restoring
from navsurvey.logbook.rows import is_observation
from navsurvey.views.document import Document, Paragraph, Result, bulleted, remarks
from navsurvey.views.log import describe_line, log_result

_WORKED_AT_A_TIME = 1500  # sights: a second or two
_MOST_LINES_LISTED = 20  # of those that a restore would give up


def must_exist(path: Path) -> Path:
    """Return the path of a log, or raise `LogError` if there is no log there."""
    check_not_lost(path)
    if not path.exists():
        raise LogError(f"{path}: there is no log here yet; log a sight in the app, or use `log import`.")
    return path


def existing_log(path: Path) -> "closing[Logbook]":
    """Open a log for a task that only reads, and so must not begin a new one."""
    return Logbook.opened(must_exist(path))


def export_gpx(log: Logbook) -> str:
    """Return all the log's fixes as the text of a GPX file."""
    from navsurvey.files.gpx import gpx

    log.check()
    return gpx(all_fixes(log))


def list_rounds(log_path: Path, *, work_all: bool, progress: ProgressCallback) -> Result:
    """Return the log's index, oldest first. Rounds with no fix on record are worked: a few, or with `work_all` all."""
    with existing_log(log_path) as log:
        log.check()
        most_sights = inf if work_all else _WORKED_AT_A_TIME
        put_off = rounds_put_off(log, most_sights)
        newest_first = worked_rounds(log, sights=most_sights, progress=progress)
    return log_result(newest_first[::-1], put_off, log_path, backups_of(log_path))


def restoring_document(chosen: Restoring) -> Document:
    """Return what the chosen backup holds, and what restoring it would give up."""
    document = remarks(f"The later backup {name} is damaged." for name in chosen.passed_over)
    holds = f"{chosen.backup} holds {counted(chosen.sights, 'sight')}"
    if chosen.last_change:
        holds += f", last changed at {chosen.last_change[:16].replace('T', ' ')} UTC by the computer's clock"
    document += [Paragraph(f"{holds}."), Paragraph(_loss_words(chosen))]
    if chosen.given_up:
        document += [bulleted(describe_line(line)) for line in chosen.given_up[-_MOST_LINES_LISTED:]]
    return document


def _loss_words(chosen: Restoring) -> str:
    if chosen.given_up is None:
        return "The present log cannot be read. Anything logged after that backup will be given up."
    if not chosen.given_up and not chosen.others:
        return "It has every sight, alteration and other record that the present log has."
    sights = sum(map(is_observation, chosen.given_up))
    counts = {"sight": sights, "DR or alteration": len(chosen.given_up) - sights, **chosen.others}
    lost = [counted(count, name) for name, count in counts.items() if count]
    return f"Restoring it gives up {listed(lost)}, logged or edited since."

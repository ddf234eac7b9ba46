"""The log's index, and its entries in a few words."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from navsurvey.celestial.day.lunars import Lunar
from navsurvey.celestial.reduction.marks import Mark
from navsurvey.celestial.reduction.round import GivenPosition, RoundSummary
from navsurvey.celestial.reduction.sight import Sight
from navsurvey.celestial.voyage.entries import (
    Alteration,
    Current,
    Entry,
    FixRequest,
    KnownPosition,
    LogReading,
    Note,
    Reference,
    RoundStart,
    Unread,
)
from navsurvey.core.angles import format_bearing, format_dm, format_dms
from navsurvey.core.errors import counted, quoted
from navsurvey.core.times import format_clock, format_time
from navsurvey.files.sights import columns
from navsurvey.files.sights.lines import Line
from navsurvey.views.document import Document, Grid, Json, Paragraph, Result, position_json, with_remarks

INDEX_HEADINGS = ("Voyage", "Round", "Sights", "Fix at, UTC", "Position", "Trust")


class _EntryWords(NamedTuple):
    """An entry described in a few words, and in one or two."""

    full: str
    brief: str


def index_row(summary: RoundSummary) -> list[str]:
    """Return a round's cells under `INDEX_HEADINGS`."""
    trust = "no fix" if summary.quality == "none" else summary.quality
    time = summary.time[:16].replace("T", " ")
    return [summary.voyage, summary.name, str(summary.sights), time, str(summary.position or ""), trust]


def log_result(rounds: Sequence[RoundSummary], put_off: int, log: Path, backups: Sequence[Path]) -> Result:
    """Return the index of the rounds, followed by the paths of the log and its backups.

    `put_off` is the number of rounds whose fixes have not been worked yet.
    """
    document: Document = [
        Grid(INDEX_HEADINGS, [index_row(summary) for summary in rounds], "llrlll"),
        Paragraph(f"Log: {log}"),
        *(Paragraph(f"Backup: {backup}") for backup in backups),
    ]
    json = {
        "log": str(log),
        "rounds": [_summary_json(summary) for summary in rounds],
        "backups": [str(backup) for backup in backups],
    }
    notes = []
    if put_off:
        notes.append(f"No fix is on record for {counted(put_off, 'round')}; `log list --all` works them.")
    return with_remarks(document, json, notes=notes)


def _summary_json(summary: RoundSummary) -> Json:
    return {
        "voyage": summary.voyage,
        "round": summary.name,
        "sights": summary.sights,
        "time": summary.time or None,
        "quality": summary.quality or None,
        **position_json(summary.position),
    }


def describe(entry: Entry) -> str:
    """Return an entry in a few words, after its time."""
    return f"{format_time(entry.utc)}  {_words(entry).full}"


def describe_briefly(entry: Entry) -> str:
    """Return an entry in a word or two, after its hour and minute."""
    return f"{format_clock(entry.utc)[:5]} {_words(entry).brief}"


def describe_line(line: Line) -> str:
    """Return the entries that were logged together, in a few words."""
    if not line.entries:
        return "settings"
    first, *others = line.entries
    return " ".join([describe(first), *(_words(entry).full for entry in others)])


def _words(entry: Entry) -> _EntryWords:
    match entry:
        case Sight():
            return _observation_words(entry, format_dm(entry.reading))
        case Mark():
            return _observation_words(entry, f"{entry.value:g}")
        case Lunar():
            return _EntryWords(f"lunar distance of {entry.body}", "lunar")
        case Reference():
            return _EntryWords(f"{entry.name}, direction {format_dms(entry.direction_deg)}", "mark")
        case GivenPosition():
            kind = "departure" if entry.is_departure else "DR"
            return _EntryWords(f"{kind} {entry.position}", kind)
        case Alteration():
            parts = _alteration_parts(entry)
            return _EntryWords(" ".join(parts), parts[0])
        case LogReading():
            return _EntryWords(f"log {entry.distance_nm:g}", "log")
        case Current():
            return _EntryWords(f"current {format_bearing(entry.set_deg)} {entry.drift_kn:g} kn", "current")
        case KnownPosition():
            return _EntryWords(f"known position {entry.position}", "check")
        case FixRequest():
            return _EntryWords("options of the fix", "options")
        case RoundStart():
            return _EntryWords("start, with the voyage's courses and DR", "start")
        case Unread():
            return _EntryWords(f"not read: {quoted(entry.sentences[0])}", "not read")
        case Note():
            return _EntryWords(f"note {quoted(entry.text)}", "note")


def _observation_words(observation: Sight | Mark, reading: str) -> _EntryWords:
    full = f"{observation.label} {reading}"
    if observation.excluded:
        full += " excluded"
    return _EntryWords(full, observation.label)


def _alteration_parts(alteration: Alteration) -> list[str]:
    """Return a phrase for each thing that the alteration states."""
    parts = []
    if alteration.course:
        parts.append(format_bearing(alteration.course.degrees) + alteration.course.north[0].upper())
    if alteration.speed_kn is not None:
        parts.append(f"{alteration.speed_kn:g} kn")
    if alteration.variation_deg is not None:
        side = "W" if alteration.variation_deg < 0 else "E"
        parts.append(f"variation {abs(alteration.variation_deg):g}° {side}")
    if alteration.deviation is not None:
        parts.append(f"deviation {columns.DEVIATION.write(alteration.deviation)}")
    if alteration.gyro_error_deg is not None:
        parts.append(f"gyro error {columns.GYRO_ERROR.write(alteration.gyro_error_deg)}")
    if alteration.leeway_deg is not None:
        parts.append(f"leeway {columns.LEEWAY.write(alteration.leeway_deg)}")
    return parts

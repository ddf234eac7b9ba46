"""The log's index, and its entries in a few words."""

from collections.abc import Sequence
from pathlib import Path

from navsurvey.celestial.reduction.round import RoundSummary
from navsurvey.core.angles import (
    format_bearing,
    format_dm,
    parse_position,
)
from navsurvey.core.errors import counted
from navsurvey.core.times import format_clock, format_time
from navsurvey.files import values
from navsurvey.files.row_times import row_time
from navsurvey.files.sight_rows import mark_of, row_sight
from navsurvey.files.table import Row
from navsurvey.files.track_rows import row_position
from navsurvey.views.document import Grid, Json, Paragraph, Result, position_json, with_remarks

INDEX_HEADINGS = ("Voyage", "Round", "Sights", "Fix at, UTC", "Position", "Trust")


def index_row(summary: RoundSummary) -> list[str]:
    trust = "no fix" if summary.quality == "none" else summary.quality
    time = summary.time[:16].replace("T", " ")
    return [summary.voyage, summary.name, str(summary.sights), time, str(summary.position or ""), trust]


def log_result(rounds: Sequence[RoundSummary], log: Path, backups: Sequence[Path]) -> Result:
    listing: list[Json] = [
        {"voyage": r.voyage, "round": r.name, "sights": r.sights, "time": r.time or None, "quality": r.quality or None}
        | position_json(r.position)
        for r in rounds
    ]
    places = [Paragraph(f"Log: {log}"), *(Paragraph(f"Backup: {backup}") for backup in backups)]
    unworked = sum(1 for summary in rounds if summary.sights and not summary.quality)
    return with_remarks(
        [Grid(INDEX_HEADINGS, [index_row(summary) for summary in rounds], "llrlll"), *places],
        {"log": str(log), "rounds": listing, "backups": list(map(str, backups))},
        notes=[f"No fix is on record for {counted(unworked, 'round')}; `log list --all` works them."]
        if unworked
        else [],
    )


def describe(row: Row, brief: bool = False) -> str:
    """A row in a few words."""
    cells, parts = row.cells, []
    if sight := row_sight(row):
        parts.append(f"{sight.label} {format_dm(sight.reading)}{' excluded' if sight.excluded else ''}")
    if mark := mark_of(row):
        parts.append(f"{mark.label} {mark.value:g}{' excluded' if mark.excluded else ''}")
    if "reference" in cells:
        parts.append("mark" if brief else f"{cells['reference']}, direction {cells.get('direction')}")
    if "distance" in cells:
        parts.append("lunar distance")
    if "lat" in cells and "lon" in cells:
        position = row_position(row)
        parts.append(f"DR {position}")
    if "course" in cells:
        course, magnetic = row.need("course", values.parse_course)
        parts.append(f"{format_bearing(course)}{'M' if magnetic else 'T'}")
    if "speed" in cells:
        parts.append(f"{row.need('speed', values.parse_speed):g} kn")
    parts += [f"{name} {cells[name]}" for name in ("log", "set", "drift") if name in cells]
    if "known" in cells:
        parts.append("check" if brief else f"known position {row.need('known', parse_position)}")
    words = " ".join(parts) or ("options" if "solve" in cells else "settings")
    if not brief:
        return f"{format_time(row_time(row))}  {words}"
    return f"{format_clock(row_time(row))[:5]} {'DR' if 'lat' in cells else words.split('T ')[0]}"

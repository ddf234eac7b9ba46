"""The log's list of rounds, each with its fix."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import groupby
from math import inf
from time import monotonic

from navsurvey.celestial.fix import Fix, fix_position
from navsurvey.celestial.reduction.round import Round, RoundSummary
from navsurvey.core.errors import LogError, NavsurveyError
from navsurvey.core.failures import contained
from navsurvey.core.notices import notice
from navsurvey.files.sights import columns
from navsurvey.logbook.log import Logbook, Revision
from navsurvey.logbook.rows import json_key
from navsurvey.logbook.timelines import numbered, timeline_for

_KEEP_EVERY_S = 1.0  # each transaction waits for the disk, and holds up any other writer
_ROUNDS_TO_A_TIMELINE = 200

ProgressCallback = Callable[[int, int], object]
"""A function that is told how many rounds have been worked, and how many there are to work."""


@contextmanager
def _going_on_after_error(name: str) -> Iterator[None]:
    """Say why a round cannot be worked, and go on to the others."""
    try:
        with contained("work it"):
            yield
    except LogError:
        raise
    except NavsurveyError as error:
        notice(f"The round {name} has no fix: {error}")


def _rounds(log: Logbook, summaries: Sequence[RoundSummary]) -> Iterator[tuple[RoundSummary, Round]]:
    """Yield each round that can be built. Neighbours in a voyage share a timeline, so that it is worked only once."""
    for start in range(0, len(summaries), _ROUNDS_TO_A_TIMELINE):
        batch = summaries[start : start + _ROUNDS_TO_A_TIMELINE]
        for voyage, neighbours in groupby(batch, key=lambda summary: summary.voyage):
            rows = {summary: log.rows(summary.id) for summary in neighbours}
            timeline = timeline_for(log, voyage, rows.values())
            for summary, round_rows in rows.items():
                round_ = None
                with _going_on_after_error(summary.name):
                    round_ = numbered(round_rows, summary.name).on(timeline)
                if round_:
                    yield summary, round_


def _fixes(log: Logbook, summaries: Sequence[RoundSummary]) -> Iterator[tuple[RoundSummary, Fix]]:
    """Yield the fix of each of these rounds that has a sight to use."""
    for summary, round_ in _rounds(log, summaries):
        fix = None
        with _going_on_after_error(summary.name):
            fix = None if all(round_.excluded) else fix_position(round_)
        if fix:
            yield summary, fix


def worked_rounds(
    log: Logbook, most: int = -1, skip: int = 0, *, sights: float = inf, progress: ProgressCallback = lambda *_: None
) -> list[RoundSummary]:
    """Return the rounds, latest first, after working those whose fix is not on record, up to this many `sights`.

    The fixes are recorded as the work goes on, so that little is lost if it is stopped.
    """
    revision = log.revision()
    unworked = _unworked(log.rounds(most, skip), sights)
    waiting: dict[int, Fix] = {}
    kept_at = monotonic()
    try:
        for done, (summary, fix) in enumerate(_fixes(log, unworked), 1):
            waiting[summary.id] = fix
            if monotonic() - kept_at > _KEEP_EVERY_S:
                _record(log, waiting, revision)
                waiting = {}
                kept_at = monotonic()
                progress(done, len(unworked))
    finally:
        _record(log, waiting, revision)
    return log.rounds(most, skip)


def _unworked(rounds: Sequence[RoundSummary], most_sights: float) -> list[RoundSummary]:
    """Return the first of these rounds that have sights but no fix on record, up to `most_sights` in all."""
    chosen = []
    for summary in rounds:
        if 0 < summary.sights <= most_sights and not summary.quality:
            chosen.append(summary)
            most_sights -= summary.sights
    return chosen


def rounds_put_off(log: Logbook, sights: float) -> int:
    """Return how many rounds `worked_rounds` will leave unworked, if it may work only this many `sights`."""
    rounds = log.rounds()
    return len(_unworked(rounds, inf)) - len(_unworked(rounds, sights))


def _record(log: Logbook, fixes: dict[int, Fix], revision: Revision) -> None:
    with suppress(LogError):  # a log that cannot be written can still be listed
        log.record_fixes(fixes, revision)


def known_rounds(log: Logbook) -> list[Round]:
    """Return the rounds that have a position from another source, oldest first."""
    sql = "SELECT DISTINCT round_id FROM entry WHERE NOT deleted AND instr(cells, ?)"
    wanted = {round_id for (round_id,) in log.database.query(sql, json_key(columns.KNOWN))}
    summaries = [summary for summary in reversed(log.rounds()) if summary.id in wanted]
    return [round_ for _, round_ in _rounds(log, summaries)]


def all_fixes(log: Logbook) -> list[Fix]:
    """Return the fix of every round that has a sight to use, oldest first."""
    return [fix for _, fix in _fixes(log, log.rounds()[::-1])]

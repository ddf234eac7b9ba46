"""The rounds in a sight file, reduced or fixed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from navsurvey.celestial.fix import Fix, fix_position
from navsurvey.celestial.reduction.reduce import reduce_sights
from navsurvey.celestial.reduction.round import Round
from navsurvey.celestial.reduction.runs import reduce_runs
from navsurvey.core.angles import Position
from navsurvey.core.errors import InputError, located
from navsurvey.core.times import parse_time
from navsurvey.files.grid import ReadOptions
from navsurvey.files.occasions import divided, division_words
from navsurvey.files.sight_file import sight_tables
from navsurvey.files.sight_rows import build_rounds
from navsurvey.files.table import Table
from navsurvey.files.text import read_bytes, write_result
from navsurvey.files.values import parse_dut1
from navsurvey.logbook.column_choices import remembered_columns
from navsurvey.tasks.disk import write_report
from navsurvey.views.document import Document, Heading, Json
from navsurvey.views.sights.rounds import each_round

if TYPE_CHECKING:
    from navsurvey.logbook.instruments import Instrument

__all__ = ["Fix", "SightFiles", "fix_rounds", "parse_dut1", "reduce_rounds", "write_gpx", "write_reports"]


@dataclass(frozen=True)
class SightFiles:
    """How sight files are to be read. `instruments` are names in the log at `log_path`."""

    options: ReadOptions
    log_path: Callable[[], Path]
    dut1_s: float | None = None
    instruments: Sequence[str] = ()
    divide: bool = False
    """Whether several days' sights make several rounds."""

    def tables(self, path: Path) -> list[Table]:
        """Each round's rows, with what the options add to them."""
        options = replace(self.options, remembered=remembered_columns(self.log_path()))
        tables = sight_tables(read_bytes(path), str(path), options)
        if self.dut1_s is not None:
            given = {"dut1": f"{self.dut1_s:g}"}
            tables = [replace(t, rows=[replace(r, cells={**r.cells, **given}) for r in t.rows]) for t in tables]
        return [self.with_instruments(table) for table in tables] if self.instruments else tables

    def with_instruments(self, table: Table) -> Table:
        from navsurvey.logbook.instruments import with_instruments

        return with_instruments(table, self._stored)

    @cached_property
    def _stored(self) -> "list[Instrument]":
        from navsurvey.logbook.instruments import Instrument
        from navsurvey.tasks.log import existing_log

        with existing_log(self.log_path()) as log:
            return [Instrument(log, name, "sextant", "theodolite", "watch") for name in self.instruments]

    def rounds(self, path: Path) -> list[Round]:
        tables = self.tables(path)
        whole = build_rounds(tables)
        if len(tables) > 1 or len(parts := divided(tables[0], whole[0].track)) == 1:
            return whole
        advice = "" if self.divide else " They were worked here as one; --split gives each its own result."
        rounds = build_rounds(parts) if self.divide else whole
        return [replace(round_, warnings=(division_words(parts) + advice, *round_.warnings)) for round_ in rounds]

    def time(self, text: str | None, round_: Round) -> datetime | None:
        """The value of --at. A bare time of day is taken near the round's last sight."""
        near = round_.sights[-1].utc if round_.sights else None
        with located("--at"):
            return None if text is None else parse_time(text, self.options.dates, near)


def reduce_rounds(files: SightFiles, path: Path, at: str | None, *, as_json: bool, assumed: bool) -> Document | Json:
    from navsurvey.views.sights.reduction import reduction_document, reduction_json

    rounds = files.rounds(path)
    if not any(round_.sights for round_ in rounds):
        raise InputError("has no sights; add a row with a time, a body and an altitude.")
    lay_out, outputs = reduction_json if as_json else reduction_document, []
    for round_ in rounds:
        reduction = reduce_sights(round_)
        outputs.append(lay_out(reduction, reduce_runs(reduction, files.time(at, round_)), assumed=assumed))
    return each_round(path, [round_.name for round_ in rounds], outputs)


def fix_rounds(
    files: SightFiles, path: Path, at: str | None, *, keep_all: bool, bias: bool, motion: bool, check: Position | None
) -> list[Fix]:
    """A fix for each round that has a sight to use. `check` is a position to compare with each."""
    rounds, fixes = files.rounds(path), []
    for round_ in [round_ for round_ in rounds if not all(round_.excluded)] or rounds:
        with located(round_.name):
            fix = fix_position(round_, at=files.time(at, round_), keep_all=keep_all, bias=bias, motion=motion)
        fixes.append(replace(fix, round=replace(round_, known=(fix.time, check))) if check else fix)
    return fixes


def write_reports(path: Path, title: str, fixes: Sequence[Fix]) -> None:
    from navsurvey.views.sights.round_report import round_report

    document: Document = []
    for number, fix in enumerate(fixes, 1):
        if len(fixes) > 1:
            document.append(Heading(fix.round.name or f"Round {number}", new_page=True))
        document += round_report(fix)
    write_report(path, title, document)


def write_gpx(path: Path, fixes: Sequence[Fix]) -> None:
    from navsurvey.files.gpx import gpx

    write_result(path, gpx(fixes))

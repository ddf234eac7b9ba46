"""navsurvey fix"""

from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from navsurvey.core.angles import parse_position
from navsurvey.core.errors import located
from navsurvey.formats.document import Document, Heading, Json
from navsurvey.formats.text import write_text
from tui.cli import common
from tui.cli.common import AsJson, Dates, Dut1, Encoding, Files, Instruments, Report, Ut1
from tui.cli.output import each_round, for_each, named, write_report

if TYPE_CHECKING:
    from navsurvey.celestial.fix import Fix


def fix(
    context: typer.Context,
    files: Files,
    at: Annotated[str | None, typer.Option(metavar="TIME", help="The time of the fix; else the last sight.")] = None,
    keep_all: Annotated[bool, typer.Option("--keep-all", help="Leave no sight out.")] = False,
    bias: Annotated[bool, typer.Option("--bias", help="Solve for an error common to all altitudes.")] = False,
    motion: Annotated[bool, typer.Option("--motion", help="Solve for course and speed.")] = False,
    check: Annotated[
        str | None,
        typer.Option(metavar="POSITION", help='A satellite position to check: "34 20 N 134 00 E".'),
    ] = None,
    nmea: Annotated[
        str | None, typer.Option(metavar="SOURCE", help="Check the position that this source of NMEA gives.")
    ] = None,
    gpx: Annotated[
        Path | None, typer.Option(metavar="FILE.gpx", help="Also write the fix and its lines for a plotter.")
    ] = None,
    report: Report = None,
    instruments: Instruments = None,
    ut1: Ut1 = False,
    dut1: Dut1 = None,
    dates: Dates = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """The position from all the sights in each file."""
    from navsurvey.celestial.fix import fix_position
    from navsurvey.formats.results.fix import fix_document, fix_json
    from navsurvey.formats.sight_rows import build_round

    done: list[Fix] = []

    def work(path: Path) -> Document | Json:
        options = common.read_options(dates, encoding)
        tables = common.tables_in(context, path, options, common.chosen_dut1(ut1, dut1), instruments)
        rounds = [build_round(table) for table in tables]
        rounds = [round_ for round_ in rounds if not all(round_.excluded)] or rounds
        other, fixes = common.option("--check", check, parse_position), []
        for round_ in rounds:
            with located(round_.name):
                time = common.common_time(at, round_, options)
                found = fix_position(round_, at=time, keep_all=keep_all, bias=bias, motion=motion)
                found = replace(found, round=replace(round_, known=(found.time, other))) if other else found
                fixes.append(_checked_by_nmea(found, nmea) if nmea else found)
        done.extend(fixes)
        if as_json:
            return each_round(path, rounds, [fix_json(found) for found in fixes])
        return each_round(path, rounds, [fix_document(found) for found in fixes])

    try:
        for_each(context, files, as_json, work)
    finally:
        if done:
            _write_files(done, ", ".join(path.name for path in files), report, gpx)


def _write_files(fixes: "list[Fix]", title: str, report: Path | None, gpx: Path | None) -> None:
    if report:
        from navsurvey.formats.results.round_report import round_report

        headings = [
            [Heading(fix.round.name or f"Round {n}", new_page=True)] * (len(fixes) > 1)
            for n, fix in enumerate(fixes, 1)
        ]
        write_report(
            report,
            title,
            [block for heading, fix in zip(headings, fixes, strict=True) for block in (*heading, *round_report(fix))],
        )
    if gpx:
        from navsurvey.formats.gpx import gpx as as_gpx

        write_text(named(gpx, ".gpx"), as_gpx(fixes))


def _checked_by_nmea(fix: "Fix", source: str) -> "Fix":
    link = common.listened(source, 5)
    warnings = (*fix.warnings, *(f"NMEA: {problem}." for problem in link.problems()))
    return link.data.check(replace(fix, warnings=warnings), timedelta())

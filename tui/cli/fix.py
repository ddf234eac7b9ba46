"""navsurvey fix"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from navsurvey.core.angles import parse_position
from navsurvey.core.errors import located
from navsurvey.formats.document import Document, Json
from tui.cli import common
from tui.cli.common import AsJson, Dates, Dut1, Encoding, Files, Instruments, Ut1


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

    def work(path: Path) -> Document | Json:
        options = common.read_options(dates, encoding)
        tables = common.tables_in(context, path, options, common.chosen_dut1(ut1, dut1), instruments)
        rounds = [build_round(table) for table in tables]
        rounds = [round_ for round_ in rounds if any(not sight.excluded for sight in round_.sights)] or rounds
        other, fixes = common.option("--check", check, parse_position), []
        for round_ in rounds:
            with located(round_.name):
                time = common.common_time(at, round_, options)
                found = fix_position(round_, at=time, keep_all=keep_all, bias=bias, motion=motion)
                fixes.append(replace(found, round=replace(round_, known=(found.time, other))) if other else found)
        if as_json:
            return common.each_round(path, rounds, [fix_json(found) for found in fixes])
        return common.each_round(path, rounds, [fix_document(found) for found in fixes])

    common.for_each(context, files, as_json, work)

"""navsurvey log"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from navsurvey.core.errors import LogError
from navsurvey.formats.document import Grid, Json, Paragraph, Result, position_json, with_remarks
from tui.cli import common
from tui.cli.common import AsJson, Dates, Dut1, Encoding, Files, Instruments, Ut1
from tui.cli.output import complain, for_each, show, write

app = common.group("Sight files into and out of the log, and its backups.")


@app.command("import")
def import_(
    context: typer.Context,
    files: Files,
    instruments: Instruments = None,
    ut1: Ut1 = False,
    dut1: Dut1 = None,
    dates: Dates = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Add sight files to the log: each whole or not at all, and nothing twice."""
    from navsurvey.logbook.backups import back_up
    from navsurvey.logbook.log import Logbook
    from navsurvey.logbook.transfer import import_rounds

    def work(path: Path) -> Result:
        options = common.read_options(dates, encoding)
        tables = common.tables_in(context, path, options, common.chosen_dut1(ut1, dut1), instruments)
        with Logbook.opened(context.obj.log_path) as log:
            done = import_rounds(log, tables)
        try:
            back_up(log.path)
        except LogError as error:
            done.warnings.append(f"The sights are in the log, but its backup failed: {error}")
        json = {"added": done.added, "already_there": done.already_there}
        return with_remarks([Paragraph(f"{path}: {done}")], json, done.warnings)

    for_each(context, files, as_json, work)


@app.command()
def export(
    context: typer.Context,
    as_gpx: Annotated[bool, typer.Option("--gpx", help="Its fixes and lines as GPX instead.")] = False,
) -> None:
    """Write the log as a sight file, in UTF-8, on standard output."""
    from navsurvey.logbook.log import Logbook
    from navsurvey.logbook.transfer import export_rounds

    if as_gpx:
        from navsurvey.formats.gpx import gpx
        from navsurvey.logbook.index import all_fixes

        with common.existing_log(context) as log:
            sys.stdout.buffer.write(gpx(all_fixes(log)).encode("utf-8"))
        return
    if not context.obj.log_path.exists():
        complain(f"{context.obj.log_path}: there is no log here yet, so there are no sights.")
        sys.stdout.write("time,body,hs\n")
        return
    with Logbook.opened(context.obj.log_path) as log:
        sys.stdout.buffer.write(export_rounds(log).encode("utf-8"))


@app.command("list")
def list_(context: typer.Context, as_json: AsJson = False) -> None:
    """List the voyages, rounds and fixes, and say where the log and its backups are."""
    from navsurvey.logbook.backups import backups_of
    from navsurvey.logbook.index import INDEX_HEADINGS, index_row, worked_rounds
    from navsurvey.logbook.log import Logbook

    path = common.existing_log_path(context)
    with Logbook.opened(path) as log:
        rounds = worked_rounds(log)[::-1]
    backups = [str(backup) for backup in backups_of(path)]
    listing: list[Json] = [
        {
            "voyage": r.voyage,
            "round": r.name,
            "sights": r.sights,
            "time": r.time or None,
            "quality": r.quality or None,
        }
        | position_json(r.position)
        for r in rounds
    ]
    places = [Paragraph(f"Log: {path}"), *(Paragraph(f"Backup: {backup}") for backup in backups)]
    grid = Grid(INDEX_HEADINGS, [index_row(summary) for summary in rounds], "llrlll")
    show(context, {"log": str(path), "rounds": listing, "backups": backups} if as_json else [grid, *places])


@app.command()
def backup(context: typer.Context) -> None:
    """Back the log up now."""
    from navsurvey.logbook.backups import back_up

    write(sys.stdout, f"Backed up to {back_up(common.existing_log_path(context))}\n")


@app.command()
def restore(
    context: typer.Context,
    source: Annotated[Path | None, typer.Argument(metavar="[BACKUP]", help="By default the latest sound one.")] = None,
) -> None:
    """Put a backup in the log's place. The log that it replaces is set aside, not deleted."""
    from navsurvey.logbook import backups

    used, aside = backups.restore(context.obj.log_path, source)
    write(sys.stdout, f"Restored {used}\n" + f"The replaced log is kept as {aside}\n" * bool(aside))

"""The `navsurvey` command. Each command imports what it needs when it runs."""

import gc
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from navsurvey.core.errors import NavsurveyError
from tui.cli import adjust, almanac, calibrate, drill, fix, log, nmea, reduce, sky
from tui.cli.common import Session, complain, group
from tui.symbols import old_console

app = group()
for _command in (
    *(fix.fix, reduce.reduce, almanac.almanac, sky.page, sky.plan, sky.sky, sky.identify, sky.latitude),
    *(sky.compass, sky.lunar, nmea.nmea, adjust.adjust, drill.drill, drill.skill),
):
    app.command()(_command)
app.add_typer(drill.classroom, name="class")
app.add_typer(log.app, name="log")
app.add_typer(calibrate.app, name="calibrate")


@app.callback(invoke_without_command=True)
def start(
    context: typer.Context,
    log_path: Annotated[
        Path | None, typer.Option("--log", envvar="NAVSURVEY_LOG", metavar="PATH", help="The log file.")
    ] = None,
    demo: Annotated[bool, typer.Option("--demo", help="Open the app on a worked round, in a scratch log.")] = False,
    ascii_only: Annotated[
        bool, typer.Option("--ascii", envvar="NAVSURVEY_ASCII", help="Plain characters, for an old console.")
    ] = False,
    source: Annotated[
        str | None, typer.Option("--nmea", metavar="SOURCE", help=f"Have the app listen to {nmea.SOURCE_HELP}")
    ] = None,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Celestial navigation, instrument calibration and survey adjustment. With no command, opens the app."""
    context.obj = session = Session(log_path, ascii_only or old_console())
    if version:
        from importlib.metadata import version as installed

        typer.echo(f"navsurvey {installed('navsurvey')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        from tui.launch import launch

        launch(None if demo else session.log_path, session.ascii_only, source)
    elif demo or source:
        raise typer.BadParameter("--demo and --nmea are for the app, so they take no command.")
    else:  # a command builds many objects and few cycles, so collecting them only costs time
        gc.disable()
        context.call_on_close(gc.enable)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are too small for threads to pay
    try:
        app(prog_name="navsurvey")
    except NavsurveyError as error:
        complain(str(error))
        sys.exit(2)
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

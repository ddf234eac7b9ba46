"""The `navsurvey` command. Each command imports what it needs when it runs."""

import gc
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from navsurvey.core.errors import NavsurveyError
from tui.cli import adjust, almanac, calibrate, drill, fix, log, reduce
from tui.cli.common import Session, complain, group
from tui.symbols import old_console

app = group()
app.command()(fix.fix)
app.command()(reduce.reduce)
app.command()(almanac.almanac)
app.command()(adjust.adjust)
app.command()(drill.drill)
app.command()(drill.skill)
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

        launch(None if demo else session.log_path, session.ascii_only)
    elif demo:
        raise typer.BadParameter("--demo opens the app, so it takes no command.")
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

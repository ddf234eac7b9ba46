"""The commands, and the options that come before any of them. Each command imports what it needs when it runs."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from navsurvey import __version__
from navsurvey.core.failures import faults_beside
from tui.cli import this_run
from tui.cli.common import NMEA_SOURCES, GlobalOptions, group
from tui.symbols import old_console

# Each command's module, and its function or group there, in the order of the help.
_COMMANDS = {
    "fix": ("fix", "fix"),
    "reduce": ("reduce", "reduce"),
    "almanac": ("almanac", "almanac"),
    "page": ("almanac", "page"),
    "tables": ("almanac", "tables"),
    "plan": ("sky", "plan"),
    "sky": ("sky", "sky"),
    "identify": ("sky", "identify"),
    "latitude": ("one_sight", "latitude"),
    "longitude": ("one_sight", "longitude"),
    "compass": ("one_sight", "compass"),
    "lunar": ("lunar", "lunar"),
    "voyage": ("voyage", "voyage"),
    "sail": ("sail", "sail"),
    "deviation": ("deviation", "deviation"),
    "nmea": ("nmea", "nmea"),
    "adjust": ("adjust", "adjust"),
    "drill": ("drill", "drill"),
    "exam": ("exam", "exam"),
    "skill": ("drill", "skill"),
    "class": ("classroom", "classroom"),
    "log": ("log", "app"),
    "calibrate": ("calibrate", "app"),
    "examples": ("installation", "examples"),
    "selftest": ("installation", "selftest"),
}
_OPTIONS_WITH_VALUES = ("--log", "--nmea", "--send")


def start(
    context: typer.Context,
    log_path: Annotated[
        Path | None, typer.Option("--log", envvar="NAVSURVEY_LOG", metavar="PATH", help="The log file.")
    ] = None,
    demo: Annotated[bool, typer.Option("--demo", help="Open the app on a worked round, in a scratch log.")] = False,
    ascii_only: Annotated[
        bool | None,
        typer.Option("--ascii/--no-ascii", envvar="NAVSURVEY_ASCII", help="Plain characters, for an old console."),
    ] = None,
    source: Annotated[
        str | None, typer.Option("--nmea", metavar="SOURCE", help=f"Have the app listen to {NMEA_SOURCES}")
    ] = None,
    sink: Annotated[
        str | None, typer.Option("--send", metavar="PLACE", help="Have the app send its position; see voyage --help.")
    ] = None,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Celestial navigation, instrument calibration and survey adjustment. With no command, opens the app."""
    options = GlobalOptions(log_path, old_console() if ascii_only is None else ascii_only)
    context.obj = options
    this_run.enter_context(faults_beside(lambda: options.log_path))
    if version:
        typer.echo(f"navsurvey {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        from tui.launch import launch

        launch(None if demo else options.log_path, options.ascii_only, source, sink)
    elif demo or source or sink is not None:
        raise typer.BadParameter("--demo, --nmea and this --send are for the app, so they take no command.")


def _commands_needed(arguments: Sequence[str]) -> list[str]:
    """Return the command that the arguments name; none for the app; or all, for the help or an unknown command."""
    for word, previous in zip(arguments, ["", *arguments], strict=False):
        if previous in _OPTIONS_WITH_VALUES:
            continue
        if word in _COMMANDS:
            return [word]
        if word == "--help" or not word.startswith("-"):
            return list(_COMMANDS)
    return []


def command_line(arguments: Sequence[str]) -> typer.Typer:
    """Return the command line with only the commands needed, since building them all takes a tenth of a second."""
    app = group()
    app.callback(invoke_without_command=True)(start)
    for name in _commands_needed(arguments):
        module, attribute = _COMMANDS[name]
        command = getattr(import_module(f"tui.cli.{module}"), attribute)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            # A position given to `sail` may begin with a minus sign.
            app.command(name, context_settings={"ignore_unknown_options": name == "sail"})(command)
    return app

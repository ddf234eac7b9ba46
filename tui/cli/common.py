"""The options that commands share, and what they name."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from navsurvey.core.errors import LogError, located
from navsurvey.core.times import parse_date_order, parse_time, system_clock
from navsurvey.formats.table import ReadOptions, Row, Table
from navsurvey.formats.text import read_bytes

if TYPE_CHECKING:
    from navsurvey.celestial.round import Round
    from navsurvey.formats.nmea_link import Link
    from navsurvey.instruments import theodolite
    from navsurvey.logbook.log import Logbook

T = TypeVar("T")

NMEA_SOURCES = "COM3, /dev/ttyUSB0@38400, tcp://host:port or udp://:port."

Files = Annotated[list[Path], typer.Argument(metavar="FILE...", show_default=False, readable=False)]
AsJson = Annotated[bool, typer.Option("--json", help="One JSON object a line, for scripts.")]
Ut1 = Annotated[bool, typer.Option("--ut1", help="Take times as UT1, as the printed almanac does.")]
Dut1 = Annotated[str | None, typer.Option(metavar="SECONDS", help="UT1-UTC as broadcast.")]
Dates = Annotated[str | None, typer.Option(metavar="dmy|mdy", help="The order of a date such as 03/04/2025.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The file's encoding, if it is misread.")]

Report = Annotated[Path | None, typer.Option(metavar="FILE.html", help="Also write a printable report.")]
Theodolite = Annotated[
    str | None, typer.Option(metavar="NAME", help="A theodolite in the log, to correct the readings.")
]
Instruments = Annotated[
    list[str] | None,
    typer.Option("--instrument", metavar="NAME", help="A sextant, theodolite or watch in the log; may be repeated."),
]


@dataclass(frozen=True)
class Session:
    """The options given before the command."""

    chosen_log: Path | None
    ascii_only: bool

    @property
    def log_path(self) -> Path:
        from platformdirs import user_data_path

        return self.chosen_log or user_data_path("navsurvey", appauthor=False) / "log.sqlite"


def group(help_: str | None = None) -> typer.Typer:
    """A set of commands with plain help, which starts faster and reads well in any console."""
    return typer.Typer(
        help=help_,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        no_args_is_help=bool(help_),
    )


def option(name: str, text: str | None, parse: Callable[[str], T]) -> T | None:
    """An option's value, with its name on any error."""
    with located(name):
        return None if text is None else parse(text)


def read_options(dates: str | None, encoding: str | None) -> ReadOptions:
    return ReadOptions(option("--dates", dates, parse_date_order), encoding)


def common_time(text: str | None, round_: "Round", options: ReadOptions) -> datetime | None:
    """The value of --at. A bare time of day is taken near the round's last sight."""
    near = round_.sights[-1].utc if round_.sights else None
    return option("--at", text, lambda text: parse_time(text, options.dates, near))


def chosen_dut1(ut1: bool, dut1: str | None) -> float | None:
    if ut1 and dut1 is not None:
        raise typer.BadParameter("give --ut1 or --dut1, not both.")
    if dut1 is None:
        return 0.0 if ut1 else None
    from navsurvey.formats.values import parse_dut1

    return option("--dut1", dut1, parse_dut1)


def existing_log(context: typer.Context) -> "closing[Logbook]":
    from navsurvey.logbook.log import Logbook

    return Logbook.opened(existing_log_path(context))


def existing_log_path(context: typer.Context) -> Path:
    path: Path = context.obj.log_path
    if not path.exists():
        raise LogError(f"{path}: there is no log here yet; log a sight in the app, or use `log import`.")
    return path


def stored_theodolite(context: typer.Context, name: str | None) -> "theodolite.Theodolite | None":
    if name is None:
        return None
    from navsurvey.logbook.instruments import Instrument

    with existing_log(context) as log:
        return Instrument(log, name, "theodolite").theodolite()


def tables_in(
    context: typer.Context, path: Path, options: ReadOptions, dut1_s: float | None, instruments: list[str] | None
) -> list[Table]:
    """Each round's rows, with what the options add to them."""
    from navsurvey.formats.sight_file import sight_tables

    tables = sight_tables(read_bytes(path), str(path), options)
    if dut1_s is not None:
        given = {"dut1": f"{dut1_s:g}"}
        tables = [
            replace(t, rows=[Row(r.source, r.number, {**r.cells, **given}, r.typed) for r in t.rows]) for t in tables
        ]
    if instruments:
        from navsurvey.logbook.instruments import Instrument, with_instruments

        with existing_log(context) as log:
            chosen = [Instrument(log, name, "sextant", "theodolite", "watch") for name in instruments]
        tables = [with_instruments(table, chosen) for table in tables]
    return tables


def listened(source: str, seconds: float) -> "Link":
    """What a source of NMEA says within the time."""
    from navsurvey.formats.nmea_link import Link, parse_source

    with closing(Link(parse_source(source), system_clock)) as link:
        link.wait(seconds)
    return link

"""What all commands share: options, output, and the handling of bad input."""

import json
import shutil
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TextIO, TypeVar

import typer

from navsurvey.core.errors import InputError, LogError, NavsurveyError, listed, located
from navsurvey.core.times import parse_date_order, parse_time, system_clock
from navsurvey.formats.document import Document, Heading, Json, Result
from navsurvey.formats.table import ReadOptions, Row, Table
from navsurvey.formats.text import read_bytes, write_text
from tui.symbols import to_ascii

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

_STYLES: dict[str, dict[str, Any]] = {
    "strong": {"bold": True},
    "quiet": {"dim": True},
    "faint": {"dim": True},
    "good": {"fg": "green", "bold": True},
    "warning": {"fg": "yellow"},
    "bad": {"fg": "red", "bold": True},
    "main": {"fg": "cyan"},
    "mark": {"fg": "yellow"},
}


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


def write(stream: TextIO, text: str) -> None:
    """Write what the stream's encoding can take, falling back to plain symbols."""
    encoding = stream.encoding or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeError:
        text = to_ascii(text, strict=not _can_show(stream, "°±")).encode(encoding, "replace").decode(encoding)
    stream.write(text)
    stream.flush()


def _can_show(stream: TextIO, symbols: str) -> bool:
    encoding = stream.encoding or "utf-8"
    return symbols.encode(encoding, "ignore").decode(encoding) == symbols


def complain(message: str) -> None:
    from tui.render import printable

    write(sys.stderr, printable(message) + "\n")


def show(context: typer.Context, output: Document | Json) -> None:
    """Print a document for people, or one line of JSON."""
    if isinstance(output, dict):
        write(sys.stdout, json.dumps(output, allow_nan=False) + "\n")
        return
    from tui.render import render

    terminal = sys.stdout.isatty()
    ascii_only = context.obj.ascii_only or not _can_show(sys.stdout, "⣿")
    width = min(shutil.get_terminal_size().columns - 1, 110) if terminal else 100
    lines = (
        "".join(typer.style(text, **_STYLES[tone]) if terminal and tone in _STYLES else text for text, tone in line)
        for line in render(output, width, ascii_only)
    )
    text = "".join(line.rstrip() + "\n" for line in lines)
    if terminal:
        typer.echo(to_ascii(text, not _can_show(sys.stdout, "°±")) if ascii_only else text, nl=False)
    else:
        write(sys.stdout, to_ascii(text) if ascii_only else text)


def write_report(path: Path, title: str, document: Document) -> None:
    from navsurvey.formats.report import html_report

    write_text(named(path, ".html"), html_report(title, document))


def named(path: Path, suffix: str) -> Path:
    """A file to write. Its ending is checked, so that a slip cannot overwrite the observations."""
    if path.suffix.lower() != suffix:
        raise InputError(f"{path}: was not written, because its name must end in {suffix}.")
    return path


def for_each(
    context: typer.Context,
    items: Iterable[T],
    as_json: bool,
    work: Callable[[T], Document | Json | Result],
    report: Path | None = None,
) -> None:
    """Do each item. A bad one is reported, the others are still done, and the exit status is 2."""
    failed, printed, items = False, Document(), list(items)
    for number, item in enumerate(items):
        try:
            with located(str(item) if isinstance(item, Path) else ""):
                output = work(item)
        except NavsurveyError as error:
            failed = True
            complain(str(error))
            if as_json:
                show(context, {"error": str(error)})
            continue
        if number and not as_json:
            write(sys.stdout, "\n")
        show(context, (output.json if as_json else output.document) if isinstance(output, Result) else output)
        if not isinstance(output, dict):
            printed += [Heading(str(item), new_page=True)] * (len(items) > 1)
            printed += output.document if isinstance(output, Result) else output
    if report and printed:
        write_report(report, listed(item.name if isinstance(item, Path) else item for item in items), printed)
    if failed:
        raise typer.Exit(2)


def each_round(path: Path, rounds: "list[Round]", outputs: Sequence[Document | Json]) -> Document | Json:
    """One output for a file. With several rounds, the JSON is the last one's, and `rounds` has them all."""
    document: Document = []
    named: list[Json] = []
    for round_, output in zip(rounds, outputs, strict=True):
        if isinstance(output, dict):
            named.append({"round": round_.name, **output})
        else:
            document += [Heading(f"{path}: {round_.name}".removesuffix(": ")), *output]
    if len(named) > 1:
        warning = f"The file holds {len(named)} rounds; this is the last, and all are under `rounds`."
        return {**named[-1], "warnings": [*named[-1]["warnings"], warning], "rounds": named}
    return outputs[0] if named else document


def listened(source: str, seconds: float) -> "Link":
    """What a source of NMEA says within the time."""
    from navsurvey.formats.nmea_link import Link, parse_source

    with closing(Link(parse_source(source), system_clock)) as link:
        link.wait(seconds)
    return link

"""What all commands share: options, output, and the handling of bad input."""

import json
import shutil
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TextIO, TypeVar

import typer

from navsurvey.core.errors import NavsurveyError, located
from navsurvey.core.times import parse_date_order, parse_time
from navsurvey.formats.document import Document, Json, Result
from navsurvey.formats.table import ReadOptions
from tui.symbols import to_ascii

if TYPE_CHECKING:
    from navsurvey.celestial.round import Round

T = TypeVar("T")

Files = Annotated[list[Path], typer.Argument(metavar="FILE...", show_default=False, readable=False)]
AsJson = Annotated[bool, typer.Option("--json", help="One JSON object a line, for scripts.")]
Ut1 = Annotated[bool, typer.Option("--ut1", help="Take times as UT1, as the printed almanac does.")]
Dut1 = Annotated[str | None, typer.Option(metavar="SECONDS", help="UT1-UTC as broadcast.")]
Dates = Annotated[str | None, typer.Option(metavar="dmy|mdy", help="The order of a date such as 03/04/2025.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The file's encoding, if it is misread.")]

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


def rounds_in(path: Path, options: ReadOptions, dut1_s: float | None) -> "list[Round]":
    from navsurvey.formats.sight_file import read_rounds

    rounds = read_rounds(path, dates=options.dates, encoding=options.encoding)
    return rounds if dut1_s is None else [round_.with_dut1(dut1_s) for round_ in rounds]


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


def for_each(
    context: typer.Context, items: Iterable[T], as_json: bool, work: Callable[[T], Document | Json | Result]
) -> None:
    """Do each item. A bad one is reported, the others are still done, and the exit status is 2."""
    failed = False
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
    if failed:
        raise typer.Exit(2)


def each_round(path: Path, rounds: "list[Round]", outputs: Sequence[Document | Json]) -> Document | Json:
    """One output for a file. With several rounds, the JSON is the last one's, and `rounds` has them all."""
    from navsurvey.formats.document import Heading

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

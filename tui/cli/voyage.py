"""navsurvey voyage"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from navsurvey.core.times import AskedTime, format_time, iso
from navsurvey.tasks.disk import checked_output_path, write_report
from navsurvey.views.document import Document, Json, Result, facts, position_json
from tui.cli import common
from tui.cli.common import (
    AsJson,
    CorrectionOptions,
    Report,
    Route,
    SightFileOptions,
)
from tui.cli.option_groups import with_option_groups
from tui.cli.output import for_each
from tui.cli.streams import complain

if TYPE_CHECKING:
    from navsurvey.tasks.rounds import SightFiles


@with_option_groups
def voyage(
    context: typer.Context,
    *,
    file: Annotated[Path | None, typer.Argument(help="A sight file; else the log's current voyage.")] = None,
    at: Annotated[list[str] | None, typer.Option(metavar="TIME", help="May be repeated.")] = None,
    route: Route = None,
    gpx: Annotated[Path | None, typer.Option(metavar="FILE.gpx", help="Also write the track for a plotter.")] = None,
    send: Annotated[
        str | None,
        typer.Option(
            metavar="PLACE",
            help="Send the estimate as NMEA each second, from now or from --at: to udp://host:port, on tcp://host:port "
            "which is served, or to COM3 or /dev/ttyUSB0@38400.",
        ),
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(min=0.1, metavar="N", help="How long to send for; else until Control-C.")
    ] = None,
    report: Report = None,
    corrections: CorrectionOptions,
    file_options: SightFileOptions,
    as_json: AsJson = False,
) -> None:
    """The estimated position at each TIME, from all that was known by then."""
    from navsurvey.tasks.voyage import Voyage, write_voyage_gpx
    from navsurvey.views.voyage.status import voyage_document, voyage_report
    from navsurvey.views.voyage.status_json import voyage_json

    times = at or []
    _check_sending(send, seconds, has_other_options=len(times) > 1 or any((route, gpx, report)))

    def work(_: object) -> Document | Json | Result:
        options = file_options.read_options()
        files = corrections.sight_files(context, options)
        if send is not None:
            start = common.asked_time("--at", times[0], options) if times else None
            return _send(send, files, file, start, seconds)
        found, now = Voyage.named(files, file, route)
        statuses = found.statuses([common.asked_time("--at", text, options) for text in times], now)
        if report:
            write_report(report, found.name, voyage_report(statuses, found.fixes))
        if gpx:
            write_voyage_gpx(checked_output_path(gpx, ".gpx"), *statuses)
        return voyage_json(statuses) if as_json else voyage_document(statuses, found.fixes)

    for_each(context, [file or ""], as_json, work)


def _check_sending(sink: str | None, seconds: float | None, *, has_other_options: bool) -> None:
    """Refuse --seconds without --send, and --send with options that it cannot use."""
    if sink is None and seconds is not None:
        raise typer.BadParameter("--seconds is how long to send for, so it needs --send.")
    if sink is not None and has_other_options:
        raise typer.BadParameter("--send takes at most one --at, and no --route, --gpx or --report.")


def _send(sink: str, files: "SightFiles", file: Path | None, start: AskedTime | None, seconds: float | None) -> Result:
    """Send the estimate until it is stopped, and return the last position sent."""
    from navsurvey.tasks.sending import followed, send_for

    with followed(files, file) as (follower, clock):
        last = send_for(
            sink, follower, clock, start=start, seconds=seconds, say=complain, how_to_stop="Control-C stops."
        )
    document: Document = [facts(("Last sent", f"{last.position} at {format_time(last.time)} UTC"))]
    return Result(document, {"time": iso(last.time), **position_json(last.position)})

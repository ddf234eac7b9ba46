"""navsurvey nmea"""

from contextlib import closing
from typing import Annotated

import typer

from navsurvey.core.errors import InputError
from navsurvey.formats.document import Result
from tui.cli import common
from tui.cli.common import AsJson

SOURCE_HELP = "COM3, /dev/ttyUSB0@38400, tcp://host:port or udp://:port."


def listen(source: str, seconds: float) -> Result:
    """What the source says within the time."""
    from navsurvey.formats.nmea_link import Link, parse_source
    from navsurvey.formats.results.nmea import link_result
    from navsurvey.logbook.desk import system_clock

    with closing(Link(parse_source(source), system_clock)) as link:
        link.wait(seconds)
        return link_result(link)


def nmea(
    context: typer.Context,
    source: Annotated[str, typer.Argument(metavar="SOURCE", help=SOURCE_HELP)],
    seconds: Annotated[float, typer.Option(min=0.1, max=3600, help="How long to wait for it.")] = 5,
    as_json: AsJson = False,
) -> None:
    """Show the position, course, speed and time from the ship's instruments."""

    def work(_: str) -> Result:
        result = listen(source, seconds)
        if not result.json["sentences"]:
            raise InputError(
                f"{source}: nothing usable was heard. {' '.join(result.json['warnings'])} Check the cable and "
                "the address."
            )
        return result

    common.for_each(context, [source], as_json, work)

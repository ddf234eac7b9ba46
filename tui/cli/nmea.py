"""navsurvey nmea"""

from typing import Annotated

import typer

from navsurvey.core.errors import InputError
from navsurvey.formats.document import Result
from tui.cli import common
from tui.cli.common import AsJson
from tui.cli.output import for_each


def nmea(
    context: typer.Context,
    source: Annotated[str, typer.Argument(metavar="SOURCE", help=common.NMEA_SOURCES)],
    seconds: Annotated[float, typer.Option(min=0.1, max=3600, help="How long to wait for it.")] = 5,
    as_json: AsJson = False,
) -> None:
    """Show the position, course, speed and time from the ship's instruments."""
    from navsurvey.formats.results.nmea import link_result

    def work(_: str) -> Result:
        result = link_result(common.listened(source, seconds))
        if not result.json["sentences"]:
            raise InputError(
                f"{source}: nothing usable was heard. {' '.join(result.json['warnings'])} Check the cable and "
                "the address."
            )
        return result

    for_each(context, [source], as_json, work)

"""navsurvey reduce"""

from pathlib import Path
from typing import Annotated

import typer

from navsurvey.core.errors import InputError
from navsurvey.formats.document import Document, Json
from tui.cli import common
from tui.cli.common import AsJson, Dates, Dut1, Encoding, Files, Instruments, Ut1
from tui.cli.output import each_round, for_each


def reduce(
    context: typer.Context,
    files: Files,
    at: Annotated[str | None, typer.Option(metavar="TIME", help="The common time; else a run's first sight.")] = None,
    instruments: Instruments = None,
    ut1: Ut1 = False,
    dut1: Dut1 = None,
    dates: Dates = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Each sight's working, and each run reduced to a common time."""
    from navsurvey.celestial.reduction import reduce_sights
    from navsurvey.celestial.runs import reduce_runs
    from navsurvey.formats.results.reduction import reduction_document, reduction_json
    from navsurvey.formats.sight_rows import build_round

    def work(path: Path) -> Document | Json:
        options = common.read_options(dates, encoding)
        tables = common.tables_in(context, path, options, common.chosen_dut1(ut1, dut1), instruments)
        rounds = [build_round(table) for table in tables]
        if not any(round_.sights for round_ in rounds):
            raise InputError("has no sights; add a row with a time, a body and an altitude.")
        worked = []
        for round_ in rounds:
            reduction = reduce_sights(round_)
            worked.append((reduction, reduce_runs(reduction, common.common_time(at, round_, options))))
        if as_json:
            return each_round(path, rounds, [reduction_json(*pair) for pair in worked])
        return each_round(path, rounds, [reduction_document(*pair) for pair in worked])

    for_each(context, files, as_json, work)

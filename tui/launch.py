"""Open the app on the user's log, or on a scratch one for the demonstration."""

import sys
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from navsurvey.core.errors import InputError
from navsurvey.core.times import clock_from
from navsurvey.formats.values import SETTING_COLUMNS
from navsurvey.logbook.backups import back_up
from navsurvey.logbook.desk import Desk
from navsurvey.logbook.log import Logbook
from tui.app import NavsurveyApp
from tui.bundled import example


def demo_desk(log: Logbook) -> Desk:
    """A worked round, on a clock that starts just after its last sight."""
    from navsurvey.formats.sight_file import sight_tables
    from navsurvey.logbook.transfer import import_rounds

    (table,) = sight_tables(example("three-stars.csv").read_bytes(), "Demonstration")
    import_rounds(log, [table])
    log.remember("setup", {name: text for name, text in table.rows[-1].cells.items() if name in SETTING_COLUMNS})
    return Desk(log, clock_from(Desk(log).round.sights[-1].utc + timedelta(minutes=1)))


def launch(log_path: Path | None, ascii_only: bool, nmea: str | None) -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError("The app needs a terminal. For scripts, `navsurvey --help` lists the commands.")
    if log_path is None:
        with (
            TemporaryDirectory(ignore_cleanup_errors=True) as folder,
            Logbook.opened(Path(folder) / "demo") as log,
        ):
            app = NavsurveyApp(demo_desk(log), ascii_only, banner="DEMO")
            app.connect(nmea)
            app.run()
    else:
        with Logbook.opened(log_path) as log:
            app = NavsurveyApp(Desk(log), ascii_only)
            app.connect(nmea)
            app.run()
        if app.desk.round_id:
            back_up(log_path)
    sys.exit(app.return_code)

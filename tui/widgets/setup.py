"""Step 1: the DR and the settings."""

from dataclasses import replace

from textual.app import ComposeResult
from textual.containers import VerticalScroll

from navsurvey.core.errors import InputError
from navsurvey.core.times import format_time
from navsurvey.formats.values import in_words, parse_zone
from navsurvey.logbook.desk import Desk
from tui import fields
from tui.fields import Field
from tui.widgets.form import Form

_DEPARTURE = ("time", "lat", "lon", "course", "speed")


class SetupPanel(VerticalScroll, can_focus=False):
    def __init__(self, desk: Desk) -> None:
        super().__init__(id="setup", classes="box")
        self.border_title = "Setup: dead reckoning (DR), sextant and watch"
        self._desk = desk
        self.form = Form(
            [
                replace(fields.LAT, label="DR latitude"),
                replace(fields.LON, label="DR longitude"),
                Field("time", "Time of the DR", "blank for now; or 2025-03-20 18:05", self._echo_time),
                fields.COURSE,
                fields.SPEED,
                replace(fields.EYE, required=True),
                replace(fields.INDEX, required=True),
                *(fields.WATCH, fields.ZONE, fields.CLOCK, fields.HORIZON),
                *(fields.TEMP, fields.PRESSURE, fields.SIGMA, fields.DUT1),
            ]
        )

    def compose(self) -> ComposeResult:
        yield self.form

    def _echo_time(self, text: str) -> str:
        try:
            zd_h = parse_zone(self.form.values["zd"] or "0")
        except InputError:
            zd_h = 0.0
        return f"{format_time(self._desk.utc(text, zd_h))} UTC"

    def on_input_changed(self) -> None:
        self.form.rows[2].check()  # the time is read in the zone

    def load(self) -> None:
        self.form.fill(in_words(self._desk.setup) | self._desk.departure())

    def save(self) -> list[str]:
        """Returns the changed settings that sights already logged do not have."""
        values = self.form.values
        departure = {name: values.pop(name) for name in _DEPARTURE}
        for one, other in (("lat", "lon"), ("lon", "lat"), ("course", "speed")):
            if departure[one] and not departure[other]:
                row = next(row for row in self.form.rows if row.field.name == other)
                self.screen.set_focus(row.input)
                raise InputError(f"{row.field.label} is blank; fill it in, or clear the field that goes with it.")
        return self._desk.save_setup(values, departure)

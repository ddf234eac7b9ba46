"""Step 1: the DR and the settings."""

from dataclasses import replace

from textual.app import ComposeResult
from textual.containers import VerticalScroll

from navsurvey.core.errors import InputError
from navsurvey.core.numbers import signed
from navsurvey.core.times import format_time
from navsurvey.formats.values import in_words, index_words, names_a_watch, parse_index, parse_zone
from navsurvey.logbook import reckoning
from navsurvey.logbook.desk import Desk
from navsurvey.logbook.instruments import Instrument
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
                fields.INDEX,
                replace(fields.WATCH, hint="12 slow, 3 fast, or a rated watch", echo=self._echo_watch),
                *(fields.ZONE, fields.CLOCK),
                Field("instrument", "Instrument", "a calibrated sextant or theodolite", self._echo_instrument),
                *(fields.HORIZON, fields.TEMP, fields.PRESSURE, fields.SIGMA, fields.DUT1),
                Field("sun_shade", "Sun shade", "a calibrated shade, by name", self._echo_shade),
            ],
            self._saved(),
        )

    def _saved(self) -> dict[str, str]:
        return in_words(self._desk.setup) | reckoning.latest(self._desk)

    def compose(self) -> ComposeResult:
        yield self.form

    def on_mount(self) -> None:
        self.load()
        self.start()

    def start(self) -> None:
        self.form.start()

    def _echo_time(self, text: str) -> str:
        try:
            zd_h = parse_zone(self.form.values["zd"] or "0")
        except InputError:
            zd_h = 0.0
        return f"{format_time(self._desk.utc(text, zd_h))} UTC"

    def _instrument(self) -> Instrument:
        return Instrument(self._desk.log, self.form.values["instrument"], "sextant", "theodolite")

    def _echo_instrument(self, _: str) -> str:
        instrument = self._instrument()
        index = instrument.cells(self._desk.working_time()).get("ic")
        if index is None:
            return f"the {instrument.kind} {instrument.name}"
        stored = index_words(round(parse_index(index), 2))
        return f"index {stored}: {'replaced by the one above' if self.form.values['ic'] else 'used, as none is typed'}"

    def _echo_shade(self, text: str) -> str:
        return f"{signed(self._instrument().shade_arcmin(text), 2)}′ on sights of the Sun"

    def _echo_watch(self, text: str) -> str:
        if names_a_watch(text):
            text = Instrument(self._desk.log, text, "watch").cells(self._desk.working_time())["watch"]
        return fields.WATCH.echo(text)

    def on_input_changed(self) -> None:
        for row in self.form.rows:  # these are read in the light of the zone, and of the index error
            if row.field.name in ("time", "instrument") and not row.input.has_focus:
                row.check(final=True)

    def load(self) -> None:
        if self.is_attached:
            self.form.fill(self._saved())

    def save(self) -> list[str]:
        """Returns the changed settings that sights already logged do not have."""
        values = self.form.values
        departure = {name: values.pop(name) for name in _DEPARTURE}
        needed = [other for one, other in (("lat", "lon"), ("lon", "lat"), ("course", "speed")) if departure[one]]
        stored = self._instrument() if values["instrument"] else None
        if stored is None or (stored.kind == "sextant" and "ic" not in stored.figures()):
            needed.append("ic")
        for row in self.form.rows:
            if row.field.name in needed and not row.value:
                self.screen.set_focus(row.input)
                raise InputError(f"{row.field.label} is needed: {row.field.hint}.")
        return self._desk.save_setup(values, departure)

    def unsaved_leg(self) -> dict[str, str] | None:
        """The course and speed as typed, if the round does not have them."""
        typed, logged = (
            {name: cells.get(name, "") for name in ("course", "speed")}
            for cells in (self.form.values, reckoning.latest(self._desk))
        )
        return None if typed == logged else typed

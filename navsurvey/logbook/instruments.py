"""Named sextants, watches and theodolites, each with its dated calibrations."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

from navsurvey.celestial.reduction.sight import check_setting
from navsurvey.core.errors import InputError, listed, quoted, suggestion
from navsurvey.core.numbers import tidy
from navsurvey.core.times import iso, parse_time, to_seconds
from navsurvey.files.row_times import row_time
from navsurvey.files.table import Table
from navsurvey.files.values import OWN_COLUMNS, names_a_watch, parse_index, watch_words
from navsurvey.instruments.axes import OWN_ERRORS, AxisErrors
from navsurvey.instruments.record import Calibration
from navsurvey.instruments.telescope import Telescope
from navsurvey.instruments.theodolite import Theodolite
from navsurvey.instruments.watch import Watch
from navsurvey.logbook.log import Logbook

_OF_THE_SETUP = (*OWN_COLUMNS, "tilt", "tilt_toward")


def calibrations(log: Logbook) -> list[Calibration]:
    """All but the withdrawn, oldest first."""
    rows = log.select(
        "calibration",
        "id, instrument, kind, time, procedure, figures FROM calibration WHERE NOT withdrawn ORDER BY time, id",
    )
    return [
        Calibration(id_, name, kind, parse_time(time), how, log.loads(figures))
        for id_, name, kind, time, how, figures in rows
    ]


def keep(
    log: Logbook, name: str, *, kind: str, procedure: str, figures: Mapping[str, Any], readings: str, time: datetime
) -> None:
    """Add a calibration to an instrument's record, which is begun if need be."""
    name = " ".join(name.split())
    if not tidy(name)[:1].isalpha():
        raise InputError("an instrument's name must begin with a letter.")
    with log.database.transaction():
        for other in calibrations(log):
            if other.instrument.lower() == name.lower():
                name = other.instrument
                if other.kind != kind:
                    raise InputError(f"{name} is a {other.kind}; give this {kind} another name.")
        values = name, kind, iso(time.replace(microsecond=0)), procedure, json.dumps(figures), readings
        log.database.insert("INSERT INTO calibration VALUES (NULL, ?, ?, ?, ?, ?, ?, 0, NULL)", *values)


def withdraw(log: Logbook, calibration_id: int) -> None:
    """Stop using a calibration. Sights that it has corrected keep their corrections."""
    if calibration_id not in [calibration.id for calibration in calibrations(log)]:
        raise InputError(f"there is no calibration {calibration_id}; see the list of instruments.")
    log.database.insert("UPDATE calibration SET withdrawn = 1 WHERE id = ?", calibration_id)


class Instrument:
    """One instrument's record."""

    def __init__(self, log: Logbook, name: str, *kinds: str) -> None:
        known = [calibration for calibration in calibrations(log) if calibration.kind in kinds]
        self.history = [c for c in known if c.instrument.lower() == " ".join(name.lower().split())]
        if not self.history:
            names = list(dict.fromkeys(calibration.instrument for calibration in known))
            advice = suggestion(name, names) or (
                f" It has {listed(names)}." if names else " Calibrate it and keep the result first."
            )
            raise InputError(f"the log has no {listed(kinds, 'or')} called {quoted(name)}.{advice}")
        self.name, self.kind = self.history[0].instrument, self.history[0].kind

    def figures(self, time: datetime | None = None) -> dict[str, Any]:
        """Each figure as last calibrated by then, or if it had not yet been, as first calibrated after."""
        done = [c for c in self.history if time is None or c.time <= time]
        later = self.history[len(done) :]
        return {name: value for calibration in [*reversed(later), *done] for name, value in calibration.figures.items()}

    def theodolite(self) -> Theodolite:
        figures = self.figures()
        axes = {name: figures[name] for name in OWN_ERRORS if name in figures}
        return Theodolite(
            AxisErrors(**axes, measured=frozenset(axes)),
            [tuple(term) for term in figures.get("graduation", ())],
            [tuple(term) for term in figures.get("eccentricity", ())],
            Telescope(**figures["line_of_sight"]) if "line_of_sight" in figures else None,
        )

    def shade_arcmin(self, shade: str, time: datetime | None = None) -> float:
        shades = self.figures(time).get("shades", {})
        if tidy(shade) not in shades:
            raise InputError(
                f"{self.name} has no shade called {quoted(shade)}; it has {listed(shades) or 'none measured'}."
            )
        return float(shades[tidy(shade)])

    def cells(self, time: datetime, shade: str = "") -> dict[str, str]:
        """The columns that correct a sight taken then. A row's own value for any of them takes its place."""
        figures = self.figures(time)
        if self.kind == "watch":
            correction = check_setting("watch_s", Watch(**figures["watch"]).correction_at(to_seconds(time)))
            return {"watch": watch_words(round(correction, 1))}
        cells = {name: f"{value:z.3f}" for name, value in figures.items() if isinstance(value, float)}
        if "arc" in figures:
            cells["arc"] = figures["arc"]
        if shade:
            cells["shade"] = f"{self.shade_arcmin(shade, time):z.3f}"
        return cells | {"instrument": self.name} | ({"horizon": "level"} if self.kind == "theodolite" else {})


def _merged(stored: Mapping[str, str], own: Mapping[str, str]) -> dict[str, str]:
    """An index error given with the sight replaces the stored one, so that only one is ever applied."""
    replaced = "vertical_index" if parse_index(own.get("ic", "0")) else ""
    return {name: text for name, text in stored.items() if name != replaced} | dict(own)


def with_instruments(table: Table, instruments: Sequence[Instrument]) -> Table:
    """A sight file's rows, corrected by stored instruments wherever a row does not speak for itself."""
    rows = []
    for row in table.rows:
        stored = {name: text for one in instruments for name, text in one.cells(row_time(row)).items()}
        rows.append(replace(row, cells=_merged(stored, row.cells)))
    return replace(table, rows=rows)


def setup_cells(log: Logbook, setup: Mapping[str, str], time: datetime, strict: bool) -> dict[str, str]:
    """The settings for a sight at this time, from a setup that may name an instrument, a shade and a watch.

    Unless `strict`, a name that the log no longer has is passed over, so that the app can still open.
    """
    own = {name: text for name, text in setup.items() if name in _OF_THE_SETUP and name != "instrument"}
    watch = own.pop("watch") if names_a_watch(own.get("watch", "")) else ""
    stored: dict[str, str] = {}
    with suppress(*() if strict else (InputError,)):
        if watch:
            stored |= Instrument(log, watch, "watch").cells(time)
        if "instrument" in setup:
            stored |= Instrument(log, setup["instrument"], "sextant", "theodolite").cells(
                time, setup.get("sun_shade", "")
            )
    return _merged(stored, own)

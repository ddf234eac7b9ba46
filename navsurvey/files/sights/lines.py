"""From a row's text to its values, and from those to entries. Files, the log and the app's forms all come this way."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any, TypeVar

from navsurvey.celestial.day.lunars import Lunar
from navsurvey.celestial.reduction.marks import Mark, MarkKind
from navsurvey.celestial.reduction.round import FixOptions, GivenPosition
from navsurvey.celestial.reduction.sight import WITHOUT_DIP, Settings, Sight
from navsurvey.celestial.sky.almanac import check_year
from navsurvey.celestial.sky.bodies import Limb
from navsurvey.celestial.voyage.courses import variation_from_the_model
from navsurvey.celestial.voyage.entries import (
    Alteration,
    Current,
    Entry,
    FixRequest,
    KnownPosition,
    LogReading,
    Note,
    Reference,
    RoundStart,
    Unread,
)
from navsurvey.core.angles import Position, has_minutes, wrap_360
from navsurvey.core.errors import InputError, quoted
from navsurvey.core.numbers import within
from navsurvey.files.sights import columns
from navsurvey.files.sights.stated import CellError, Cells, Column, Stated
from navsurvey.instruments.axes import AxisErrors
from navsurvey.instruments.sextant import Sextant

T = TypeVar("T")

LUNAR_SIGMA_ARCMIN = 0.25
"""The standard deviation of a lunar distance for which none is stated."""

_MEASURES_OF_A_MARK: Sequence[Column[Any]] = (columns.BEARING, columns.RANGE, columns.ANGLE)
_COPIED_KINDS = (Alteration, LogReading, Current, KnownPosition, RoundStart, Unread, Note)
"""The kinds of entry that are made by copying a row's values into their fields."""
_OF_OTHER_ENTRIES = frozenset(columns.filling(Reference, GivenPosition, FixRequest, *_COPIED_KINDS))
"""The columns that can make an entry that is no observation."""


@dataclass(frozen=True, slots=True)
class Line:
    """The entries that were written together at one time, with all that was stated for them.

    `number` is its row in a file, or 0. `own` is its own text, without what was carried down from other rows.
    """

    entries: tuple[Entry, ...]
    stated: Stated
    number: int = 0
    own: Cells | None = None

    @property
    def utc(self) -> datetime:
        return self.entries[0].utc


def read_cells(cells: Cells, faults: list[CellError] | None = None) -> Stated:
    """Return the values of the cells that are not blank. Two cells that give one value differently are a fault.

    The first fault is raised, unless there is a list of `faults`; then each is added there, and its cell is left out.
    """
    values: dict[Column[Any], Any] = {}
    typed: dict[str, str] = {}
    given_by: dict[Column[Any], str] = {}
    for name, cell in cells.items():
        text = cell.strip()
        if not text:
            continue
        typed[name] = text
        column = columns.BY_NAME[name]
        try:
            for filled, value in column.read(text).items():
                if filled not in values:
                    values[filled] = value
                elif values[filled] != value:
                    other = given_by[filled]
                    raise InputError(f"{quoted(text)} contradicts the {other}, {quoted(typed[other])}; keep one.")
                given_by[filled] = name
        except InputError as error:
            if faults is None:
                raise CellError(column, str(error)) from None
            faults.append(CellError(column, str(error)))
    return Stated(values, typed)


def line_of(stated: Stated, number: int = 0, own: Cells | None = None) -> Line:
    """Return the line for values that are complete in themselves. Raises `CellError`."""
    return Line(entries_of(stated), stated, number, own)


def entries_of(stated: Stated) -> tuple[Entry, ...]:
    """Return every entry that these values make, with any observation first. A row of settings alone makes none."""
    settings = settings_of(stated)
    utc = settings.utc(stated.need(columns.TIME))
    needs_the_almanac = columns.GHA not in stated or columns.DEC not in stated
    if needs_the_almanac:
        _blaming(columns.TIME, check_year, utc)
    entries: list[Entry] = []
    observation = _observation(stated, settings, utc)
    if observation is not None:
        entries.append(observation)
    if stated.has_any(_OF_OTHER_ENTRIES):
        entries += _other_entries(stated, utc, beside_a_sight=isinstance(observation, Sight))
    return tuple(entries)


def _blaming(column: Column[Any], make: Callable[..., T], *arguments: Any, **keywords: Any) -> T:
    """Return what `make` returns. Any `InputError` that it raises becomes a fault of this column."""
    try:
        return make(*arguments, **keywords)
    except InputError as error:
        raise CellError(column, str(error)) from None


def _copied(kind: type, stated: Stated) -> dict[str, Any]:
    """Return the fields of this type that the table of columns fills directly."""
    return stated.as_fields(columns.copied_into(kind))


def settings_of(stated: Stated) -> Settings:
    """Return the settings that are stated, with the defaults for the rest."""
    carried = [(column, value) for column, value in stated.items() if column.carries_down]
    return _settings(tuple(carried))


@lru_cache(maxsize=256)
def _settings(columns_and_values: tuple[tuple[Column[Any], Any], ...]) -> Settings:
    """Return the settings for these values. Most rows have the settings of the row before, so they are remembered."""
    stated = Stated(dict(columns_and_values))
    horizon, shore_nm = stated.get(columns.HORIZON) or ("sea", None)
    sextant = _sextant(stated)
    axes = _axis_errors(stated)
    copied = _copied(Settings, stated)
    return _blaming(columns.HORIZON, Settings, horizon=horizon, shore_nm=shore_nm, sextant=sextant, axes=axes, **copied)


def _sextant(stated: Stated) -> Sextant | None:
    """Return the sextant's errors, or None if it has none."""
    sextant = Sextant(**_copied(Sextant, stated))
    return None if sextant == Sextant() else sextant


def _axis_errors(stated: Stated) -> AxisErrors | None:
    """Return the theodolite's errors, or None if it has none and none was measured."""
    errors = {name: value for name, value in _copied(AxisErrors, stated).items() if value is not None}
    measured = frozenset(errors) - {columns.TILT_TOWARD.fills[AxisErrors]}
    axes = AxisErrors(**errors, measured=measured)
    if axes == AxisErrors() and not measured:
        return None
    return axes


def _observation(stated: Stated, settings: Settings, utc: datetime) -> Entry | None:
    """Return the row's sight, lunar distance or observation of a mark. A row has one of them at most."""
    altitude = _altitude_column(stated)
    if stated.has_any(columns.ONLY_OF_A_MARK):
        if altitude:
            raise CellError(altitude, "is given as well as a mark; give each observation its own row.")
        return _mark(stated, settings, utc)
    if columns.DISTANCE in stated:
        if altitude:
            raise CellError(columns.DISTANCE, "is given as well as an altitude; give each its own row.")
        return _lunar(stated, settings)
    if columns.BODY in stated:
        return _sight(stated, settings, altitude or columns.HS)
    if altitude:
        raise CellError(columns.BODY, "is blank, but the row has an altitude; name the body.")
    return None


def _altitude_column(stated: Stated) -> Column[float] | None:
    if columns.HS in stated:
        return columns.HS
    if columns.HO in stated:
        return columns.HO
    return None


def assumed_limb(settings: Settings) -> Limb:
    """Return the limb that is assumed when none is given.

    With no sea horizon the disc is usually centred: on its own image, or on the cross-hair.
    """
    return "centre" if settings.horizon in WITHOUT_DIP else "lower"


def _sight(stated: Stated, settings: Settings, altitude: Column[float]) -> Sight:
    """Return the row's sight. `altitude` is the column, `HS` or `HO`, that should hold its altitude."""
    stated.need(altitude)
    if altitude is columns.HS and columns.HO in stated:
        raise CellError(columns.HO, "is given as well as hs; keep the reading or the corrected altitude, not both.")
    if columns.ZENITH in stated:
        raise CellError(columns.ZENITH, "is given as well as hs; keep one.")
    limb = stated.get(columns.LIMB) or assumed_limb(settings)
    if limb in ("near", "far"):
        raise CellError(columns.LIMB, f"{limb} is for a lunar distance; an altitude is of the lower or upper limb.")
    time = stated.need(columns.TIME)
    in_minutes = has_minutes(stated.typed.get(altitude.name, ""))
    try:
        return Sight(time, limb=limb, settings=settings, written_in_minutes=in_minutes, **_copied(Sight, stated))
    except InputError as error:
        raise CellError(altitude, str(error)) from None


def _lunar(stated: Stated, settings: Settings) -> Lunar:
    """Return the row's lunar distance. That of the Sun is to the Moon's near limb, unless a limb is given."""
    body = stated.need(columns.BODY)
    if body == "Moon":
        raise CellError(columns.BODY, "should be the body that the Moon was measured to.")
    if columns.SIGMA not in stated:
        settings = settings_of(stated.with_value(columns.SIGMA, LUNAR_SIGMA_ARCMIN))
    if body == "Sun" and columns.LIMB not in stated:
        stated = stated.with_value(columns.LIMB, "near")
    limb = stated.need(columns.LIMB)
    if limb not in ("near", "far"):
        raise CellError(columns.LIMB, "must be near or far in a lunar distance.")
    return Lunar(stated.need(columns.TIME), far_limb=limb == "far", settings=settings, **_copied(Lunar, stated))


def _mark(stated: Stated, settings: Settings, utc: datetime) -> Mark:
    """Return the row's bearing, range or angle of a charted mark."""
    measures = [column for column in _MEASURES_OF_A_MARK if column in stated]
    if len(measures) != 1 or columns.BODY in stated or columns.DISTANCE in stated:
        cause = "needs one of bearing, range and angle, and no body; give each observation its own row."
        raise CellError(columns.MARK, cause)
    stated.need(columns.MARK)
    kind, value = _measure(stated, stated.need(columns.MARK_AT), utc)
    height_m = stated.need(columns.HEIGHT) if kind == "vertical" else 0.0
    copied = _copied(Mark, stated)
    return _blaming(measures[0], Mark, utc=utc, settings=settings, kind=kind, value=value, height_m=height_m, **copied)


def _measure(stated: Stated, mark_at: Position, utc: datetime) -> tuple[MarkKind, float]:
    """Return what was measured of a mark. A magnetic bearing is made true by the row's variation, or the model's."""
    if columns.RANGE in stated:
        return "range", stated.need(columns.RANGE)
    if columns.ANGLE in stated:
        is_horizontal = columns.OTHER_AT in stated
        is_vertical = columns.HEIGHT in stated
        if is_horizontal == is_vertical:
            raise CellError(columns.ANGLE, "needs other_at if it is horizontal, or height if it is vertical.")
        kind: MarkKind = "vertical" if is_vertical else "horizontal"
        return kind, stated.need(columns.ANGLE)
    degrees, north = stated.need(columns.BEARING)
    if north == "true":
        return "bearing", degrees
    variation = stated.get(columns.VARIATION)
    if variation is None:
        variation = _blaming(columns.BEARING, variation_from_the_model, mark_at, utc)
    return "bearing", wrap_360(degrees + variation)


def _other_entries(stated: Stated, utc: datetime, *, beside_a_sight: bool) -> Iterator[Entry]:
    """Yield the row's entries that are not its observation."""
    kinds = _kinds_stated(stated)
    if columns.REFERENCE in stated:
        yield _reference(stated, utc)
    if GivenPosition in kinds:
        position = Position(stated.need(columns.LAT), stated.need(columns.LON))
        yield GivenPosition(utc, position, **_copied(GivenPosition, stated))
    if Current in kinds and stated.need(columns.DRIFT):
        stated.need(columns.SET)  # only a current with no drift may go without a set
    if beside_a_sight:
        kinds -= {KnownPosition, Note}  # the sight holds them
    for kind in _COPIED_KINDS:
        if kind in kinds:
            yield kind(utc, **_copied(kind, stated))
    if asked := stated.get(columns.SOLVE):
        yield _fix_request(asked, utc)


def _kinds_stated(stated: Stated) -> set[type]:
    """Return each type for which the row states a value that is not the default."""
    kinds: set[type] = set()
    for column, value in stated.items():
        if value != column.default_value:
            kinds.update(column.fills)
    return kinds


def _reference(stated: Stated, utc: datetime) -> Reference:
    """Return the row's pointing at a reference mark."""
    stated.need(columns.DIRECTION)
    zenith_deg = stated.get(columns.ZENITH) or 0
    _blaming(columns.ZENITH, within, zenith_deg, 0, 360, "a circle reading", "°")
    return Reference(utc, **_copied(Reference, stated))


def _fix_request(asked: Sequence[str], utc: datetime) -> FixRequest:
    """Return the request that the words of the column `solve` make."""
    at = utc if "at" in asked else None
    options = FixOptions(at=at, keep_all="keep-all" in asked, bias="bias" in asked, motion="motion" in asked)
    return FixRequest(utc, options)

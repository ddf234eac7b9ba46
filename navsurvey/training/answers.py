"""The forms that an answer takes: how each is typed, read and compared."""

from collections.abc import Callable
from dataclasses import dataclass

from navsurvey.core import angles
from navsurvey.core.angles import as_typed, wrap_180
from navsurvey.core.errors import InputError, quoted
from navsurvey.core.numbers import parse_number, split_number
from navsurvey.core.times import format_time, from_seconds, parse_time, to_seconds


@dataclass(frozen=True)
class Form:
    """`per_unit` turns a difference of values into the unit of a tolerance: minutes of arc for an angle."""

    example: str
    parse: Callable[[str], float]
    show: Callable[[float], str]
    per_unit: float = 1.0
    circular: bool = False
    sexagesimal: bool = False

    def apart(self, one: float, other: float) -> float:
        return abs(wrap_180(one - other) if self.circular else one - other) * self.per_unit


def plain(places: int, example: str, *units: str) -> Form:
    """A signed number."""
    return Form(
        example, lambda text: parse_number(text, dict.fromkeys(units, 1.0)), lambda value: f"{value:+z.{places}f}"
    )


def _intercept(text: str) -> float:
    size, words = split_number(text)
    side = words.removeprefix("nm").strip("' ")
    if side not in ("", "t", "to", "toward", "towards", "a", "away") or (side and size < 0):
        raise InputError(f"{quoted(text)} is not an intercept; write it like 3.4 toward or 3.4 away.")
    return -size if side.startswith("a") else size


def _in_minutes(example: str, parse: Callable[[str], float], show: Callable[[float], str]) -> Form:
    return Form(example, parse, lambda value: as_typed(show(value)), 60, circular=True, sexagesimal=True)


ANGLE = _in_minutes("like 29 21.4", angles.parse_angle, lambda value: angles.format_dm(value, circle=True))
LATITUDE = _in_minutes("like 12 05.3 S", angles.parse_lat, angles.format_lat)
LONGITUDE = _in_minutes("like 050 15.0 W", angles.parse_lon, angles.format_lon)
SECONDS_ANGLE = Form(
    "like 12 30 15.5", angles.parse_angle, lambda v: as_typed(angles.format_dms(v, circle=True)), 3600, True
)
BEARING = Form(
    "degrees true, like 215.5", angles.parse_bearing, lambda v: as_typed(angles.format_bearing(v, 1)), 1, True
)
MINUTES = plain(1, "minutes with a sign, like -3.2", "'")
SECONDS = plain(2, "seconds with a sign, like +1.25", '"')
INTERCEPT = Form("like 3.4 toward, or away", _intercept, lambda nm: f"{abs(nm):.1f} {'toward' if nm >= 0 else 'away'}")
TIME = Form(
    "like 2025-03-20 18:05:30", lambda text: to_seconds(parse_time(text)), lambda s: format_time(from_seconds(s))
)
COUNT = Form("its number", parse_number, lambda value: f"{value:.0f}")

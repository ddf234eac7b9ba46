"""The forms that an answer takes: how each is typed, read and compared. Notation never costs a mark."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import lru_cache

from navsurvey.celestial.sky.bodies import ALL_BODIES, parse_body
from navsurvey.core import angles
from navsurvey.core.angles import as_typed, wrap_180
from navsurvey.core.errors import InputError, quoted
from navsurvey.core.numbers import parse_number, parse_sum, tidy
from navsurvey.core.times import format_time, from_seconds, midnight, parse_time, read_time, to_seconds
from navsurvey.core.units import ARC_MINUTES, ARC_SECONDS, DISTANCE

_SERIAL_1970 = 25569  # a spreadsheet's number for 1 January 1970
_MILES = {**DISTANCE, "'": 1.0, "m": 1.0}

# The words that name a size, each with the sign that it gives.
_EAST_WEST = {"e": 1, "east": 1, "w": -1, "west": -1}
_NORTH_SOUTH = {"n": 1, "north": 1, "s": -1, "south": -1}
_TOWARD_AWAY = {"t": 1, "to": 1, "tow": 1, "toward": 1, "towards": 1, "a": -1, "aw": -1, "away": -1, "from": -1}


@dataclass(frozen=True)
class AnswerForm:
    """How one kind of answer is written, read and compared.

    `per_unit` turns a difference of values into the unit of a tolerance, which is minutes of arc for an angle.
    `readings` gives every value that some text may mean, in the light of the expected value. `false_keys` lie on either
    side of every such choice, and stand in for the expected value where that is secret.
    """

    example: str
    parse: Callable[[str], float]
    show: Callable[[float], str]
    per_unit: float = 1.0
    circular: bool = False
    sexagesimal: bool = False
    readings: Callable[[str, float], Iterator[float]] = lambda *_: iter(())
    false_keys: tuple[float, float] = (-1.0, 1.0)

    def difference(self, value: float, start: float) -> float:
        """Return how far `value` is above `start`, in the unit of a tolerance. A circle is gone round the short way."""
        difference = wrap_180(value - start) if self.circular else value - start
        return difference * self.per_unit

    def apart(self, one: float, other: float) -> float:
        """Return the distance between two values, in the unit of a tolerance."""
        return abs(self.difference(one, other))

    def read(self, text: str, expected: float) -> float:
        """Return the reading of the text that is nearest the expected value, and so kindest to the student."""
        found = min(self.readings(text, expected), key=lambda value: self.apart(value, expected), default=None)
        return self.parse(text) if found is None else found

    def printed(self, value: float) -> float:
        """Return the value rounded as it stands on paper."""
        return _parsed(self.parse, self.show(value))


@lru_cache(maxsize=4096)
def _parsed(parse: Callable[[str], float], text: str) -> float:
    """Marking replays a working with every mistake, and most of its lines come out the same each time."""
    return parse(text)


def _signed(text: str) -> str:
    """Return the tidied text, with `minus 6.3`, `6.3-` and `(6.3)` written as `-6.3`."""
    text = re.sub(r"'([.,]\d+)", r"\1'", tidy(text))  # 6'.3 is 6.3'
    text = text.replace("minus", "-").replace("plus", "+")
    text = re.sub(r"^(\d.*?) ?([-+])$", r"\2\1", text)  # a sign after the figures
    return re.sub(r"^\((\d[^()]*)\)$", r"-\1", text)  # brackets for a minus


def _side_words(text: str, sides: dict[str, int]) -> list[str]:
    """Return the words of the text that name a side, in order."""
    return [word for word in re.findall(r"[a-z]+", text) if word in sides]


def plain(places: int, example: str, units: dict[str, float] | None = None, *, signed: bool = True) -> AnswerForm:
    """Return the form of a number that is shown to so many decimal places, and may be typed with these units."""
    sign = "+" if signed else ""
    return AnswerForm(
        example,
        parse=lambda text: parse_sum(_signed(text), units or {}),
        show=lambda value: f"{value:{sign}z.{places}f}",
    )


def _parse_named(text: str, example: str, sides: dict[str, int], units: dict[str, float]) -> float:
    """Return the signed value of a size that has a word of `sides` before or after it, or else has a sign."""
    figures = _signed(text)
    names = _side_words(figures, sides)
    if len(names) > 1 and figures.startswith("a"):  # in `a = 2.1 T`, the first is the intercept's own symbol
        figures = figures[1:].lstrip(" =:")
        names = names[1:]
    if names:
        figures = re.sub(rf"(?<![a-z]){names[0]}(?![a-z])\.?", "", figures, count=1)
    try:
        size = parse_number(figures.strip(" ,=:()"), units)
    except InputError:
        raise InputError(f"{quoted(text)} cannot be read; write it {example}.") from None
    if not names:
        return size
    side = sides[names[0]]
    if size < 0 and side > 0:
        raise InputError(f"{quoted(text)} has a sign and a word that disagree; write it {example}.")
    return abs(size) * side


def _named(example: str, sides: dict[str, int], shown: tuple[str, str], units: dict[str, float]) -> AnswerForm:
    """Return the form of a size with a word for its sign. `shown` has the words for plus and for minus."""
    positive, negative = shown
    return AnswerForm(
        example,
        parse=lambda text: _parse_named(text, example, sides, units),
        show=lambda value: f"{abs(value):.1f} {negative if value < 0 else positive}",
    )


def _with_whole_degrees(text: str) -> Iterator[float]:
    """Yield the minutes of a correction that is written as a table prints it, like `1 00.3`."""
    if match := re.fullmatch(r"([-+]?) ?(\d)[ -]([0-5]\d(?:[.,]\d)?)'?", _signed(text)):
        sign, degrees, minutes = match.groups()
        size = int(degrees) * 60 + parse_number(minutes)
        yield -size if sign == "-" else size


def _on_or_off(text: str) -> Iterator[float]:
    """Yield the index correction, if it is written as its error is spoken: `2.8 on` the arc is taken off."""
    words = _signed(text)
    if side := re.search(r"(?<![a-z])(on|off)( (the )?arc)?(?![a-z])", words):
        figures = words.replace(side[0], "").replace("()", "").strip(" ,")
        size = parse_number(figures, ARC_MINUTES)
        if figures[0] in "+-":
            yield size  # with a sign, it is the correction itself
        else:
            yield size if side[1] == "off" else -size


def _minutes_readings(text: str, _expected: float) -> Iterator[float]:
    yield from _with_whole_degrees(text)
    yield from _on_or_off(text)


def has_sign(text: str) -> bool:
    """Return whether a correction says which way it is applied, by a sign or by a word."""
    return bool(re.search(r"[-+]", _signed(text)) or any(_on_or_off(text)))


def _with_thousands(form: AnswerForm) -> AnswerForm:
    """Return a form that also reads a comma between the thousands, as in `1,845.2` and `4,138`."""

    def readings(text: str, _expected: float) -> Iterator[float]:
        if re.fullmatch(r"\d{1,2},\d{3}(?!\d).*", text):
            yield form.parse(text.replace(",", "", 1))

    return replace(form, readings=readings)


def in_thousandths(example: str, units: dict[str, float] | None = None, *, signed: bool = True) -> AnswerForm:
    """Return the form of a number with three decimal places.

    A spreadsheet that uses a decimal comma takes the point for a mark of thousands, and saves `29.357` as `29357`.
    """
    form = plain(3, example, units, signed=signed)

    def readings(text: str, _expected: float) -> Iterator[float]:
        if re.fullmatch(r"[-+]?\d{4,6}", text):
            yield form.parse(text) / 1000

    return replace(form, readings=readings)


def _sign_meant(text: str, sides: dict[str, int], expected: float) -> int:
    """Return the sign that the text gives by a word or a minus. If it gives none, return the expected value's."""
    if names := _side_words(text, sides):
        return sides[names[0]]
    return -1 if text.startswith("-") or expected < 0 else 1


def _difference(example: str, sides: dict[str, int], shown: tuple[str, str]) -> AnswerForm:
    """Return the form of a difference of latitude or longitude, in minutes.

    The student may write it in degrees, and may leave its name to the lines that use it.
    """
    form = _named(example, sides, shown, _MILES)

    def readings(text: str, expected: float) -> Iterator[float]:
        tidied = _signed(text)
        sign = _sign_meant(tidied, sides, expected)
        with suppress(InputError):
            without_commas = re.sub(r"(?<=\d),(?=\d{3})", "", text)
            yield sign * abs(form.parse(without_commas))
        with suppress(InputError):
            figures = re.sub(r"[a-z]+\.?", "", tidied).strip(" +-")
            minutes = sign * angles.parse_angle(figures) * 60
            # Degrees that are rounded to a tenth may be 3′ from the key, and still be right.
            to_a_tenth = re.fullmatch(r"\d+[.,]\d°?", figures)
            yield expected if to_a_tenth and abs(minutes - expected) <= 3 else minutes

    return replace(form, readings=readings)


def _angle(text: str) -> float:
    return angles.parse_angle(text.strip().rstrip("Ww"))  # an hour angle is westward anyway


def _bearing(text: str) -> float:
    """Return the degrees of a bearing that is true, or is counted from north or south as in `S 54.7 E`."""
    if match := re.fullmatch(r"([ns]) ?(\d.*?) ?([ew])", tidy(text)):
        size = angles.parse_angle(match[2])
        size = size if match[1] == "n" else 180 - size
        return size if match[3] == "e" else 360 - size
    return angles.parse_bearing(text)


def _instants(text: str, expected: float) -> Iterator[float]:
    """Yield each time, in seconds, that the text may mean. What it leaves out is taken from the expected time.

    A spreadsheet may exchange day and month, shorten the year, drop the seconds, or leave only its serial number.
    """
    text = tidy(text)
    near = from_seconds(expected)
    if re.fullmatch(r"\d{5}[.,]\d+", text):
        yield (parse_number(text) - _SERIAL_1970) * 86400
    if day_only := re.fullmatch(r"(\d\d?) ?(?:d|st|nd|rd|th),? ?(\d.*)", text):
        text = f"{near:%Y-%m}-{day_only[1]} {day_only[2]}"
    day_and_month = r"(\d\d?[ -][a-z]{3,9}|[a-z]{3,9} \d\d?(?![\d:]))(?![a-z])"
    with_year = re.sub(day_and_month, rf"\1 {near.year}", text, count=1)
    for candidate in (text, with_year):
        for order in ("dmy", "mdy"):
            with suppress(InputError, ValueError):
                written = read_time(candidate, order)
                if not written.day or written.clock is None:
                    continue
                in_century = written.day.replace(year=near.year // 100 * 100 + written.day.year % 100)
                day = in_century if written.short_year else written.day
                start = to_seconds(midnight(day) + written.clock)
                if written.has_seconds:
                    yield start
                else:  # any second of that minute may be meant
                    yield min(max(expected, start), start + 59.9)


def _clock_s(text: str) -> float:
    """Return a time of day in seconds from midnight."""
    clock = read_time(text).clock
    if clock is None:
        raise InputError(f"{quoted(text)} has no time of day; write it like 11:42.")
    return clock / timedelta(seconds=1)


def _show_clock(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60) % 1440, 60)
    return f"{hours:02}:{minutes:02}"


def _zone(text: str) -> float:
    """Return the hours of a zone description, which has a sign or is named east or west. West is plus."""
    figures = tidy(text).removeprefix("zd").rstrip("h").strip()
    if not figures.endswith(("e", "w")):
        return parse_number(_signed(figures))
    hours = abs(parse_number(figures[:-1]))
    return hours if figures.endswith("w") else -hours


def _amplitude_readings(text: str, _expected: float) -> Iterator[float]:
    """Yield an amplitude that begins with the point that it is counted from, as in `E 12.5 N`."""
    text = text.strip()
    if text[:1] in "EWew":
        yield _FROM_EAST_OR_WEST.parse(text[1:])


def _tenths_readings(text: str, _expected: float) -> Iterator[float]:
    """Yield a number of tenths, which may be written as `4` or as `0.4`."""
    number = COUNT.parse(text)
    yield number
    yield number * 10


def _in_minutes(example: str, parse: Callable[[str], float], show: Callable[[float], str]) -> AnswerForm:
    """Return the form of an angle in degrees and minutes, whose tolerance is in minutes."""
    return AnswerForm(
        example, parse=parse, show=lambda value: as_typed(show(value)), per_unit=60, circular=True, sexagesimal=True
    )


ANGLE = _in_minutes("like 29 21.4", _angle, lambda value: angles.format_dm(value, circle=True))
LATITUDE = _in_minutes("like 12 05.3 S", angles.parse_lat, angles.format_lat)
LONGITUDE = _in_minutes("like 050 15.0 W", angles.parse_lon, angles.format_lon)
SECONDS_ANGLE = AnswerForm(
    "like 12 30 15.5",
    parse=angles.parse_angle,
    show=lambda value: as_typed(angles.format_dms(value, circle=True)),
    per_unit=3600,
    circular=True,
)
BEARING = AnswerForm(
    "degrees true, like 215.5",
    parse=_bearing,
    show=lambda value: as_typed(angles.format_bearing(value, 1)),
    per_unit=1,
    circular=True,
)
DEGREES = AnswerForm(
    "degrees, like 54.7",
    parse=lambda text: abs(angles.parse_angle(text.strip(" NSEWnsew"))),
    show=lambda value: f"{value:.1f}",
)
MINUTES = replace(plain(1, "minutes with a sign, like -3.2", {**ARC_MINUTES, "°": 60.0}), readings=_minutes_readings)
ZENITH_DISTANCE = replace(ANGLE, parse=lambda text: abs(angles.parse_angle(text.strip(" NSns"))))
SECONDS = plain(2, "seconds with a sign, like +1.25", {**ARC_SECONDS})
MILES = _with_thousands(plain(1, "miles, like 412.5", _MILES, signed=False))
INTERCEPT = _named("like 3.4 toward, or 3.4 away", _TOWARD_AWAY, ("toward", "away"), _MILES)
ERROR = _named("like 1.5 E, or 1.5 W", _EAST_WEST | {"low": 1, "high": -1}, ("E", "W"), {"°": 1.0, "deg": 1.0})
EASTING = _difference("minutes, like 75.2 E", _EAST_WEST, ("E", "W"))
NORTHING = _difference("minutes, like 75.2 N", _NORTH_SOUTH, ("N", "S"))
_FROM_EAST_OR_WEST = _named("like 12.5 N, or 12.5 S", _NORTH_SOUTH, ("N", "S"), {"°": 1.0})
AMPLITUDE = replace(_FROM_EAST_OR_WEST, readings=_amplitude_readings)
TIME = AnswerForm(
    "like 2025-03-20 18:05:30",
    parse=lambda text: to_seconds(parse_time(text)),
    show=lambda seconds: format_time(from_seconds(seconds)),
    readings=_instants,
    false_keys=(to_seconds(parse_time("1904-01-15 00:00")), to_seconds(parse_time("2096-12-15 00:00"))),
)
CLOCK = AnswerForm("like 11:42", parse=_clock_s, show=_show_clock, per_unit=1 / 60)
ZONE = AnswerForm("hours with a sign, like +5", parse=_zone, show=lambda hours: f"{hours:+z.0f}")
COUNT = AnswerForm(
    "a whole number", parse=lambda text: parse_number(tidy(text).strip("#°'")), show=lambda value: f"{value:.0f}"
)
TENTHS = replace(COUNT, readings=_tenths_readings)
BODY = AnswerForm(
    "its name", parse=lambda text: ALL_BODIES.index(parse_body(text)[0]), show=lambda place: ALL_BODIES[round(place)]
)


_OF_SEALED_PAPERS = (
    ANGLE,
    ZENITH_DISTANCE,
    LATITUDE,
    LONGITUDE,
    SECONDS_ANGLE,
    BEARING,
    DEGREES,
    MINUTES,
    SECONDS,
    MILES,
    INTERCEPT,
    ERROR,
    EASTING,
    NORTHING,
    TIME,
    CLOCK,
    ZONE,
    BODY,
)


def forms_like(example: str) -> list[AnswerForm]:
    """Return the forms that a line of a sealed paper may have. Such a paper gives only an example of each line."""
    return [form for form in _OF_SEALED_PAPERS if form.example == example]

"""Angles: read as people write them, and printed without −0 or 60.0′."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple, Self, TypeVar

from navsurvey.core.errors import InputError, MinutesError, quoted
from navsurvey.core.numbers import MINUS, parse_choice, tidy, within

if TYPE_CHECKING:
    from navsurvey.core.arrays import Floats

Degrees = TypeVar("Degrees", float, "Floats")
ARCSEC_PER_RADIAN = 206264.80624709636
DEGREES_PER_GON = 0.9
SECONDS_PER_CC = 0.324

# The patterns are matched against text that `tidy` has put in lower case, with plain marks.
_PART = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
_AFTER_LAST_DEGREES = r" ?(?:°|degrees|deg|d)? ?"
_BEFORE_MINUTES = r"(?: ?(?:°|degrees|deg\.?|d|o|:|-|\*) ?| )"
_AFTER_LAST_MINUTES = r" ?(?:'|min|m)? ?"
_BEFORE_SECONDS = r"(?: ?(?:'|min|m|:|-) ?| )"
_AFTER_SECONDS = r" ?(?:\"|''|sec|s)?"
_MINUTES_ONWARD = rf"{_PART}(?:{_AFTER_LAST_MINUTES}|{_BEFORE_SECONDS}{_PART}{_AFTER_SECONDS})"
_ANGLE = re.compile(rf"{_PART}(?:{_AFTER_LAST_DEGREES}|{_BEFORE_MINUTES}{_MINUTES_ONWARD})", re.ASCII)

_NAMES_OF_PARTS = [
    (re.compile(rf"(?<=\d) ?(?:{names})(?![a-z])\.?(?:,| and)?"), mark)
    for names, mark in (
        ("degrees?|degs?", "°"),
        ("(?:arc ?)?(?:minutes?|mins?)", "'"),
        ("(?:arc ?)?(?:seconds?|secs?)", '"'),
    )
]
_MARK_BEFORE_FRACTION = re.compile(r"(['\"])([.,]\d+)")  # 21'.4, as almanacs print it
_TENTHS_AFTER_MARK = re.compile(r"'(\d)(?=$| [nsew]|[new]|s$)")  # 21'4; seconds would have two digits, or a mark
_USUAL = re.compile(r"(?P<degrees>\d{1,3}(?:\.\d{1,20}$)?)(?: (?P<minutes>[0-5]?\d(?:\.\d{1,20})?))?", re.ASCII)
_EXPONENT = re.compile(r"[+-]?\d(?:[.,]\d+)?e[+-]\d\d", re.ASCII)  # 2.9e+01, as a spreadsheet may save degrees
_IN_GON = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)) ?(?:gons?|grads?|g)", re.ASCII)
_DOTTED = re.compile(r"(\d+)\.(\d\d)\.(\d\d?)", re.ASCII)  # 29.21.4 or 29.21.24
_RUN_TOGETHER = re.compile(r"(\d{2,3})(\d\d)(\d\d)?([.,]\d+)?'?", re.ASCII)  # 2921.4 or 292124
_NUMBER_IN_AN_ANGLE = re.compile(r"\d+(?:[.,]\d+)?")
# 29.214, as typed on a calculator. A hemisphere or a limb may go with it.
_PACKED = re.compile(r"([-+nsew]? ?\d{1,3})[.,](\d+)( ?[nsew]| *\(?[lu]l\)?)?", re.IGNORECASE)

_COORDINATE_LABEL = re.compile(r"\b(lat(itude)?|lon(g(itude)?)?)\b[.:=]*|[φλ]=?")
_DECIMALS_WITHOUT_SPACE = re.compile(r"^(-?\d+\.\d+)[,;/](?=-?\d+\.\d+$)")  # 34.33,134.0
_LETTERS_AFTER = re.compile(r"(.+?[ns])[ ,;/]*(.+[ew])")
_LETTERS_BEFORE = re.compile(r"([ns].+?)[ ,;/]*([ew].+)")
_TWO_NUMBERS = re.compile(r"([^ ,;]+)[,;]? ([^ ,;]+)")

_MARKED_TRUE = re.compile(r"[ (]*(t|true)\)?$")
_MARKED_NOT_TRUE = re.compile(r"[\d.,]+ ?(°|deg\w*)? ?\(?(c|psc|compass|g|pgc|gyro|m|mag|magnetic)\)?")
_COMPASS_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()  # noqa: SIM905
_HEMISPHERE_PAIRS = ({"N", "S"}, {"E", "W"})
_HEMISPHERES = {"north": "n", "south": "s", "east": "e", "west": "w"}


@dataclass(frozen=True, slots=True, order=True)
class Angle:
    """An angle that carries its unit. It is made from degrees, and gives `degrees`, `minutes` or `seconds` of arc."""

    degrees: float

    @classmethod
    def from_minutes(cls, minutes: float) -> Self:
        """Return the angle of this many minutes of arc."""
        return cls(minutes / 60)

    @classmethod
    def from_seconds(cls, seconds: float) -> Self:
        """Return the angle of this many seconds of arc."""
        return cls(seconds / 3600)

    @property
    def minutes(self) -> float:
        """The whole angle in minutes of arc."""
        return self.degrees * 60

    @property
    def seconds(self) -> float:
        """The whole angle in seconds of arc."""
        return self.degrees * 3600

    def __add__(self, other: "Angle") -> "Angle":
        return Angle(self.degrees + other.degrees)

    def __neg__(self) -> "Angle":
        return Angle(-self.degrees)

    def __str__(self) -> str:
        return format_dm(self.degrees)


class Position(NamedTuple):
    """A place on the Earth: geodetic `lat` and `lon` in degrees, with north and east positive.

    It unpacks as a pair, and prints as `34°20.0′N 134°00.0′E`.
    """

    lat: float
    lon: float

    def __str__(self) -> str:
        return f"{format_lat(self.lat)} {format_lon(self.lon)}"


Place = Position | tuple[float, float]
"""A `Position`, or a plain pair of latitude and longitude in degrees."""


def wrap_180(degrees: Degrees) -> Degrees:
    """Return the same direction, from −180° up to 180°."""
    return wrap_360(degrees + 180.0) - 180.0


def wrap_360(degrees: Degrees) -> Degrees:
    """Return the same direction, from 0° up to 360°."""
    return degrees % 360.0 % 360.0  # the first remainder of a tiny negative number is 360 itself


def parse_angle(text: str, hemispheres: str = "") -> float:
    """Return the degrees in a written angle, or raise `InputError`.

    The text may be like `29 21.4`, `29°21.4'`, `29°21'4`, `29-21.4`, `29:21:24`, `29.3567`, `-0 30.0` or `32.6 gon`.

    `hemispheres` is "NS" or "EW" if one of those letters may go with the angle; the second letter makes it negative.
    With a letter, the degrees and minutes may be run together, as in `N2921.4`.
    """
    if usual := _USUAL.fullmatch(text):  # a long log has thousands of these, which need no search for their form
        return float(usual["degrees"]) + float(usual["minutes"] or 0) / 60
    plain = _with_plain_marks(text)
    plain = _MARK_BEFORE_FRACTION.sub(r"\2\1", plain)
    plain = _TENTHS_AFTER_MARK.sub(r".\1'", plain)
    if _EXPONENT.fullmatch(plain):
        return float(plain.replace(",", "."))
    if hemispheres:
        return _lettered_degrees(plain, hemispheres, text)
    if gon := _IN_GON.fullmatch(plain):
        return float(gon[1].replace(",", ".")) * DEGREES_PER_GON
    return _signed_degrees(plain, text)


def _lettered_degrees(plain: str, hemispheres: str, text: str) -> float:
    """Return the degrees in a plain angle that may have a hemisphere's letter. `text` is quoted in an error."""
    if set(hemispheres.upper()) not in _HEMISPHERE_PAIRS:
        raise InputError(f'hemispheres must be "NS" or "EW", not {quoted(hemispheres)}.')
    figures, letter = _take_hemisphere(plain)
    if not letter:
        return _signed_degrees(figures, text)
    if letter not in hemispheres.lower():
        raise InputError(f"{quoted(text)} is marked {letter.upper()}; use {' or '.join(hemispheres)}.")
    if figures.startswith("-"):
        raise InputError(f"{quoted(text)} has both a minus sign and a letter; use one of them.")
    if run_together := _RUN_TOGETHER.fullmatch(figures):
        degrees, minutes, seconds, fraction = run_together.groups("")
        figures = f"{degrees} {minutes} {seconds}".rstrip() + fraction
    size = _signed_degrees(figures, text)
    return 0.0 - size if letter == hemispheres[1].lower() else size


def _signed_degrees(plain: str, text: str) -> float:
    """Return the degrees in a plain angle that may have a sign. `text` is quoted in an error."""
    if dotted := _DOTTED.fullmatch(plain):
        degrees, minutes, last = dotted.groups()
        separator = "." if len(last) == 1 else " "  # one digit is tenths of a minute, and two are seconds
        plain = f"{degrees} {minutes}{separator}{last}"
    unsigned = plain[1:].lstrip() if plain.startswith(("+", "-")) else plain
    match = _ANGLE.fullmatch(unsigned)
    if not match:
        raise InputError(f"{quoted(text)} is not an angle; write degrees and minutes, like 29 21.4.")
    parts = [part.replace(",", ".") for part in match.groups() if part is not None]
    size = _sum_of_parts(parts, text)
    return 0.0 - size if plain.startswith("-") else size  # unlike −size, this never gives −0.0


def _sum_of_parts(parts: list[str], text: str) -> float:
    """Return the degrees, given the figures of the degrees and of any minutes and seconds."""
    if "." in "".join(parts[:-1]):
        raise InputError(f"{quoted(text)} has a fraction before its last part; write it like 29 21.4.")
    degrees = float(parts[0])
    minutes = float(parts[1]) if len(parts) > 1 else 0.0
    seconds = float(parts[2]) if len(parts) > 2 else 0.0
    if minutes >= 60:
        raise MinutesError(f"{quoted(text)} has {minutes:g} minutes; minutes must be below 60.")
    if seconds >= 60:
        raise InputError(f"{quoted(text)} has {seconds:g} seconds; seconds must be below 60.")
    return sum((degrees, minutes / 60, seconds / 3600))


def has_a_side(text: str, hemispheres: str) -> bool:
    """Return whether an angle is written with a sign, or with one of these two letters."""
    plain = _with_plain_marks(text)
    if plain.startswith(("+", "-")):
        return True
    _, letter = _take_hemisphere(plain)
    return letter in tuple(hemispheres.lower())


def is_gon(text: str) -> bool:
    """Return whether an angle is marked as gon."""
    return bool(_IN_GON.fullmatch(tidy(text)))


def _with_plain_marks(text: str) -> str:
    """Return the text in lower case, with marks in place of the names of degrees, minutes and seconds."""
    plain = tidy(text)
    if not re.search("deg|min|sec", plain):
        return plain
    for name, mark in _NAMES_OF_PARTS:
        plain = name.sub(mark, plain)
    return plain


def _with_hemisphere_letters(plain: str) -> str:
    """Return the text with `n` in place of `north`, and so on."""
    for name, letter in _HEMISPHERES.items():
        plain = plain.replace(name, letter)
    return plain


def _take_hemisphere(plain: str) -> tuple[str, str]:
    """Return a plain angle without its hemisphere, and the hemisphere's letter, which is blank if there is none."""
    plain = _with_hemisphere_letters(plain)
    if plain[:1] in _HEMISPHERES.values():
        figures = re.sub(r"^(?:[:_] ?|-(?=\d+-))", "", plain[1:].strip())  # in N-21-00.0 the dash is no minus
        return figures, plain[0]
    if plain[-1:] in _HEMISPHERES.values():
        if re.search(r"m ?[\d.,]+s$", plain):
            raise InputError(f"{quoted(plain)} may end in seconds or in south; write it like 34 20 15 S.")
        return plain[:-1].rstrip(" -:,_"), plain[-1]
    if inside := re.fullmatch(r"(\d+)°? ?([nsew]) ?(\d.*)", plain):  # 34N20.5
        degrees, letter, minutes = inside.groups()
        return f"{degrees} {minutes}", letter
    return plain, ""


def parse_lat(text: str) -> float:
    """Return a latitude in degrees, north positive."""
    return within(parse_angle(text, "NS"), -90, 90, "a latitude", "°")


def parse_lon(text: str) -> float:
    """Return a longitude in degrees, east positive."""
    return within(parse_angle(text, "EW"), -180, 180, "a longitude", "°")


def parse_declination(text: str) -> float:
    """Return a declination in degrees, north positive."""
    return within(parse_angle(text, "NS"), -90, 90, "a declination", "°")


def parse_hour_angle(text: str) -> float:
    """Return an hour angle, from 0° up to 360° westward. It may be written with 360° still to be taken off."""
    return wrap_360(within(parse_angle(text), 0, 720, "an hour angle", "°"))


def parse_position(text: str) -> Position:
    """Return the latitude and longitude in one piece of text: `34 20.0 N 134 00.0 E` or `34.33, 134.0`."""
    plain = _with_hemisphere_letters(_COORDINATE_LABEL.sub(" ", tidy(text)))
    plain = _DECIMALS_WITHOUT_SPACE.sub(r"\1 ", " ".join(plain.split()))
    if lettered := _LETTERS_AFTER.fullmatch(plain) or _LETTERS_BEFORE.fullmatch(plain):
        return Position(parse_lat(lettered[1]), parse_lon(lettered[2]))
    numbers = _TWO_NUMBERS.fullmatch(plain)
    if numbers and "." in numbers[1]:  # `34 20` is half a position, not 34°N 20°E
        return Position(parse_lat(numbers[1]), parse_lon(numbers[2]))
    raise InputError(f"{quoted(text)} is not a position; write it like 34 20.0 N 134 00.0 E.")


def parse_bearing(text: str) -> float:
    """Return a true course or bearing in degrees. It may be marked true, or be a point of the compass like `WSW`."""
    plain = _MARKED_TRUE.sub("", tidy(text))
    if plain in _COMPASS_POINTS:
        return _COMPASS_POINTS.index(plain) * 22.5
    if _MARKED_NOT_TRUE.fullmatch(plain):
        raise InputError(f"{quoted(text)} is not true; correct it for the compass's error, and give the true one.")
    return wrap_360(within(parse_angle(plain), 0, 360, "a direction", "°"))


def has_minutes(text: str) -> bool:
    """Return whether an angle is written in parts, as `29 21.4` is, and not as one number, as `29.214 LL` is."""
    return len(_NUMBER_IN_AN_ANGLE.findall(text)) > 1


def unpack(text: str, *, seconds: bool) -> str:
    """Return `29.214` as `29 21.4`, or with `seconds`, `29.2124` as `29 21 24`. Any other form is left as it is."""
    match = _PACKED.fullmatch(text.strip())
    if not match:
        return text
    degrees, digits, side = match.groups("")
    if seconds:
        digits = digits.ljust(5, "0")
        return f"{degrees} {digits[:2]} {digits[2:4]}.{digits[4:]}{side}"
    digits = digits.ljust(3, "0")
    return f"{degrees} {digits[:2]}.{digits[2:]}{side}"


def _sexagesimal(degrees: float, per_degree: int, places: int, circle: bool) -> tuple[bool, int, float]:
    """Return whether an angle is negative, its whole degrees, and the rest in units of which a degree has `per_degree`.

    The angle is rounded to `places` first, so that a carry reaches the degrees.
    """
    scale = 10**places
    ticks = round(degrees * per_degree * scale)
    if circle:
        ticks %= 360 * per_degree * scale
    whole, rest = divmod(abs(ticks), per_degree * scale)
    return ticks < 0, whole, rest / scale


def _padded(value: float, digits: int, places: int) -> str:
    """Return the value with at least this many digits before the point, and this many places after it."""
    width = digits + 1 + places if places else digits
    return f"{value:0{width}.{places}f}"


def format_dm(degrees: float, places: int = 1, circle: bool = False) -> str:
    """Return degrees and minutes, like `29°21.4′`. With `circle`, the angle is wrapped into 0° to 360°."""
    negative, whole, minutes = _sexagesimal(degrees, 60, places, circle)
    sign = MINUS if negative else ""
    return f"{sign}{whole}°{_padded(minutes, 2, places)}′"


def format_dms(degrees: float, places: int = 1, circle: bool = False) -> str:
    """Return degrees, minutes and seconds, like `29°21′24.0″`. With `circle`, it is wrapped into 0° to 360°."""
    negative, whole, seconds = _sexagesimal(degrees, 3600, places, circle)
    sign = MINUS if negative else ""
    return f"{sign}{whole}°{int(seconds // 60):02d}′{_padded(seconds % 60, 2, places)}″"


def format_gon(degrees: float, places: int = 4) -> str:
    """Return the angle in gon, like `32.6185`, wrapped into 0 to 400."""
    return f"{round(degrees / DEGREES_PER_GON, places) % 400:z.{places}f}"


def format_lat(degrees: float, places: int = 1) -> str:
    """Return a latitude or a declination, like `34°20.0′N`."""
    negative, whole, minutes = _sexagesimal(degrees, 60, places, circle=False)
    return f"{whole:02d}°{_padded(minutes, 2, places)}′{'S' if negative else 'N'}"


def format_lon(degrees: float, places: int = 1) -> str:
    """Return a longitude, like `050°15.0′W`."""
    negative, whole, minutes = _sexagesimal(wrap_180(degrees), 60, places, circle=False)
    return f"{whole:03d}°{_padded(minutes, 2, places)}′{'W' if negative else 'E'}"


def format_bearing(degrees: float, places: int = 0) -> str:
    """Return a course or bearing in three figures, like `080°`."""
    rounded = wrap_360(round(float(degrees), places))
    return f"{_padded(rounded, 3, places)}°"


def as_typed(printed: str) -> str:
    """Return a printed angle in the form that any keyboard can type: `34°20.0′N` becomes `34 20.0 N`."""
    return " ".join(re.sub("[°′″]", " ", printed).replace(MINUS, "-").split())


def parse_packing(text: str) -> Literal["dm", "dms"]:
    """Return which of the two forms that `unpack` reads is named: `dm` or `dms`."""
    forms: dict[str, Literal["dm", "dms"]] = {"dm": "dm", "dms": "dms", "packed": "dm"}
    return parse_choice(text, forms)

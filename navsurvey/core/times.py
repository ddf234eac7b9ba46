"""Dates and times as people write them. Nothing here looks at the computer's time zone."""

import re
from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, timedelta
from typing import Literal, NamedTuple

from navsurvey.core.errors import InputError, quoted
from navsurvey.core.numbers import parse_choice, tidy, within

DateOrder = Literal["dmy", "mdy"]

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_ZONE = r" ?(?P<half>[ap]\.?m\.?)? ?(?P<utc>z|utc|ut|gmt)? ?(?P<offset>[+-]\d\d?(?::?\d\d)?)?$"
_SECONDS = r"(?P<second>\d\d?(?:[.,]\d+)?)"
_CLOCKS = [
    re.compile(pattern + _ZONE, re.ASCII)
    for pattern in (
        rf"(?:^|[ t_])(?P<hour>\d\d?)(?::|h ?)(?P<minute>\d\d?)(?:(?::|m ?){_SECONDS}s?|m)?",
        r"(?:^|(?<=\d)t)(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d(?:[.,]\d+)?)",
        r"(?:^|(?<=\d) )(?P<hour>\d\d?)[ .](?P<minute>\d\d)[ .](?P<second>\d\d(?:[.,]\d{1,3})?)",
    )
]
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/. 年](\d\d?)[-/. 月](\d\d?)日?|(\d\d)(\d\d))", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)[-/.] ?(\d{4})", re.ASCII)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")


class WrittenTime(NamedTuple):
    """The parts of a time that were written; the others are None."""

    day: date | None
    clock: timedelta | None
    offset_h: float | None
    has_seconds: bool


def to_seconds(time: datetime) -> float:
    """Seconds since 1970. A time with no zone is taken as UTC, never as the computer's."""
    return (as_utc(time) - _EPOCH).total_seconds()


def from_seconds(seconds: float) -> datetime:
    """The inverse of `to_seconds`. Unlike `fromtimestamp`, it works before 1970 on Windows."""
    return _EPOCH + timedelta(seconds=round(float(seconds), 3))


def as_utc(time: datetime) -> datetime:
    """The same instant in UTC; a time with no zone is UTC already."""
    return time.replace(tzinfo=UTC) if time.tzinfo is None else time.astimezone(UTC)


def midnight(day: date) -> datetime:
    """The start of a UTC day."""
    return datetime(day.year, day.month, day.day, tzinfo=UTC)


def _split(words: str) -> tuple[str, re.Match[str] | None]:
    for pattern in _CLOCKS:
        if match := pattern.search(words):
            return _WEEKDAY.sub("", words[: match.start()].strip(" ,")), match
    return _WEEKDAY.sub("", words), None


def read_time(text: str, order: DateOrder | None = None) -> WrittenTime:
    """Read a date, a time of day, or both."""
    day_words, match = _split(tidy(text))
    day = _read_date(day_words, order, text) if day_words or not match else None
    if not match:
        return WrittenTime(day, None, None, False)
    hour, minute = int(match["hour"]), int(match["minute"])
    second = float((match["second"] or "0").replace(",", "."))
    if match["half"]:
        hour = int(within(hour, 1, 12, "an a.m. or p.m. hour")) % 12 + 12 * match["half"].startswith("p")
    for value, limit, unit in ((hour, 24, "hours"), (minute, 60, "minutes"), (second, 60, "seconds")):
        if value >= limit:
            raise InputError(f"{quoted(text)} has {value:g} {unit}; {unit} must be below {limit}.")
    offset_h = 0.0 if match["utc"] else None
    if match["offset"]:
        digits = match["offset"][1:].replace(":", "")
        hours, minutes = (digits, "0") if len(digits) <= 2 else (digits[:-2], digits[-2:])
        offset_h = within(int(hours) + within(int(minutes), 0, 59, "an offset", " min") / 60, 0, 14, "an offset", " h")
        offset_h *= -1 if match["offset"][0] == "-" else 1
    clock = timedelta(hours=hour, minutes=minute, seconds=second)
    return WrittenTime(day, clock, offset_h, match["second"] is not None)


def _read_date(words: str, order: DateOrder | None, text: str) -> date:
    if match := _YEAR_FIRST.fullmatch(words):
        year, month, day = (int(part) for part in match.groups() if part)
    elif match := _YEAR_LAST.fullmatch(words):
        day, month, year = int(match[1]), int(match[3]), int(match[4])
        order = order or _order_shown(words)
        if order is None and day != month and min(day, month) > 0:
            raise InputError(
                f"{quoted(text)} may be {day} {_MONTHS[month - 1].title()} or {month} "
                f"{_MONTHS[day - 1].title()}; write it year first, or give --dates dmy or --dates mdy."
            )
        if order == "mdy":
            day, month = month, day
    else:
        year, month, day = _with_month_name(words, text)
    try:
        return date(int(within(year, 1000, 9000, "a year")), month, day)
    except ValueError:
        raise InputError(f"{quoted(text)} is not a day in the calendar; check its day, month and year.") from None


def _with_month_name(words: str, text: str) -> tuple[int, int, int]:
    names = re.findall(r"[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", words))
    numbers = sorted(re.findall(r"[0-9]+", words), key=len)
    if len(names) == 1 and len(names[0]) >= 3 and len(numbers) == 2 and len(numbers[0]) <= 2:
        for month, name in enumerate(_MONTHS, 1):
            if name.startswith(names[0]) and len(numbers[1]) == 4:
                return int(numbers[1]), month, int(numbers[0])
    if numbers and len(names) + len(numbers) == 3 and len(numbers[-1]) <= 2:
        raise InputError(f"{quoted(text)} does not show its century; write the year with four digits.")
    raise InputError(f"{quoted(text)} is not a date and time; write it like 1993-05-13 07:33:45.")


def _order_shown(day_words: str) -> DateOrder | None:
    if not (match := _YEAR_LAST.fullmatch(day_words)):
        return None
    if int(match[3]) > 12:
        return "mdy"
    return "dmy" if int(match[1]) > 12 or match[2] == "." else None  # nobody writes month.day.year


def settle_date_order(texts: Iterable[str]) -> DateOrder | None:
    """The order of day and month that the first telling date of a file shows."""
    for text in texts:
        if text[4:5] != "-" and len(text) < 80 and (order := _order_shown(_split(tidy(text))[0])):
            return order
    return None


def parse_time(text: str, order: DateOrder | None = None, near: datetime | None = None, zd_h: float = 0.0) -> datetime:
    """A UTC instant. `zd_h` is added unless the text carries its own offset.

    A bare time of day is accepted only with `near`, and is put on the day that brings it closest
    to that instant, so that midnight rolls the date over. A bare date is its midnight.
    """
    written = read_time(text, order)
    to_utc = timedelta(hours=zd_h if written.offset_h is None else -written.offset_h)
    since_midnight = (written.clock or timedelta()) + to_utc
    if written.day:
        return midnight(written.day) + since_midnight
    if near is None:
        raise InputError(f"{quoted(text)} has no date; write it like 1993-05-13 07:33:45.")
    time = midnight(near.date()) + since_midnight
    return time + timedelta(days=round((near - time) / timedelta(days=1)))


def parse_date_order(text: str) -> DateOrder:
    """`dmy` or `mdy`."""
    orders: dict[str, DateOrder] = {"dmy": "dmy", "mdy": "mdy"}
    return parse_choice(text, orders)


def parse_day(text: str) -> date:
    """A calendar date."""
    return parse_time(text).date()


def iso(time: datetime) -> str:
    """ISO 8601 in UTC, with a fraction of a second only if there is one."""
    return exact_time(time).replace(" ", "T") + "Z"


def exact_time(time: datetime) -> str:
    """`1993-05-13 07:33:45.5`: all the digits that there are."""
    return f"{as_utc(time):%Y-%m-%d %H:%M:%S.%f}".rstrip("0").rstrip(".")


def format_time(time: datetime) -> str:
    """`1993-05-13 07:33:45`, to the nearest second."""
    return f"{time + timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"


def format_clock(time: datetime) -> str:
    """`07:33:45`."""
    return format_time(time)[11:]


def system_clock() -> datetime:
    return datetime.now(UTC)


def clock_from(start: datetime) -> Callable[[], datetime]:
    """A clock that reads `start` now and runs on from there."""
    offset = start - system_clock()
    return lambda: system_clock() + offset

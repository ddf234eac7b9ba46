"""Every kind of slip: its prior, the change that undoes it, and its words.

A new kind needs only this file. Write a function that returns its `Repair`, and list it in one of the functions at
the end. docs/architecture.md has an example, under "Adding a kind of slip".

The prior of a slip in a sight, a run or a body is a fraction of `priors.SLIP`. The prior of any other slip is its
whole prior. A slip that can go either way has its prior in each direction.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from math import copysign, log, pow
from typing import Any, NamedTuple

import numpy as np

from navsurvey.celestial.reduction.reduce import index_correction
from navsurvey.celestial.reduction.sight import Sight
from navsurvey.celestial.sky.bodies import ALL_BODIES, EXTRA_STARS, WITH_LIMBS, Limb
from navsurvey.core.angles import format_dm
from navsurvey.core.errors import InputError
from navsurvey.core.times import format_clock, format_time

Words = Callable[[Sight, Sight, bool], str]
"""Takes one sight as logged, the same sight repaired, and whether others go with it. Completes "… fits if"."""


class Repair(NamedTuple):
    """One way in which a sight can be wrong. `undo` returns the sight as it would be without the slip."""

    kind: str
    prior: float
    words: Words
    undo: Callable[[Sight], Sight]
    gross: bool = False
    """Whether it turns the line of position as well as moving it, so that the round must be linearised again."""
    later_s: float = 0.0
    """How much later it makes a sight."""
    excess_arcmin: Callable[[Sight], float] | None = None
    """How much too high the slip makes a sight. Needed by a small slip of the whole round that moves no time."""


def _either_way(make: Callable[[float, float], Repair], table: Mapping[int, float], unit: float = 1.0) -> list[Repair]:
    """Return `make(size, prior)` for each size in the table, times the unit, with each sign."""
    return [make(sign * size * unit, prior) for size, prior in table.items() for sign in (1, -1)]


def _was_not(what: str, was: str, logged: str, several: bool) -> str:
    if several:
        return f"the {what}s began at {was}, not {logged}"
    return f"the {what} was {was}, not {logged}"


def _with_reading(sight: Sight, degrees: float) -> Sight:
    return replace(sight, ho=degrees) if sight.hs is None else replace(sight, hs=degrees)


# The instrument misread.

MISREAD_ARCMIN = {10: 0.07, 30: 0.07, 60: 0.09, 20: 0.008, 120: 0.004, 300: 0.005, 600: 0.005}
"""The drum misread by a ten, or by half a turn; the wrong degree on the arc; a wrong digit."""
THEODOLITE_MISREAD_ARCMIN = {1: 0.05}


def _misread(arcmin: float, prior: float) -> Repair:
    def words(old: Sight, new: Sight, several: bool) -> str:
        return _was_not("reading", format_dm(new.reading), format_dm(old.reading), several)

    def undo(sight: Sight) -> Sight:
        return _with_reading(sight, sight.reading + arcmin / 60)

    return Repair("altitude", prior, words, undo)


# The time misread.

MISTIMED_MINUTES = {1: 0.08, 2: 0.02, 3: 0.003, 4: 0.002, 5: 0.008}
"""The minute hand misread, most often by one."""
GROSSLY_MISTIMED_MINUTES = {
    **dict.fromkeys(range(6, 60), 0.0001),
    **dict.fromkeys(range(120, 1440, 60), 0.0002),
    10: 0.003,
    60: 0.01,
    720: 0.003,
    1440: 0.005,
}
ROUND_WATCH_MINUTES = {1: 0.0015, 2: 0.0003, 5: 0.0002}
ROUND_ZONE_OR_DATE_HOURS = {**dict.fromkeys(range(2, 24), 0.0002), 1: 0.002, 12: 0.001, 24: 0.002}
ANY_CLOCK_ERROR = 0.002
"""A watch or zone wrong by some other amount, uniform in its logarithm from ten seconds to half a day."""
STRAY_DATE = 1.0
"""The odds that a lone run is misdated, when its time of day is that of a round on another day."""


def _turns_the_line(seconds: float) -> bool:
    return abs(seconds) > 60 * max(MISTIMED_MINUTES)


def _what_was_misread(seconds: float) -> str:
    if seconds % 86400 == 0:
        return "the date"
    return "the hour or the zone" if seconds % 3600 == 0 else "the watch"


def _mistimed(seconds: float, prior: float) -> Repair:
    def words(old: Sight, new: Sight, several: bool) -> str:
        show = format_clock if old.time.date() == new.time.date() else format_time
        return f"{_was_not('time', show(new.time), show(old.time), several)} ({_what_was_misread(seconds)} misread)"

    def undo(sight: Sight) -> Sight:
        return replace(sight, time=sight.time + timedelta(seconds=seconds))

    return Repair("time", prior, words, undo, gross=_turns_the_line(seconds), later_s=seconds)


def any_clock_error(seconds: float, window_s: float) -> Repair:
    """Return the repair that makes a round `seconds` later, with the prior of an error in a window about that size."""
    prior = ANY_CLOCK_ERROR * window_s / (2 * abs(seconds) * log(43200 / 10))
    return _mistimed(seconds, prior)._replace(gross=True)


def stray_date(days_late: int) -> Repair:
    """Return the repair that brings a lone run back to the day of the rest of its round."""
    return _mistimed(-days_late * 86400.0, STRAY_DATE)


# A setting with the wrong sign.

REVERSED = {"ic_arcmin": 0.01, "watch_s": 0.01, "zd_h": 0.005}
ROUND_REVERSED = {"ic_arcmin": 0.01, "watch_s": 0.004, "zd_h": 0.004}
REVERSED_UNLIKE_THE_REST = 0.5
"""An index error written with the opposite sign to that of the other sights."""


def _reversed_words(setting: str, old: Sight, new: Sight) -> str:
    if setting == "zd_h":
        return f"the zone was {new.settings.zd_h:+g}, not {old.settings.zd_h:+g}"
    if setting == "watch_s":
        return f"the watch was {'fast, not slow' if old.settings.watch_s > 0 else 'slow, not fast'}"
    was, logged = (index_correction(sight.settings.ic_arcmin).basis for sight in (new, old))
    return f"the index error was {was}, not {logged}"


def _twice_the_index_correction(sight: Sight) -> float:
    return 2 * sight.index_effect_arcmin


def _reversed(sight: Sight, setting: str, prior: float) -> list[Repair]:
    """Return the repair that gives a setting the other sign, or nothing if the setting does not affect this sight."""
    value = getattr(sight.settings, setting)
    if not value or (setting == "ic_arcmin" and sight.hs is None):
        return []

    def words(old: Sight, new: Sight, _: bool) -> str:
        return _reversed_words(setting, old, new)

    def undo(sight: Sight) -> Sight:
        flipped: dict[str, Any] = {setting: -getattr(sight.settings, setting)}
        return replace(sight, settings=replace(sight.settings, **flipped))

    if setting == "ic_arcmin":
        return [Repair("index", prior, words, undo, excess_arcmin=_twice_the_index_correction)]
    later_s = -2 * value * (3600 if setting == "zd_h" else 1)
    return [Repair("time", prior, words, undo, gross=_turns_the_line(later_s), later_s=later_s)]


# The wrong limb.

WRONG_LIMB: dict[Limb, float] = {"lower": 0.7, "upper": 0.7, "centre": 0.04}
"""By the limb that was really shot. The Moon shows only one, and it is easy to write down the other."""


def _other_limb(limb: Limb, prior: float) -> Repair:
    def words(old: Sight, new: Sight, _: bool) -> str:
        return f"it was the {new.limb} limb, not the {old.limb} limb".replace("centre limb", "centre")

    return Repair("limb", prior, words, lambda sight: replace(sight, limb=limb))


# The wrong body.

WRONG_BODY = 0.004
"""For each other star or planet. Some twenty-five are up at any time."""
WRONG_EXTRA_STAR = 0.002
WRONG_EXTRA_STAR_MAGNITUDE = 1.5
WRONG_EXTRA_STAR_PER_MAGNITUDE = 0.2
"""For a star outside the 57: the prior down to that magnitude, and the factor for each magnitude fainter.

Nobody sets out to shoot one, so even Castor has half the prior of Pollux. Stars grow three times as many with each
magnitude, and fewer show while there is still a horizon; a fifth makes each fainter class count for less in all.
"""
WRONG_MERCURY = 0.0005
"""Mercury is as bright as the best stars, but clear of the Sun's glare for only a few weeks of the year."""


def _wrong_body_prior(body: str) -> float:
    if body in EXTRA_STARS:
        fainter = max(EXTRA_STARS[body].magnitude - WRONG_EXTRA_STAR_MAGNITUDE, 0.0)
        return WRONG_EXTRA_STAR * pow(WRONG_EXTRA_STAR_PER_MAGNITUDE, fainter)
    return WRONG_MERCURY if body == "Mercury" else WRONG_BODY


def _other_body(body: str) -> Repair:
    def words(old: Sight, new: Sight, _: bool) -> str:
        return f"the body was {new.body}, not {old.body}"

    return Repair("body", _wrong_body_prior(body), words, lambda sight: replace(sight, body=body), gross=True)


SWAPPED_NAMES = 0.0005
"""For each pair of stars or planets in a round: each was written down with the other's name."""


def _swapped_names(first: str, second: str) -> Repair:
    def words(old: Sight, new: Sight, _: bool) -> str:
        return "their names were swapped"

    def undo(sight: Sight) -> Sight:
        return replace(sight, body=second if sight.body == first else first)

    return Repair("body", SWAPPED_NAMES, words, undo, gross=True)


# Every reading of the round meant another way.

PACKED_ANGLES = 0.02
"""29.214 typed for 29°21.4′, if every reading could be so meant."""
ARTIFICIAL_HORIZON = 0.004
"""An artificial horizon was used, and not declared."""


def _packed_angles(sights: Sequence[Sight]) -> list[Repair]:
    """Return the repair that reads every angle as DD.MMm or DD.MMSS, or nothing unless all could be so meant."""
    if any(sight.written_in_minutes for sight in sights):
        return []
    digits = np.abs([sight.reading for sight in sights]) * 10_000
    minutes = np.round(digits) // 100 % 100
    last_two = np.round(digits) % 100
    has_more_digits = (np.abs(digits - np.round(digits)) > 1e-4).any()
    if has_more_digits or (minutes >= 60).any() or not minutes.any():
        return []
    in_seconds = (last_two < 60).all() and (last_two % 10).any()
    per_minute = 60 if in_seconds else 100

    def words(old: Sight, new: Sight, _: bool) -> str:
        typed = f"{old.reading:.4f}".removesuffix("0")
        return f"the angles are packed: {typed} seems to mean {format_dm(new.reading)}"

    def undo(sight: Sight) -> Sight:
        degrees, rest = divmod(round(abs(sight.reading) * 10_000), 10_000)
        arcmin = rest // 100 + rest % 100 / per_minute
        return _with_reading(sight, copysign(degrees + arcmin / 60, sight.reading))

    return [Repair("altitude", PACKED_ANGLES, words, undo, gross=True)]


def _artificial_horizon(sight: Sight) -> list[Repair]:
    """Return the repair that takes the readings as doubled, or nothing unless this one is from a sea horizon."""
    if sight.hs is None or sight.settings.horizon != "sea":
        return []

    def words(old: Sight, new: Sight, _: bool) -> str:
        return "the readings are doubled, as in an artificial horizon"

    def undo(sight: Sight) -> Sight:
        return replace(sight, settings=replace(sight.settings, horizon="artificial", shore_nm=None))

    return [Repair("altitude", ARTIFICIAL_HORIZON, words, undo, gross=True)]


# Slips with no repair. Each is normal about zero, and the tables are by its standard deviation.

UNEXPLAINED_SLIP_SIGMAS = {8.0: 0.08}
"""A small one, such as a false horizon, in the sight's own sigmas."""
UNEXPLAINED_SLIP_ARCMIN = {60.0: 0.04, 1500.0: 0.03}
MARK_SLIP_SIGMAS = {8.0: 0.3, 30.0: 0.3, 130.0: 0.3, 1000.0: 0.1}
"""No slip of a mark has a repair. The wrong mark can give any reading at all."""


class Unexplained(NamedTuple):
    """A slip with no repair. `spread` is its standard deviation, in the unit of the observation."""

    spread: float
    prior: float


def unexplained_of_a_sight(sigma_arcmin: float) -> list[Unexplained]:
    """Return the slips with no repair of a sight that has this sigma."""
    small = [Unexplained(sigmas * sigma_arcmin, prior) for sigmas, prior in UNEXPLAINED_SLIP_SIGMAS.items()]
    return small + [Unexplained(arcmin, prior) for arcmin, prior in UNEXPLAINED_SLIP_ARCMIN.items()]


def unexplained_of_a_mark(sigma: float) -> list[Unexplained]:
    """Return the slips of a mark's observation that has this sigma."""
    return [Unexplained(sigmas * sigma, prior) for sigmas, prior in MARK_SLIP_SIGMAS.items()]


# The lists from which the fix and the voyage take their slips.

_MISREAD = _either_way(_misread, MISREAD_ARCMIN)
_THEODOLITE_MISREAD = _either_way(_misread, THEODOLITE_MISREAD_ARCMIN)
_MISTIMED = _either_way(_mistimed, MISTIMED_MINUTES | GROSSLY_MISTIMED_MINUTES, unit=60)
_OTHER_BODIES = {body: _other_body(body) for body in ALL_BODIES if body not in WITH_LIMBS}


def of_a_sight(sight: Sight, others: Sequence[Sight]) -> list[Repair]:
    """Return the repairs of one sight, or of its whole run. `others` are sights of the same round."""
    found = list(_MISREAD)
    if sight.settings.horizon in ("level", "zenith"):
        found += _THEODOLITE_MISREAD
    found += _MISTIMED
    found += of_a_body(sight)
    unlike_the_rest = any(other.settings.ic_arcmin * sight.settings.ic_arcmin < 0 for other in others)
    found += _reversed(sight, "ic_arcmin", REVERSED_UNLIKE_THE_REST if unlike_the_rest else REVERSED["ic_arcmin"])
    found += _reversed(sight, "watch_s", REVERSED["watch_s"])
    found += _reversed(sight, "zd_h", REVERSED["zd_h"])
    return found


def of_a_body(sight: Sight) -> list[Repair]:
    """Return the repairs that can run through every sight of this sight's body, however far apart they are."""
    if sight.body not in WITH_LIMBS:
        return [repair for body, repair in _OTHER_BODIES.items() if body != sight.body]
    return [_other_limb(limb, prior) for limb, prior in WRONG_LIMB.items() if sight.limb not in (None, limb)]


def of_a_pair(first: Sight, second: Sight) -> list[Repair]:
    """Return the gross repairs that change every sight of these two sights' bodies together."""
    if first.body in WITH_LIMBS or second.body in WITH_LIMBS:
        return []
    return [_swapped_names(first.body, second.body)]


def small_of_the_round(sight: Sight) -> list[Repair]:
    """Return the repairs of every sight in this sight's round that turn no line."""
    found = _either_way(_mistimed, ROUND_WATCH_MINUTES, unit=60)
    found += _reversed(sight, "watch_s", ROUND_REVERSED["watch_s"])
    found += _reversed(sight, "ic_arcmin", ROUND_REVERSED["ic_arcmin"])
    return [repair for repair in found if not repair.gross]


def gross_of_the_round(sight: Sight) -> list[Repair]:
    """Return the gross repairs of every sight in this sight's round that are tried if they suit the DR."""
    found = _either_way(_mistimed, ROUND_ZONE_OR_DATE_HOURS, unit=3600)
    found += _reversed(sight, "zd_h", ROUND_REVERSED["zd_h"])
    found += _reversed(sight, "watch_s", ROUND_REVERSED["watch_s"])
    found += _artificial_horizon(sight)
    return [repair for repair in found if repair.gross]


def suggested_by_the_readings(sights: Sequence[Sight]) -> list[Repair]:
    """Return the gross repairs of a whole round that its readings alone suggest. These are always tried."""
    return _packed_angles(sights)


def possible(repairs: Iterable[Repair], sights: Sequence[Sight]) -> tuple[list[Repair], list[Sight]]:
    """Return the repairs that leave all these sights valid, and the repaired sights, repair after repair."""
    kept = []
    repaired = []
    for repair in repairs:
        with suppress(InputError):
            repaired += [repair.undo(sight) for sight in sights]
            kept.append(repair)
    return kept, repaired

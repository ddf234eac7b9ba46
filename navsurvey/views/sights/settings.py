"""The DR, the round's time, the settings, and a body's place, each on one line."""

from datetime import datetime, timedelta

from navsurvey.celestial.reduction.prediction import Expected
from navsurvey.celestial.reduction.sight import Settings
from navsurvey.celestial.reduction.track import Track
from navsurvey.core.angles import format_bearing, format_dm
from navsurvey.core.errors import InputError
from navsurvey.core.numbers import signed
from navsurvey.files.sights.notation import write_horizon
from navsurvey.files.values import index_words, watch_words

_STANDARD_AIR = (10, 1010)  # °C and hPa


def track_line(track: Track, time: datetime) -> str:
    """Return the DR at a time, with the course and speed."""
    try:
        position = track.at(time)
    except InputError:
        position = None
    leg = track.leg_at(time)
    motion = f"{format_bearing(leg.course)}T {leg.speed_kn:.1f} kn" if leg and leg.speed_kn else "at rest"
    dr = f"DR {position}" if position else "No DR"
    return f"{dr}  {motion}"


def time_line(time: datetime, now: datetime) -> str:
    """Return the round's own time, with how long before or after `now` it is if that is within 20 hours."""
    hours = (now - time) / timedelta(hours=1)
    if abs(hours) > 20:
        return f"Round of {time:%Y-%m-%d %H:%M} UTC"
    apart = f"{abs(hours):.0f} h" if abs(hours) > 1.5 else f"{abs(hours) * 60:.0f} min"
    way = "ago" if hours > 0 else "ahead"
    return f"Round at {time:%H:%M} UTC, {apart} {way}"


def settings_line(settings: Settings, clock_s: float = 0.0) -> str:
    """Return the height of eye, the index error, the watch's error, and any other setting that is not the usual one.

    `clock_s` is the correction to the computer's clock.
    """
    parts = []
    if settings.instrument:
        parts.append(settings.instrument)
    index = index_words(round(settings.ic_arcmin, 2)).replace(" o", "′ o")  # the unit goes before "on" or "off"
    parts += [f"Eye {settings.eye_m:.1f} m", f"Index {index}", f"Watch {clock_error_words(settings.watch_s)}"]
    if settings.zd_h:
        parts.append(f"Zone {settings.zd_h:+g}")
    if clock_s:
        parts.append(f"Laptop {clock_error_words(clock_s)}")
    if settings.axes and settings.axes.tilt:
        parts.append(f"Tilt {settings.axes.tilt:.0f}″")
    if settings.horizon != "sea":
        parts.append(f"Horizon {write_horizon((settings.horizon, settings.shore_nm))}")
    if (settings.temp_c, settings.pressure_hpa) != _STANDARD_AIR:
        parts.append(f"{settings.temp_c:.0f} °C {settings.pressure_hpa:.0f} hPa")
    return " · ".join(parts)


def clock_error_words(slow_s: float) -> str:
    """Return the error of a watch or a clock with its unit, such as `12 s slow`."""
    return watch_words(slow_s).replace(" ", " s ")


def whereabouts(seen: Expected | None, remark: str, settings: Settings) -> str:
    """Return where to find a body, for its line in the list. It is blank if there is no DR to look from."""
    if seen is None:
        return ""
    if seen.altitude < -1:
        return "below the horizon"
    if seen.limb_is_dark:
        return "this limb is dark"
    scale = "Zenith" if settings.horizon == "zenith" else "Hs"
    setting = f"{scale} {format_dm(seen.hs, 0):>6}"
    return f"{setting}  Zn {format_bearing(seen.zn)}  mag {signed(seen.magnitude):>5}  {remark}"

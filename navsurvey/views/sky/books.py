"""The navigator's printed tables, laid out as the books lay them out: whole, or only the part round an entry."""

from calendar import month_abbr
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import groupby
from math import copysign, floor

from navsurvey.celestial.reduction.assumed import entry, interpolation
from navsurvey.celestial.sky import books
from navsurvey.core.angles import as_typed, format_dm, format_lat
from navsurvey.core.numbers import fixed, signed
from navsurvey.core.sphere import altitude_azimuth
from navsurvey.core.units import FOOT_M
from navsurvey.views.document import Document, Grid, Heading, Paragraph

_Spans = Sequence[tuple[float, float, Sequence[float]]]
_MOON_HPS = [54 + 0.3 * step for step in range(26)]
_POLARIS_LATITUDES = (0, 10, 20, 30, 40, 45, 50, 55, 60, 62, 64, 66, 68)


def in_book(degrees: float, places: int = 1) -> str:
    """`29 21.4`."""
    return as_typed(format_dm(degrees, places, circle=degrees >= 0))


def named_in_book(degrees: float) -> str:
    """`S12 05.3`."""
    text = as_typed(format_lat(degrees))
    return f"{text[-1]}{text[:-2]}"


def _table(title: str, headings: Sequence[str], rows: Sequence[Sequence[str]], note: str = "") -> Document:
    after = [Paragraph(note, "quiet")] if note else []
    return [Heading(title), Grid(headings, rows, "r" * len(headings)), *after]


def increments(minute: int, seconds: Iterable[int] = range(61)) -> Document:
    """Each row also has the correction for three values of v or d."""
    rows = [
        [
            f"{second:02}",
            *(in_book(books.increment(body, minute, second) / 60) for body in ("Sun", "Aries", "Moon")),
            *(
                fixed(figure)
                for start in (0, 6, 12)
                for figure in (start + second / 10, books.v_or_d_correction(start + second / 10, minute))
            ),
        ]
        for second in seconds
    ]
    headings = ["s", "Sun, planets", "Aries", "Moon", *["v or d", "Corr"] * 3]
    return _table(f"Increments and corrections: {minute}m", headings, rows)


def _critical(arguments: Sequence[float], figures: Callable[[float], Sequence[float]]) -> _Spans:
    """Each span over which the figures stay the same."""
    return [(own[0], own[-1], same) for same, run in groupby(arguments, figures) if (own := list(run))]


def _around(spans: _Spans, near: float | None) -> _Spans:
    """The five round `near`, or with None all."""
    if near is None:
        return spans
    at = min(range(len(spans)), key=lambda n: max(spans[n][0] - near, near - spans[n][1]))
    return spans[max(at - 2, 0) : at + 3]


def dip_table(*, feet: bool, near_m: float | None = None) -> Document:
    unit, size, heights = ("ft", FOOT_M, range(60, 1551, 10)) if feet else ("m", 1.0, range(20, 481))
    near = None if near_m is None else near_m / size
    spans = _around(_critical([height / 10 for height in heights], lambda height: [books.dip(height * size)]), near)
    rows = [[f"{low:g} – {high:g}" if high > low else f"{low:g}", signed(dip)] for low, high, (dip,) in spans]
    return _table("Dip", [f"Height of eye, {unit}", "Corr"], rows)


@cache
def _altitude_spans(season: str | None) -> _Spans:
    """For the Sun in that season, or with None for the stars."""
    altitudes = [minutes / 60 for minutes in range(600, 5401)]
    return _critical(altitudes, lambda ha: [books.star_correction(ha)] if season is None else _limbs(ha, season))


def _altitudes(title: str, headings: list[str], spans: _Spans) -> Document:
    rows = [[f"{in_book(low, 0)} – {in_book(high, 0)}", *map(signed, same)] for low, high, same in spans]
    return _table(f"Altitude corrections: {title}", ["Ha", *headings], rows)


def _limbs(ha_deg: float, season: str) -> list[float]:
    return [books.sun_correction(ha_deg, season, lower=lower) for lower in (True, False)]


def sun_table(season: str, near: float | None = None) -> Document:
    return _altitudes(f"Sun, {season}", ["Lower limb", "Upper limb"], _around(_altitude_spans(season), near))


def star_table(near: float | None = None) -> Document:
    return _altitudes("stars and planets", ["Corr"], _around(_altitude_spans(None), near))


def low_altitudes() -> Document:
    rows = [
        [
            in_book(ha, 0),
            *(signed(figure) for season in books.SUN_SD for figure in _limbs(ha, season)),
            signed(books.star_correction(ha)),
        ]
        for ha in (minutes / 60 for minutes in (*range(0, 240, 5), *range(240, 601, 10)))
    ]
    headings = ["Ha", *(f"{season} {limb}" for season in books.SUN_SD for limb in ("LL", "UL")), "Stars"]
    note = "For 10°C and 1010 hPa. In other air, refraction this low can differ by several minutes."
    return _table("Altitude corrections: Sun and stars, 0° to 10°", headings, rows, note)


def moon_table(columns: Sequence[int], near: tuple[float, float] | None = None) -> Document:
    """Each column begins at a multiple of 5°. `near` is an altitude and an HP."""
    steps = [step for step in range(30) if near is None or abs(step - near[0] % 5 * 6 + 0.5) <= 2]
    first = [
        [
            cell
            for start in columns
            for ha in [start + step / 6]
            for cell in (in_book(ha, 0), fixed(books.moon_first(ha)))
        ]
        for step in steps
    ]
    second = [
        [fixed(hp), *(fixed(books.moon_second(start, hp, lower=lower)) for start in columns for lower in (True, False))]
        for hp in _MOON_HPS
        if near is None or abs(hp - near[1]) < 0.65
    ]
    limbs = [f"{start}–{start + 4}° {limb}" for start in columns for limb in "LU"]
    note = "Add the figure for Ha, and the one for HP and the limb. For the upper limb, then take off 30′."
    return [
        *_table("Altitude corrections: Moon, first part", ["Ha", "Corr"] * len(columns), first),
        *_table("Second part", ["HP", *limbs], second, note),
    ]


def polaris_table(year: int, columns: Sequence[int], near: tuple[float, int] | None = None) -> Document:
    """Each column begins at a multiple of 10° of the LHA of Aries. `near` is a latitude and a month."""
    rows = [
        [f"a0  {unit}°", *(in_book(books.polaris_a0(start + unit, year) / 60) for start in columns)]
        for unit in range(11)
    ]
    rows += [
        [f"a1  Lat {lat}°", *(fixed(books.polaris_a1(start, year, lat)) for start in columns)]
        for lat in _POLARIS_LATITUDES
        if near is None or abs(lat - near[0]) <= 10
    ]
    rows += [
        [f"a2  {month_abbr[month]}", *(fixed(books.polaris_a2(start, year, month)) for start in columns)]
        for month in range(1, 13)
        if near is None or abs(month - near[1]) <= 1
    ]
    headings = ["LHA Aries", *(f"{start}–{start + 9}°" for start in columns)]
    note = Paragraph("Latitude = Ho − 1° + a0 + a1 + a2.", "quiet")
    return [Heading(f"Polaris, {year}"), Grid(headings, rows, "l" + "r" * len(columns)), note]


AZIMUTH_RULE = Paragraph(
    "North latitude: Zn = Z if LHA is over 180°, and otherwise 360° − Z. "
    "South latitude: Zn = 180° − Z if LHA is over 180°, and otherwise 180° + Z.",
    "quiet",
)


def _cells(lat: int, dec: float, lha: int, *, air: bool) -> list[str]:
    hc, d, z = entry(lat, dec, lha, air=air)
    places = 0 if air else 1
    return [in_book(hc, places), signed(d, places), fixed(z, places)] if hc > 0 else ["", "", ""]


def reduction_page(lha: int, lats: Sequence[int], decs: Sequence[int], *, same: bool, air: bool) -> Document:
    """A page serves an LHA and 360° less it. It is empty if the body would always be below the horizon."""
    rows = [
        [f"{dec}°", *(cell for lat in lats for cell in _cells(lat, copysign(dec, 1 if same else -1), lha, air=air))]
        for dec in decs
    ]
    rows = [row for row in rows if any(row[1:])]
    title = f"Pub. {249 if air else 229}: LHA {lha}°, {360 - lha}°. Declination {'SAME' if same else 'CONTRARY'} name"
    return _table(title, ["Dec", *(name for lat in lats for name in (f"{lat}° Hc", "d", "Z"))], rows) if rows else []


def interpolation_table(whole_minute: int) -> Document:
    """Pub. 229's, for one minute of declination. Each row has a tenth of the minute, and a tenth of d."""
    rows = [
        [
            fixed(minutes),
            *(fixed(interpolation(tens, minutes)[0]) for tens in range(10, 60, 10)),
            f".{tenth}",
            *(fixed(interpolation(units + tenth / 10, minutes)[1]) for units in range(10)),
        ]
        for tenth in range(10)
        for minutes in [whole_minute + tenth / 10]
    ]
    headings = ["Dec′", *map(str, range(10, 60, 10)), "", *map(str, range(10))]
    note = "Left: the tens of d, beside the declination's minutes. Right: its units, beside its tenths. Add the two."
    return _table(f"Pub. 229: interpolation for {whole_minute}′ of declination", headings, rows, note)


def air_interpolation_table(minutes: Iterable[int], ds: Sequence[int]) -> Document:
    rows = [[f"{minute}′", *(str(floor(d * minute / 60 + 0.5)) for d in ds)] for minute in minutes]
    return _table("Pub. 249: correction for the minutes of declination", ["Dec", *(f"d {d}" for d in ds)], rows)


def selected_stars(lat: int, lhas: Iterable[int], stars: Sequence[tuple[str, float, float]]) -> Document:
    """Volume 1 of Pub. 249. Each star is a name, an SHA and a declination, as they are on the date."""
    rows = [
        [
            f"{lha % 360}°",
            *(
                cell
                for _, sha, dec in stars
                for hc, zn in [map(float, altitude_azimuth(lat, 0.0, lha + sha, dec))]
                for cell in (in_book(hc, 0), f"{round(zn) % 360:03}")
            ),
        ]
        for lha in lhas
    ]
    headings = ["LHA Aries", *(word for name, _, _ in stars for word in (name, "Zn"))]
    return _table(f"Pub. 249, selected stars: Hc and Zn in latitude {format_lat(lat, 0)}", headings, rows)

"""What the navigator writes down: a sight, and the settings in force when it was taken."""

from dataclasses import dataclass, field, fields, replace
from datetime import datetime, timedelta
from functools import cached_property
from math import atan, degrees, sqrt
from typing import Literal

from navsurvey.celestial.sky.almanac import check_dut1, check_year, in_almanac
from navsurvey.celestial.sky.bodies import ALL_BODIES, WITH_LIMBS, Limb, label_of, parse_body, parse_limb
from navsurvey.core.angles import Position, format_dm
from navsurvey.core.arguments import check_fields, conform
from navsurvey.core.chain import Correction
from navsurvey.core.ellipsoid import METRES_PER_NM
from navsurvey.core.errors import InputError
from navsurvey.core.numbers import within
from navsurvey.core.reprs import short_repr
from navsurvey.core.times import as_utc
from navsurvey.instruments.axes import AxisErrors, Pointing, elevation_of
from navsurvey.instruments.sextant import Sextant

Horizon = Literal["sea", "shore", "artificial", "level", "zenith", "back"]
"""`level` is a theodolite or bubble, with no dip, and `zenith` one that reads zenith distances;
`back` is the sea horizon opposite the body."""

WITHOUT_DIP = ("artificial", "level", "zenith")
LOWEST_APPARENT_DEG = -1.5  # the refraction formula turns back below this
_HIGHEST_APPARENT_DEG = 90.3  # an upper limb may be a semi-diameter past the zenith
_KNOWN = frozenset(ALL_BODIES)
_LIMITS = {
    "ic_arcmin": (-120, 120, "an index correction", "′"),
    "eye_m": (0, 3000, "a height of eye", " m"),
    "shore_nm": (0.01, 200, "a distance to the shore", " nm"),
    "temp_c": (-70, 60, "a temperature", " °C"),
    "pressure_hpa": (500, 1100, "a pressure", " hPa"),
    "sigma_arcmin": (0.001, 60, "a standard deviation", "′"),
    "zd_h": (-14, 12, "a zone description", " h"),
    "watch_s": (-43200, 43200, "a watch correction", " s"),
}


def check_setting(name: str, value: float) -> float:
    """Return the value of a numeric field of `Settings`, or refuse it."""
    if name == "pressure_hpa" and value == 0:  # no air: the usual way to switch refraction off
        return value
    if name == "dut1_s":
        return check_dut1(value)
    return within(value, *_LIMITS[name])


@dataclass(frozen=True, kw_only=True, repr=False)
class Settings:
    """The conditions in which a sight was taken. An impossible value raises `InputError`.

    - `ic_arcmin` is the index correction, which is added: it is positive for an error off the arc.
    - `eye_m` is the height of eye.
    - `horizon` is `sea`, `shore`, `artificial`, `level`, `zenith` or `back`. A `shore` needs its distance, `shore_nm`.
    - `temp_c` and `pressure_hpa` scale the refraction. A pressure of 0 leaves refraction out.
    - `sigma_arcmin` is the standard deviation of one altitude.
    - `zd_h` is the zone description and `watch_s` the watch's correction. Both are added to the watch's time.
    - `dut1_s` is UT1−UTC, which comes from a table if it is None.
    - `instrument` names the instrument. `sextant` holds a sextant's calibration, and `axes` a theodolite's.
    """

    ic_arcmin: float = 0.0
    eye_m: float = 0.0
    horizon: Horizon = "sea"
    shore_nm: float | None = None
    temp_c: float = 10.0
    pressure_hpa: float = 1010.0
    sigma_arcmin: float = 1.0
    zd_h: float = 0.0
    watch_s: float = 0.0
    dut1_s: float | None = None
    instrument: str = ""
    sextant: Sextant | None = None
    axes: AxisErrors | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        for name in (*_LIMITS, "dut1_s"):
            value = getattr(self, name)
            if value is not None:
                check_setting(name, value)
        self._check_horizon_and_instrument()

    def __repr__(self) -> str:
        changed = [own.name for own in fields(self) if getattr(self, own.name) != own.default]
        arguments = ", ".join(f"{name}={getattr(self, name)!r}" for name in changed)
        return f"Settings({arguments})"

    def _check_horizon_and_instrument(self) -> None:
        """Refuse settings that contradict each other."""
        if self.axes and (self.sextant or self.horizon not in ("level", "zenith")):
            raise InputError("axis errors belong to a theodolite; set the horizon to level or zenith, with no sextant.")
        if self.axes and self.axes.vertical_index and self.ic_arcmin:
            raise InputError("the index error is given twice, as ic and as the vertical index; set one to 0.")
        if (self.horizon == "shore") != (self.shore_nm is not None):
            raise InputError('a horizon of "shore" and its distance, shore_nm, go together.')

    @cached_property
    def dip_arcmin(self) -> float:
        """The depression of the horizon, with standard terrestrial refraction (Bowditch's dip and dip short)."""
        if self.horizon in WITHOUT_DIP:
            return 0.0
        sea_horizon_nm = 2.11 * sqrt(self.eye_m)
        if self.shore_nm is not None and self.shore_nm < sea_horizon_nm:
            # The first term is the depression on a flat Earth, and the second is the curvature less refraction.
            return 60 * degrees(atan(self.eye_m / (METRES_PER_NM * self.shore_nm) + self.shore_nm / 8268))
        return 1.76 * sqrt(self.eye_m)

    def horizon_correction_deg(self, angle_deg: float) -> float:
        """Return what is added to the true angle between body and horizon to give the apparent altitude."""
        if self.horizon == "artificial":
            return -angle_deg / 2
        if self.horizon == "zenith":
            return elevation_of(angle_deg) - angle_deg
        dip = self.dip_arcmin / 60
        return 180 - 2 * angle_deg + dip if self.horizon == "back" else -dip

    def true_angle_deg(self, reading_deg: float, shaded: bool) -> float:
        """Return a sextant angle other than an altitude, freed of index error and the sextant's other errors.

        `shaded` says whether the shades were in use.
        """
        own = self.sextant.corrections(reading_deg, shaded) if self.sextant else ()
        return reading_deg + self.ic_arcmin / 60 + sum(step.amount.degrees for step in own)

    @cached_property
    def _watch_to_utc(self) -> timedelta:
        return timedelta(seconds=self.zd_h * 3600 + self.watch_s)

    def utc(self, watch_time: datetime) -> datetime:
        """Return the UTC instant at which the watch read `watch_time`."""
        try:
            return as_utc(watch_time) + self._watch_to_utc
        except OverflowError:
            raise InputError(f"the year {watch_time.year} is outside the almanac; check the date.") from None


@dataclass(frozen=True, slots=True, repr=False)
class Sight:
    """One altitude of one body. A sight that is impossible or incomplete raises `InputError`.

    - `time` is as the watch read. `utc` is worked out from it, with the zone and the watch's correction in `settings`.
    - `body` is any name that the almanac knows, which may include a limb, as in "Sun LL".
    - `hs` is the altitude in degrees as read. Give `ho` instead if it is already fully corrected.
    - `limb` is `lower`, `upper` or `centre`. The Sun and the Moon need one with `hs`.
    - `settings` are the index correction, the height of eye and the other conditions.
    - `excluded` keeps the sight out of every fix and mean, though it is still reduced.
    """

    time: datetime
    body: str
    hs: float | None = None
    ho: float | None = field(default=None, kw_only=True)
    limb: Limb | None = field(default=None, kw_only=True)
    settings: Settings = field(default=Settings(), kw_only=True)
    direction: float | None = field(default=None, kw_only=True)
    """A theodolite's horizontal reading, for the tilt of its vertical axis and for the azimuth of a mark."""
    excluded: bool = field(default=False, kw_only=True)
    note: str = field(default="", kw_only=True)
    gha: float | None = field(default=None, kw_only=True)
    dec: float | None = field(default=None, kw_only=True)
    """A `gha` or `dec` in degrees takes the place of the almanac's. With both, the sight may be of any year."""
    known: Position | None = field(default=None, kw_only=True)
    """Where it was really taken, such as by satellite. It never enters a fix."""
    written_in_minutes: bool = field(default=False, kw_only=True, compare=False)
    """Whether the altitude is known to have been written like `29 21.4`, and so cannot be a packed `29.214`."""
    utc: datetime = field(init=False)
    instrument_steps: tuple[Correction, ...] = field(init=False, default=())
    """The instrument's own corrections to this reading, other than index correction."""

    def __post_init__(self) -> None:
        if not self._is_usual():
            self._check_arguments()
        if self.known is not None:
            object.__setattr__(self, "known", conform(self.known, Position, "known"))
        self._settle_body_and_limb()
        object.__setattr__(self, "utc", self.settings.utc(self.time))
        if not in_almanac(self.utc):
            self._check_needs_no_almanac()
        if (self.hs is None) == (self.ho is None):
            raise InputError("a sight needs one altitude: hs as read, or ho fully corrected, but not both.")
        if self.hs is not None and (self.settings.sextant or self.settings.axes):
            within(self.hs, -10, 360, "a reading", "°")
            object.__setattr__(self, "instrument_steps", self._instrument_steps(self.hs))
        if self.ho is not None:
            within(self.ho, -3, 90, "an observed altitude", "°")
        elif not LOWEST_APPARENT_DEG <= self.apparent_deg <= _HIGHEST_APPARENT_DEG:
            self._refuse_altitude()

    def __repr__(self) -> str:
        return short_repr(self, "body", "limb", "utc", "hs", "ho")

    def _is_usual(self) -> bool:
        """Return whether this is the usual sight, whose types are right. A log has thousands, so this test is quick."""
        altitude = self.hs if self.ho is None else self.ho
        return (
            isinstance(self.time, datetime)
            and isinstance(self.body, str)
            and isinstance(altitude, float)
            and isinstance(self.settings, Settings)
            and isinstance(self.excluded, bool)
            and isinstance(self.note, str)
            and (self.limb is None or isinstance(self.limb, str))
            and self.direction is self.gha is self.dec is None
        )

    def _check_arguments(self) -> None:
        check_fields(self, limb=str | None, note=str | None)  # a limb has many spellings, such as "LL"
        if self.dec is not None:
            within(self.dec, -90, 90, "a declination", "°")

    def _settle_body_and_limb(self) -> None:
        """Give the body its name in the almanac, and keep a limb only where it bears on the altitude."""
        if self.body not in _KNOWN:
            body, limb = parse_body(self.body)
            object.__setattr__(self, "body", body)
            object.__setattr__(self, "limb", self.limb or limb)
        if self.body not in WITH_LIMBS or self.ho is not None:
            object.__setattr__(self, "limb", None)
        elif self.limb is None:
            raise InputError(f"a sight of the {self.body} needs its limb: lower, upper or centre.")
        else:
            object.__setattr__(self, "limb", parse_limb(self.limb))

    def _check_needs_no_almanac(self) -> None:
        """Refuse a sight beyond the almanac's years, unless it brings all the figures that it needs."""
        if self.gha is None or self.dec is None:
            check_year(self.utc)
        if self.body == "Moon" and self.hs is not None:
            raise InputError(
                f"the almanac has no parallax or semi-diameter for the Moon in {self.utc.year}; "
                "apply the book's, and give the altitude as ho."
            )

    def _instrument_steps(self, reading: float) -> tuple[Correction, ...]:
        """Return the calibrated sextant's or theodolite's corrections to a reading in degrees."""
        settings = self.settings
        if settings.sextant:
            return settings.sextant.corrections(reading, shaded=self.body == "Sun")
        if settings.axes is None:
            return ()
        if settings.axes.tilt and self.direction is None:
            raise InputError("the tilt of the vertical axis needs the horizontal reading too; give the direction.")
        direction = self.direction or 0.0
        if settings.horizon == "zenith":
            return tuple(settings.axes.zenith_steps(direction, reading))
        # An altitude is read in face one. It falls as the zenith distance grows, so each correction changes its sign.
        steps = settings.axes.zenith_steps(direction, 90 - reading)
        return tuple(replace(step, amount=-step.amount) for step in steps)

    def _refuse_altitude(self) -> None:
        """Raise the `InputError` that best explains an apparent altitude which is out of range."""
        highest_reading = 360 if self.settings.horizon == "zenith" else 185
        within(self.reading, -10, highest_reading, "a reading", "°")
        if self.apparent_deg < 0:
            raise InputError(f"{format_dm(self.reading)} is below the horizon; check the reading and the dip.")
        raise InputError(
            f"{format_dm(self.reading)} is past the zenith; check the reading, or set the horizon to artificial."
        )

    @property
    def reading(self) -> float:
        """Whichever of `hs` and `ho` was given."""
        if self.hs is not None:
            return self.hs
        return self.ho or 0.0

    @property
    def pointing(self) -> Pointing | None:
        """Both circles of a theodolite, if the horizontal one was read. An altitude is read in face one."""
        if self.direction is None or self.hs is None:
            return None
        zenith_deg = self.hs if self.settings.horizon == "zenith" else 90 - self.hs
        return Pointing(self.body, self.direction, zenith_deg)

    @property
    def angle_deg(self) -> float:
        """The reading freed of the instrument's errors."""
        own = sum(step.amount.degrees for step in self.instrument_steps) if self.instrument_steps else 0.0
        return self.reading + self.settings.ic_arcmin / 60 + own

    @property
    def apparent_deg(self) -> float:
        """The apparent altitude Ha: the reading corrected for the instrument and the horizon."""
        angle = self.angle_deg
        return angle + self.settings.horizon_correction_deg(angle)

    @property
    def index_effect_arcmin(self) -> float:
        """What the index correction adds to Ha. A horizon that halves or reverses the angle does the same to it."""
        if self.hs is None:
            return 0.0
        correction = self.settings.horizon_correction_deg
        slope = (correction(self.hs + 1e-3) - correction(self.hs)) / 1e-3
        return self.settings.ic_arcmin * (1 + slope)

    @property
    def unit(self) -> str:
        """The unit of the sight's residual, as it is printed after a number."""
        return "′"

    @property
    def label(self) -> str:
        """The body's name with its limb, like `Vega` or `Sun LL`."""
        return label_of(self.body, self.limb)

"""A ship at sea under the real sky, and what its navigator would write in the notebook."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from statistics import NormalDist
from typing import NamedTuple, TypeVar

import numpy as np

from navsurvey.celestial.reduction.prediction import Expected, expect, topocentric
from navsurvey.celestial.reduction.round import Round
from navsurvey.celestial.reduction.sight import Settings, Sight
from navsurvey.celestial.reduction.track import Leg, Track
from navsurvey.celestial.sky.almanac import places_at
from navsurvey.celestial.sky.bodies import BODIES, WITH_LIMBS, Limb
from navsurvey.core.angles import Position, as_typed, format_dm, format_lat, format_lon
from navsurvey.core.sphere import toward
from navsurvey.core.times import format_time, nautical_zone, to_seconds
from navsurvey.core.units import FOOT_M

T = TypeVar("T")

# South, north, west and east bounds of open water.
_SEAS = (
    (20, 30, -60, -35),
    (43, 52, -44, -20),
    (-35, -24, -25, 5),
    (-36, -22, 66, 100),
    (5, 14, 58, 68),
    (32, 42, 152, 176),
    (32, 46, -165, -135),
    (-45, -30, -150, -100),
    (5, 15, -140, -115),
)
_TWILIGHT_DEG = (-9.0, -6.0)


class Style(NamedTuple):
    """How a problem is set: in one `year`, so that a class needs one almanac, and with heights in `feet`."""

    year: int | None = None
    feet: bool = False


class Dice:
    """Built on `random()` alone, the one method whose sequence Python promises never to change."""

    def __init__(self, seed: str, style: Style | None = None) -> None:
        self._random, self.style = random.Random(seed).random, style or Style()

    def between(self, low: float, high: float, places: int = 9) -> float:
        return round(low + (high - low) * self._random(), places)

    def pick(self, choices: Sequence[T]) -> T:
        return choices[int(self._random() * len(choices))]

    def noise(self, sd: float) -> float:
        return NormalDist(0, sd).inv_cdf(self.between(0.005, 0.995))

    def either_way(self, low: float, high: float, places: int) -> float:
        return self.pick((-1, 1)) * self.between(low, high, places)


def notebook(degrees: float) -> float:
    """To a tenth of a minute."""
    return round(degrees * 600) / 600


@dataclass(frozen=True)
class Scene:
    """`truth` and `dr` are for `time`, which is UT."""

    time: datetime
    truth: Position
    dr: Position
    course: float
    speed_kn: float
    settings: Settings
    feet: bool = False

    @classmethod
    def draw(cls, dice: Dice, sun_deg: tuple[float, float] = _TWILIGHT_DEG, northern: bool = False) -> "Scene":
        """A moment when the Sun's altitude is in this range; by default, twilight."""
        while True:
            south, north, west, east = dice.pick([sea for sea in _SEAS if sea[0] > 15 or not northern])
            dr = Position(notebook(dice.between(south, north)), notebook(dice.between(west, east)))
            first, days = (2020, 3650) if dice.style.year is None else (dice.style.year, 360)
            start = datetime(first, 1, 1 if dice.style.year is None else 3, tzinfo=UTC)
            day = start + timedelta(days=dice.between(0, days, 0), seconds=dice.between(0, 299, 0))
            offsets = np.arange(0, 86400, 300.0)
            sun = topocentric(places_at(["Sun"] * len(offsets), to_seconds(day) + offsets, 0.0), *dr)[0]
            if moments := offsets[(sun_deg[0] < sun) & (sun < sun_deg[1])].tolist():
                break
        settings = Settings(
            ic_arcmin=dice.either_way(0.6, 3.0, 1),
            eye_m=dice.between(3, 24, 1),
            zd_h=nautical_zone(dr.lon),
            watch_s=dice.either_way(4, 50, 0),
            dut1_s=0.0,
        )
        if dice.style.feet:
            settings = replace(settings, eye_m=round(settings.eye_m / FOOT_M) * FOOT_M)
        truth = toward(dr, dice.between(0, 360), dice.between(4, 12))
        return cls(
            day + timedelta(seconds=dice.pick(moments)),
            truth,
            dr,
            dice.between(0, 71, 0) * 5,
            dice.between(6, 20, 0),
            settings,
            dice.style.feet,
        )

    @property
    def eye(self) -> str:
        return f"{self.settings.eye_m / FOOT_M:.0f} ft" if self.feet else f"{self.settings.eye_m:g} m"

    def track(self, true: bool = False) -> Track:
        return Track([(self.time, self.truth if true else self.dr)], [Leg(self.time, self.course, self.speed_kn)])

    def sky(self) -> list[Expected]:
        return expect(BODIES, self.time, self.track(), self.settings)

    def shoot(self, body: str, after_s: float = 0.0, error_arcmin: float = 0.0, limb: Limb = "lower") -> Sight:
        time = self.time + timedelta(seconds=after_s)
        hs = notebook(expect([body], time, self.track(true=True), self.settings, limb)[0].hs + error_arcmin / 60)
        watch = time - timedelta(seconds=self.settings.zd_h * 3600 + self.settings.watch_s)
        return Sight(watch, body, hs, limb=limb if body in WITH_LIMBS else None, settings=self.settings)

    def round(self, *sights: Sight) -> Round:
        return Round(sights, self.track())

    def on_ut(self) -> "Scene":
        """With a watch that keeps UT exactly, for a problem that is not about time."""
        return replace(self, settings=replace(self.settings, zd_h=0.0, watch_s=0.0))

    def departure_cells(self) -> dict[str, str]:
        place = {"lat": as_typed(format_lat(self.dr.lat)), "lon": as_typed(format_lon(self.dr.lon))}
        return {**place, "course": f"{self.course:03.0f}", "speed": f"{self.speed_kn:g}"}

    def rows(self, *sights: Sight) -> list[dict[str, str]]:
        """As a sight file. The first sight is at `time`."""
        settings = self.settings
        rows = [
            {
                "time": format_time(s.time),
                "body": s.body,
                "limb": s.limb or "",
                "ho" if s.hs is None else "hs": as_typed(format_dm(s.reading)),
            }
            for s in sights
        ]
        figures = {
            "ic": settings.ic_arcmin,
            "eye": settings.eye_m,
            "zd": settings.zd_h,
            "watch": settings.watch_s,
            "dut1": 0,
        }
        rows[0] |= {name: f"{value:zg}" for name, value in figures.items()} | self.departure_cells()
        rows[0] |= {"eye": self.eye} if self.feet else {}
        return rows

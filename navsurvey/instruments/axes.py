"""The three axis errors of a theodolite (Taya, 1959).

A pointing is its two circle readings, in degrees. The zenith reading is over 180° in face two.
"""

from dataclasses import dataclass, field
from math import atan2, cos, degrees, hypot, radians, sin, tan

from navsurvey.core.angles import Angle, wrap_180, wrap_360
from navsurvey.core.chain import Correction

OWN_ERRORS = ("collimation", "trunnion", "vertical_index")


def face_of(zenith_deg: float) -> int:
    return 2 if zenith_deg > 180 else 1


def elevation_of(zenith_deg: float) -> float:
    """The elevation that a zenith reading in either face stands for."""
    return zenith_deg - 270 if zenith_deg > 180 else 90 - zenith_deg


@dataclass(frozen=True)
class AxisErrors:
    """In arcseconds, with the signs of reading minus truth in face one: Δθ = α cos θ tan φ − β tan φ + γ sec φ."""

    collimation: float = 0.0
    """γ."""
    trunnion: float = 0.0
    """β."""
    vertical_index: float = 0.0
    """How much too great the zenith reading is."""
    tilt: float = 0.0
    """α, of the vertical axis. It belongs to one setting-up, not to the instrument."""
    tilt_toward_deg: float = 0.0
    """The circle reading, in face one, toward which the top of the axis leans."""
    measured: frozenset[str] = field(default=frozenset(), compare=False)
    """Those that are known to be as given. Any other that is zero has simply not been measured."""

    @property
    def own(self) -> dict[str, float]:
        """The measured errors that belong to the instrument, and not to this setting-up."""
        return {name: getattr(self, name) for name in OWN_ERRORS if name in self.measured}

    def unmeasured(self, *names: str) -> list[str]:
        return [name for name in names if not getattr(self, name) and name not in self.measured]

    def _angles(self, direction_deg: float, zenith_deg: float) -> tuple[float, float]:
        """The paper's θ and φ, in radians. In face two, φ has passed through the zenith."""
        return radians(direction_deg - self.tilt_toward_deg - 90), radians(90 - zenith_deg + self.vertical_index / 3600)

    def true_pointing(self, direction_deg: float, zenith_deg: float) -> tuple[float, float]:
        """The direction and elevation of the line of sight, by the exact rotation of the paper's equation 2."""
        alpha, beta, gamma = (radians(error / 3600) for error in (self.tilt, self.trunnion, self.collimation))
        theta, phi = self._angles(direction_deg, zenith_deg)
        along_trunnion = sin(gamma) * cos(beta) - cos(gamma) * sin(phi) * sin(beta)
        ahead, up = cos(gamma) * cos(phi), sin(gamma) * sin(beta) + cos(gamma) * sin(phi) * cos(beta)
        x, y = along_trunnion * cos(theta) - ahead * sin(theta), along_trunnion * sin(theta) + ahead * cos(theta)
        x, z = x * cos(alpha) + up * sin(alpha), up * cos(alpha) - x * sin(alpha)
        return wrap_360(degrees(atan2(-x, y)) + self.tilt_toward_deg + 90), degrees(atan2(z, hypot(x, y)))

    def first_order(self, direction_deg: float, zenith_deg: float) -> tuple[float, float, float, float]:
        """Reading minus truth in arcseconds: in direction from γ, β and α, then in the zenith reading from α."""
        theta, phi = self._angles(direction_deg, zenith_deg)
        secant = 1 / (cos(phi) or 1e-12)
        return (
            self.collimation * secant,
            -self.trunnion * tan(phi),
            self.tilt * cos(theta) * tan(phi),
            self.tilt * sin(theta),
        )

    def direction_steps(self, direction_deg: float, zenith_deg: float) -> list[Correction]:
        """The first-order terms, and a last that makes their sum exact."""
        gamma, beta, alpha, _ = self.first_order(direction_deg, zenith_deg)
        true = self.true_pointing(direction_deg, zenith_deg)[0]
        exact = wrap_180(true + 180 * (face_of(zenith_deg) - 1) - direction_deg) * 3600
        return _steps(
            ("Collimation", -gamma, f"γ sec φ, γ = {self.collimation:.1f}″"),
            ("Trunnion", -beta, f"β tan φ, β = {self.trunnion:.1f}″"),
            ("Axis tilt", -alpha, f"α cos θ tan φ, α = {self.tilt:.1f}″"),
            ("Second order", exact + gamma + beta + alpha, "the exact rotation less the above"),
        )

    def zenith_steps(self, direction_deg: float, zenith_deg: float) -> list[Correction]:
        """What to add to the zenith reading, in its own face."""
        alpha = self.first_order(direction_deg, zenith_deg)[3]
        elevation = self.true_pointing(direction_deg, zenith_deg)[1]
        exact = ((90 - elevation if face_of(zenith_deg) == 1 else 270 + elevation) - zenith_deg) * 3600
        return _steps(
            ("Vertical index", -self.vertical_index, f"face {face_of(zenith_deg)}"),
            ("Axis tilt", -alpha, f"α sin θ, α = {self.tilt:.1f}″"),
            ("Second order", exact + self.vertical_index + alpha, "the exact rotation less the above"),
        )


def _steps(*terms: tuple[str, float, str]) -> list[Correction]:
    return [Correction(name, Angle.from_seconds(size), basis) for name, size, basis in terms if abs(size) > 1e-6]

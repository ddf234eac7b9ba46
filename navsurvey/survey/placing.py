"""Candidate places for one point, from what is measured to points already placed. Places are complex numbers."""

from cmath import phase, rect
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations
from math import pi, remainder, sqrt, tau

_LEAST_CUT = 0.003  # the sine of the angle at which two rays may cross
_MOST_OF_A_KIND = 6


@dataclass
class Clues:
    rays: list[tuple[complex, float]] = field(default_factory=list)
    """A known point, and the bearing from it."""
    circles: list[tuple[complex, float]] = field(default_factory=list)
    """A known point, and the distance from it."""
    fans: list[list[tuple[complex, float]]] = field(default_factory=list)
    """Known points with their directions from the new one, on a circle whose zero is unknown."""

    def misfit(self, place: complex) -> float:
        """How badly a place fits: the root sum of squares, in radians and in parts of the distance."""
        misses = [remainder(phase(place - origin) - bearing, tau) for origin, bearing in self.rays]
        misses += [abs(place - centre) / radius - 1 for centre, radius in self.circles]
        for (first, zero), *others in self.fans:
            misses += [remainder(phase(to - place) - phase(first - place) - turn + zero, tau) for to, turn in others]
        return sqrt(sum(miss * miss for miss in misses))

    def places(self) -> list[complex]:
        """None if the clues are too few; two if they fit two places about as well; otherwise the best."""
        polar = [
            origin + rect(radius, bearing)
            for origin, bearing in self.rays
            for centre, radius in self.circles
            if centre == origin
        ]
        known = [origin for origin, _ in self.rays + self.circles] + [to for fan in self.fans for to, _ in fan]
        found = [place for place in polar or self._crossings() if min(abs(place - other) for other in known) > 1e-4]
        if not found:
            return []
        (least, _, best), *others = sorted((self.misfit(place), n, place) for n, place in enumerate(found))
        reach = min(abs(best - other) for other in known)
        rivals = [
            place for misfit, _, place in others if abs(place - best) > 0.05 * reach and misfit < 2 * least + 1e-3
        ]
        return [best, *rivals[:1]] if not polar else [best]

    def _crossings(self) -> Iterator[complex]:
        rays, circles = self.rays[:_MOST_OF_A_KIND], self.circles[:_MOST_OF_A_KIND]
        # The angle between two known points puts the new one on a circle through them.
        for fan in self.fans:
            for (a, first), (b, second) in combinations(fan[:4], 2):
                if a != b and abs(remainder(second - first, pi)) > _LEAST_CUT:
                    turn = rect(1, 2 * (second - first))
                    centre = (a * turn - b) / (turn - 1)
                    circles.append((centre, abs(a - centre)))
        for (a, first), (b, second) in combinations(rays, 2):
            if abs(cut := rect(1, first - second).imag) > _LEAST_CUT:
                yield a + rect(((b - a) * rect(1, -second)).imag / cut, first)
        for (a, first), (b, second) in combinations(circles, 2):
            if (apart := abs(b - a)) > 1e-6:
                along = (first**2 - second**2 + apart**2) / (2 * apart)
                across = sqrt(max(first**2 - along**2, 0.0))
                yield from (a + complex(along, side * across) * (b - a) / apart for side in (1, -1))
        for origin, bearing in rays:
            for centre, radius in circles:
                seen = (centre - origin) * rect(1, -bearing)
                half = sqrt(max(radius**2 - seen.imag**2, 0.0))
                yield from (origin + rect(far, bearing) for far in (seen.real - half, seen.real + half) if far > 0)

"""Where to begin iterating when a round has charted marks, whose lines curve too much to start far off."""

import numpy as np

from navsurvey.celestial.fix.model import POSITION_ONLY, RoundModel, state_at
from navsurvey.core.angles import Position
from navsurvey.core.errors import AdjustmentError
from navsurvey.core.sphere import distance_bearing, toward
from navsurvey.core.times import from_seconds

_RINGS_NM = np.geomspace(0.03, 100, 30)
_SPOKES, _REFINED = 36, 8
SAME_PLACE_NM = 0.02


def coastal_starts(model: RoundModel, dr: Position | None) -> list[Position]:
    """The places that fit best, found by searching round a mark; between equals, the nearer to the DR first."""
    first = next(mark for mark in model.round.marks if not mark.excluded)
    centre = model.round.track.run_on(first.at, first.utc, from_seconds(model.time_s))
    places = [toward(centre, 360 * spoke / _SPOKES + 3, ring) for ring in _RINGS_NM for spoke in range(_SPOKES)]
    lat, lon = np.array(places).T
    cost = np.zeros(len(places))
    for row, mark in enumerate(model.round.marks, model.sight_count):
        misfit, north, east = mark.linearised(*model.round.track.carry(lat, lon, model.time_s, model.times_s[row]))
        # The mesh is coarse far out, so a miss is measured in the mesh's own size.
        cost += model.offered[row] * np.minimum(
            np.abs(misfit) / (np.hypot(north, east) + 1e-9) / np.repeat(_RINGS_NM, _SPOKES), 1.0
        )
    trials = [places[index] for index in np.argsort(cost)[: 4 * _REFINED : 4 if len(model.labels) > 2 else 2].tolist()]
    found: list[tuple[float, Position]] = []
    for trial in [dr, *trials] if dr else trials:
        try:
            solution = model.solve(model.offered, state_at(trial), POSITION_ONLY, tolerance=0.01)
        except AdjustmentError:
            continue
        if all(distance_bearing(solution.position, other)[0] > SAME_PLACE_NM for _, other in found):
            away = 0.1 * np.log1p(distance_bearing(dr, solution.position)[0]) if dr else 0.0
            found.append((solution.chi_square + away, solution.position))
    return [position for _, position in sorted(found)] or [dr or trials[0]]

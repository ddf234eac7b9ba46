"""Where to begin iterating, with no need of a DR and little regard for a slip."""

import numpy as np

from navsurvey.celestial.fix.model import RoundModel, azimuths, position_of
from navsurvey.core.angles import Position
from navsurvey.core.arrays import Bools, Floats, Ints
from navsurvey.core.sphere import altitude_azimuth, circle_crossings, separation

_MOST_CROSSED, _MOST_SCORED = 14, 100
_GATE_ARCMIN = 10.0


def best_crossing(model: RoundModel, dr: Position | None, speed_doubt_kn: float) -> Position:
    """The crossing of two circles that most runs pass near; between equals, the one nearer the DR."""
    runs = model.runs_in(model.offered)
    rows, weight = np.concatenate(runs), np.concatenate([np.full(len(run), 1 / len(run)) for run in runs])
    # Work at the middle of the round, so that one wild time does not carry every circle far.
    middle_s = float(np.median(model.times_s[rows]))
    crossed = rows[_spread(len(rows), _MOST_CROSSED)]
    first, second = np.triu_indices(len(crossed), 1) if len(crossed) > 1 else np.zeros((2, 1), dtype=np.intp)
    lat, lon = _crossings(model, crossed[first], crossed[second], middle_s)

    scored = _spread(len(rows), _MOST_SCORED)
    rows, weight = rows[scored], weight[scored]
    misfit = model.observed.ho_on_sphere[rows] - _altitudes(model, lat[:, None], lon[:, None], middle_s, rows)
    gate = _GATE_ARCMIN + speed_doubt_kn * np.abs(model.times_s[rows] - middle_s) / 3600
    cost = np.log1p(np.minimum(np.abs(misfit) * 60 / gate, 10.0) ** 2) @ weight
    lat, lon = model.round.track.carry(lat, lon, middle_s, model.time_s)
    if dr is not None:
        cost += 0.02 * np.log1p(separation(*dr, lat, lon) ** 2)
    return Position(float(lat[cost.argmin()]), float(lon[cost.argmin()]))


def _spread(count: int, most: int) -> Ints:
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)


def _altitudes(model: RoundModel, lat: Floats, lon: Floats, time_s: float, rows: Ints) -> Floats:
    at = model.observed.places
    then = model.round.track.carry(lat, lon, time_s, model.times_s[rows])
    return altitude_azimuth(*then, at.gha[rows], at.dec[rows])[0]


def _crossings(model: RoundModel, first: Ints, second: Ints, time_s: float) -> tuple[Floats, Floats]:
    """Both crossings of each pair of sights, with each circle's radius changed for the ship's run."""
    at, count = model.observed.places, len(first)
    rows = np.array([np.tile(first, 2), np.tile(second, 2)])
    centre_lat, centre_lon, radius = at.dec[rows], -at.gha[rows], 90 - model.observed.ho_on_sphere[rows]
    own_side = np.concatenate([np.arange(count), np.arange(count) + 3 * count])
    run = np.zeros(rows.shape)
    hours = np.abs(model.times_s[rows] - time_s).max() / 3600
    for remaining in range(2 if model.round.track.top_speed_kn * hours > 5 else 0, -1, -1):
        circles = [(centre_lat[k], centre_lon[k], radius[k] + run[k]) for k in (0, 1)]
        lat, lon = (both[own_side] for both in circle_crossings(*circles))
        if remaining:
            run = _altitudes(model, lat, lon, time_s, rows) - 90 + separation(lat, lon, centre_lat, centre_lon)
    return lat, lon


def twin_crossing(model: RoundModel, used: Bools, state: Floats, design: Floats) -> Position:
    """Where the two circles that cut best at a position meet again. Any second answer lies near there."""
    rows = np.flatnonzero(used)
    directions = np.radians(azimuths(design[rows]))
    second = np.abs(np.sin(directions - directions[0])).argmax()
    pair = rows[[np.abs(np.sin(directions - directions[second])).argmax(), second]]
    here, at = position_of(state), model.observed.places
    radius = separation(*here, at.dec[pair], -at.gha[pair])
    lat, lon = circle_crossings(*((at.dec[pair][[k]], -at.gha[pair][[k]], radius[[k]]) for k in (0, 1)))
    far = separation(*here, lat, lon).argmax()
    return Position(float(lat[far]), float(lon[far]))

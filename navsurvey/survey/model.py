"""A network as a model for the core's adjustment. The unknowns are coordinates and the zeros of circles."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from navsurvey.core.adjustment import design_matrix
from navsurvey.core.arrays import Floats, Ints
from navsurvey.core.errors import InputError
from navsurvey.survey.layout import Freedom, Layout
from navsurvey.survey.network import Network, Observation
from navsurvey.survey.starting import starting_heights, starting_places

_KINDS = {kind: code for code, kind in enumerate(("direction", "angle", "azimuth", "distance", "dh", "x", "y", "z"))}
_DIRECTION, _ANGLE, _AZIMUTH, _DISTANCE, _DH, _X = range(6)
_SAME_PLACE_M = 1e-6


def wrap_pi(radians: Floats) -> Floats:
    return (radians + np.pi) % (2 * np.pi) - np.pi


class Equations:
    """Some observations as arrays."""

    def __init__(self, observations: Sequence[Observation], index: dict[str, int], circles: dict[int, int]) -> None:
        self.observations = observations
        rows = [
            (_KINDS[o.kind], index[o.at], index.get(o.to, 0), index.get(o.back, 0), circles.get(o.circle, 0))
            for o in observations
        ]
        self.kind, self.at, self.to, self.back, self.circle = np.array(rows, dtype=np.intp).reshape(-1, 5).T
        self.values = np.array([o.value for o in observations], dtype=float)


class NetworkModel:
    """The state is each point's x, y and z, then each circle's zero; `column` gives the unknown for each, or −1."""

    def __init__(self, network: Network, layout: Layout) -> None:
        self.network, self.layout = network, layout
        used = [observation for observation in network.observations if not observation.excluded]
        held = [*network.held, *layout.nominal_ranges()]
        self.index = {name: number for number, name in enumerate(dict.fromkeys(layout.plane + layout.level))}
        stations = {o.circle: o.at for o in used if o.kind == "direction"}
        self.circles = {circle: 3 * len(self.index) + number for number, circle in enumerate(stations)}
        self.used, self.held = self.equations(used), self.equations(held)

        self._state = np.zeros(3 * len(self.index) + len(stations))
        unknown = np.arange(len(self._state)) >= 3 * len(self.index)
        for name, place in starting_places(
            network, used + held, layout.plane, layout.unanchored, layout.warnings
        ).items():
            at = 3 * self.index[name]
            self._state[at : at + 2], unknown[at : at + 2] = (
                (place.real, place.imag * network.sense),
                network.points[name].plane != "fixed",
            )
        for name, height in starting_heights(
            network, [o for o in used + held if o.kind in ("dh", "z")], layout.level
        ).items():
            at = 3 * self.index[name] + 2
            self._state[at], unknown[at] = height, network.points[name].height != "fixed"
        self._unknown = np.flatnonzero(unknown)
        self.column: Ints = np.where(unknown, np.cumsum(unknown) - 1, -1)
        labels = [f"{what} {name}" for name in self.index for what in ("point", "point", "the height of")]
        labels += [f"the directions at {station}" for station in stations.values()]
        self.names = [labels[place] for place in self._unknown.tolist()]
        self._start_circles()
        self.start = self._state[self._unknown]
        self._datum = [row for freedom in layout.freedoms for row in self._datum_rows(freedom)]

    def equations(self, observations: Sequence[Observation]) -> Equations:
        return Equations(observations, self.index, self.circles)

    def _start_circles(self) -> None:
        rows = self.used.kind == _DIRECTION
        misfit = self.evaluate(self._state[self._unknown], self.used)[0][rows] - self.used.values[rows]
        sines, cosines = (np.bincount(self.used.circle[rows], f(misfit), len(self._state)) for f in (np.sin, np.cos))
        self._state[3 * len(self.index) :] = np.arctan2(sines, cosines)[3 * len(self.index) :]

    def state(self, unknowns: Floats) -> Floats:
        state = self._state.copy()
        state[self._unknown] = unknowns
        return state

    def evaluate(self, unknowns: Floats, equations: Equations) -> tuple[Floats, Any]:
        """The computed values, with angles brought next to the observed, and their derivatives."""
        state, kind, network = self.state(unknowns), equations.kind, self.network
        computed = np.zeros(len(kind))
        entries: list[tuple[Ints, Ints, Floats]] = []

        def line(rows: Ints, far_end: Ints) -> tuple[Ints, Ints, Floats, Floats, Floats]:
            at, to = 3 * equations.at[rows], 3 * far_end[rows]
            dx, dy = state[to] - state[at], state[to + 1] - state[at + 1]
            length = np.hypot(dx, dy)
            if (length < _SAME_PLACE_M).any():
                first = equations.observations[rows[length.argmin()]]
                other = first.to if far_end is equations.to else first.back
                raise InputError(
                    f"{first.place}, {first}: points {first.at} and {other} are in the same place; correct their "
                    "coordinates."
                )
            return at, to, dx, dy, length

        def depends(rows: Ints, at: Ints, to: Ints, by_x: Floats, by_y: Floats) -> None:
            entries.extend([(rows, to, by_x), (rows, to + 1, by_y), (rows, at, -by_x), (rows, at + 1, -by_y)])

        for rows, far_end, sign in (
            (kind <= _AZIMUTH, equations.to, network.sense),
            (kind == _ANGLE, equations.back, -network.sense),
        ):
            at, to, dx, dy, length = line(chosen := np.flatnonzero(rows), far_end)
            computed[chosen] += sign * np.arctan2(dy, dx)
            depends(chosen, at, to, -sign * dy / length**2, sign * dx / length**2)
        at, to, dx, dy, length = line(chosen := np.flatnonzero(kind == _DISTANCE), equations.to)
        computed[chosen] = length / network.scale
        depends(chosen, at, to, dx / length / network.scale, dy / length / network.scale)
        for rows, places, sign in (
            (kind == _DIRECTION, equations.circle, -1),
            (kind == _DH, 3 * equations.to + 2, 1),
            (kind == _DH, 3 * equations.at + 2, -1),
            (kind >= _X, 3 * equations.at + kind - _X, 1),
        ):
            computed[rows] += sign * state[places[rows]]
            entries.append((np.flatnonzero(rows), places[rows], np.full(rows.sum(), float(sign))))
        computed[kind == _AZIMUTH] += network.azimuth_of_x
        computed = np.where(kind <= _AZIMUTH, equations.values + wrap_pi(computed - equations.values), computed)
        row, place, value = (np.concatenate(part) for part in zip(*entries, strict=True))
        moves = self.column[place] >= 0
        return computed, design_matrix(row[moves], self.column[place][moves], value[moves], (len(kind), len(unknowns)))

    def _datum_rows(self, freedom: Freedom) -> list[Floats]:
        """The datum points shift least when their shifts have no part along any free motion."""
        at = 3 * np.array([self.index[name] for name in freedom.datum])
        centre = [3 * self.index[freedom.pivot]] if freedom.pivot else at
        x, y = (self._state[at + axis] - self._state[np.add(centre, axis)].mean() for axis in (0, 1))
        motions = {"x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1), "turn": (-y, x, 0), "scale": (x, y, 0)}
        rows = np.zeros((len(freedom.motions), len(self._state)))
        for row, motion in zip(rows, freedom.motions, strict=True):
            row[at], row[at + 1], row[at + 2] = motions[motion]
        return list(rows[:, self._unknown])

    @property
    def conditioned(self) -> bool:
        return bool(self._datum or self.held.observations)

    def conditions(self, unknowns: Floats) -> tuple[Floats, Floats]:
        """The held values, then the datum."""
        computed, design = self.evaluate(unknowns, self.held)
        datum = np.array(self._datum).reshape(-1, len(unknowns))
        gradients = design if isinstance(design, np.ndarray) else design.toarray()
        if len(gradients) and not gradients.any(axis=1).all():
            idle = self.held.observations[int(gradients.any(axis=1).argmin())]
            raise InputError(f"{idle.place}, {idle}: is held, but its points are fixed already; remove it.")
        return np.concatenate([computed - self.held.values, datum @ (unknowns - self.start)]), np.vstack(
            [gradients, datum]
        )

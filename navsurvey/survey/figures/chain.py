"""A chain of triangles between two known sides."""

from cmath import phase, rect
from dataclasses import replace
from itertools import pairwise
from math import log10, pi, remainder, sin, tau
from typing import NamedTuple

import numpy as np

from navsurvey.core.arrays import Floats
from navsurvey.survey.figures.conditions import Unit, Worksheet, as_filed, by_conditions, observed, place
from navsurvey.survey.solution import Survey


class _Triangle(NamedTuple):
    """It turns about `pivot`, from the side to `old` to the side to `new`.

    Its angles, by index, are `a` opposite the old side, `b` opposite the new, and `c` at the pivot.
    """

    pivot: str
    old: str
    new: str
    a: int
    b: int
    c: int
    hand: int


def _known_sides(survey: Survey, triangle: frozenset[str]) -> list[frozenset[str]]:
    network = survey.network
    held = [frozenset(o.points) for o in network.held if o.kind == "distance"]
    sides = (triangle - {corner} for corner in sorted(triangle))
    return [side for side in sides if side in held or all(network.points[name].plane == "fixed" for name in side)]


def _strip(survey: Survey) -> list[_Triangle]:
    """The triangles in order from the first known side; empty if they form no chain."""
    corners: dict[frozenset[str], dict[str, int]] = {}
    for number, o in enumerate(survey.network.observations):
        if o.kind != "angle" or not 0 < o.value < pi:
            return []
        corners.setdefault(frozenset(o.points), {})[o.at] = number
    ends = [(t, side) for t in corners for side in _known_sides(survey, t)]
    if (
        len(ends) != 2
        or 3 * len(corners) != len(survey.network.observations)
        or any(len(c) != 3 for c in corners.values())
    ):
        return []
    (triangle, side), last_side = ends[0], ends[1][1]
    strip: list[_Triangle] = []
    while True:
        angles = corners.pop(triangle)
        onward = [other for other in corners if len(other & triangle) == 2]
        following = onward[0] & triangle if onward else last_side
        if len(onward) > 1 or len(side & following) != 1 or not following < triangle or bool(onward) != bool(corners):
            return []
        (pivot,), (old,), (new,) = side & following, side - following, following - side
        turn = phase((place(survey, new) - place(survey, pivot)) / (place(survey, old) - place(survey, pivot)))
        strip.append(_Triangle(pivot, old, new, angles[new], angles[old], angles[pivot], 1 if turn > 0 else -1))
        if not onward:
            return strip
        triangle, side = onward[0], following


def _carried(survey: Survey, strip: list[_Triangle], values: Floats) -> dict[str, complex]:
    """The stations, by the sine rule from the first side."""
    places = {name: place(survey, name) for name in strip[0][:2]}
    for t in strip:
        ratio = rect(sin(values[t.b]) / sin(values[t.a]), t.hand * values[t.c])
        places[t.new] = places[t.pivot] + (places[t.old] - places[t.pivot]) * ratio
    return places


def _closing(survey: Survey, strip: list[_Triangle], values: Floats) -> list[float]:
    """The last side's misclosure in log length, direction, x and y."""
    places, (pivot, _, new, *_) = _carried(survey, strip, values), strip[-1]
    ratio = (places[new] - places[pivot]) / (place(survey, new) - place(survey, pivot))
    gap = places[pivot] - place(survey, pivot)
    return [log10(abs(ratio)), remainder(phase(ratio), tau), gap.real, gap.imag * survey.network.sense]


def triangle_chain(survey: Survey) -> Worksheet | None:
    if not (strip := _strip(survey)) or (closings := survey.dof - len(strip)) not in (1, 2, 4):
        return None
    last = strip[-1]
    names: list[tuple[str, Unit]] = [
        (f"Triangle {n} ({' '.join(t[:3])}) − 180°", "angle") for n, t in enumerate(strip, 1)
    ]
    names += [
        (f"Side {last.pivot}–{last.new}", "log"),
        ("Its direction", "angle"),
        (f"x of {last.pivot}", "length"),
        (f"y of {last.pivot}", "length"),
    ]

    def misclosures(values: Floats) -> list[float]:
        return [values[[t.a, t.b, t.c]].sum() - pi for t in strip] + _closing(survey, strip, values)[:closings]

    sheet = by_conditions(survey, "Chain of triangles", names[: survey.dof], misclosures)
    labels = {
        index: f"{letter}{n}"
        for n, t in enumerate(strip, 1)
        for letter, index in zip("abc", (t.a, t.b, t.c), strict=True)
    }
    stepwise = _stepwise(survey, strip, closings)
    stations = _stepwise_stations(survey, strip, stepwise) if closings == 4 else []
    return replace(
        sheet,
        customary=("Stepwise", stepwise - observed(survey)),
        stations=stations,
        labels=[labels[n] for n in range(len(labels))],
    )


def _stepwise(survey: Survey, strip: list[_Triangle], closings: int) -> Floats:
    """The customary adjustment: triangles, direction and side in turn, each sharing its error evenly."""
    values = observed(survey)
    a, b, c, hand = np.array([t[3:] for t in strip]).T
    values[np.array([a, b, c])] -= (values[a] + values[b] + values[c] - pi) / 3
    if closings > 1:
        share = _closing(survey, strip, values)[1] / len(strip) * hand
        values[c] -= share
        values[np.array([a, b])] += share / 2
    share = _closing(survey, strip, values)[0] * np.log(10) / (1 / np.tan(values[a]) + 1 / np.tan(values[b])).sum()
    values[a] += share
    values[b] -= share
    return values


def _stepwise_stations(survey: Survey, strip: list[_Triangle], values: Floats) -> list[tuple[str, complex, complex]]:
    """The last customary step: the gap in coordinates is shared along the sides that lead there, by their length."""
    places, route = _carried(survey, strip, values), list(dict.fromkeys(t.pivot for t in strip))
    run = np.cumsum([abs(places[to] - places[at]) for at, to in pairwise(route)]).tolist()
    gap = places[route[-1]] - place(survey, route[-1])
    return [
        (name, as_filed(survey, place(survey, name)), as_filed(survey, places[name] - gap * far / run[-1]))
        for name, far in zip(route[1:], run, strict=True)
    ]

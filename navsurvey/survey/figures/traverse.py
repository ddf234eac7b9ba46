"""Closed and connecting traverses, with the compass rule beside the rigorous result."""

from cmath import phase
from dataclasses import replace
from itertools import pairwise
from math import pi, remainder, tau

import numpy as np
from numpy.typing import NDArray

from navsurvey.core.angles import ARCSEC_PER_RADIAN
from navsurvey.core.arrays import Floats
from navsurvey.survey.figures.conditions import Unit, Worksheet, as_filed, by_conditions, observed, place
from navsurvey.survey.network import Observation
from navsurvey.survey.solution import Survey


def _route(survey: Survey) -> tuple[list[str], list[int]]:
    """The stations in order and the distance for each leg; empty unless the legs form one path or loop."""
    legs = {number: o for number, o in enumerate(survey.network.observations) if o.kind == "distance"}
    ends = [name for o in legs.values() for name in o.points]
    if len(legs) < 2 or max(map(ends.count, ends)) > 2:
        return [], []
    route, order = [next((name for name in ends if ends.count(name) == 1), ends[0])], []
    while (number := next((n for n, o in legs.items() if route[-1] in o.points), None)) is not None:
        leg = legs.pop(number)
        route.append(leg.to if leg.at == route[-1] else leg.at)
        order.append(number)
    return ([], []) if legs else (route, order)


def _turn(survey: Survey, at: str, back: str | None, ahead: str | None) -> tuple[int, int, Observation] | None:
    """The angle at a station, and 1 if it is measured from `back` to `ahead` or −1 if the other way."""
    for number, o in enumerate(survey.network.observations):
        for sign, first, second in ((1, o.back, o.to), (-1, o.to, o.back)):
            if o.kind == "angle" and o.at == at and back in (None, first) and ahead in (None, second):
                return number, sign, o
    return None


def _adjusted_bearing(survey: Survey, turn: tuple[int, int, Observation], leg: complex, leaving: bool) -> float:
    """The known bearing at an end of the traverse, which the adjusted leg and angle must agree with."""
    number, sign, o = turn
    angle = o.value + (survey.observations[number].correction or 0.0) / ARCSEC_PER_RADIAN
    return phase(leg) + (pi + sign * angle) * (-1 if leaving else 1)


def traverse(survey: Survey) -> Worksheet | None:
    route, legs = _route(survey)
    if not route:
        return None
    closed, scale = route[0] == route[-1], survey.network.scale
    vectors = [place(survey, to) - place(survey, at) for at, to in pairwise(route)]
    inner = [_turn(survey, at, back, ahead) for back, at, ahead in zip(route, route[1:], route[2:], strict=False)]
    opening = None if closed else _turn(survey, route[0], None, route[1])
    closing = _turn(survey, route[-1], route[-2], route[1] if closed else None)
    if None in inner or not (opening or (closed and closing)):
        return None
    turns = [turn for turn in (opening, *inner, closing) if turn]
    angles, signs = np.array([turn[:2] for turn in turns]).T
    start = _adjusted_bearing(survey, opening, vectors[0], leaving=True) if opening else phase(vectors[0])
    end = start if closed or not closing else _adjusted_bearing(survey, closing, vectors[-1], leaving=False)

    def run(values: Floats) -> tuple[float, NDArray[np.complex128]]:
        """The angular misclosure, and each leg."""
        bearings = start + np.cumsum([0.0, *(pi + signs * values[angles])])
        along = bearings[1:] if opening else bearings
        return remainder(bearings[-1] - end, tau), values[legs] * scale * np.exp(1j * along[: len(legs)])

    def misclosures(values: Floats) -> list[float]:
        angular, steps = run(values)
        gap = complex(steps.sum()) - sum(vectors)
        return [angular] * bool(closing) + [gap.real, gap.imag * survey.network.sense]

    names: list[tuple[str, Unit]] = [
        ("The closing direction", "angle"),
        ("The sum of Δx", "length"),
        ("The sum of Δy", "length"),
    ]
    sheet = by_conditions(survey, f"{'Closed' if closed else 'Connecting'} traverse", names[not closing :], misclosures)
    values = observed(survey)
    values[angles] -= signs * run(values)[0] / len(angles) * bool(closing)
    steps = run(values)[1]
    compass = steps - (steps.sum() - sum(vectors)) * np.abs(steps) / np.abs(steps).sum()
    methods = zip(pairwise(route), vectors, compass.tolist(), strict=True)
    return replace(sheet, legs=[("–".join(ends), as_filed(survey, a), as_filed(survey, b)) for ends, a, b in methods])

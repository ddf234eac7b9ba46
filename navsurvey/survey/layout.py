"""What is unknown in a network and what holds it in place, with its faults named before any arithmetic."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from navsurvey.core.errors import InputError, listed, quoted, suggestion
from navsurvey.survey.network import ANGULAR, LEVELLED, Network, Observation

NOMINAL_RANGE_M = 1000.0
_LEAST_SD, _MOST_SD = 1e-14, 1e9


@dataclass(frozen=True)
class Freedom:
    """A part of the network that the observations leave free to move, and the points that will hold it."""

    motions: list[str]
    """Of `x`, `y`, `turn`, `scale` and `z`."""
    datum: list[str]
    pivot: str | None = None
    """The one known point, about which it turns."""


@dataclass
class Layout:
    """`plane` and `level` list the points that take part in each."""

    plane: list[str] = field(default_factory=list)
    level: list[str] = field(default_factory=list)
    sighted: dict[str, str] = field(default_factory=dict)
    """Marks whose direction alone is found, each with the one station that sees it."""
    freedoms: list[Freedom] = field(default_factory=list)
    unanchored: set[str] = field(default_factory=set)
    """The points of each plane part that has fewer than two known points."""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def nominal_ranges(self) -> list[Observation]:
        """Held distances that give each sighted mark a place, and affect nothing else."""
        return [Observation("distance", at, mark, NOMINAL_RANGE_M, 0.0, "") for mark, at in self.sighted.items()]


def lay_out(network: Network) -> Layout:
    """Raises `InputError`, naming the point or observation, for a network that cannot be adjusted."""
    used = [observation for observation in network.observations if not observation.excluded]
    if not used:
        raise InputError("there are no observations to adjust; add some.")
    _check_observations(used, network.held)
    layout = Layout()
    plane = [o for o in (*used, *network.held) if o.kind not in LEVELLED]
    level = [o for o in (*used, *network.held) if o.kind in LEVELLED]
    uses = Counter(name for observation in plane for name in observation.points)
    layout.plane, layout.level = list(uses), list(dict.fromkeys(name for o in level for name in o.points))
    _check_names(network, plane, layout.plane, "plane")
    _check_names(network, level, layout.level, "height")
    _check_weak_points(network, plane, uses, layout)
    _check_twins(network, layout)
    for observations, role in ((plane, "plane"), (level, "height")):
        parts = _parts(observations)
        layout.freedoms += [free for part in parts if (free := _freedom(network, part, role, len(parts), layout))]
    taking_part = {*layout.plane, *layout.level}
    idle = [
        name
        for name, p in network.points.items()
        if name not in taking_part and {p.plane, p.height} & {"adjusted", "datum"}
    ]
    if idle:
        layout.warnings.append(f"No observation is used for point {listed(idle)}, so there is no result for it.")
    lone = Counter(o.circle for o in used if o.kind == "direction")
    if single := [f"{o} ({o.place})" for o in used if o.kind == "direction" and lone[o.circle] == 1]:
        layout.warnings.append(f"A set of one direction gives nothing: {listed(single, most=4)}.")
    return layout


def _check_observations(used: Sequence[Observation], held: Sequence[Observation]) -> None:
    for o in (*used, *held):
        if o.at in (o.to, o.back) or (o.back and o.back == o.to):
            raise InputError(f"{o.place}, {o}: names one point twice; correct the name.")
    for o in used:
        if not _LEAST_SD < o.sd < _MOST_SD:
            what = f"is {o.sd:g}" if o.sd else "is zero or missing"
            raise InputError(f"{o.place}, {o}: its standard deviation {what}; give a real one, above zero.")


def _check_names(network: Network, observations: Sequence[Observation], names: Sequence[str], role: str) -> None:
    for name in names:
        point = network.points.get(name)
        if point is None or getattr(point, role) == "unused":
            first = next(o for o in observations if name in o.points)
            if point is None:
                advice = suggestion(name, network.points, 0.5) or " Declare it, or correct the name."
                raise InputError(f"{first.place}, {first}: there is no point {quoted(name)}.{advice}")
            raise InputError(
                f"{first.place}, {first}: point {name} is neither fixed nor adjusted in {role}; say which."
            )
        if getattr(point, role) == "fixed" and (point.x if role == "plane" else point.z) is None:
            raise InputError(f"{point.place}: point {name} is fixed in {role} but has no value there; give it.")


def _check_weak_points(network: Network, plane: Sequence[Observation], uses: Counter[str], layout: Layout) -> None:
    stations = {o.at for o in plane} | {o.to for o in plane if o.kind not in ANGULAR}
    seen_from: dict[str, list[Observation]] = {}
    for o in plane:
        for name in o.points:
            if (name not in stations or uses[name] == 1) and network.points[name].plane != "fixed":
                seen_from.setdefault(name, []).append(o)
    one_station = len(stations) == 1
    for name, seen in seen_from.items():
        if len({o.at for o in seen}) > 1:
            continue
        if name not in stations and not network.points[name].place and (len(seen) > 1 or one_station):
            layout.sighted[name] = seen[0].at
            continue
        others = [other for other in uses if other != name]
        advice = suggestion(name, others, 0.5) if not network.points[name].place else " If it is a known point, fix it."
        what = "is in only one observation" if len(seen) == 1 else f"is only sighted from {seen[0].at}"
        raise InputError(
            f"{seen[0].place}, {seen[0]}: point {name} {what}, which cannot fix it; observe it again from "
            f"elsewhere, or remove it.{advice}"
        )
    if layout.sighted and not one_station:
        layout.warnings.append(
            f"{listed(layout.sighted)} is sighted from one station only, so it serves as a direction and gets no "
            "coordinates."
        )


def _check_twins(network: Network, layout: Layout) -> None:
    """Two points in one place. Between two that observe each other, the model refuses it in any case."""
    first: dict[tuple[float | None, float | None], str] = {}
    placed = {name: point for name in layout.plane if (point := network.points[name]).x is not None}
    for name, point in placed.items():
        if (twin := first.setdefault((point.x, point.y), name)) != name:
            words = f"{point.place}: points {twin} and {name} are in the same place; correct their coordinates."
            if len(placed) < len(layout.plane):  # the others would be placed from these
                raise InputError(words)
            layout.warnings += [words] * (len(layout.warnings) < 10)


def _parts(observations: Sequence[Observation]) -> list[list[Observation]]:
    """The observations, grouped into pieces that share no point."""
    parent: dict[str, str] = {}

    def root(name: str) -> str:
        while (up := parent.get(name, name)) != name:
            parent[name] = name = parent.get(up, up)
        return name

    for at, to in {(o.at, other) for o in observations for other in (o.to, o.back) if other}:
        parent[root(to)] = root(at)
    roots = {name: root(name) for name in {o.at for o in observations}}
    parts: dict[str, list[Observation]] = {}
    for observation in observations:
        parts.setdefault(roots[observation.at], []).append(observation)
    return list(parts.values())


def _motions(kinds: set[str], anchors: int, role: str) -> Iterator[str]:
    if not anchors:
        yield from ("x", "y") if role == "plane" else ("z",)
    if role == "plane" and anchors < 2 and kinds - {"x", "y"}:
        yield from ["turn"] * ("azimuth" not in kinds) + ["scale"] * ("distance" not in kinds)


def _freedom(network: Network, part: Sequence[Observation], role: str, parts: int, layout: Layout) -> Freedom | None:
    names = list(dict.fromkeys(name for o in part for name in (o.at, o.back, o.to) if name))
    anchors = {name for name in names if getattr(network.points[name], role) == "fixed"} | {
        o.at for o in part if not o.to
    }
    if role == "plane" and len(anchors) < 2:
        layout.unanchored.update(names)
    motions = list(_motions({o.kind for o in part}, len(anchors), role))
    placed = [name for name in names if name not in layout.sighted]
    if len(placed) < 2 and role == "plane":  # angles at one station: the nominal ranges give the scale
        motions = [motion for motion in motions if motion != "scale"]
        return Freedom(motions, names, min(anchors, default=None)) if motions else None
    if not motions:
        return None
    datum = [name for name in placed if getattr(network.points[name], role) == "datum"]
    if not datum and parts > 1 and not anchors:
        raise InputError(
            f"the part of the network with {listed(names, most=8)} is not connected to the rest and has no fixed point "
            f"({part[0].place}); check the names, join it by an observation, or fix a point in it."
        )
    words = listed(
        dict.fromkeys({"turn": "orientation", "scale": "scale", "z": "height"}.get(m, "position") for m in motions)
    )
    if not datum:
        datum = [name for name in placed if name not in anchors]
        layout.warnings.append(
            f"Nothing fixes the network's {words}, so it was adjusted as a free network, held where all its "
            "points shift least."
        )
    else:
        if len({*datum, *anchors}) < 2 and {"turn", "scale"} & set(motions):
            raise InputError(f"the one datum point, {datum[0]}, cannot hold the network's {words}; name a second.")
        layout.notes.append(f"A free network: its {words} is held where {listed(datum, most=6)} shift least.")
    return Freedom(motions, datum, min(anchors, default=None))

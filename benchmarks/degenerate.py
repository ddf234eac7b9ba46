"""Small and degenerate sets of observations, given to `fix` and `voyage` on the command line.

    python -m benchmarks.degenerate [CASES] [FIRST_SEED]

Each answer must be a result or a plain refusal. The run prints every case that gives anything else.
"""

import json
import math
import random
import re
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from io import BytesIO, TextIOWrapper
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import ephem
from geographiclib.geodesic import Geodesic

from navsurvey import Position, Settings
from navsurvey.core.failures import details_file
from tests.simulator import airless, body_of, miles_between, observer_at, sextant_reading, visible
from tui.cli import main

Cells = dict[str, str]

LINES = ("star", "Sun", "Moon", "bearing", "range", "horizontal", "vertical")
"""The kinds of observation that give a line of position."""
KINDS = (*LINES, "lunar", "pointing", "known")
PLACES = ("anywhere", "pole", "near a pole", "date line", "equator", "zenith")
SHAPES = (
    "crossing",
    "parallel",
    "reciprocal",
    "coincident",
    "twice",
    "excluded",
    "mark at the ship",
    "mark at the DR",
    "danger circle",
    "at the limits",
    "extreme sigmas",
    "days apart",
)
_LIMITS = {"hs": (0, 90), "bearing": (0, 360), "range": (0.005, 200), "angle": (0.01, 60, 180)}
_EYE_M, _TOWER_M = 9.0, 60.0
_NOT_A_NUMBER = re.compile(r"(?<![A-Za-z0-9+/])(nan|inf|infinity)(?![A-Za-z0-9+/])", re.IGNORECASE)


@dataclass(frozen=True)
class Case:
    """A sight file and the options to try on it. `can_be_good` is False if its lines cannot give a checked fix."""

    name: str
    text: str
    fix_options: Sequence[str]
    voyage_options: Sequence[str]
    as_json: bool
    writes_files: bool
    can_be_good: bool
    truth: Position | None
    """Where the ship is, if she is at rest and every reading is exact."""


@dataclass(frozen=True)
class _Ship:
    """At rest, so that each reading is exact at any time."""

    position: Position
    time: datetime

    def toward(self, bearing: float, miles: float) -> Position:
        end = Geodesic.WGS84.Direct(*self.position, bearing, miles * 1852)
        return Position(end["lat2"], end["lon2"])


def case(seed: int, kinds: Sequence[str] | None = None) -> Case:
    """The seed chooses the place, the shape and the options, and the kinds of observation unless they are given."""
    rng = random.Random(seed)
    place, shape = rng.choice(["anywhere", *PLACES]), SHAPES[seed % len(SHAPES)]
    if kinds is None:
        kinds = [kind for kind in rng.sample(KINDS, rng.choice([1, 1, 2, 2, 3])) for _ in range(rng.randint(1, 2))]
    ship = _ship(rng, place, kinds)
    dr = rng.choice([None, ship.position, ship.toward(rng.uniform(0, 360), rng.choice([0.2, 5, 300]))])
    rows = _observations(rng, ship, kinds, shape, dr or ship.position)
    lines = sum(kind in LINES for kind in kinds)

    course, speed = rng.choice([0, 90, 180, rng.randrange(360)]), rng.choice([None, None, 0, 6, 30])
    reckoning = {"lat": f"{dr.lat:.7f}", "lon": f"{dr.lon:.7f}"} if dr else {}
    if speed is not None:
        reckoning |= {"course": str(course), "speed": str(speed)}
    if dr and rng.random() < 0.3:
        reckoning |= {"doubt": rng.choice(["0", "1", "5000"]), "departure": rng.choice(["yes", ""])}
    if reckoning:
        rows.insert(0, {"time": _typed(ship.time - timedelta(hours=rng.choice([0, 0, 0, 3, -1]))), **reckoning})

    hours = rng.choice([0, 1, 30, -5, 24 * 19, 24 * 400])
    at = ["--at", _typed(ship.time + timedelta(hours=hours))] if rng.random() < 0.35 else []
    flags = [flag for flag in ("--bias", "--motion", "--keep-all") if rng.random() < 0.2]
    return Case(
        name=f"seed {seed}: {' + '.join(kinds) or 'nothing'}; {shape}; {place}",
        text=_csv(rows),
        fix_options=[*flags, *at],
        voyage_options=at,
        writes_files=rng.random() < 0.25,
        as_json=rng.random() < 0.5,
        can_be_good=lines > 1 and shape != "excluded" and not _one_line(kinds, shape),
        truth=ship.position if not speed and shape not in ("at the limits", "extreme sigmas") else None,
    )


def _one_line(kinds: Sequence[str], shape: str) -> bool:
    """Whether the observations all give the same line, or parallel ones."""
    distinct = set(kinds) & set(LINES)
    if shape in ("parallel", "reciprocal"):
        return distinct <= {"range", "vertical"} or distinct == {"bearing"}
    if shape == "danger circle":
        return distinct == {"horizontal"}
    return shape in ("coincident", "twice") and len(distinct) == 1


def _ship(rng: random.Random, place: str, kinds: Sequence[str]) -> _Ship:
    """At a time when the Sun and the Moon are up, if they are wanted and such a time is soon found."""
    wanted = {"Moon" if kind == "lunar" else kind for kind in kinds} & {"Sun", "Moon"}
    for _ in range(60):
        time = datetime(2000, 1, 1, tzinfo=UTC) + timedelta(seconds=rng.randrange(25 * 365 * 86400))
        lat, lon, side = rng.uniform(-65, 65), rng.uniform(-180, 180), rng.choice([-1, 1])
        position = {
            "anywhere": Position(lat, lon),
            "pole": Position(90 * side, rng.choice([0, lon])),
            "near a pole": Position(rng.choice([89.9, 89.99, 89.9999]) * side, lon),
            "date line": Position(lat, rng.choice([180, 179.999]) * side),
            "equator": Position(0, 0),
            "zenith": _beneath(min(wanted, default="Vega"), time),
        }[place]
        if all(airless(body, position, time)[0] > 5 for body in wanted):
            break
    return _Ship(position, time)


def _beneath(name: str, time: datetime) -> Position:
    body, greenwich = body_of(name), observer_at(Position(0, 0), time)
    body.compute(greenwich)
    return Position(math.degrees(body.g_dec), (math.degrees(body.g_ra - greenwich.sidereal_time()) + 180) % 360 - 180)


def _observations(rng: random.Random, ship: _Ship, kinds: Sequence[str], shape: str, dr: Position) -> list[Cells]:
    rows = []
    first_bearing, first_miles = rng.choice([0, 90, rng.uniform(0, 360)]), rng.uniform(0.3, 6)
    for number, kind in enumerate(kinds):
        turn = {"parallel": 0, "coincident": 0, "twice": 0, "reciprocal": 180}.get(shape, 65)
        bearing = (first_bearing + turn * number) % 360
        miles = first_miles if shape in ("coincident", "twice") else rng.uniform(0.3, 6)
        gap = {"twice": timedelta(), "days apart": timedelta(days=rng.choice([1, 30]))}.get(
            shape, timedelta(seconds=20)
        )
        now = _Ship(ship.position, ship.time + gap * number)
        mark, other = ship.toward(bearing, miles), ship.toward(bearing + 50, first_miles)
        if shape == "danger circle":  # a chord from the ship is the diameter times the cosine of its angle to it
            offsets = (-60 + 23 * number, -37 + 23 * number)
            mark, other = (ship.toward(first_bearing + off, 6 * math.cos(math.radians(off))) for off in offsets)
        elif shape == "mark at the DR" and not number:
            mark = dr
        elif shape == "mark at the ship" and not number:
            mark = ship.toward(bearing, rng.choice([0, 0.006]))
        row = {"time": _typed(now.time), "eye": str(_EYE_M), **_observation(kind, now, bearing, mark, other)}
        if shape == "excluded":
            row["use"] = "no"
        elif shape == "at the limits":
            row |= {column: str(rng.choice(limits)) for column, limits in _LIMITS.items() if column in row}
        elif shape == "extreme sigmas" and kind in LINES:
            row |= (
                {"mark_sigma": rng.choice(["0.0001", "60"])}
                if "mark" in row
                else {"sigma": rng.choice(["0.001", "60"])}
            )
        rows.append(row)
    return rows * 2 if shape == "twice" and len(rows) == 1 else rows


def _observation(kind: str, ship: _Ship, bearing: float, mark: Position, other: Position) -> Cells:
    """An exact reading: of the mark, or of the star that is overhead or else nearest the bearing."""
    if kind in ("Sun", "Moon"):
        return _sight(kind, ship)
    if kind == "star":
        sky = visible(ship.position, ship.time)
        nearest = min(sky, key=lambda name: abs((sky[name] - bearing + 180) % 360 - 180))
        return _sight("Vega" if airless("Vega", ship.position, ship.time)[0] > 89 else nearest, ship)
    if kind == "lunar":
        moon, sun = body_of("Moon"), body_of("Sun")
        for body in (moon, sun):
            body.compute(observer_at(ship.position, ship.time))
        return {"body": "Sun", "distance": f"{min(max(math.degrees(ephem.separation(moon, sun)), 2), 149):.4f}"}
    if kind == "pointing":
        return {"reference": "Mast", "direction": f"{bearing:.4f}"}
    if kind == "known":
        return {"known": _position(mark)}
    return {"mark": f"Mark {bearing:.0f}", "mark_at": _position(mark), **_of_mark(kind, ship, mark, other)}


def _sight(body: str, ship: _Ship) -> Cells:
    limb = "lower" if body in ("Sun", "Moon") else None
    hs = sextant_reading(body, ship.position, ship.time, Settings(eye_m=_EYE_M), limb)
    return {"body": body, "hs": f"{hs:.5f}", "limb": limb or ""}


def _of_mark(kind: str, ship: _Ship, mark: Position, other: Position) -> Cells:
    line = Geodesic.WGS84.Inverse(*ship.position, *mark)
    metres = max(line["s12"], 10.0)
    if kind == "bearing":
        return {"bearing": f"{line['azi1'] % 360:.4f}"}
    if kind == "range":
        return {"range": f"{metres / 1852:.5f}"}
    if kind == "vertical":
        angle = math.degrees(math.atan((_TOWER_M - _EYE_M) / metres) + math.atan(_EYE_M / metres))
        return {"angle": f"{min(angle, 60):.5f}", "height": str(_TOWER_M)}
    angle = Geodesic.WGS84.Inverse(*ship.position, *other)["azi1"] - line["azi1"]
    return {"angle": f"{abs((angle + 180) % 360 - 180):.5f}", "other_at": _position(other)}


def _position(position: Position) -> str:
    return f"{position.lat:.8f} {position.lon:.8f}"


def _typed(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M:%S}"


def _csv(rows: Sequence[Cells]) -> str:
    columns = list(dict.fromkeys(["time", "body", "hs", *(column for row in rows for column in row)]))
    lines = [columns, *([row.get(column, "") for column in columns] for row in rows)]
    return "".join(",".join(cells) + "\n" for cells in lines)


class Answer(NamedTuple):
    """What one command gave. `fault` is blank for a result or a plain refusal."""

    command: str
    outcome: str
    fault: str


def answers(tried: Case, folder: Path) -> Iterator[Answer]:
    """Run both commands on the case, with their files in `folder`."""
    path, log_path = folder / "sights.csv", folder / "log.sqlite"
    details = details_file(log_path)
    path.write_text(tried.text, encoding="utf-8")
    files = {"--report": folder / "report.html", "--gpx": folder / "plot.gpx"} if tried.writes_files else {}
    form = ["--json"] if tried.as_json else []
    form += [word for option, file in files.items() for word in (option, str(file))]
    for command, options in (("fix", tried.fix_options), ("voyage", tried.voyage_options)):
        words = " ".join([command, *options, *form])
        status, out, err = _run([command, str(path), *options, *form], log_path)
        if details.exists():  # the command caught an exception, and wrote it down
            yield Answer(words, "exception", details.read_text(encoding="utf-8"))
            details.unlink()
            continue
        written = [file.read_text(encoding="utf-8") for file in files.values() if file.exists()]
        yield Answer(words, "refusal" if status else "result", _fault(tried, status, out, err, written))


def faults(tried: Case, folder: Path) -> list[str]:
    """Return a report of each answer to the case that is neither a result nor a plain refusal."""
    return [_report(tried, answer) for answer in answers(tried, folder) if answer.fault]


def _report(tried: Case, answer: Answer) -> str:
    """Return the case's name, the command, the file and the fault."""
    return f"{tried.name}\n{answer.command}\n{tried.text}{answer.fault}"


def _run(arguments: Sequence[str], log_path: Path) -> tuple[object, str, str]:
    """The exit status, the output and the errors of one command. A RuntimeWarning is raised."""
    streams = BytesIO(), BytesIO()
    out, err = (TextIOWrapper(stream, "utf-8", write_through=True) for stream in streams)
    with (
        patch.object(sys, "argv", ["navsurvey", *arguments]),
        patch.dict("os.environ", NAVSURVEY_LOG=str(log_path)),
        warnings.catch_warnings(action="error", category=RuntimeWarning),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        status: object = 0
        try:
            main()
        except SystemExit as stop:
            status = stop.code
    return status, streams[0].getvalue().decode(), streams[1].getvalue().decode()


def _fault(tried: Case, status: object, out: str, err: str, written: Sequence[str]) -> str:
    if status and not (out + err).strip():
        return "a refusal with no words"
    for text in (out, err, *written):
        if found := _NOT_A_NUMBER.search(text):
            return f"not a number: {text[max(found.start() - 80, 0) : found.end() + 40]}"
    result = json.loads(out) if out.startswith("{") else {}
    if not tried.can_be_good and (result.get("quality") == "good" or "GOOD FIX" in out):
        return "a GOOD fix from lines that cannot give one"
    if result.get("quality") != "good" or tried.truth is None:
        return ""
    miss_nm = miles_between(tried.truth, Position(result["lat"], result["lon"]))
    return f"a GOOD fix {miss_nm:.2f} nm out" if miss_nm > result["ellipse"]["major_nm"] + 0.05 else ""


def run(count: int = 1000, first_seed: int = 1000) -> int:
    """Print each fault and a count of the outcomes. Return the number of faults."""
    outcomes: Counter[str] = Counter()
    for seed in range(first_seed, first_seed + count):
        tried = case(seed)
        with tempfile.TemporaryDirectory() as folder:
            for answer in answers(tried, Path(folder)):
                outcomes["fault" if answer.fault else answer.outcome] += 1
                if answer.fault:
                    print(f"{_report(tried, answer)}\n", flush=True)
    print(", ".join(f"{outcome}: {outcomes[outcome]}" for outcome in ("result", "refusal", "fault")))
    return outcomes["fault"]


if __name__ == "__main__":
    sys.exit(bool(run(*map(int, sys.argv[1:]))))

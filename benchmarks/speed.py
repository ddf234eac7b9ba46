"""Every speed target, as a ratio to a yardstick timed in the same run: python -m benchmarks.speed [GROUP]...

It needs a pseudo-terminal, so it runs on Linux and macOS only.
"""

import compileall
import os
import random
import resource
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any, NamedTuple

from skyfield.api import load, load_file

from benchmarks.grid import correlated_levelling, grid_network, spatial_network
from ephemeris.catalogue import DATA
from navsurvey import Round, Sight, adjust_network, fix_position, reduce_sights
from navsurvey.celestial.fix.guidance import work_round
from navsurvey.celestial.sky.bodies import BODIES
from navsurvey.core.times import exact_time
from navsurvey.files.sights.file import parse_sights
from navsurvey.files.sights.lines import line_of, read_cells
from navsurvey.files.survey_file import parse_network
from navsurvey.files.table_text import write_table
from navsurvey.logbook.log import Logbook
from navsurvey.logbook.rows import read_stored
from navsurvey.tasks.desk import Desk
from navsurvey.tasks.fields import position_cells
from tests.simulator import Scene, long_round, passage

ROOT = Path(__file__).resolve().parent.parent
_BARE_APP = """
from textual.app import App
from textual.widgets import Static
class Bare(App):
    def compose(self):
        yield Static("Quit")
Bare().run()
"""


class Ratio(NamedTuple):
    name: str
    value: float
    most: float


def _seconds(*jobs: Callable[[], object], repeats: int = 7) -> list[float]:
    """The best time of each. They take turns, so that a slow spell of the machine falls on all alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(repeats):
        for number, job in enumerate(jobs):
            start = perf_counter()
            job()
            best[number] = min(best[number], perf_counter() - start)
    return best


def _python(*arguments: object) -> Callable[[], object]:
    command = [sys.executable, *map(str, arguments)]
    return lambda: subprocess.run(command, cwd=ROOT, stdout=subprocess.DEVNULL, check=True)


def _until_drawn(*arguments: object, sign: bytes = b"Quit") -> Callable[[], object]:
    """Start an app on a pseudo-terminal, and stop it once the sign has been drawn: by default, its last line."""

    def run() -> None:
        master, slave = os.openpty()
        command = [sys.executable, *map(str, arguments)]
        with subprocess.Popen(command, cwd=ROOT, stdin=slave, stdout=slave, stderr=slave) as process:
            os.close(slave)
            drawn = b""
            while sign not in drawn:
                drawn += os.read(master, 65536)
            process.kill()
        os.close(master)

    return run


def _dozen() -> list[dict[str, str]]:
    rng = random.Random(1)
    scene = Scene.anywhere(rng)
    settings = {"ic": "-1.2", "eye": "9"}
    rows = [
        {"time": exact_time(s.time), "body": s.body, "hs": f"{s.reading:.4f}", **settings}
        for s in scene.twilight(rng, [0, 90, 180, 270], 3)
    ]
    lat, lon = scene.displaced(10)
    rows[0] |= {
        "lat": f"{lat:.3f}",
        "lon": f"{lon:.3f}",
        "course": f"{scene.course:.0f}",
        "speed": f"{scene.speed:.1f}",
    }
    return rows


def _dozen_as_a_file() -> str:
    rows = _dozen()
    return write_table(list(rows[0]), rows)


def _starting(folder: Path) -> Iterator[Ratio]:
    rows = _dozen()
    (folder / "dozen.csv").write_text(_dozen_as_a_file(), encoding="utf-8")
    yardstick, fix = _seconds(_python("-c", "import skyfield.api"), _python("-m", "tui", "fix", folder / "dozen.csv"))
    yield Ratio("cold fix of 12 sights / import skyfield.api", fix / yardstick, 2.5)

    Logbook(folder / "empty").close()
    lines = [line_of(read_cells(row), own=row) for row in rows]
    with Logbook.opened(folder / "long") as log, log.database.transaction():
        for _ in range(100_000 // len(rows) + 1):
            log.change(log.new_round(), "import", added=lines)
    ours = (_until_drawn("-m", "tui", "--log", folder / name) for name in ("empty", "long"))
    _python("-m", "tui", "--log", folder / "one", "log", "import", folder / "dozen.csv")()
    fixed = _until_drawn("-m", "tui", "--log", folder / "one", sign=b"GOOD FIX")
    bare, empty, long, with_fix = _seconds(_until_drawn("-c", _BARE_APP), *ours, fixed)
    yield Ratio("the fix on the screen / a bare Textual app", with_fix / bare, 2.3)
    yield Ratio("first screen / a bare Textual app", max(empty, long) / bare, 2.5)
    yield Ratio("first screen with 100,000 sights logged / with none", long / empty, 1.5)
    export, listing = _seconds(
        *(_python("-m", "tui", "--log", folder / "long", "log", name) for name in ("export", "list")), repeats=1
    )
    yield Ratio("the first log list of 100,000 sights / their export", listing / export, 3)


def _reducing(folder: Path) -> Iterator[Ratio]:
    kernel, scale = load_file(str(DATA / "de440.bsp")), load.timescale()
    earth, mars, minutes = kernel[399], kernel[4], iter(range(10**9))

    def skyfield_position() -> Any:
        time = scale.ut1(2020, 1, 1, 0, next(minutes))
        return earth.at(time).observe(mars).apparent().radec("date"), time.gast

    with Logbook.opened(folder / "round") as log:
        log.change(log.new_round(), "import", added=[line_of(read_cells(row), own=row) for row in _dozen()])
        desk = Desk(log)

        def read_and_solve() -> None:
            read_stored.cache_clear()
            desk.reload()
            work_round(desk.round)

        one, again = _seconds(skyfield_position, read_and_solve, repeats=50)
    yield Ratio("read and solve a round of 12 again / one Skyfield position", again / one, 10)

    (dozen,) = parse_sights(_dozen_as_a_file().encode())
    first = dozen.sights[0]

    def many(count: int) -> Round:
        sights = [
            Sight(
                first.time + timedelta(seconds=7 * n),
                BODIES[n % len(BODIES)],
                40.0,
                limb="lower",
                settings=first.settings,
            )
            for n in range(count)
        ]
        return replace(dozen, sights=sights)

    thousand, ten_thousand = many(1000), many(10_000)
    loop, small, large = _seconds(
        lambda: [skyfield_position() for _ in range(100)],
        lambda: list(reduce_sights(thousand)),
        lambda: list(reduce_sights(ten_thousand)),
    )
    yield Ratio("a sight among 10,000 / one in a plain Skyfield loop", large / 10_000 / (loop / 100), 1 / 20)
    yield Ratio("10,000 sights / 1,000", large / small, 12)


def _sifting(_: Path) -> Iterator[Ratio]:
    rounds = [scene.round(sights) for scene, sights, _ in map(long_round, (1200, 12_000))]
    small, large = _seconds(*(partial(fix_position, round_) for round_ in rounds), repeats=3)
    yield Ratio("a fix of 12,000 sights, 5% of them bad / of 1,200", large / small, 12)


def _voyage_file(path: Path, days: int) -> Path:
    """36 sights a day."""
    round_ = passage(random.Random(1), days, each=6, luck=1.0, slips=0.01).round
    ((start, departure),) = round_.track.positions
    rows = [{"time": exact_time(start), "eye": "9", **position_cells(departure)}]
    for leg in round_.track.legs:
        rows.append({"time": exact_time(leg.time), "course": f"{leg.course:g}", "speed": f"{leg.speed_kn:g}"})
    rows += [{"time": exact_time(s.time), "body": s.label, "hs": f"{s.reading:.4f}"} for s in round_.sights]
    columns = ("time", "body", "hs", "eye", "lat", "lon", "course", "speed")
    path.write_text(write_table(columns, sorted(rows, key=lambda row: row["time"])), encoding="utf-8")
    return path


def _voyaging(folder: Path) -> Iterator[Ratio]:
    files = (_voyage_file(folder / f"{days}.csv", days) for days in (60, 600))
    voyages = (_python("-m", "tui", "voyage", "--json", path) for path in files)
    fix, short, long = _seconds(_python("-m", "tui", "fix", ROOT / "examples" / "three-stars.csv"), *voyages, repeats=5)
    yield Ratio("a cold voyage of 60 days and 2,160 sights / a cold fix", short / fix, 2)
    yield Ratio("a voyage of 600 days / of 60", long / short, 12)


def _adjusting(folder: Path) -> Iterator[Ratio]:
    jobs = []
    for points in (1024, 2500, 10_000):
        (path := folder / f"{points}.gkf").write_text(grid_network(points)[0], encoding="utf-8")
        jobs.append(_python("-m", "tui", "adjust", "--json", path))
    yardstick, small, middling, large = _seconds(_python("-c", "import scipy.sparse.linalg"), *jobs, repeats=3)
    yield Ratio("adjust 2,500 points / import scipy.sparse.linalg", middling / yardstick, 5)
    yield Ratio("adjust 10,000 points / 1,024", large / small, 15)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    yield Ratio("peak memory at 10,000 points, in GB", peak / 1e9, 1.5)


def _weighing(_: Path) -> Iterator[Ratio]:
    """Without the start of Python and the reading of the file, which would hide the cost."""
    network = parse_network(grid_network(2500)[0], "grid.gkf")
    misstated = [o._replace(sd=o.sd * (2 if o.kind == "distance" else 0.5)) for o in network.observations]
    network = replace(network, observations=misstated)
    plain, estimating = _seconds(
        partial(adjust_network, network), partial(adjust_network, network, estimate_sd=True), repeats=3
    )
    yield Ratio("adjust 2,500 points, estimating the weights / as stated", estimating / plain, 3)


def _in_space(folder: Path) -> Iterator[Ratio]:
    files = {
        "plane": grid_network(2500)[0],
        "spatial": spatial_network(2500),
        "independent": correlated_levelling(2000, 0),
        "banded": correlated_levelling(2000, 5),
        "full": correlated_levelling(1000, 999),
    }
    for name, text in files.items():
        (folder / f"{name}.gkf").write_text(text, encoding="utf-8")
    jobs = (_python("-m", "tui", "adjust", "--json", folder / f"{name}.gkf") for name in files)
    plane, spatial, independent, banded, full = _seconds(*jobs, repeats=3)
    yield Ratio("adjust 2,500 points in space, unaided / in the plane", spatial / plane, 3)
    yield Ratio("2,000 observations with a band of 5 / uncorrelated", banded / independent, 1.5)
    yield Ratio("1,000 with a full covariance / 2,000 uncorrelated", full / independent, 6)


def main() -> int:
    for package in ("ephemeris", "navsurvey", "tui"):  # as an installation has them
        compileall.compile_dir(ROOT / package, quiet=1)
    missed = False
    with TemporaryDirectory() as folder:
        for measure in (_starting, _reducing, _sifting, _voyaging, _adjusting, _weighing, _in_space):
            wanted = not sys.argv[1:] or measure.__name__.lstrip("_") in sys.argv[1:]
            for name, value, most in measure(Path(folder)) if wanted else ():
                print(f"{name:62}{value:7.3g}   at most {most:g}{'   MISSED' * (value > most)}", flush=True)
                missed |= value > most
    return missed


if __name__ == "__main__":
    sys.exit(main())

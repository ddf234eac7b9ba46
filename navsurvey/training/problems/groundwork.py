"""Problems on what every later lesson uses: latitude and longitude, the mile and the knot, and sums of angles."""

from collections.abc import Callable

from navsurvey.core.angles import format_lat, format_lon, wrap_180
from navsurvey.training import answers
from navsurvey.training.mistakes import add, as_hundredths, from_hundredths, sign
from navsurvey.training.problem import Problem, ProblemStep, Values
from navsurvey.training.problems.figures import dm, east_or_west, north_or_south
from navsurvey.training.scene import Dice, to_tenth_minute

HOURS = answers.plain(2, "hours, like 7.25", {"h": 1.0, "hours": 1.0}, signed=False)
_DECIMAL_DEGREES = answers.in_thousandths("degrees with decimals, like 29.357", {"°": 1.0}, signed=False)


def _moved(start: float, change: float, letter: Callable[[float], str]) -> str:
    """Return the words for the sum that moves a latitude or a longitude. `letter` names each by its sign."""
    rule = "the same name, so add" if start * change > 0 else "contrary names, so take the less from the greater"
    beyond = "; that passes 180°, so take it from 360° and change the name" if abs(start + change) > 180 else ""
    return f"{abs(start):.0f}° {letter(start)} and {abs(change):.0f}° {letter(change)}: {rule}{beyond}"


def position_problem(dice: Dice) -> Problem:
    """Return a problem that moves a ship by whole degrees, often across the equator, Greenwich or 180°."""
    while True:
        lat = dice.either_way(3, 25, places=0)
        north = dice.either_way(8, 30, places=0)
        lon = wrap_180(dice.pick((0, 180)) + dice.either_way(4, 30, places=0))
        east = dice.either_way(15, 45, places=0)
        if lat + north != 0 and (lon + east) % 180 != 0:  # or the answer would have no name
            break
    steps = [
        ProblemStep(
            "lat",
            "Latitude",
            answers.LATITUDE,
            tolerance=0.1,
            hint=(
                "Add a change of the same name. Otherwise take the less from the greater, and keep the greater's name."
            ),
            work=lambda _, mistake: lat + north * sign(mistake, "contrary-names"),
            shown=lambda _: _moved(lat, north, north_or_south),
            final=True,
        ),
        ProblemStep(
            "lon",
            "Longitude",
            answers.LONGITUDE,
            tolerance=0.1,
            hint="As for latitude. If it passes 180°, take it from 360° and change its name.",
            work=lambda _, mistake: wrap_180(lon + east * sign(mistake, "contrary-names")) * sign(mistake, "east-west"),
            shown=lambda _: _moved(lon, east, east_or_west),
            final=True,
        ),
    ]
    statement = (
        f"A ship leaves {format_lat(lat, 0)} {format_lon(lon, 0)}. Her voyage takes her {abs(north):.0f}° of latitude "
        f"to the {'north' if north > 0 else 'south'} and {abs(east):.0f}° of longitude to the "
        f"{'east' if east > 0 else 'west'}. Where is she then?"
    )
    return Problem(statement, given=[], steps=steps)


def mile_problem(dice: Dice) -> Problem:
    """Return a problem that asks for the miles and the hours of a run along a meridian."""
    side = dice.pick((1, -1))
    start = dice.between(10, 50, places=0)
    degrees = dice.between(1, 4, places=0)
    minutes = dice.between(5, 55, places=0)
    speed_kn = dice.between(6, 20, places=0)
    end = start + degrees + minutes / 60
    steps = [
        ProblemStep(
            "distance",
            "Distance",
            answers.MILES,
            tolerance=0.1,
            hint="The difference of latitude in minutes: 60 for each degree, and the minutes left over.",
            work=lambda _, mistake: degrees * (100 if mistake == "hundredths" else 60) + minutes,
            shown=lambda _: (
                f"the latitudes are {degrees:.0f}°{minutes:02.0f}′ apart: {degrees:.0f} × 60 + {minutes:.0f}"
            ),
            final=True,
        ),
        ProblemStep(
            "hours",
            "Hours",
            HOURS,
            tolerance=0.06,
            hint="Distance ÷ speed.",
            work=lambda values, mistake: (
                values["distance"] * speed_kn if mistake == "speed" else values["distance"] / speed_kn
            ),
            shown=lambda values: f"{values['distance']:.0f} ÷ {speed_kn:.0f}",
            final=True,
        ),
    ]
    statement = (
        f"A ship steams due {'north' if side > 0 else 'south'} from {format_lat(side * start, 0)} to "
        f"{format_lat(side * end, 0)} at {speed_kn:.0f} knots. How many miles is that, and how many hours does it take?"
    )
    return Problem(statement, given=[], steps=steps)


def angles_problem(dice: Dice) -> Problem:
    """Return a problem in sums of angles. The sum always carries a degree, and the difference always borrows one."""
    first = to_tenth_minute(dice.between(40, 80, places=0) + dice.between(25, 39) / 60)
    second = to_tenth_minute(dice.between(10, 35, places=0) + dice.between(41, 59) / 60)
    decimal = dice.between(10, 80, places=0) + dice.between(0.1, 0.58, places=3)
    degrees_1, minutes_1 = divmod(first * 60, 60)
    degrees_2, minutes_2 = divmod(second * 60, 60)

    def uncarried_deg(mistake: str) -> int:
        return 1 if mistake == "carry" else 0

    def sum_shown(_: Values) -> str:
        return f"{degrees_1 + degrees_2:.0f}° and {minutes_1 + minutes_2:.1f}′; carry 60′ as one degree"

    steps = [
        ProblemStep(
            "sum",
            "A + B",
            answers.ANGLE,
            tolerance=0.05,
            hint="Add the degrees and the minutes apart. If the minutes reach 60, carry a degree.",
            work=lambda _, mistake: add(mistake, first, second) - uncarried_deg(mistake),
            shown=sum_shown,
            final=True,
        ),
        ProblemStep(
            "difference",
            "A − B",
            answers.ANGLE,
            tolerance=0.05,
            hint="If there are too few minutes to take from, borrow a degree as 60′.",
            work=lambda _, mistake: add(mistake, first, -second) + uncarried_deg(mistake),
            shown=lambda _: f"borrow a degree: {degrees_1 - 1:.0f}°{minutes_1 + 60:.1f}′ − {dm(second)}",
            final=True,
        ),
        ProblemStep(
            "decimal",
            "A in degrees",
            _DECIMAL_DEGREES,
            tolerance=0.002,
            hint="The degrees + the minutes ÷ 60.",
            work=lambda _, mistake: as_hundredths(first) if mistake == "hundredths" else first,
            shown=lambda _: f"{degrees_1:.0f} + {minutes_1:.1f} ÷ 60",
            final=True,
        ),
        ProblemStep(
            "minutes",
            "C in minutes",
            answers.ANGLE,
            tolerance=0.1,
            hint="Keep the whole degrees, and multiply what is left by 60.",
            work=lambda _, mistake: from_hundredths(decimal) if mistake == "hundredths" else decimal,
            shown=lambda _: f"{decimal // 1:.0f}° and {decimal % 1:.3f} × 60′",
            final=True,
        ),
    ]
    statement = (
        f"A is {dm(first)}, B is {dm(second)} and C is {decimal:.3f}°. Find A + B and A − B. Then write A in degrees "
        "with decimals, and C in degrees and minutes."
    )
    return Problem(statement, given=[], steps=steps)

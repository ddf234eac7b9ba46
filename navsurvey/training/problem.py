"""A problem: what is given, and a worksheet in which each line can be replayed with a mistake in it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from navsurvey.training.answers import Form

Values = Mapping[str, float]

_WRONG_DATE = "The Greenwich date is wrong: it changes when the zone carries the time past midnight."
_HUNDREDTHS = "Minutes were treated as hundredths of a degree: there are 60 to the degree, not 100."
_QUADRANT = (
    "The azimuth is in the wrong quadrant: the body is west when LHA is under 180°, and north when Dec lies beyond it."
)
MISTAKES = {
    "index": "The index error has the wrong sign: on the arc it is taken off, and off the arc it is added.",
    "dip": "Dip has the wrong sign: the horizon lies below the level, so dip is always taken off.",
    "dip/omitted": "Dip was left out.",
    "limb": "The wrong limb: add the semi-diameter for the lower limb, and take it off for the upper.",
    "limb/omitted": "The semi-diameter was left out: the almanac gives the centre, not the limb.",
    "refraction": "Refraction was left out: the air lifts every body, so it is always taken off.",
    "refraction/added": "Refraction was added: the air lifts every body, so it is always taken off.",
    "parallax": "Parallax was left out: it is always added, and for the Moon is up to a degree.",
    "zone": "The zone was applied backwards: the zone description is added, with its sign, to zone time.",
    "watch": "The watch error was applied backwards: add it for a slow watch, and take it off for a fast one.",
    **dict.fromkeys(("date", "date/early", "date/late"), _WRONG_DATE),
    "increment": "The increment for the minutes and seconds was left out.",
    "longitude": "Longitude has the wrong sign in LHA: east is added to GHA, and west is taken off.",
    **dict.fromkeys(("hundredths", "hundredths/result", "hundredths/typed"), _HUNDREDTHS),
    "name": "A latitude or declination has the wrong name: south is negative.",
    "toward": "Toward and away are exchanged: the intercept is toward when Ho is greater than Hc.",
    **dict.fromkeys(("quadrant", "quadrant/opposite", "quadrant/south"), _QUADRANT),
    "departure": "Miles east or west were taken as minutes of longitude: divide them by the cosine of the latitude.",
    "ship": "The ship's own run was left out.",
    "sign": "This has been applied the wrong way round.",
    "half": "The difference was not halved.",
}
"""Each classic mistake, with its variants after a stroke."""


@dataclass(frozen=True)
class Step:
    """`work` gives the line from the lines before it, making the named mistake if that belongs here."""

    name: str
    label: str
    form: Form
    tolerance: float
    hint: str
    work: Callable[[Values, str], float]
    exact: float | None = None
    """The answer, where the program's own method is finer than the one taught."""


class Given(NamedTuple):
    """A table of figures that the problem supplies."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Problem:
    statement: str
    given: Sequence[Given]
    steps: Sequence[Step]
    sight_rows: Sequence[Mapping[str, str]] = ()
    """The problem as the rows of a sight file, if it is one."""
    kind: str = field(default="", kw_only=True)
    seed: int = field(default=0, kw_only=True)

    @cached_property
    def answers(self) -> dict[str, float]:
        values: dict[str, float] = {}
        for step in self.steps:
            values[step.name] = step.work(values, "") if step.exact is None else step.exact
        return values

    def key(self) -> dict[str, str]:
        """Each answer as a student would type it."""
        return {step.name: step.form.show(self.answers[step.name]) for step in self.steps}


def sign(mistake: str, reversed_by: str) -> int:
    """−1 if this is the mistake being made."""
    return -1 if mistake == reversed_by else 1


def as_hundredths(degrees: float) -> float:
    """29°21.4′ keyed into a calculator as 29.214."""
    whole, fraction = divmod(abs(degrees), 1)
    return (whole + fraction * 0.6) * (1 if degrees >= 0 else -1)


def from_hundredths(degrees: float) -> float:
    """A calculator's 29.357 written down as 29°35.7′."""
    whole, fraction = divmod(abs(degrees), 1)
    return (whole + fraction / 0.6) * (1 if degrees >= 0 else -1)


def add(mistake: str, *degrees: float) -> float:
    """A sum of angles, carrying at 100 minutes if that is the mistake."""
    return from_hundredths(sum(map(as_hundredths, degrees))) if mistake == "hundredths" else sum(degrees)

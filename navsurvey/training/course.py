"""The course, in order."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from navsurvey.core.numbers import parse_choice
from navsurvey.training import instrument_problems, round_problems, sight_problems
from navsurvey.training.problem import Problem
from navsurvey.training.scene import Dice

EXAMPLE_SEED = 0

_MAKERS: dict[str, Callable[[Dice], Problem]] = {
    "time": sight_problems.time_problem,
    "corrections": sight_problems.corrections_problem,
    "almanac": sight_problems.almanac_problem,
    "intercept": sight_problems.intercept_problem,
    **{group: partial(sight_problems.whole_sight, group=group) for group in ("sun", "star", "planet", "moon")},
    "run": round_problems.run_problem,
    "noon": sight_problems.noon_problem,
    "polaris": sight_problems.polaris_problem,
    "fix": round_problems.fix_problem,
    "running-fix": round_problems.running_fix_problem,
    "slip": round_problems.slip_problem,
    "index": instrument_problems.index_problem,
    "theodolite": instrument_problems.theodolite_problem,
    "quadrilateral": instrument_problems.quadrilateral_problem,
}
KINDS = tuple(_MAKERS)


class Lesson(NamedTuple):
    title: str
    paragraphs: list[str]


@cache
def lessons() -> dict[str, Lesson]:
    """From lessons.txt, where each begins with a line `# kind: Title`."""
    found = {}
    for page in f"\n{Path(__file__).with_name('lessons.txt').read_text(encoding='utf-8')}".split("\n# ")[1:]:
        heading, *paragraphs = page.strip().split("\n\n")
        kind, title = heading.split(": ", 1)
        found[kind] = Lesson(title, [" ".join(paragraph.split()) for paragraph in paragraphs])
    return found


def parse_kind(text: str) -> str:
    return parse_choice(text, {kind: kind for kind in KINDS})


def make_problem(kind: str, seed: int) -> Problem:
    """The same kind and seed always give the same problem."""
    kind = parse_kind(kind)
    return replace(_MAKERS[kind](Dice(f"{kind} {seed}")), kind=kind, seed=seed)

"""What a student finds hard, and so what to set next."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from navsurvey.training.course import EXAMPLE_SEED, KINDS, make_problem
from navsurvey.training.scene import Dice

_MEMORY = 0.7  # each attempt outweighs all before it by this much less


class Attempt(NamedTuple):
    """The first answer to one line."""

    kind: str
    seed: int
    step: str
    ok: bool
    mistake: str | None


def skill_of(step: str) -> str:
    """`hc_2` is the same skill as `hc`."""
    return re.sub(r"_\d+$", "", step)


def weakness(attempts: Sequence[Attempt]) -> dict[str, float]:
    """For each skill tried, from 0 to 1: the share of answers wrong, with the latest counting most."""
    found: dict[str, float] = {}
    for attempt in attempts:
        skill, wrong = skill_of(attempt.step), float(not attempt.ok)
        found[skill] = _MEMORY * found.get(skill, wrong) + (1 - _MEMORY) * wrong
    return found


@cache
def _skills(kind: str) -> frozenset[str]:
    return frozenset(skill_of(step.name) for step in make_problem(kind, EXAMPLE_SEED).steps)


def next_seed(attempts: Sequence[Attempt], student: str, kind: str) -> int:
    """A seed that this student has not had. Students start from different ones."""
    tried = [attempt.seed for attempt in attempts if attempt.kind == kind]
    return max(tried, default=int(Dice(student).between(1, 9000, 0))) + 1


def next_kind(attempts: Sequence[Attempt], student: str) -> str:
    """A lesson already met, the likelier the more of its steps are weak; or else the next new one."""
    weak, met = weakness(attempts), {attempt.kind for attempt in attempts}
    weights = {
        kind: 0.01 + sum(weak.get(skill, 0.0) for skill in _skills(kind)) / len(_skills(kind)) ** 0.5
        for kind in KINDS
        if kind in met
    }
    weights |= dict.fromkeys([kind for kind in KINDS if kind not in met][:1], 0.25)
    throw = Dice(f"{student} {len(attempts)}").between(0, sum(weights.values()))
    for kind, weight in weights.items():
        if (throw := throw - weight) <= 0:
            return kind
    return next(reversed(weights))

"""Short, seeded runs of the trials, each held to a limit: python3 scripts/test.py benchmarks

They take too long for the project's everyday tests. docs/accuracy.md gives the figures of the full runs.
"""

from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement, islice
from pathlib import Path

import numpy as np
import pytest

from benchmarks import degenerate, marking, passage, trust, verdict
from benchmarks.oceans import trial as oceans
from benchmarks.oceans.routes import ROUTES
from navsurvey.celestial.voyage.streams import usual_streams
from navsurvey.training.course import make_problem
from navsurvey.training.marking import mark
from navsurvey.training.problem import Problem
from tests.simulator import SLIPS, Conditions
from tests.training.student import CLASSIC, SIGHTS, faults, is_plainly_wrong, student

VerdictTrial = Callable[[int, Conditions], Iterator[verdict.Figure]]

PAIRS = list(combinations_with_replacement(degenerate.KINDS, 2))
FIRST_SEED_OF_A_PAIR = len(degenerate.KINDS) + 1  # the everyday tests have the seeds before it


@pytest.mark.parametrize(
    ("trial", "rounds"),
    [(verdict.sound_rounds, 100), (verdict.one_slip, 20), (verdict.one_slip_in_three, 20), (verdict.two_slips, 20)],
)
def test_the_verdict_on_real_practice(trial: VerdictTrial, rounds: int) -> None:
    """The limits on sound rounds are too near the true rates for a smaller trial."""
    assert [figure for figure in trial(rounds, Conditions()) if not figure.met] == []


@pytest.mark.parametrize("slip", SLIPS)
def test_slips_are_found_and_named(slip: str) -> None:
    """A misread altitude is now and then missed, and 34 is the fewest rounds in which the limit allows that."""
    rates = trust.slip_rates(slip, 34 if slip == "altitude" else 12)
    assert rates.found >= 0.97
    assert rates.named >= 0.90


@pytest.mark.parametrize(
    ("case", "least"),
    [
        ("twelve sights", 0.93),
        ("three sights", 0.93),
        ("one side, common error 0.5′", 0.93),
        ("twelve sights, scatter doubled", 0.85),
    ],
)
def test_the_ellipse_holds_the_truth(case: str, least: float) -> None:
    rates = trust.ellipse_rates(case, 100)
    assert rates.holds >= least
    if case == "twelve sights":
        assert rates.size <= 1.4
        assert rates.lost <= 0.03


def test_a_passage_in_a_simulated_current() -> None:
    found = passage.trial(12)
    assert found.dr_miss_nm > 30
    assert found.miss_nm <= 6.5
    assert found.inside >= 0.9


def test_passages_on_two_real_routes() -> None:
    def sea(lat: float, lon: float, month: int) -> tuple[float, float]:
        """Return the table's own streams, which the trial then moves and scales."""
        middle_s = (month - 0.5) * 30.4 * 86400
        north, east = 0.7 * usual_streams(np.array([lat]), np.array([lon]), np.array([middle_s]))[:, 0]
        return north, east

    found = oceans.summary(oceans.trial(sea, 8, slip_share=0.08, routes=[ROUTES[1], ROUTES[7]]))
    assert found.product.inside >= 0.91
    assert found.product.far_out <= 0.02
    assert found.product.miss_nm <= 1.2 * found.reference.miss_nm
    assert found.product.radius_nm <= 1.5 * found.reference.radius_nm


@pytest.mark.parametrize(("seed", "kinds"), list(enumerate(PAIRS, FIRST_SEED_OF_A_PAIR)), ids=map("+".join, PAIRS))
def test_two_observations_of_any_kinds(tmp_path: Path, seed: int, kinds: tuple[str, str]) -> None:
    assert degenerate.faults(degenerate.case(seed, kinds), tmp_path) == []


@pytest.fixture(scope="module")
def problems() -> list[Problem]:
    return [make_problem(kind, seed) for seed in range(1, 26) for kind in SIGHTS]


def test_a_correct_solution_from_the_printed_figures_is_never_marked_wrong(problems: list[Problem]) -> None:
    for problem in problems:
        wrong = [line for line in mark(problem, student(problem)).marks if not line.ok]
        assert wrong == [], (problem.kind, problem.seed)


@pytest.mark.parametrize("mistake", CLASSIC)
def test_each_classic_mistake_is_named_and_costs_once(problems: list[Problem], mistake: str) -> None:
    """On the first 20 workings that the mistake spoils."""
    spoilt = list(islice((one for one in problems if is_plainly_wrong(one, student(one, mistake))), 20))
    found = marking.diagnoses(spoilt, mistake)
    assert found.total() >= 12
    assert found["named"] + found["one of two"] >= 0.95 * found.total()
    assert found["wrong"] <= 0.02 * found.total()
    costs = [len(wrong) for problem in spoilt[::5] if (wrong := faults(problem, student(problem, mistake)))]
    assert costs.count(1) >= 0.95 * len(costs)

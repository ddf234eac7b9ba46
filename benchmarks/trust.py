"""How often slips are found and ellipses hold the truth: python -m benchmarks.trust [ROUNDS]"""

import random
import statistics
import sys
from dataclasses import dataclass
from math import cos, radians, sin

from navsurvey import fix_position
from navsurvey.core.sphere import offset_nm
from tests.simulator import KIND_OF_SLIP, SLIPS, Scene, airless, miles_between, slipped_round

ALL_ROUND = [0.0, 90.0, 180.0, 270.0]
ELLIPSE_CASES: dict[str, tuple[list[float], int, float, float]] = {
    "twelve sights": (ALL_ROUND, 3, 1.0, 0.0),
    "three sights": ([0, 120, 240], 1, 1.0, 0.0),
    "one side, common error 0.5′": ([0, 40, 80, 120], 3, 1.0, 0.5),
    "twelve sights, scatter doubled": (ALL_ROUND, 3, 2.0, 0.0),
    "three sights, scatter doubled": ([0, 120, 240], 1, 2.0, 0.0),
}


@dataclass
class SlipRates:
    found: float = 0.0
    named: float = 0.0
    misled: float = 0.0
    """Called good, yet more than twice the ellipse from the truth."""


@dataclass
class EllipseRates:
    holds: float
    size: float
    """The mean of the major semi-axis over the ideal one."""
    lost: float


def slip_rates(slip: str, rounds: int, whole_run: bool = False) -> SlipRates:
    rng, rates = random.Random(slip), SlipRates()
    for _ in range(rounds):
        scene, sights, wrong = slipped_round(rng, slip, whole_run)
        fix = fix_position(scene.round(sights), at=scene.time)
        if [fit.index for fit in fix.sights if not fit.used] == wrong:
            rates.found += 1 / rounds
            kinds = [cause.kind for cause in fix.sights[wrong[0]].causes[:2]]
            rates.named += (KIND_OF_SLIP.get(slip, slip) in kinds) / rounds
        if fix.quality == "good" and fix.position and fix.ellipse:
            rates.misled += (miles_between(fix.position, scene.truth) > 2 * fix.ellipse.major) / rounds
    return rates


def _ideal_nm(azimuths: list[float]) -> float:
    """The 95% major semi-axis for independent sights with a known sigma of 1′."""
    c, s = (sum(f(radians(2 * zn)) for zn in azimuths) for f in (cos, sin))
    return float((5.991 * 2 / (len(azimuths) - (c * c + s * s) ** 0.5)) ** 0.5)


def ellipse_rates(case: str, rounds: int) -> EllipseRates:
    bearings, each, noise, common = ELLIPSE_CASES[case]
    rng, holds, lost, sizes = random.Random(case), 0, 0, []
    for _ in range(rounds):
        scene = Scene.anywhere(rng)
        sights = scene.twilight(rng, bearings, each, noise, rng.choice([-common, common]))
        fix = fix_position(scene.round(sights))
        lost += not all(fit.used for fit in fix.sights)
        if fix.position and fix.ellipse:
            holds += fix.ellipse.reach(*offset_nm(fix.position, scene.truth)) <= 1
            sizes.append(fix.ellipse.major / _ideal_nm([airless(s.body, scene.truth, s.time)[1] for s in sights]))
    return EllipseRates(holds / rounds, statistics.mean(sizes), lost / rounds)


def main(rounds: int) -> None:
    print(f"{'slip':34} found  named  misled")
    for whole_run in (False, True):
        for slip in SLIPS:
            rates = slip_rates(slip, rounds // 4, whole_run)
            print(f"{slip + ', whole run' * whole_run:34}{rates.found:6.1%} {rates.named:6.1%} {rates.misled:6.1%}")
    print(f"\n{'ellipse':34} holds   size  lose a sight")
    for case in ELLIPSE_CASES:
        found = ellipse_rates(case, rounds)
        print(f"{case:34}{found.holds:6.1%} {found.size:6.2f} {found.lost:6.1%}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)

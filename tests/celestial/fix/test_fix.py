import json
import random
import re
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

from navsurvey import Leg, Position, Round, Track, almanac, fix_position
from navsurvey.core.times import parse_time
from tests.conftest import SHARED, needs_shared
from tests.simulator import Scene, miles_between, sail, slipped_round

ROUND = [0, 90, 180, 270]
TRIANGLE = [0, 120, 240]
CASES = SHARED / "cases" / "sights"


def scene_and_sights(bearings, each=1, noise=0.0, seed=3, **more):
    rng = random.Random(seed)
    scene = Scene.anywhere(rng)
    return scene, scene.twilight(rng, bearings, each, noise, **more)


def misread(sights, index, arcmin):
    return [replace(s, hs=s.hs + arcmin / 60) if i in np.ravel(index) else s for i, s in enumerate(sights)]


@needs_shared
def test_the_published_cases(cli):
    cases = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))
    assert len(cases) >= 11
    for case in cases:
        result = cli(*case["command"], CASES / case["file"], "--json").json
        if "lat" in case:
            assert (
                miles_between(Position(result["lat"], result["lon"]), Position(case["lat"], case["lon"]))
                <= case["within_nm"]
            )
            assert [sight["index"] for sight in result["sights"] if not sight["used"]] == case.get("left_out", [])
        elif "ho" in case:
            assert [sight["ho"] for sight in result["sights"]] == pytest.approx(
                case["ho"], abs=case["within_arcmin"] / 60
            )
        else:
            assert result["runs"][0]["reduced"] == pytest.approx(case["reduced"], abs=case["within_arcmin"] / 60)
        if "course" in case:
            assert (result["course"], result["speed"]) == pytest.approx((case["course"], case["speed"]), abs=0.05)


@pytest.mark.parametrize("year", [1900, 1950, 2026, 2100])
@pytest.mark.parametrize(
    "truth", [(45, -30), (-50, 120), (0, 0), (10, 179.999), (-20, -179.99), (85, 60), (-85, -100), (89.7, 5)]
)
@pytest.mark.parametrize("dr_error_nm", [15, 1000, None])
def test_noise_free_sights_come_back_anywhere(year, truth, dr_error_nm):
    scene = Scene(parse_time(f"{year}-03-02 19:00"), Position(*truth), 100, 18)
    fix = fix_position(scene.round(scene.twilight(random.Random(1), TRIANGLE, 1, 0), dr_error_nm))
    assert miles_between(fix.position, scene.truth) < 0.05
    assert (fix.quality == "good") == (dr_error_nm != 1000)
    assert any(re.search(r"DR is [\d,]{3,} nm out", told.text) for told in fix.explanations) == (dr_error_nm == 1000)


def test_a_body_88_degrees_high():
    time = parse_time("2020-06-01 12:00")
    vega = almanac(time).bodies["Vega"]
    scene = Scene(time, Position(vega.dec - 2, (180 - vega.gha) % 360 - 180), 40, 15)
    sights = scene.twilight(random.Random(1), TRIANGLE, 2, 0, first="Vega")
    assert sights[0].hs > 86
    assert miles_between(fix_position(scene.round(sights, 40)).position, scene.truth) < 0.05


def test_a_running_fix_through_an_alteration():
    first = Scene(parse_time("2021-07-01 12:00"), Position(50, -20), 60, 18)
    second = Scene(first.time, first.truth, 170, 12)
    sights = [first.shoot("Sun", -180), second.shoot("Sun", 80), second.shoot("Sun", 300)]
    legs = [Leg(sights[0].time, 60, 18), Leg(first.time, 170, 12)]
    fix = fix_position(Round(sights, Track([(first.time, first.displaced(20))], legs)))
    assert miles_between(fix.position, sail(first.truth, 170, 60)) < 0.05
    still = Scene(first.time, first.truth)
    at_rest = fix_position(still.round([still.shoot("Sun", minutes) for minutes in (-180, 80, 300)]))
    assert fix.ellipse.major > 1.3 * at_rest.ellipse.major


def test_two_lines_give_both_crossings_and_the_dr_chooses():
    scene, sights = scene_and_sights([0, 80])
    fix = fix_position(scene.round(sights))
    assert miles_between(fix.position, scene.truth) < 0.05
    assert fix.quality == "caution"
    blind = fix_position(scene.round(sights, None))
    assert blind.quality == "doubtful"
    for crossing in (fix.position, fix.other_position):
        assert min(miles_between(crossing, found) for found in (blind.position, blind.other_position)) < 0.01


@pytest.mark.parametrize("count", [1, 5])
def test_one_body_gives_a_line_through_the_truth_and_no_position(count):
    scene, sights = scene_and_sights([0], count)
    fix = fix_position(scene.round(sights))
    assert (fix.position, fix.ellipse, fix.quality) == (None, None, "none")
    way = Geodesic.WGS84.Inverse(*fix.lines[0].point, *scene.truth)
    assert abs(way["s12"] / 1852 * np.cos(np.radians(way["azi1"] - fix.lines[0].zn))) < 0.1
    assert fix_position(scene.round(sights, None)).position is None


def test_a_slip_within_a_single_run_is_found():
    scene, sights = scene_and_sights([0], 5, 0.3)
    assert [fit.used for fit in fix_position(scene.round(misread(sights, 1, 10))).sights] == [
        True,
        False,
        True,
        True,
        True,
    ]


def test_nearly_parallel_lines_are_never_good():
    scene = Scene(parse_time("2021-07-01 08:00"), Position(30, -5))
    fix = fix_position(scene.round([scene.shoot("Sun", minutes, 0.3) for minutes in (0, 40, 80)]))
    assert fix.quality != "good"
    assert "nearly parallel" in " ".join(fix.warnings)


def test_a_whole_run_of_the_wrong_star_is_named_and_its_repair_fits():
    scene, sights, wrong = slipped_round(random.Random(5), "body", whole_run=True)
    cause = fix_position(scene.round(sights)).sights[wrong[0]].causes[0]
    assert (cause.kind, [index for index, _ in cause.repairs]) == ("body", wrong)
    mended = fix_position(scene.round([dict(cause.repairs).get(i, sight) for i, sight in enumerate(sights)]))
    assert all(fit.used for fit in mended.sights)


def test_two_slips_do_not_hide_each_other():
    scene, sights = scene_and_sights(ROUND, 3, 1.0)
    fix = fix_position(scene.round(misread(misread(sights, 1, 10), 9, -10)))
    assert [fit.index for fit in fix.sights if not fit.used] == [1, 9]


@pytest.mark.parametrize("arcmin", [30, 60])
@pytest.mark.parametrize("each", [1, 3])
def test_among_three_lines_only_the_dr_can_name_the_culprit(arcmin, each):
    scene, sights = scene_and_sights(TRIANGLE, each, 0.3)
    sights = misread(sights, range(each), arcmin)
    blind = fix_position(scene.round(sights, None))
    assert blind.quality == "doubtful"
    assert blind.compare(scene.truth).agrees is None
    assert min(miles_between(told.position, scene.truth) for told in blind.explanations) < 1
    assert list(blind.contenders) == ["A", "B"]
    assert "would settle it" in blind.advice

    fix = fix_position(scene.round(sights, 3))
    assert [fit.index for fit in fix.sights if not fit.used] == list(range(each))
    assert fix.quality == "caution"
    kept = fix_position(scene.round(sights[each:], 3))
    assert miles_between(fix.position, kept.position) < 0.001  # neither the repair nor the DR has moved it


def test_keep_all_still_names_the_slip():
    scene, sights = scene_and_sights(ROUND, 3, 0.5)
    fix = fix_position(scene.round(misread(sights, 4, 30)), keep_all=True)
    assert (fix.quality, fix.sights[4].used, fix.sights[4].causes[0].kind) == ("doubtful", True, "altitude")


def test_an_index_error_reversed_in_every_sight_is_named():
    scene, sights = scene_and_sights(ROUND, 3, 0.5, common=-8)
    sights = [replace(s, hs=s.hs + 2.8 / 60, settings=replace(s.settings, ic_arcmin=-4)) for s in sights]
    fix = fix_position(scene.round(sights))
    assert all(fit.used for fit in fix.sights)
    assert "4′ off the arc, not 4′ on" in fix.causes()[0].text


def test_a_wrong_hour_in_every_sight_is_named():
    scene, sights = scene_and_sights(TRIANGLE)
    fix = fix_position(scene.round([replace(s, time=s.time + timedelta(hours=1)) for s in sights], 3))
    assert fix.quality == "doubtful"
    assert "the hour or the zone" in fix.warnings[0]


def test_bias_is_solved_all_round_and_declined_on_one_side():
    scene, sights = scene_and_sights([0, 70, 150, 220], 2, common=3.0)
    fix = fix_position(scene.round(sights), bias=True)
    assert fix.bias_arcmin == pytest.approx(3.0, abs=0.03)
    assert miles_between(fix.position, scene.truth) < 0.05
    scene, sights = scene_and_sights([0, 60], 3)
    declined = fix_position(scene.round(sights), bias=True)
    assert declined.bias_arcmin is None
    assert "not solved for" in " ".join(declined.warnings)


def test_motion_is_solved_over_hours_and_declined_over_minutes():
    scene, sights = scene_and_sights(ROUND)
    earlier = replace(
        scene, time=scene.time - timedelta(hours=9), truth=sail(scene.truth, scene.course, -9 * scene.speed)
    )
    both = earlier.twilight(random.Random(1), ROUND, 1, 0) + sights
    fix = fix_position(Round(both, Track([], [Leg(scene.time, scene.course, scene.speed + 2)])), motion=True)
    assert (fix.motion.course, fix.motion.speed_kn, fix.motion.drift_kn) == pytest.approx(
        (scene.course, scene.speed, 2), abs=0.03
    )
    assert fix.motion.set == pytest.approx((scene.course + 180) % 360, abs=1)
    assert fix_position(scene.round(scene.twilight(random.Random(1), ROUND, 3)), motion=True).motion is None


def test_a_satellite_position_is_judged_by_the_ellipse():
    scene, sights = scene_and_sights(ROUND, 3, 0.5)
    fix = fix_position(scene.round(sights))
    assert fix.compare(scene.truth).agrees is True
    assert fix.compare(scene.displaced(4)).agrees is False


def test_a_line_that_only_crosses_two_opposite_ones_is_not_called_checked():
    scene, sights = scene_and_sights([0, 180, 90], 3, 0.3)
    opposite = [replace(sight, time=sight.time + timedelta(minutes=30)) for sight in sights[:3]]
    opposite = [scene.shoot(sight.body, (sight.time - scene.time).total_seconds() / 60) for sight in opposite]
    fix = fix_position(scene.round(misread([*sights[:3], *opposite, *sights[6:]], [6, 7, 8], 8)))
    assert fix.quality != "good"
    assert f"No other line checks {sights[6].body}" in " ".join(fix.warnings)


@pytest.mark.parametrize("hours", [1, 24, 240, 24 * 365 * 36])
def test_a_stray_time_that_is_left_out_does_not_set_the_time_of_the_fix(hours):
    scene, sights = scene_and_sights(ROUND, 3, 0.5)
    sights[4] = replace(sights[4], time=sights[4].time + timedelta(hours=hours))
    fix = fix_position(scene.round(sights))
    assert (fix.time, fix.sights[4].used) == (scene.time, False)
    assert miles_between(fix.position, scene.truth) < 1

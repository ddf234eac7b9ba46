"""The word, the explanations and the advice.

Of the rounds in rounds/, two-bodies-wrong-limb and noon-curve are real sights with GPS positions (NavList messages
w10136 and g9791), and dr-is-wrong is Bowditch's example.
"""

import random
import re
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest

from navsurvey import Leg, Position, Round, Track, fix_position, read_sights
from navsurvey.core.angles import parse_position
from navsurvey.core.times import parse_time
from tests.conftest import EXAMPLES
from tests.simulator import Scene, airless, long_round, miles_between

ROUNDS = Path(__file__).with_name("rounds")


def fixed(name, **options):
    return fix_position(read_sights(ROUNDS / f"{name}.csv"), **options)


def left_out(fix):
    return [fit.index + 1 for fit in fix.sights if not fit.used]


def shot(bearings, each=1, noise=0.3, seed=3, **more):
    rng = random.Random(seed)
    scene = Scene.anywhere(rng)
    return scene, scene.twilight(rng, bearings, each, noise, **more)


def test_the_wrong_limb_of_one_of_two_bodies():
    fix, gps = fixed("two-bodies-wrong-limb"), parse_position("34 04.7 N 120 23.3 W")
    assert fix.quality == "doubtful"
    assert "lower limb" in fix.warnings[0]
    assert miles_between(fix.explanations[0].position, gps) < 3


def test_a_common_error_accuses_no_sight():
    fix = fixed("common-error")
    assert miles_between(fix.position, parse_position("32 13.6 N 55 44.6 W")) < 0.1
    assert (fix.quality, left_out(fix), fix.causes()) == ("caution", [], [])
    assert "3′ high" in fix.warnings[0]


def test_a_noon_curve_leads_with_its_latitude(cli):
    fix = fixed("noon-curve")
    assert (fix.quality, left_out(fix), fix.compare(fix.round.known_at(fix.time)).agrees) == ("caution", [], True)
    line = cli("fix", ROUNDS / "noon-curve.csv").out.splitlines()[2]
    assert line.startswith("Latitude is firm: 32°04.7′N")
    assert "Longitude is weak" in line


def test_one_sight_near_the_meridian_gives_a_latitude_and_no_fix():
    scene = Scene(parse_time("2021-07-01 12:10"), Position(60, 0))
    fix = fix_position(Round([scene.shoot("Sun", 0)], Track([(scene.time, Position(60.1, 0))])))
    assert fix.quality == "none"
    assert fix.firm.startswith("Latitude is firm: 60°00.0′N")


def test_a_poor_dr_is_offered_first():
    fix = fixed("dr-is-wrong")
    assert "the DR is 37 nm out" in fix.explanations[0].text
    assert miles_between(fix.position, Position(39.0, -156.3617)) < 0.3


def test_two_slips_among_nine():
    fix = fixed("two-slips")
    assert (fix.quality, left_out(fix)) == ("good", [5, 7])
    assert miles_between(fix.position, parse_position("47 12.6 N 21 00.3 W")) < 0.6
    for index, sight in fix.explanations[0].repairs:
        assert sight.hs == pytest.approx(fix.round.sights[index].hs - 1)


def test_six_slips_among_long_runs():
    fix = fixed("long-runs")
    assert (fix.quality, left_out(fix)) == ("good", [3, 29, 51, 56, 78, 105])
    assert all(fit.causes for fit in fix.sights if not fit.used)


def test_packed_angles_are_named_and_not_applied():
    fix, plain = fixed("packed-angles"), fix_position(read_sights(EXAMPLES / "three-stars.csv"))
    assert fix.quality == "doubtful"
    assert "38.221 seems to mean 38°22.1′" in fix.warnings[0]
    assert miles_between(fix.explanations[0].position, plain.position) < 0.01


def test_readings_written_in_minutes_are_never_taken_as_packed(file, cli):
    """38 13.26 and 38.221 are one angle. Only the second could have meant 38°22.1′, in a file or in the log."""
    decimal = (ROUNDS / "packed-angles.csv").read_text(encoding="utf-8")
    in_minutes = re.sub(r",(3\d)(\.\d{3}),", lambda angle: f",{angle[1]} {float(angle[2]) * 60:.2f},", decimal)
    assert "38 13.26" in in_minutes
    for name, text, packed in [("decimal", decimal, True), ("minutes", in_minutes, False)]:
        path = file(text, f"{name}.csv")
        assert ("packed" in cli("fix", path).out) == packed
        log = path.with_suffix(".sqlite")
        cli("--log", log, "log", "import", path)
        assert ("packed" in cli("fix", file(cli("--log", log, "log", "export").out)).out) == packed


def packed_with(after):
    """The round of packed angles, with this text after each reading."""
    return re.sub(r",(3\d\.\d{3}),", rf",\1{after},", (ROUNDS / "packed-angles.csv").read_text(encoding="utf-8"))


@pytest.mark.parametrize("after", [" LL", "°"])
def test_a_decimal_may_be_packed_whatever_follows_it(file, cli, after):
    assert "38.221 seems to mean 38°22.1′" in cli("fix", file(packed_with(after)), "--json").json["warnings"][0]


@pytest.mark.parametrize("limb", [" LL", "ul", " (LL)"])
def test_angles_that_are_declared_packed_are_unpacked_beside_a_limb(file, cli, limb):
    plain = fix_position(read_sights(EXAMPLES / "three-stars.csv"))
    by_option = cli("fix", file(packed_with(limb)), "--angles", "dm", "--json").json
    by_heading = cli("fix", file(packed_with(limb).replace(",hs,", ",hs (dd.mmm),")), "--json").json
    for found in (by_option, by_heading):
        assert miles_between(Position(found["lat"], found["lon"]), plain.position) < 0.01


def test_the_json_has_explanations_best_first(cli):
    result = cli("fix", ROUNDS / "dr-is-wrong.csv", "--json").json
    chances = [told["probability"] for told in result["explanations"]]
    assert chances == sorted(chances, reverse=True)
    assert 0.9 < sum(chances) <= 1
    assert (result["explanations"][0]["lat"], result["explanations"][0]["lon"]) == (result["lat"], result["lon"])
    assert 0.9 < cli("fix", EXAMPLES / "three-stars.csv", "--json").json["sights"][4]["causes"][0]["probability"] <= 1


@pytest.mark.parametrize("each", [1, 3, 20])
@pytest.mark.parametrize("seed", range(4))
def test_two_bodies_are_never_good(each, seed):
    scene, sights = shot([0, 90], each, seed=seed)
    fix = fix_position(scene.round(sights, 1))
    assert (fix.quality, left_out(fix)) == ("caution", [])
    assert "would" in fix.advice


def test_the_body_advised_does_settle_it():
    scene = Scene(parse_time("2021-01-10 20:00"), Position(35, -20), 60, 12)
    sights = scene.twilight(random.Random(1), [0, 120, 240], 1, 0.3)
    sights[0] = replace(sights[0], hs=sights[0].hs + 0.5)
    body = fix_position(scene.round(sights, None)).advice.partition(",")[0]
    assert airless(body, scene.truth, scene.time)[0] > 14
    fix = fix_position(scene.round([*sights, scene.shoot(body, 2)], None))
    assert left_out(fix) == [1]
    assert miles_between(fix.position, scene.truth) < 1


@pytest.mark.parametrize("seconds", [3600, -5 * 3600, 12 * 3600, 86400, -86400, 300, -10_000])
@pytest.mark.parametrize("first", ["", "Moon"])
def test_a_wrong_clock_in_the_whole_round_is_weighed(seconds, first):
    scene, sights = shot([0, 70, 150, 220, 290], seed=8, first=first)
    later = timedelta(seconds=seconds)
    track = Track([(scene.time + later, scene.displaced(2))], [Leg(scene.time, scene.course, scene.speed)])
    fix = fix_position(Round([replace(sight, time=sight.time + later) for sight in sights], track))
    assert fix.quality != "good"
    assert any(
        abs(told.clock_s + seconds) < 30 and miles_between(told.position, scene.truth) < 4
        for told in fix.explanations[:2]
    )


@pytest.mark.parametrize("seed", range(12))
def test_solving_for_a_common_error_with_the_last_check_never_improves_the_word(seed):
    scene, sights = shot([0, 70, 150], seed=seed)
    sights[seed % 3] = replace(sights[seed % 3], hs=sights[seed % 3].hs + (seed * 3) / 60)
    order = ["good", "caution", "doubtful"]
    plain, solved = (fix_position(scene.round(sights), bias=bias) for bias in (False, True))
    assert solved.bias_arcmin is None or order.index(solved.quality) >= max(1, order.index(plain.quality))


def test_four_slips_among_twelve():
    scene, sights = shot([0, 90, 180, 270], 3, 1.0)
    for index, arcmin in ((0, 30), (4, -60), (8, 20), (9, -30)):
        sights[index] = replace(sights[index], hs=sights[index].hs + arcmin / 60)
    assert left_out(fix_position(scene.round(sights))) == [1, 5, 9, 10]


def test_a_theodolites_minute_is_a_slip():
    scene, sights = shot([0, 90, 180, 270], 2, 0.03)
    settings = replace(scene.settings, horizon="level", sigma_arcmin=0.04)
    dip = 1.76 * 3 / 60
    sights = [replace(s, settings=settings, hs=s.hs - dip + (n == 3) / 60) for n, s in enumerate(sights)]
    fix = fix_position(scene.round(sights))
    assert (left_out(fix), fix.sights[3].causes[0].kind) == ([4], "altitude")
    assert fix.ellipse.major < 0.3


def test_a_slip_is_found_while_course_and_speed_are_solved_for():
    scene = Scene(parse_time("2021-07-01 12:00"), Position(40, -20), 60, 15)
    rng = random.Random(2)
    early = replace(scene, time=scene.time - timedelta(hours=8), truth=scene.position(scene.time - timedelta(hours=8)))
    sights = [
        *early.twilight(rng, [0, 70, 150, 220, 290], 1, 0.5),
        *scene.twilight(rng, [0, 70, 150, 220, 290], 1, 0.5),
    ]
    sights[2] = replace(sights[2], hs=sights[2].hs + 0.5)
    fix = fix_position(Round(sights), motion=True)
    assert left_out(fix) == [3]
    assert (fix.motion.course, fix.motion.speed_kn) == pytest.approx((60, 15), abs=0.5)


@pytest.mark.parametrize("gap_s", [2, 1000])
def test_a_twentieth_of_many_sights_are_left_out_and_no_others(gap_s):
    scene, sights, bad = long_round(600, gap_s)
    fix = fix_position(scene.round(sights))
    assert [fit.index for fit in fix.sights if not fit.used] == bad
    assert miles_between(fix.position, scene.truth) < 0.3


def test_a_dr_in_the_wrong_hemisphere_is_not_blamed_on_the_watch():
    scene, sights = shot([0, 90, 180, 270])
    track = Track(
        [(scene.time, Position(scene.truth.lat, -scene.truth.lon))], [Leg(scene.time, scene.course, scene.speed)]
    )
    fix = fix_position(Round(sights, track))
    assert "the DR is in the wrong hemisphere" in fix.warnings[0]
    assert miles_between(fix.explanations[0].position, scene.truth) < 1


def test_a_gross_common_error_is_offered():
    scene, sights = shot([0, 120, 240], common=-44)
    for bias in (False, True):
        fix = fix_position(scene.round(sights, 3), bias=bias)
        assert (left_out(fix), fix.quality != "good") == ([], True)
    assert fix.bias_arcmin == pytest.approx(-44, abs=1)


def test_a_fix_carried_for_hours_with_no_course_is_not_good():
    scene, sights = shot([0, 90, 180, 270])
    fix = fix_position(Round(sights), at=scene.time + timedelta(hours=6))
    assert (fix.quality, "taken as at rest" in " ".join(fix.warnings)) == ("caution", True)

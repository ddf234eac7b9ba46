"""The estimate where the reckoning's assumptions fail: real rounds, slips, streams, and a poor log and compass."""

import random
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import expm

from navsurvey import Leg, Position, Round, Track, fix_position, read_sights
from navsurvey.celestial.reduction.round import GivenPosition
from navsurvey.celestial.voyage import motion, priors
from navsurvey.celestial.voyage.passage import Passage
from navsurvey.celestial.voyage.status import VoyageStatus
from navsurvey.core.sphere import offset_nm
from navsurvey.core.statistics import Ellipse
from navsurvey.core.times import to_seconds
from tests.celestial.voyage.test_passage import SCENE, STARS, START, hours, stars, voyage
from tests.simulator import miles_between, pick, visible

FAULTS = Path(__file__).with_name("faults")
WITH_A_DR = [path for path in sorted(FAULTS.parents[1].glob("fix/rounds/*.csv")) if path.stem != "daylight-crossing"]


def holds(position, truth):
    ellipse = Ellipse(*(position["ellipse"][key] for key in ("major_nm", "minor_nm", "bearing")))
    return ellipse.reach(*offset_nm(Position(position["lat"], position["lon"]), truth)) <= 1


def said(status):
    return " ".join(finding.remark.text for finding in status.recent_findings)


def departing(place, course, speed_kn, time=START, **track):
    given = GivenPosition(time, place, None, is_departure=True)
    return Passage(Round([], Track([(time, place)], [Leg(time, course, speed_kn)], **track), departures=[given]))


def test_one_misread_star_widens_the_ellipse_and_is_named(cli):
    found = cli("voyage", FAULTS / "one-star-misread.csv", "--json").json
    assert holds(found["positions"][0], Position(29 + 40.5 / 60, -36.95))
    assert "Arcturus" in found["warnings"][0]


def test_a_rough_observers_scatter_is_learnt(cli):
    found = cli("voyage", FAULTS / "rough-observer.csv", "--json").json
    fix = cli("fix", FAULTS / "rough-observer.csv", "--json").json
    assert found["positions"][0]["ellipse"]["major_nm"] == pytest.approx(fix["ellipse"]["major_nm"], rel=0.35)
    assert any("scatter" in note for note in found["notes"])


def test_tomorrows_sun_line_settles_last_nights_doubt():
    sights = [SCENE.shoot(star, -place, 10.0 * (place == 1)) for place, star in enumerate(STARS)]
    worked = voyage([*sights, *(SCENE.shoot("Sun", 60 * hour) for hour in (13, 16, 19))])
    estimate = worked.at(SCENE.time).estimate
    assert estimate.ellipse.reach(*offset_nm(estimate.position, SCENE.truth)) <= 1
    assert miles_between(worked.at(hours(19)).estimate.position, SCENE.position(hours(19))) < 2


@pytest.mark.parametrize("count", [3, 4])
@pytest.mark.parametrize("each", [1, 3])
@pytest.mark.parametrize("pair", [(0, 1), (0, 2), (1, 2)])
def test_two_swapped_names_are_named_and_do_not_poison_the_estimate(count, each, pair):
    bodies = pick(visible(SCENE.truth, SCENE.time), [20 + 80 * number for number in range(count)])
    sights = [SCENE.shoot(body, -place * each - again) for place, body in enumerate(bodies) for again in range(each)]
    first, second = (sights[place * each].body for place in pair)
    swap = {first: second, second: first}
    logged = [replace(sight, body=swap.get(sight.body, sight.body)) for sight in sights]
    worked = voyage([*logged, *(SCENE.shoot("Sun", 60 * hour) for hour in (13, 16, 19))])

    words = said(VoyageStatus(worked, SCENE.time))
    assert all(part in words for part in (first, second, "their names were swapped"))
    estimate = worked.at(SCENE.time).estimate
    assert estimate.ellipse.reach(*offset_nm(estimate.position, SCENE.truth)) <= 1
    assert miles_between(estimate.position, SCENE.truth) < 5
    assert miles_between(worked.at(hours(19)).estimate.position, SCENE.position(hours(19))) < 2


def test_a_watch_that_is_a_minute_wrong_is_mentioned():
    sun = [SCENE.shoot("Sun", -60 * hour) for hour in (10, 7, 4)]
    late = [replace(sight, time=sight.time - timedelta(minutes=1)) for sight in stars()]
    assert "watch" in said(VoyageStatus(voyage([*sun, *late]), SCENE.time))
    assert not said(VoyageStatus(voyage([*sun, *stars()]), SCENE.time))


@pytest.mark.parametrize("slipped", range(3))
@pytest.mark.parametrize("error_arcmin", [10, -10])
def test_one_sun_slip_does_not_blow_the_ellipse_up(slipped, error_arcmin):
    sights = [SCENE.shoot("Sun", 60 * hour, error_arcmin * (n == slipped)) for n, hour in enumerate((13, 14, 17))]
    worked, without = voyage([*stars(), *sights]), voyage(stars())
    for sight in sights:
        assert worked.at(sight.utc).estimate.ellipse.major < 1.5 * without.at(sight.utc).estimate.ellipse.major


def test_the_ellipse_grows_faster_in_the_gulf_stream_unless_it_is_allowed_for():
    hatteras, later = Position(34.5, -75.3), START + timedelta(hours=12)
    in_it, clear = (departing(place, 45, 6).at(later).estimate.ellipse for place in (hatteras, Position(28, -50)))
    allowed = departing(hatteras, 45, 6, currents=[Leg(START, 45, 1.8)]).at(later).estimate.ellipse
    assert clear.major < allowed.major < 0.8 * in_it.major
    assert in_it.bearing == pytest.approx(45, abs=25)


def test_a_ship_is_told_before_she_enters_the_gulf_stream(cli, tmp_path):
    (tmp_path / "v.csv").write_text("time,lat,lon,course,speed\n2026-06-19 12:00,36 30 N,75 40 W,120,9\n")
    assert "strong stream" in cli("voyage", tmp_path / "v.csv").out
    stream = VoyageStatus(departing(Position(32, -73), 300, 20), START).stream
    assert stream.hours > 3
    assert stream.set == pytest.approx(50, abs=30)
    assert VoyageStatus(departing(Position(28, -50), 300, 20), START).stream is None


def test_the_logs_error_is_learnt_and_turns_with_the_ship():
    """She makes 8% less than her log shows, and turns round after two days of star sights."""
    scene, turn = replace(SCENE, course=90, speed=6), hours(48)
    start = hours(-24)
    legs = [Leg(start, 90, 6.5), Leg(turn, 270, 6.5)]
    sights = [scene.shoot(star, 1440 * day - place) for day in range(3) for place, star in enumerate(STARS)]
    given = GivenPosition(start, scene.position(start), None, is_departure=True)
    worked = Passage(Round(sights, Track([(start, given.position)], legs), departures=[given]))
    before, after = (worked.at(turn + timedelta(hours=h)).estimate.current for h in (-1, 1))
    assert before == (pytest.approx(270, abs=10), pytest.approx(0.5, abs=0.15))
    assert after[1] < before[1] / 2  # a current would have gone on setting her west


def test_a_step_of_the_motion_is_the_integral_of_its_equations():
    """By C. F. Van Loan, Computing integrals involving the matrix exponential (1978)."""
    track, times_s = Track(legs=[Leg(START, 45, 6)]), to_seconds(START) + np.array([0.0, 3 * 3600])
    steps = motion.steps_along(track, times_s, np.full(2, 34.5), np.full(2, -75.3))
    rates = -np.log(np.diagonal(steps.transitions[0])) / 3
    assert 1 / rates[motion.WANDERING_EAST] == pytest.approx(priors.WANDERING_CURRENT_KN.memory_h)
    change = np.diag(-rates)
    change[motion.POSITION] = steps.drifts_kn[0]
    blocks = expm(3 * np.block([[-change, np.diag(2 * rates)], [np.zeros_like(change), change.T]]))
    transition = blocks[motion.SIZE :, motion.SIZE :].T
    assert steps.transitions[0] == pytest.approx(transition, abs=1e-9)
    assert steps.noises[0] == pytest.approx(transition @ blocks[: motion.SIZE, motion.SIZE :], abs=1e-7)


def test_noon_reports_go_on_past_day_400():
    legs = [Leg(START + timedelta(days=day), random.Random(day).choice((90, 270)), 1) for day in range(0, 420, 10)]
    given = [GivenPosition(leg.time, Position(0, 0), None, is_departure=True) for leg in legs]
    end = START + timedelta(days=415)
    noons = VoyageStatus(Passage(Round([], Track([(START, Position(0, 0))], legs), departures=given)), end).noons
    assert end - noons[-1].time < timedelta(days=1)


def test_a_circle_is_given_as_one_radius(cli):
    assert "95% circle of radius 0.25 nm" in cli("voyage", FAULTS / "out-and-back.csv").out


@pytest.mark.parametrize("path", WITH_A_DR, ids=lambda path: path.stem)
def test_the_voyage_sees_a_round_as_the_fix_does(cli, path):
    """Its ellipse holds the fix's position, or that of one of the fix's explanations."""
    (estimate,), fix = cli("voyage", path, "--json").json["positions"], fix_position(read_sights(path))
    positions = [fix.position, *(one.position for one in fix.explanations if one.position)]
    assert any(holds(estimate, position) for position in positions)


def test_no_current_is_claimed_before_a_sight_has_shown_one():
    assert not departing(Position(28, -50), 0, 0).at(hours(0)).estimate.knows_the_current
    assert voyage(stars()).at(SCENE.time).estimate.knows_the_current

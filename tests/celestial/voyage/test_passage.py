"""The estimate against simulated passages, whose truth comes from PyEphem and GeographicLib."""

import math
import random
from dataclasses import replace
from datetime import timedelta

import pytest

from navsurvey import Leg, Position, Round, Track, fix_position
from navsurvey.celestial.reduction.marks import Mark
from navsurvey.celestial.reduction.round import GivenPosition
from navsurvey.celestial.voyage.passage import Passage
from navsurvey.celestial.voyage.status import VoyageStatus
from navsurvey.core.errors import InputError
from navsurvey.core.sphere import offset_nm
from navsurvey.core.times import parse_time
from tests.simulator import Scene, miles_between, passage, pick, sail, visible

START = parse_time("2026-03-13 21:00")
SCENE = Scene(START + timedelta(days=1), Position(34.4, -32.1), 255, 10)
STARS = pick(visible(SCENE.truth, SCENE.time), [20, 140, 260])


def hours(count):
    return SCENE.time + timedelta(hours=count)


def voyage(sights, *departures, course=255, marks=()):
    """A day after an exact departure, with no current."""
    given = [GivenPosition(START, SCENE.position(START), None, is_departure=True), *departures]
    track = Track([(one.utc, one.position) for one in given], [Leg(START, course, 10)])
    return Passage(Round(sights, track, departures=given, marks=marks))


def stars(**changes):
    return [replace(SCENE.shoot(star, -place), **changes) for place, star in enumerate(STARS)]


def miss(worked, time=SCENE.time):
    return miles_between(worked.at(time).estimate.position, SCENE.position(time))


def test_the_ellipse_grows_between_sights_and_one_line_narrows_it():
    sun = SCENE.shoot("Sun", -7 * 60)
    worked = voyage([sun])
    before, after, later = (worked.at(sun.utc + timedelta(hours=h)).estimate.ellipse for h in (-0.01, 0, 6))
    assert after.minor < before.minor / 4 < before.major / 2 < after.major
    assert later.minor > 1.5 * after.minor


def test_the_current_and_the_observers_bias_are_learnt():
    simulated = passage(random.Random(3), days=8, luck=1.0)
    estimate = Passage(simulated.round).at(simulated.at(190)[0]).estimate
    assert estimate.bias_arcmin == pytest.approx(simulated.bias_arcmin, abs=0.6)
    set_, drift_kn = estimate.current
    current = drift_kn * math.cos(math.radians(set_)), drift_kn * math.sin(math.radians(set_))
    assert current == pytest.approx(simulated.currents[760], abs=0.7)


def test_a_position_owes_nothing_to_what_came_after_it():
    simulated = passage(random.Random(5), slips=0.2, luck=0.3)
    whole = Passage(simulated.round)
    for time, _ in map(simulated.at, range(20, 140, 13)):
        so_far = replace(simulated.round, sights=[sight for sight in simulated.round.sights if sight.utc <= time])
        assert whole.at(time).estimate.position == pytest.approx(Passage(so_far).at(time).estimate.position, abs=1e-7)


@pytest.mark.parametrize("error_arcmin", [60, -600, 3000])
def test_a_slip_does_not_poison_it(error_arcmin):
    sights = [*stars(), SCENE.shoot("Sun", 13.5 * 60, error_arcmin)]
    status = VoyageStatus(voyage(sights), hours(14))
    assert miss(status.passage, hours(14)) < 1
    assert [remark.left_out for remark in status.recent_findings] == [(3,)]


@pytest.mark.parametrize("course", [225, 75])
def test_sights_that_plainly_contradict_the_reckoning_are_believed(course):
    status = VoyageStatus(voyage(stars(), course=course), SCENE.time)
    assert miss(status.passage) < 2
    assert (
        "were believed" in status.recent_findings[0].remark.text or "current" in status.recent_findings[0].remark.text
    )


@pytest.mark.parametrize("first", [0, 1], ids=["three stars", "two"])
def test_a_round_in_the_wrong_zone_is_left_out_and_named(first):
    sights = [replace(sight, time=sight.time - timedelta(hours=1)) for sight in stars()[first:]]
    status = VoyageStatus(voyage(sights), SCENE.time)
    assert miss(status.passage) < 1
    assert status.estimate.ellipse.major < 1.1 * voyage([]).at(SCENE.time).estimate.ellipse.major
    assert "hour" in status.recent_findings[0].remark.text


def test_a_satellite_is_only_checked_until_it_is_taken_as_a_departure():
    false = sail(SCENE.truth, 0, 9)
    worked = voyage(stars())
    spoofed = Passage(replace(worked.round, known_positions=[(SCENE.time, false)]))
    assert miss(spoofed) < 1
    assert not VoyageStatus(spoofed, SCENE.time).checks[0].agrees
    taken = voyage(stars(), GivenPosition(hours(0.1), false, None, is_departure=True))
    assert miles_between(taken.at(hours(0.1)).estimate.position, false) < 0.01


def test_a_later_dr_is_not_news_but_a_position_from_elsewhere_is():
    plain_dr = Track([(START, SCENE.position(START))], [Leg(START, 250, 10)]).at(hours(1))
    assert miss(voyage(stars(), GivenPosition(hours(1), plain_dr, None, is_departure=False), course=250), hours(1)) < 2
    elsewhere = VoyageStatus(
        voyage(stars(), GivenPosition(hours(1), Position(10, 10), None, is_departure=False)), hours(1)
    )
    assert elsewhere.estimate.position == pytest.approx((10, 10))
    assert "new departure" in elsewhere.recent_findings[0].remark.text


def test_a_bearing_and_a_range_pin_it_down():
    light = sail(SCENE.truth, 0, 12)
    marks = [
        Mark(utc=SCENE.time, name="Light", kind=kind, value=v, at=light) for kind, v in (("bearing", 0), ("range", 12))
    ]
    worked = voyage([], course=253, marks=marks)
    assert miss(worked) < 0.05
    estimate = worked.at(SCENE.time).estimate
    assert estimate.likeliest_ellipse.major < 1
    # Two lines cannot check each other, so the ellipse allows for a slip in either, as the fix's does.
    assert estimate.ellipse.major == pytest.approx(fix_position(worked.round).ellipse.major, rel=0.5)


def test_with_no_departure_it_begins_at_the_first_fix():
    worked = Passage(Round(stars(), Track(legs=[Leg(START, 255, 10)])))
    assert miss(worked) < 0.5
    with pytest.raises(InputError, match="before the voyage began"):
        worked.at(START)


def test_its_doubt_lets_a_fix_see_a_watch_that_is_a_minute_out():
    sights = [replace(sight, time=sight.time - timedelta(minutes=1)) for sight in stars()]
    round_ = SCENE.round(sights, dr_error_nm=0.5)
    sure = fix_position(
        replace(round_, departures=[GivenPosition(*round_.track.positions[0], 2.0, is_departure=False)])
    )
    vague = fix_position(round_)

    def odds(fix):
        return sum(told.probability for told in fix.explanations if told.clock_s)

    assert odds(sure) > 0.1 > odds(vague)
    assert sure.position == pytest.approx(vague.position)


def test_the_advice_names_a_line_that_does_what_it_says():
    morning = SCENE.shoot("Sun", -11 * 60)
    status = VoyageStatus(voyage([morning]), morning.utc)
    chance = next(one for one in status.opportunities if one.body)
    later = SCENE.shoot(chance.body, (chance.time - SCENE.time) / timedelta(minutes=1))
    assert voyage([morning, later]).at(later.utc).estimate.ellipse.major == pytest.approx(chance.after_nm, rel=0.1)
    assert chance.after_nm < 0.55 * chance.before_nm


def test_stars_are_not_advised_again_in_the_twilight_that_gave_a_fix():
    dusk = [SCENE.shoot(star, -25) for star in STARS]
    before, after = (VoyageStatus(voyage(sights), hours(-0.4)).opportunities for sights in ([], dusk))
    assert next(one.time for one in before if not one.body) < SCENE.time
    assert next(one.time for one in after if not one.body) > hours(8)


def test_the_noon_report_waits_for_the_noon_sight():
    noon = parse_time("2026-03-14 14:00")  # zone +2
    sight = SCENE.shoot("Sun", -6 * 60 - 48)
    worked = voyage([sight])
    assert [one.time for one in VoyageStatus(worked, noon + timedelta(minutes=5)).noons] == [noon]
    (report,) = VoyageStatus(worked, SCENE.time).noons
    assert report.last_used == report.time == sight.utc
    # Across the line there is only the bias of 1.5′, the horizon's 0.6′, and a scatter not yet learnt, of 1.6′ in all.
    assert report.estimate.ellipse.minor == pytest.approx(2.45 * math.hypot(1.5, 0.6, 1.6), rel=0.05)


def test_across_the_date_line_and_near_a_pole():
    for place in (Position(-20, -179.9), Position(88.5, 40)):
        scene = Scene(parse_time("2026-01-14 07:00"), place, 90, 5)
        sights = [scene.shoot(star, -k) for k, star in enumerate(pick(visible(place, scene.time), [0, 120, 240]))]
        start = scene.time - timedelta(hours=10)
        track = Track([(start, sail(scene.position(start), 0, 4))], [Leg(start, 90, 5)])
        estimate = Passage(Round(sights, track)).at(scene.time).estimate
        assert estimate.ellipse.reach(*offset_nm(estimate.position, place)) < 0.3

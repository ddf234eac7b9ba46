"""Any sequence of actions leaves a log that opens, lists and exports. benchmarks/any_actions.py runs far more."""

import random
from dataclasses import replace
from datetime import timedelta

import pytest

from navsurvey import Position
from navsurvey.celestial.reduction.round import FixOptions, GivenPosition
from navsurvey.celestial.voyage.entries import Alteration, Direction, FixRequest, RoundStart
from navsurvey.celestial.voyage.timeline import Timeline
from navsurvey.core.times import parse_time
from navsurvey.files.sights.writing import written
from navsurvey.logbook.index import worked_rounds
from navsurvey.logbook.log import Logbook
from tests.logbook.any_actions import Navigator
from tests.simulator import Scene


@pytest.mark.parametrize("seed", range(3))
def test_no_sequence_of_actions_moves_what_it_should_not(tmp_path, seed):
    navigator = Navigator(tmp_path, seed)
    navigator.walk(steps=12)
    assert len(navigator.done) >= 12


def test_a_new_round_moves_no_estimate_after_a_current_and_an_alteration(tmp_path):
    """The random walks above seldom put these in this order."""
    actions = ["current", "new_dr", "sight", "log_reading", "alteration", "sight", "log_reading", "new_round"]
    navigator = Navigator(tmp_path, seed=0)
    navigator.follow(actions)
    assert navigator.done == actions


def test_a_first_leg_that_is_only_a_current_puts_earlier_fixes_out_of_date(tmp_path):
    """This walk undoes the course, fixes two rounds, and then logs a current."""
    navigator = Navigator(tmp_path, seed=1034)
    navigator.walk(steps=10)
    assert navigator.done[-1] == "current"


def test_a_fix_for_a_time_before_its_sights_is_put_out_of_date_by_an_alteration_between(log_path):
    """The ship is found to have stopped half way, so she was 5 nm further on at the time of the fix."""
    start = parse_time("2026-03-14 19:00")
    ship = Scene(start + timedelta(hours=1), Position(34.4, -32.1), 0, 0)
    opening = [
        RoundStart(start, "dr"),
        GivenPosition(start, Position(34.3, -32.1)),
        Alteration(start, Direction(0), 10),
    ]
    sights = ship.twilight(random.Random(1), [0, 120, 240], 1)
    holds_on = Alteration(start + timedelta(minutes=10), Direction(0), 10)
    entries = [*opening, holds_on, FixRequest(start, FixOptions(at=start)), *sights]
    with Logbook.opened(log_path) as log:
        log.change(log.new_round(), "sights", added=[written([entry]) for entry in entries])
        before = worked_rounds(log)[-1].position
        stop = Alteration(start + timedelta(minutes=30), Direction(0), 0)
        log.change(log.new_round(), "alteration", added=[written([stop])])
        after = worked_rounds(log)[-1].position
    assert (after.lat - before.lat) * 60 == pytest.approx(5, abs=1)


def test_a_rounds_own_misdated_sight_stays_out_of_its_dr():
    start = parse_time("2026-03-14 20:00")
    ship = Scene(start + timedelta(days=2), Position(34.4, -32.1), 0, 0)
    sights = ship.twilight(random.Random(1), [0, 120, 240], 1)
    misdated = replace(sights[0], time=sights[0].time - timedelta(days=1, minutes=5))
    departure = GivenPosition(start, Position(34.4, -32.1), is_departure=True)
    own = [RoundStart(start, "estimate"), misdated, *sights]
    with_its_sights = Timeline([departure, *own]).round(own)
    assert with_its_sights.departures == Timeline([departure, own[0]]).round(own).departures

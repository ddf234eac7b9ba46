"""A fault of our own stops one action, round or file. Each test plants one, and takes away its details."""

import errno
from pathlib import Path

import pytest

from navsurvey.celestial.fix import guidance
from navsurvey.core.failures import details_file
from navsurvey.logbook import index
from navsurvey.tasks import rounds
from navsurvey.tasks.desk import Desk
from tests.conftest import EXAMPLES, refuse_faults
from tests.tui.driver import in_loop, running
from tui.widgets.fix import FixPanel

STARS, CAPELLA = EXAMPLES / "three-stars.csv", EXAMPLES / "hiraiwa-capella.csv"


def planted(*_, **__):
    raise ZeroDivisionError("planted")


def failing_on_capella(fix_position):
    def fix(round_, **options):
        return planted() if {sight.body for sight in round_.sights} == {"Capella"} else fix_position(round_, **options)

    return fix


def details(log_path):
    with pytest.raises(AssertionError) as left:  # so a test that did not expect it would fail
        refuse_faults(log_path.parent)
    return str(left.value)


def test_one_file_fails_and_the_others_are_done(cli, log_path, monkeypatch):
    monkeypatch.setattr(rounds, "fix_position", failing_on_capella(rounds.fix_position))
    outcome = cli("fix", CAPELLA, STARS, "--json")
    failed, done = outcome.lines
    assert (outcome.status, list(failed), done["quality"]) == (2, ["error"], "good")
    assert outcome.err.count("\n") == 1
    assert all(words in outcome.err for words in (CAPELLA.name, "the log is safe", str(details_file(log_path))))
    assert "ZeroDivisionError: planted" in details(log_path)


def test_a_command_with_no_files_gives_one_sentence(cli, log_path, monkeypatch):
    cli("log", "import", STARS)
    monkeypatch.setattr("tui.cli.log.export_rounds", planted)
    outcome = cli("log", "export")
    assert (outcome.status, outcome.err.count("\n"), "the log is safe" in outcome.err) == (2, 1, True)
    assert "planted" in details(log_path)


def test_one_round_fails_and_the_others_are_listed(cli, log_path, monkeypatch):
    cli("log", "import", STARS, CAPELLA)
    monkeypatch.setattr(index, "fix_position", failing_on_capella(index.fix_position))
    outcome = cli("log", "list", "--json")
    assert [one["quality"] for one in outcome.json["rounds"]] == ["good", None]
    assert "The round hiraiwa-capella has no fix" in outcome.err
    assert cli("log", "export", "--gpx").out.count("<wpt") == 1
    assert "planted" in details(log_path)


def test_a_listing_offers_to_work_only_the_rounds_that_it_put_off(cli, file, monkeypatch):
    """A round whose sights are all excluded never has a fix, so `--all` would not help it."""
    cli("log", "import", file("time,body,hs,eye,excluded\n2026-03-14 20:50:54,Sirius,38 22.1,3,yes\n"))
    assert cli("log", "list", "--json").json["notes"] == []
    cli("log", "import", STARS)
    monkeypatch.setattr("navsurvey.tasks.log._WORKED_AT_A_TIME", 2)
    assert "No fix is on record for 1 round;" in cli("log", "list").out
    assert cli("log", "list", "--all", "--json").json["notes"] == []


def test_listing_shows_progress_and_keeps_its_work_when_stopped(cli, monkeypatch):
    cli("log", "import", CAPELLA, STARS)
    fix_position = index.fix_position

    def interrupted(round_):
        if round_.sights[0].body == "Capella":
            raise KeyboardInterrupt
        return fix_position(round_)

    monkeypatch.setattr(index, "_KEEP_EVERY_S", 0)
    monkeypatch.setattr(index, "fix_position", interrupted)
    assert "Worked 1 of 2 rounds" in cli("log", "list", "--all").err
    worked = []
    monkeypatch.setattr(index, "fix_position", lambda round_: worked.append(round_) or fix_position(round_))
    assert [one["quality"] for one in cli("log", "list", "--all", "--json").json["rounds"]] == ["none", "good"]
    assert len(worked) == 1


def test_a_write_that_fails_part_way_leaves_the_old_file_whole(cli, tmp_path, monkeypatch):
    cli("log", "import", STARS)
    target = tmp_path / "out" / "sights.csv"
    target.parent.mkdir()
    cli("log", "export", "--output", target)
    old, write_bytes = target.read_bytes(), Path.write_bytes

    def disk_fills(path, content):
        write_bytes(path, content[:20])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", disk_fills)
    outcome = cli("log", "export", "--output", target)
    assert (outcome.status, "No space left" in outcome.err) == (2, True)
    assert (target.read_bytes(), list(target.parent.iterdir())) == (old, [target])


def test_the_two_ways_to_give_ut1_exclude_each_other_everywhere(cli):
    place = ("2025-03-20T12:00:00", "--lat", "30 N", "--lon", "0", "--body", "Sun LL", "--ut1", "--dut1", "0.3")
    for outcome in (cli("latitude", *place, "--hs", "60"), cli("compass", *place)):
        assert (outcome.status, "not both" in outcome.err) == (2, True)


@in_loop
async def test_a_round_that_cannot_be_worked_can_be_seen_edited_and_deleted(cli, log_path, monkeypatch):
    cli("log", "import", STARS)
    monkeypatch.setattr(guidance, "fix_position", planted)
    async with running(log_path) as user:
        assert "the log is safe" in " ".join(user.text.split())
        assert user.desk.round.sights[0].body in user.text
        count = len(user.desk.sights)
        await user.press("e", "ctrl+u", *"34 10.0", "ctrl+s", "down", "delete")
        assert (user.desk.round.sights[0].hs, len(user.desk.sights)) == (pytest.approx(34 + 1 / 6), count - 1)
    assert "planted" in details(log_path)


@pytest.mark.parametrize(
    ("owner", "name", "keys"),
    [(Desk, "undo", ["ctrl+z"]), (FixPanel, "_draw", ["plus"]), (Desk, "set_options", ["o", "ctrl+s", "escape"])],
)
@in_loop
async def test_the_app_stays_open_after_a_fault_in_any_action(log_path, monkeypatch, owner, name, keys):
    async with running(log_path, demo=True) as user:
        with monkeypatch.context() as patch:
            patch.setattr(owner, name, planted)
            await user.press(*keys[:2])
        assert "fault of its own" in " ".join(user.text.split())
        count = len(user.desk.sights)
        await user.press(*keys[2:], "delete")
        assert len(user.desk.sights) == count - 1
    assert "planted" in details(log_path)


@in_loop
async def test_a_widget_outlives_a_fault_in_its_own_handler(log_path, monkeypatch):
    async with running(log_path, demo=True) as user:
        await user.press("escape")
        with monkeypatch.context() as patch:
            patch.setattr("tui.widgets.shoot.ShootPanel._show_expected", planted)
            await user.press("1")
        count = len(user.desk.sights)
        await user.press("backspace", "space")
        await user.type("40 00.0")
        assert len(user.desk.sights) == count + 1
    assert "planted" in details(log_path)

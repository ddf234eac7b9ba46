"""From a notebook, on deck, and with a theodolite."""

from datetime import timedelta

import pytest
from textual import events

from navsurvey import Position
from navsurvey.core.times import parse_time
from tests.instruments.bench import dms, readings_for, star_seen
from tests.simulator import Scene, airless, miles_between, pick, visible
from tests.tui.driver import in_loop, running
from tests.tui.test_sights import reading

SCENE = Scene(parse_time("2026-08-14 20:10:00"), Position(40, -15), 80, 12)
LATER = SCENE.time + timedelta(hours=7)
STARS = pick(visible(SCENE.truth, SCENE.time), [60, 180, 300])


async def set_up(user, time="19:50"):
    await user.type("39 58 N", "15 03 W", time, "80", "12", "9", "1.2 on")


def page():
    sights = [SCENE.shoot(star, 3 * run + k) for run, star in enumerate(STARS) for k in range(3)]
    return [f"{s.time:%H:%M:%S} {s.body if n % 3 == 0 else ''} {reading(s)}" for n, s in enumerate(sights)]


@in_loop
async def test_the_sky_is_that_of_the_notebooks_time_until_one_key_returns_to_now(log_path):
    async with running(log_path, lambda: LATER) as user:
        await set_up(user)
        assert "the sky at 19:50:00 UTC, the round's time" in user.text
        await user.type("antares")
        await user.type("20:10:00", reading(SCENE.shoot("Antares", 0)))
        assert "Round at 20:10 UTC, 7 h ago" in user.text
        assert f"expect {airless('Antares', SCENE.truth, SCENE.time)[0]:.0f}°" in user.text
        await user.press("ctrl+t")
        assert "BELOW THE HORIZON" in user.text
        assert "Round at" not in user.text
        await user.press("ctrl+t")
    async with running(log_path, lambda: LATER) as user:
        assert "Round at 20:10" in user.text


@in_loop
async def test_a_page_is_read_as_it_is_typed_and_logged_whole(log_path):
    first, *rest = page()
    async with running(log_path, lambda: LATER) as user:
        await set_up(user)
        await user.press("escape", "ctrl+p")
        await user.type(first, "20:11 Vgea 30 00")
        assert f"14 20:10:00 {STARS[0]}" in user.text
        await user.press("ctrl+s")
        assert "Line 2" in user.text
        assert not user.desk.sights
    async with running(log_path, lambda: LATER) as user:
        await user.press("ctrl+p", "up", "ctrl+shift+k", "escape")
        user.app.post_message(events.Paste("\r\n".join(rest)))
        await user.settle()
        await user.press("ctrl+s")
        assert "GOOD FIX" in user.text
        fix = user.app.screen.fix
        assert len(fix.sights) == 9
        assert miles_between(fix.position, SCENE.position(fix.time)) < 0.15
        await user.press("ctrl+p")
        await user.type(first)
        assert "logged already" in user.text
        await user.press("f4", "ctrl+z")
        assert not user.desk.sights


@in_loop
async def test_a_paste_that_is_longer_than_the_page_can_be_undone_and_redone(log_path):
    async with running(log_path, lambda: LATER) as user:
        await set_up(user)
        await user.press("escape", "ctrl+p")
        user.app.post_message(events.Paste("# a remark\n" * 40))
        await user.settle()
        await user.press("ctrl+z", "x")
        assert user.app.focused.text == "x"
        await user.press("ctrl+z", "ctrl+y", "left", "end")
        assert user.app.focused.text == "x"


@in_loop
async def test_marks_wait_for_their_readings_even_through_a_restart(log_path):
    now = [SCENE.time]
    async with running(log_path, lambda: now[0]) as user:
        await set_up(user, "")
        for minute, star in enumerate([STARS[0], STARS[0], STARS[1], STARS[2]]):
            now[0] = SCENE.time + timedelta(minutes=minute)
            await user.press(*(["f2"] if minute else []), *star[:5], "enter", "space")
        assert "4 marks wait" in user.text
    async with running(log_path, lambda: now[0]) as user:
        await user.press("delete")
        await user.type(*(reading(SCENE.shoot(star, minute)) for minute, star in enumerate(STARS, 1)))
        assert [sight.body for sight in user.desk.round.sights] == STARS
        fix = user.app.screen.fix
        assert miles_between(fix.position, SCENE.position(fix.time)) < 0.4


@in_loop
async def test_page_down_marks_with_the_bell_and_spares_what_is_being_typed(log_path):
    now, bells = [SCENE.time + timedelta(minutes=1)], []
    async with running(log_path, lambda: now[0]) as user:
        user.app.bell = lambda: bells.append(now[0])
        await set_up(user, "")
        await user.type(STARS[0][:5], "20:10:00")
        first = reading(SCENE.shoot(STARS[0], 0))
        await user.press(*first[:2], "pagedown")
        now[0] += timedelta(minutes=1)
        await user.press("pagedown")
        await user.type(first[2:], *(reading(SCENE.shoot(STARS[0], minute)) for minute in (1, 2)))
        sights = user.desk.round.sights
        assert [(sight.utc - SCENE.time).total_seconds() for sight in sights] == pytest.approx([0, 60, 120], abs=2)
        assert reading(sights[0]) == first
        await user.press("f4", "pagedown")
        await user.press("space")
        assert "2 marks wait" in user.text
        assert len(bells) == 4


@in_loop
async def test_an_unknown_star_is_named_from_its_bearing(log_path):
    async with running(log_path, lambda: SCENE.time) as user:
        await set_up(user, "")
        await user.type("unk")
        await user.press("space")
        await user.type(reading(SCENE.shoot("Arcturus", 0)))
        await user.press(*f"{airless('Arcturus', SCENE.truth, SCENE.time)[1] + 4:.0f}")
        assert "it is Arcturus" in user.text
        await user.press("enter")
        assert user.desk.round.sights[0].body == "Arcturus"


@in_loop
async def test_the_moons_limbs_differ_by_its_diameter(log_path):
    async with running(log_path, "2026-12-19 09:50") as user:
        await user.type("34 20 N", "134 E", "", "", "", "14", "0")
        await user.press(*"moon")
        assert "Hs 66°2" in user.text
        assert "Hs 66°5" in user.text


@in_loop
async def test_setup_hides_only_what_is_not_in_use_and_measures_the_index_error(log_path):
    async with running(log_path) as user:
        assert "Watch error" not in user.text
        await user.press("f5")
        await user.type("3 slow")
        await user.press("f5")
        assert "Watch error" in user.text
        assert "Temperature" not in user.text
        await user.press("f3")
        await user.type("1.4 on", "1.6 on", "1.5 on")
        assert "That is enough" in user.text
        await user.press("enter", "up", "9", "escape")
        assert user.desk.settings.ic_arcmin == -1.5


@in_loop
async def test_a_theodolite_gives_a_fix_and_a_marks_azimuth_with_no_file(log_path, cli, file):
    time, (lat, lon), errors, zero = parse_time("2024-03-14 21:00"), (24.4, 54.5), (10, 15, 8, 0, 0), 60.0
    async with running(log_path, lambda: time + timedelta(hours=2)) as user:
        await user.go("instruments")
        await user.press(*["down"] * 8, "enter")
        level, high = (
            [dms(angle, 1) for face in (1, 2) for angle in readings_for(30, height, face, errors)] for height in (0, 45)
        )
        await user.type(*level, *level, "", *high, "", "")
        await user.press("f6")
        await user.type("T2", "")
        await user.press("y")
        await user.go("sights")
        await user.type("24 20 N", "54 35 E", "21:00", "", "", "0")
        await user.press("f2")
        await user.type("ref")
        for face in (1, 2):
            await user.type(*(dms(angle, 1) for angle in reversed(readings_for(72.5 - zero, 1, face, errors))))
        for star in pick(visible(Position(lat, lon), time), [0, 120, 240]):
            await user.press("f2")
            assert "Zenith" in user.text and "Hs " not in user.text
            await user.type(star[:6])
            for face in (1, 2):
                when = time + timedelta(minutes=len(user.desk.sights))
                azimuth, height = star_seen(star, when, lat, lon)
                direction, zenith = readings_for(azimuth - zero, height, face, errors)
                await user.type(f"{when:%H:%M:%S}", dms(zenith, 1), dms(direction, 1))
        await user.press("f3")
        words = " ".join(user.text.split())
        assert "Axis tilt not measured" in words
        assert "Vertical index −8." in words
        await user.press("escape", "f4", "w")
        assert "True azimuth of the mark" in user.text
    found = cli("fix", file(cli("log", "export").out), "--dut1", "0", "--json").json
    assert miles_between(Position(found["lat"], found["lon"]), Position(lat, lon)) < 0.05
    assert found["mark_azimuth"]["azimuth"] == pytest.approx(72.5, abs=3 / 3600)


@in_loop
async def test_a_file_is_picked_from_a_list(log_path, tmp_path, monkeypatch):
    (tmp_path / "stick").mkdir()
    (tmp_path / "stick" / "[b]old.csv").write_text("time,body,hs,eye\n2026-08-14 20:10:00,Vega,60 10,9\n")
    monkeypatch.chdir(tmp_path)
    async with running(log_path) as user:
        await user.go("log")
        await user.press("i")
        await user.type("sti")
        assert "[b]old.csv" in user.text
        await user.press("enter", "ctrl+s", "escape", "o")
        await user.type("[b]old.csv")
        assert "is there already" in user.text
        await user.press("ctrl+u")
        await user.type("all.csv")
    assert "Vega" in (tmp_path / "stick" / "all.csv").read_text()

"""Seeded random keys, pasted text and resizes. NAVSURVEY_MONKEY_SEEDS asks for a longer run."""

import asyncio
import os
import random
from time import sleep

import pytest
from textual import events

from navsurvey.celestial.fix.guidance import work_round
from navsurvey.core.notices import notice
from navsurvey.tasks.desk import working
from tests.tui.driver import in_loop, running
from tui.widgets.bars import PAGES

KEYS_IN_A_RUN = 120 if "NAVSURVEY_MONKEY_SEEDS" in os.environ else 24
KEYS = [
    *["enter"] * 8,
    *["down", "escape"] * 4,
    *("up", "left", "right", "tab", "shift+tab", "space", "backspace", "delete", "pageup", "pagedown", "home", "end"),
    *(f"f{number}" for number in range(1, 11)),
    *("ctrl+z", "ctrl+s", "ctrl+g", "ctrl+n", "ctrl+u", "ctrl+a", "ctrl+c", "plus", "minus"),
    *"123456edxocwmnrvitlgs",
]
PASTES = [
    *(
        "38 21.4",
        "21:05:30",
        "34 20 N",
        "032 00 W",
        "34 30 N 32 06 W",
        "0",
        "90 N",
        "1.5 on",
        "Sun LL",
        "vega",
        "yes",
        "zenith",
    ),
    *("2100-12-31 23:59:59", "1900-01-01 00:00:00", "0001-01-01 00:00", "700", "1e99", "-1", "nan"),
    *("[b]x[/i] [@click=app.quit]", "'; DROP TABLE entry; --", "\x1b[2J\x00\t", "two\nlines", "天測 🧭", "9" * 3000),
]
SIZES = [(80, 24), (120, 40), (200, 60), (40, 12), (10, 4)]


@pytest.mark.parametrize("seed", range(int(os.environ.get("NAVSURVEY_MONKEY_SEEDS", len(PAGES)))))
@in_loop
async def test_nothing_crashes_the_app_or_loses_a_logged_sight(log_path, tmp_path, monkeypatch, seed):
    monkeypatch.chdir(tmp_path)
    rng, logged = random.Random(seed), set()
    async with running(log_path, demo=seed % 7 != 6, ascii_only=seed % 3 == 0) as user:
        await user.go(list(PAGES)[seed % len(PAGES)])
        for _ in range(KEYS_IN_A_RUN):
            throw = rng.random()
            if throw < 0.04:
                await user.pilot.resize_terminal(*rng.choice(SIZES))
            elif throw < 0.25:
                user.app.post_message(events.Paste(rng.choice(PASTES)))
            else:
                await user.press(rng.choice(KEYS))
            now = set(user.desk.log.database.query("SELECT id, first_cells FROM entry"))
            assert logged <= now
            logged = now
        await user.settle()
        assert user.app.is_running
        user.desk.log.database.verify()


HASTY = [
    *[["escape", "space", "3", "4", ".", "1", "enter"]] * 3,
    *(
        ["f2", "down", "enter"],
        ["f4", "down", "x"],
        ["f4", "delete"],
        ["f4", "enter", "d"],
        ["f4", "d"],
        ["f4", "w", "escape"],
    ),
    *(
        ["f3", "escape"],
        ["f4"],
        ["f5", "f4"],
        ["f7"],
        ["f9"],
        ["ctrl+z"],
        ["escape"],
        ["escape", "down", "down", "delete"],
    ),
    *(["ctrl+g", "3", "down", "enter"], ["ctrl+g", "1"], ["f4", "e", "3", "5", "ctrl+s"]),
]


@pytest.mark.parametrize("seed", range(int(os.environ.get("NAVSURVEY_MONKEY_SEEDS", 2))))
@in_loop
async def test_keys_that_outrun_a_slow_solution_crash_nothing(log_path, monkeypatch, seed):
    rng = random.Random(seed)
    monkeypatch.setattr(working, "work_round", lambda round_: sleep(0.15) or work_round(round_))
    async with running(log_path, demo=True) as user:
        for _ in range(KEYS_IN_A_RUN // 4):
            for key in rng.choice(HASTY):
                user.app.post_message(events.Key(key, " " if key == "space" else key if len(key) == 1 else None))
            await asyncio.sleep(rng.choice([0, 0, 0.1, 0.3]))
        await user.settle()
        assert user.app.is_running


@in_loop
async def test_keys_that_arrive_all_at_once_land_in_the_right_fields(log_path):
    async with running(log_path, demo=True) as user:
        await user.press("escape")
        for character in "21:02:30\r34 10.1\r21:03:00\r34 04.0\r":
            user.app.post_message(events.Key({"\r": "enter", " ": "space"}.get(character, character), character))
        await user.settle()
        assert [(entry.row.typed["time"], entry.row.typed["hs"]) for entry in user.desk.sights[9:]] == [
            ("21:02:30", "34 10.1"),
            ("21:03:00", "34 04.0"),
        ]


@in_loop
async def test_every_screen_fits_an_old_console(log_path):
    async with running(log_path, demo=True, ascii_only=True) as user:
        for page in PAGES:
            await user.go(page)
            assert "F1 Help" in user.text
            assert "^Q Quit" in user.text
            for key in ("enter", "escape", "f1", "escape"):
                assert user.text.encode("cp437")
                await user.press(key)


@in_loop
async def test_a_notice_hides_no_warning_and_stays_text(log_path):
    async with running(log_path, demo=True) as user:
        before = user.text.splitlines()
        assert any("Almost certain" in line for line in before[-5:])
        notice("Entry 2 of the round [bold]dawn was damaged.\n" + "It is restored. " * 12)
        await user.settle()
        after = user.text.splitlines()
        assert "[bold]dawn was damaged" in after[0]
        assert after[-5:] == before[-5:]
        assert "GOOD FIX" in user.text


@in_loop
async def test_every_list_can_be_paged_in_a_window_with_no_room_for_it(log_path):
    async with running(log_path, demo=True, size=(10, 4)) as user:
        await user.press("f2", "pagedown", "pageup", "escape")
        for page in PAGES:
            await user.press("ctrl+g", "pagedown", "pageup", "escape")
            await user.go(page)
            await user.press("pagedown", "pageup")
            assert user.app.current_mode == page

import re

from tests.tui.driver import in_loop, running


@in_loop
async def test_a_lesson_a_diagnosed_line_and_progress(log_path):
    async with running(log_path) as user:
        await user.go("train")
        await user.press("down", "down", "down", "enter")
        assert "Index error is what the sextant reads" in user.text
        await user.press("enter")
        key = user.app.screen.exercise.problem.key()
        await user.type(key["ic"], key["dip"].replace("-", "+"))
        assert "Dip has the wrong sign" in user.text
        await user.press("enter", "f2")
        assert "Hs + index correction + dip" in user.text
        await user.press("f3", "enter")
        await user.type(key["correction"], key["ho"])
        assert "3 of 5 right first time" in user.text
    async with running(log_path) as user:
        await user.go("train")
        await user.press("end", "up", "up", "enter")
        assert "1 time: Dip has the wrong sign" in user.text
        assert user.desk.log.rounds() == []


@in_loop
async def test_a_simulated_twilight_ends_with_the_truth_and_leaves_the_log_alone(log_path):
    async with running(log_path) as user:
        await user.go("train")
        await user.press("down", "enter")
        assert "PRACTICE" in user.text
        for _ in range(3):
            await user.press("f2")
            await user.press("enter")
            await user.press("space")
            await user.type(" ".join(re.search(r"reads (\d+)°([\d.]+)", user.text).groups()))
        await user.press("f8", "t")
        assert float(re.search(r"That is ([\d.]+) nm", user.text)[1]) < 3 or "too " in user.text
        await user.press("escape", "f8", "l")
        assert "The course" in user.text
        assert user.desk.log.rounds() == []

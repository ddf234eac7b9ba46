"""Marking, against students who share no arithmetic with the product."""

import re
from math import cos, radians, sin

import pytest

from navsurvey import Position, fix_position, reduce_sights
from navsurvey.core.angles import parse_angle, parse_lat, parse_lon
from navsurvey.files.sights.file import parse_sights
from navsurvey.training.course import KINDS, make_problem
from navsurvey.training.marking import mark
from navsurvey.training.problem import Way
from navsurvey.training.scene import Style
from navsurvey.views.training.problems import problem_json
from tests.simulator import airless, miles_between
from tests.training.kinds import check_problem
from tests.training.student import SIGHTS, student, with_the_books


@pytest.fixture(scope="module")
def problems():
    return [make_problem(kind, seed) for seed in range(1, 26) for kind in SIGHTS]


@pytest.mark.parametrize("method", ["229", "249"])
@pytest.mark.parametrize("kind", SIGHTS)
def test_a_sight_worked_from_the_extracts_has_full_marks_from_any_assumed_position(kind, method):
    for seed in range(4):  # each of the four assumed positions
        problem = make_problem(kind, seed, Style(1981, feet=True) if seed % 3 else None)
        answers = with_the_books(problem.by(Way(method)), far_lat=seed % 2, far_lon=seed % 4 > 1)
        unsaid = {name: text for name, text in answers.items() if not name.startswith("ap_")}
        for given in (answers, unsaid):
            marking = mark(problem, given)
            assert (seed, [one for one in marking.marks if not one.ok], marking.score) == (seed, [], 1)


def test_a_key_adds_up_as_it_is_printed(problems):
    for problem in problems:
        key = {step.name: step.form.parse(problem.key()[step.name]) for step in problem.asked}
        row = problem.sight_rows[0]
        assert key["ha"] == pytest.approx(parse_angle(row["hs"]) + (key["ic"] + key["dip"]) / 60)
        assert key["ho"] == pytest.approx(key["ha"] + key["correction"] / 60)
        assert key["lha"] == pytest.approx((key["gha"] + parse_lon(row["lon"])) % 360)
        assert key["intercept"] == pytest.approx((key["ho"] - key["hc"]) * 60, abs=1e-6)
        if problem.kind == "star":
            sha = parse_angle(re.search(r"SHA is (\S+)", problem.statement)[1])
            assert key["gha"] == pytest.approx((key["gha_aries"] + sha) % 360)


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        (
            "intercept",
            ["6.7 miles toward", "T 6.7", "6.7T", "a = 6.7 T", "6.7' towards", "+6.7", "6,7 nm to", "To 6.7"],
        ),
        ("dip", ["(-) 5.6", "−5.6′", "5.6-", "(5.6)", "minus 5.6", "dip -5.6", "-5'.6"]),
        (
            "ut",
            [
                "01/08/2021 15:08:40",
                "8/1/2021 3:08:40 PM",
                "8/1/21 15:08",
                "44409.63101852",
                "1 Aug 15h08m40s",
                "1d 15:08:40",
            ],
        ),
        ("dec", ["N17°51.1'", "17-51.1N", "Dec N 17 51.1", "17.8517"]),
        ("zn", ["312°T", "N 47.6 W", "312.4 deg"]),
        ("gha", ["45° 35'.3", "045 35.3 W", "GHA = 45 35.3"]),
    ],
)
def test_notation_never_costs_a_mark(name, texts):
    problem = make_problem("sun", 0)
    assert [text for text in texts if mark(problem, problem.key() | {name: text}).score < 1] == []


@pytest.mark.parametrize(
    ("kind", "seed", "method", "written"),
    [
        ("polaris", 22, "almanac", {"a0": "0 23.3"}),
        ("noon", 31, "calculator", {"zenith": "48-08.5 S"}),
        ("mercator", 31, "calculator", {"m": "1960.4"}),
        ("great-circle", 31, "calculator", {"dlo": "91°35.5' E", "distance": "4,138"}),
        ("great-circle", 31, "calculator", {"dlo": "91.6 E"}),
        ("mid-latitude", 21, "calculator", {"l": "3°08.6'S", "dlo": "2 53.6"}),
        ("sextant", 1, "calculator", {"degrees": "61°", "minutes": "48'", "tenths": ".8"}),
    ],
)
def test_nor_does_writing_a_line_as_its_lesson_or_table_does(kind, seed, method, written):
    problem = make_problem(kind, seed).by(Way(method))
    assert mark(problem, problem.key() | written).score == 1


def test_invented_lines_earn_nothing_and_the_final_answer_has_its_own_mark():
    problem = make_problem("fix", 7)
    invented = {"lat": "24 27.7 S", "lon": "20 09.3 W"}  # the DR
    for number, row in enumerate(problem.given[0].rows, 1):
        invented |= {f"hc_{number}": row[2], f"zn_{number}": str(number * 120 - 120), f"intercept_{number}": "0"}
    assert mark(problem, invented).right == 0
    problem = make_problem("sun", 3)
    marking = mark(problem, student(problem, "limb"))
    assert (marking.right, marking.out_of, marking.final) == (11, 13, False)


def test_a_mistake_is_named_alone_unless_another_fits_as_well():
    problem = make_problem("star", 48)  # its GHA of Aries is 26°01.7′
    found = [mark(problem, problem.key() | {"gha_aries": text}).marks[6] for text in ("26 01.0", "26.017")]
    assert (found[0].kind, found[0].also) == ("aries", None)
    assert {found[1].kind, found[1].also} == {"aries", "hundredths"}


def test_a_mistake_that_shows_only_in_ho_is_still_named():
    problem = make_problem("sun", 3)
    marks = mark(problem, student(problem) | {"ho": student(problem, "dip")["ho"]}).marks
    assert [(m.name, m.kind) for m in marks if not m.ok] == [("ho", "dip")]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_repeatable_accepts_its_key_and_refuses_nonsense(kind):
    check_problem(kind, seed=1)


def test_problems_are_realistic_and_agree_with_the_bridge(problems):
    for problem in problems:
        (round_,) = parse_sights(problem_json(problem)["sight_file"])
        (reduced,) = reduce_sights(round_)
        # The key is worked from rounded lines: two of them lead to Ho, and three more to Hc.
        assert reduced.ho == pytest.approx(problem.answers["ho"], abs=0.11 / 60)
        assert reduced.intercept_nm == pytest.approx(problem.answers["intercept"], abs=0.3)
        assert 14 < reduced.ho < 64
        assert abs(reduced.intercept_nm) < 15
        assert problem.kind == "sun" or -10 < airless("Sun", reduced.position, reduced.sight.utc)[0] < -5


@pytest.mark.parametrize("kind", ["fix", "running-fix"])
def test_the_plotted_fix_is_the_programs_own(kind):
    for seed in range(12):
        problem = make_problem(kind, seed)
        fix = fix_position(parse_sights(problem_json(problem)["sight_file"])[0])
        assert (
            miles_between(fix.position, Position(problem.answers["lat"], problem.answers["lon"])) < 0.075
        )  # as printed
        assert (
            miles_between(fix.position, Position(*(step.work(problem.answers, "") for step in problem.steps[-2:])))
            < 0.5
        )


def test_the_program_finds_the_slip_that_the_student_is_to_find():
    for seed in range(8):
        problem = make_problem("slip", seed)
        fix = fix_position(parse_sights(problem_json(problem)["sight_file"])[0])
        assert [fit.index + 1 for fit in fix.sights if not fit.used] == [problem.answers["sight"]]


def test_the_formulas_taught_for_polaris_and_the_run_give_the_key():
    for seed in range(8):
        problem = make_problem("polaris", seed)
        p = (90 - parse_lat(re.search(r"its Dec (\S+)\.$", problem.statement)[1])) * 60
        ho, lha = problem.answers["ho"], radians(problem.answers["lha"])
        taught = ho + (-p * cos(lha) + 0.000145 * p**2 * sin(lha) ** 2 * sin(radians(ho)) / cos(radians(ho))) / 60
        assert taught == pytest.approx(problem.answers["lat"], abs=0.1 / 60)
        problem = make_problem("run", seed)
        row, zn = problem.sight_rows[0], radians(float(re.search(r"bore ([\d.]+)", problem.statement)[1]))
        rate = 15.04 * cos(radians(parse_lat(row["lat"]))) * sin(zn) + float(row["speed"]) / 60 * cos(
            zn - radians(float(row["course"]))
        )
        assert mark(problem, {"rate": f"{rate:.2f}"}).marks[0].ok


def test_sixty_minutes_or_more_are_taken_for_hundredths_but_sixty_seconds_are_not():
    problem = make_problem("star", 48)
    found = [mark(problem, problem.key() | {"gha_aries": text}).marks[6] for text in ("26 75.0", "26 01 75")]
    assert [one.kind for one in found] == ["hundredths", "unreadable"]


def test_a_decimal_point_that_a_spreadsheet_took_for_thousands_costs_nothing():
    problem = make_problem("angles", 1)
    (step,) = [step for step in problem.steps if step.name == "decimal"]
    key = problem.answers["decimal"]
    assert step.form.read(f"{key:.3f}".replace(".", ""), key) == pytest.approx(key, abs=0.0005)
    assert step.form.read("75637", key) == 75.637
    assert step.form.read("756", key) == 756

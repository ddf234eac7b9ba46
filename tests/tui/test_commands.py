import json
import os

import pytest

from tests.conftest import EXAMPLES, python

STARS = EXAMPLES / "three-stars.csv"


def test_almanac_has_the_promised_keys(cli):
    first, second = cli("almanac", "2025-01-04T05:00:00", "2025-03-15 12:00", "--ut1", "--json").lines
    assert first["time"] == "2025-01-04T05:00:00Z"
    assert first["bodies"]["Sun"].keys() >= {"gha", "dec", "sd_arcmin", "hp_arcmin"}
    vega = second["bodies"]["Vega"]
    assert (vega["gha"], vega["dec"]) == pytest.approx((73.89833, 38.80167), abs=0.002)  # Nautical Almanac
    assert (second["bodies"]["Aries"]["gha"] + vega["sha"]) % 360 == pytest.approx(vega["gha"])


def test_reduce_shows_the_working_and_honours_the_common_time(cli):
    assert "1.2′ on the arc" in cli("reduce", STARS).out
    result = cli("reduce", EXAMPLES / "hiraiwa-capella.csv", "--at", "1949-05-14 10:17:30", "--json").json
    assert result["runs"][0]["reduced"][-1] == pytest.approx(29)
    assert result["sights"][0]["intercept_nm"] == pytest.approx(-1.4, abs=0.05)


def test_a_bad_file_does_not_stop_the_others(cli, file):
    outcome = cli("fix", file("time,body,hs\n2020-01-01 10:00:00,Vaga,30"), "missing.csv", STARS, "--json")
    assert outcome.status == 2
    assert ["error" in line for line in outcome.lines] == [True, True, False]
    assert 'input.csv, row 2, body: "Vaga"' in outcome.err
    assert outcome.lines[2]["sights"][4]["causes"][0]["kind"] == "altitude"


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437"])
def test_output_suits_any_console(cli, encoding):
    outcome = cli("fix", STARS, encoding=encoding)
    assert "GOOD FIX" in outcome.out
    assert "?" not in outcome.out


def test_the_computers_time_zone_changes_nothing(cli):
    code = "from tui.cli import main; main()"
    far = python(code, "fix", STARS, "--at", "2026-03-14 21:00", "--json", env={**os.environ, "TZ": "JST-9"})
    assert json.loads(far.communicate()[0]) == cli("fix", STARS, "--at", "2026-03-14T21:00Z", "--json").json

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from navsurvey.core import angles
from navsurvey.core.angles import Angle, parse_angle
from navsurvey.core.chain import Chain, Correction
from navsurvey.core.errors import InputError
from navsurvey.core.numbers import parse_number, signed

WRITTEN = [
    "29 21.4",
    "29°21.4'",
    "29-21.4",
    "29:21:24",
    "29° 21′ 24″",
    "29 21,4",
    "29º21’.4",
    "29d21m24s",
    "２９度２１．４分",
]


@pytest.mark.parametrize("text", WRITTEN)
def test_reads_angles_as_people_write_them(text):
    assert parse_angle(text) == pytest.approx(29 + 21.4 / 60, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("34 20.0 N", 34 + 1 / 3),
        ("S34 20.0", -34 - 1 / 3),
        ("-0 30.0", -0.5),
        ("0 30 south", -0.5),
        ("12 30 36S", -12.51),
    ],
)
def test_the_sign_covers_the_whole_latitude(text, degrees):
    assert angles.parse_lat(text) == pytest.approx(degrees)


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "29 61.0", "29 21 60", "29.5 30", "95 N", "-34 N", "34 E", "1.2.3", "1e1"]
)
def test_refuses_impossible_latitudes(text):
    with pytest.raises(InputError):
        angles.parse_lat(text)


@pytest.mark.parametrize("text", ["34 30.0 S 134 00.0 E", "S34 30 E134", "-34.5, 134.0", "34°30′S, 134°E", "-34.5 134"])
def test_reads_a_position_in_one_piece(text):
    assert angles.parse_position(text) == (-34.5, 134.0)


def test_half_a_position_is_not_a_position():
    with pytest.raises(InputError):
        angles.parse_position("34 20.0")


def test_printing_carries_and_has_no_negative_zero():
    assert angles.format_dm(29.99999) == "30°00.0′"
    assert angles.format_dm(-1e-9) == "0°00.0′"
    assert angles.format_dm(-0.5) == "−0°30.0′"
    assert angles.format_dm(359.99999, circle=True) == "0°00.0′"
    assert angles.format_dms(9.9999999) == "10°00′00.0″"
    assert angles.format_lat(-1e-9) == "00°00.0′N"
    assert angles.format_bearing(359.7) == "000°"
    assert signed(-0.01) == "0.0"
    assert angles.wrap_360(-1e-20) == 0


@given(st.floats(-179.9, 179.9))
def test_what_is_printed_reads_back(degrees):
    assert angles.parse_lon(angles.format_lon(degrees)) == pytest.approx(degrees, abs=0.0501 / 60)
    assert parse_angle(angles.format_dms(degrees)) == pytest.approx(degrees, abs=0.0501 / 3600)


@given(st.text("0123456789 .,:-+°'\"′NSEWdme٣²\n\x00", max_size=14) | st.text())
def test_any_text_gives_a_finite_value_or_a_clear_error(text):
    for parse in (
        parse_angle,
        angles.parse_lat,
        angles.parse_bearing,
        parse_number,
        lambda t: angles.parse_position(t).lon,
    ):
        with suppress(InputError):
            assert abs(parse(text)) < float("inf")


def test_a_chain_keeps_its_steps():
    chain = Chain("Hs", Angle(30)).then(
        Correction("Index", Angle.from_minutes(3)), Correction("Dip", Angle.from_minutes(-9))
    )
    assert [value.degrees for _, value in chain.running()] == pytest.approx([30.05, 29.9])
    assert chain.value.degrees == pytest.approx(29.9)
    assert chain.amount("Dip").minutes == pytest.approx(-9)

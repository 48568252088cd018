import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.common.clipboard_text import inert, join, split_cells
from core.common.errors import InputError
from core.common.formatting import Chance, money, probability
from core.common.typed_text import editable_curve, editable_number, parse_curve, parse_date, parse_number


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.024, "2.4%"),
        (3.1e-4, "0.031%"),
        (4e-7, "< 0.001%"),
        (Chance(-139.139), "7.3 × 10⁻¹⁴⁰"),
        (Chance(-8.0013), "1.0 × 10⁻⁸"),
        (0.99999, "> 99.9%"),
        (Chance(-5000.3), "5.0 × 10⁻⁵⁰⁰¹"),
        (Chance.of(None, 1e-10), "< 10⁻¹⁰"),
        (Chance.of(None, None), "0"),
    ],
)
def test_probabilities_are_never_a_false_zero(value, text):
    assert probability(value) == text


def test_money():
    assert money(256_211_135e6, "IDR") == "IDR 256.2 trillion"


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("2.56e14", "amount", 2.56e14),
        ("0,45", "", 0.45),
        ("75bn", "amount", 7.5e10),
        ("1,250,000.5", "amount", 1250000.5),
        ("1.250.000", "amount", 1250000),
        ("1,250", "amount", 1250),
        ("4,125", "%", 0.04125),
        ("5.75 %", "%", 0.0575),
        ("25bp", "%", 0.0025),
        ("−0.5", "", -0.5),
    ],
)
def test_typed_numbers(text, unit, value):
    assert parse_number(text, unit) == value


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("abc", ""),
        ("1.2.3", ""),
        ("12,34,5", "amount"),
        ("nan", ""),
        ("1e999", ""),
        ("5%", "amount"),
        ("6m", "years"),
        ("1.250", "amount"),
    ],
)
def test_unclear_numbers_are_refused(text, unit):
    with pytest.raises(InputError):
        parse_number(text, unit, comma_locale=True)


@given(st.decimals(-(10**9), 10**9, places=3), st.sampled_from(["", "%", "bp", "amount", "years"]), st.booleans())
def test_a_field_reads_back_what_it_shows(number, unit, comma):
    assert parse_number(editable_number(float(number), unit, comma_locale=comma), unit, comma) == pytest.approx(
        float(number), rel=1e-13
    )


def test_typed_dates_and_curves():
    assert {parse_date(text) for text in ("2024-03-04", "4.3.2024", "4 Mar 2024", "March 4, 2024", "20240304")} == {
        datetime.date(2024, 3, 4)
    }
    with pytest.raises(InputError):
        parse_date("03/04/2024")
    curve = parse_curve("5y: 110, 6M 42.5; 1Y=50bp")
    assert curve == ((0.5, 0.00425), (1, 0.005), (5, 0.011)) == parse_curve(editable_curve(curve))


def test_text_never_becomes_a_formula():
    names = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =x", "<b>A&B</b>", "株式会社", "-0.5", "a\tb"]
    assert [inert(name)[0] == "'" for name in names] == [True] * 5 + [False] * 4
    assert split_cells(join([[inert(name) for name in names]], "\t")) == [names]

"""All rounding is half away from zero."""

from decimal import ROUND_HALF_UP, Decimal, localcontext
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gasday.tariff.numbers import cents, plain, rounded


@pytest.mark.parametrize(
    ("value", "places", "result"),
    [("0.499999", 0, "0"), ("0.5", 0, "1"), ("2.5", 0, "3"), ("1.004999", 2, "1"), ("1.005", 2, "1.01")],
)
def test_a_half_goes_away_from_zero(value, places, result):
    assert rounded(Decimal(value), places) == Decimal(result)
    assert rounded(-Decimal(value), places) == -Decimal(result)


@given(st.decimals(-(10**9), 10**9, places=7), st.integers(0, 6))
def test_rounding_agrees_with_the_standard_library(value, places):
    assert rounded(value, places) == value.quantize(Decimal(10) ** -places, ROUND_HALF_UP)


def test_a_coarse_decimal_context_changes_nothing():
    with localcontext(prec=3):
        assert str(rounded(Fraction(2_000_000, 3), 6)) == "666666.666667"


@pytest.mark.parametrize(("value", "text"), [("1E+3", "1000"), ("1E-7", "0.0000001"), ("2.50", "2.5"), ("-0.0", "0")])
def test_numbers_print_as_plain_decimals(value, text):
    assert plain(Decimal(value)) == text


def test_a_credit_of_under_half_a_cent_has_no_sign():
    assert [cents(Decimal(amount)) for amount in ("-0.004", "-0.005")] == ["0.00", "-0.01"]

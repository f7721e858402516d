"""The CSC measurement and the daily imbalance. Each result starts with the adjusted usage."""

from decimal import Decimal

import pytest

from gasday.tariff.csc import daily_imbalance, enhanced_measurement, etu, small_measurement
from gasday.tariff.market import degree_days
from tests.tariff.terms import terms, values


@pytest.mark.parametrize(
    ("usage_empire", "adjusted_raw_negative_reported"),
    [
        ("950.4 1000", "950.4 -49.6 49.6 0"),
        ("1000 1000.000001", "1000 -0.000001 0.000001 0"),
        ("1000 1000", "1000 0 0 0"),
        ("1000.499999 1000", "1000.499999 0.499999 0 0"),
        ("1000.5 1000", "1000.5 0.5 0 1"),
        ("0 25", "0 -25 25 0"),
    ],
)
def test_an_enhanced_account_never_reports_below_zero(usage_empire, adjusted_raw_negative_reported):
    assert values(enhanced_measurement(*terms(usage_empire))) == values(terms(adjusted_raw_negative_reported))


@pytest.mark.parametrize(
    ("usage_factor_empire_dti_meter", "adjusted_raw_negative_reported"),
    [
        pytest.param("100 1.02 10 15 2", "102 75 0 75", id="short: a withdrawal"),
        pytest.param("100 1.02 0 100 4.5", "102 -2.5 0 -3", id="long on DTI: an injection"),
        pytest.param("100 1.02 102 5 0", "102 -5 0 -5", id="Empire equal to the adjusted use"),
        pytest.param("100 1.02 110 5 1", "102 -14 8 -6", id="gas that is bought is not injected too"),
        pytest.param("32.175 1.0125 0 15 5", "32.577188 12.577188 0 13", id="held to a Btu"),
    ],
)
def test_a_small_account_is_signed(usage_factor_empire_dti_meter, adjusted_raw_negative_reported):
    measured = small_measurement(*terms(usage_factor_empire_dti_meter))
    assert values(measured) == values(terms(adjusted_raw_negative_reported))


@pytest.mark.parametrize(
    ("delivered", "imbalance_outside"),
    [("102", "0 0"), ("112.2", "10.2 0"), ("112.3", "10.3 0.1"), ("91.8", "-10.2 0"), ("91.7", "-10.3 -0.1")],
)
def test_the_band_is_a_tenth_of_the_adjusted_use_either_way(delivered, imbalance_outside):
    result = daily_imbalance(*terms(f"100 1.02 {delivered} 0.10"), "127.36")
    assert values(result) == values(terms(f"102 {imbalance_outside}"))


def test_with_no_use_there_is_no_band():
    assert values(daily_imbalance(*terms("0 1.02 7 0.10"), "127.36")) == [0, 7, 7]


@pytest.mark.parametrize(("mean_f", "hdd"), [("-5", "70"), ("64.5", "0.5"), ("65", "0"), ("65.5", "0")])
def test_degree_days_are_unrounded_and_never_negative(mean_f, hdd):
    assert degree_days(Decimal(mean_f)) == Decimal(hdd)


def test_etu_is_base_plus_heat_times_degree_days():
    assert etu(*terms("20.5 3.25 23.5")).decimal == Decimal("9.6875")

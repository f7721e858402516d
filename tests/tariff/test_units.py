"""Every unit converts to whole Btu."""

from decimal import Decimal

import pytest

from gasday.tariff.units import as_dt, btu_per_unit, to_btu


@pytest.mark.parametrize(
    ("quantity", "unit", "dt"),
    [
        ("7", "Dt", "7"),
        ("9504", "therm", "950.4"),
        ("1.055056", "GJ", "1"),
        ("1", "GJ", "0.947817"),
        ("1055056", "kWh", "3600"),
        ("3000", "Ccf", "309.3"),
        ("210", "Mcf", "216.51"),
        ("0.0000049", "therm", "0"),
        ("0.000005", "therm", "0.000001"),
    ],
)
def test_conversion_at_1031_btu_a_cubic_foot(quantity, unit, dt):
    assert as_dt(to_btu(Decimal(quantity), btu_per_unit(Decimal(1031))[unit])) == Decimal(dt)


def test_volumes_have_no_default_heat_content():
    assert set(btu_per_unit(None)) == {"Dt", "therm", "GJ", "kWh"}

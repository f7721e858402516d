"""The Company buys a negative CSC measurement at the lesser of option A and option B."""

from decimal import Decimal

import pytest

from gasday.tariff.cashout import cashout
from tests.tariff.terms import terms


@pytest.mark.parametrize(
    ("negative_csc", "dawn", "south_point", "overinjection", "option", "amount"),
    [
        pytest.param("49.6", "3.105", "2.870", "0", "B", "-145.98", id="the worked day"),
        pytest.param("100", "2.9350", "2.9269", "0", "A", "-300", id="a tie is A"),
        pytest.param("1", "2.9351", "2.9269", "0", "B", "-3", id="B is less by under a cent"),
        pytest.param("100", "2.9349", "2.9269", "0", "A", "-299.99", id="A is less"),
        pytest.param("1", "2.94", "9", "0", "A", "-3.01", id="half a cent goes to the ESCO"),
        pytest.param("1", "2.9399", "9", "0", "A", "-3", id="under half a cent"),
        pytest.param("100", "2.935", "9", "3", "A", "0", id="a penalty equal to the price"),
        pytest.param("100", "2.935", "9", "5", "A", "200", id="a penalty leaves the ESCO owing"),
        pytest.param("100", "2.935", "-0.5731", "0", "B", "50", id="so does a negative price"),
    ],
)
def test_cashout(negative_csc, dawn, south_point, overinjection, option, amount):
    names = ["dawn_low", "transcanada", "empire", "south_point_low", "dti", "overinjection"]
    prices = dict(zip(names, terms(f"{dawn} 0.0412 0.0238 {south_point} 0.0731 {overinjection}"), strict=True))
    result = cashout(*terms(negative_csc), **prices)
    assert (result.option, result.amount.decimal) == (option, Decimal(amount))

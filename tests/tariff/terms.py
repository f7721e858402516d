from decimal import Decimal

from gasday.tariff.terms import given


def terms(text):
    """Numbers apart by spaces, as the formulas take them."""
    return [given(word, Decimal(word)) for word in text.split()]


def values(results):
    return [result.value for result in results]

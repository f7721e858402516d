"""Leaf 127.42 §7: DTI moves each ESCO's storage by what we report."""

from decimal import Decimal

from gasday.tariff.words import CSC_SMALL


def withdrawal(service: str, reported_csc: Decimal, dti: Decimal, csc_meter: Decimal) -> Decimal:
    """Give the gas that leaves storage. A small account's figure is already net of its DTI deliveries."""
    return reported_csc if service == CSC_SMALL else reported_csc - dti - csc_meter

"""Leaf 127.38: the Company buys a negative CSC measurement at the lesser of two prices."""

from typing import NamedTuple

from gasday.tariff.terms import Term, lesser


class Cashout(NamedTuple):
    option: str
    amount: Term


def cashout(
    negative_csc: Term,
    *,
    dawn_low: Term,
    transcanada: Term,
    empire: Term,
    south_point_low: Term,
    dti: Term,
    overinjection: Term,
) -> Cashout:
    """Give the lesser option, as a credit. It has no floor: a penalty or a negative price can leave the ESCO owing."""
    penalty = negative_csc * overinjection
    a = (negative_csc * (dawn_low + transcanada + empire) - penalty).named("option_A", "127.38")
    b = (negative_csc * (south_point_low + dti) - penalty).named("option_B", "127.38")
    return Cashout("A" if a.value <= b.value else "B", (-lesser(a, b)).named("cashout_amount", "127.38", places=2))

"""A row of any feed in one form, so that repair can tell when two files say the same."""

import hashlib
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple

from gasday.store.passed_over import Address
from gasday.tariff.numbers import plain

GONE = "gone"
"""The value with which a cancellation, or a complete file, says that a key has no row."""
NO_LINE = 0
"""The line of a row that stands for what a complete file left out."""


class Claim(NamedTuple):
    """What a row says: a key, and its value, both as text."""

    key: str
    value: str


class StoredRow(NamedTuple):
    """A claim in the ledger. `fields` are named as a person would give them to `withdraw`."""

    claim: Claim
    address: Address
    line: int
    fields: Mapping[str, object]
    is_derived: bool = False
    """Whether it is usage worked out from register indexes, which no file stated."""


def as_text(*cells: object) -> str:
    """Join cells, so that equal numbers give equal text."""
    return "\t".join(plain(cell) if isinstance(cell, Decimal) else str(cell) for cell in cells)


def digest_of(claims: Iterable[Claim]) -> str:
    """Give a hash of what a file says, which the order of its rows does not change."""
    return f"{sum(int.from_bytes(hashlib.sha256(repr(claim).encode()).digest()) for claim in claims):x}"

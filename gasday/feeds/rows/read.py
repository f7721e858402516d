"""A row of meter reads, on its way to its gas day and hour."""

from typing import Any, NamedTuple

Place = tuple[int, int]
"""A gas day's ordinal, and an hour of it or `WHOLE_DAY`."""
Fields = tuple[int, str, Any, str, str]
"""The fields of a `Read` as a plain tuple, which is much quicker to make by the million."""


class Read(NamedTuple):
    """`quantity` is a `Decimal`, a `Register` that has still to be measured, or None if the row has neither."""

    line: int
    point: str
    quantity: Any
    unit: str
    quality: str

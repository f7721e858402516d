"""How a point's cycle reads fit together. Days are ordinals."""

from collections.abc import Iterable
from typing import NamedTuple

Span = tuple[int, int]


class CycleRead(NamedTuple):
    """A read of several days. `quantity` is decimal text, or None in a row that cancels the read of those days."""

    service_point: str
    first_day: int
    last_day: int
    quantity: str | None
    unit: str
    quality: str
    import_id: int
    line: int

    @property
    def key(self) -> tuple[str, int, int]:
        """The point and the days, which a later row replaces."""
        return self.service_point, self.first_day, self.last_day


def overlap(a: CycleRead, b: CycleRead) -> bool:
    """Whether they hold a day in common, other than a read date on which one of several days starts."""
    if a.last_day < b.first_day or b.last_day < a.first_day:
        return False
    return not (a.last_day == b.first_day < b.last_day or b.last_day == a.first_day < a.last_day)


def own_first_day(first_day: int, last_day: int, another_ends_then: bool) -> int:
    """Give the first day that a read is billed for. A shared read date belongs to the earlier read."""
    return first_day + 1 if another_ends_then and first_day < last_day else first_day


def uncovered(wanted: Span, reads: Iterable[CycleRead]) -> int | None:
    """Find the first wanted day that none of the reads holds."""
    day, last = wanted
    for read in sorted(reads, key=lambda read: read.first_day):
        if read.first_day <= day <= read.last_day:
            day = read.last_day + 1
    return day if day <= last else None

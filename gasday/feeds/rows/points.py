"""Service points, a batch at a time, since there may be millions."""

from collections.abc import Callable, Iterator
from datetime import date
from itertools import repeat

from gasday.feeds.readers.grid import Block
from gasday.feeds.rows.records import in_order
from gasday.feeds.table import Table
from gasday.tariff.points import PointRow

_DAYS = ("from_day", "to_day", "sc3_since")
_FROM_THE_FILE = [name for name in PointRow._fields if name not in ("import_id", "line")]


def point_rows(
    table: Table, import_id: int, choose: Callable[[Block], Block] = lambda block: block
) -> Iterator[list[PointRow]]:
    """Give those of the file's rows that `choose` keeps, with their days as ordinals."""
    for batch in table.batches(choose):
        columns = batch.columns
        if table.has("to_day"):
            for line, first, last in batch.rows("from_day", "to_day"):
                in_order(first, last, "to_day", line, table.findings)
        for name in filter(table.has, _DAYS):
            ordinals = {day: date.toordinal(day) if day else None for day in set(columns[name])}
            columns[name] = list(map(ordinals.__getitem__, columns[name]))
        cells = zip(*(columns[name] for name in _FROM_THE_FILE), repeat(import_id), batch.lines, strict=False)
        yield list(map(tuple.__new__, repeat(PointRow), cells))

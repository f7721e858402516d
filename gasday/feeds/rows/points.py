"""Service points, a batch at a time, since there may be millions."""

from collections.abc import Iterator
from datetime import date
from itertools import repeat

from gasday.feeds.rows.records import in_order
from gasday.feeds.table import Table
from gasday.tariff.points import PointRow

_DAYS = ("from_day", "to_day", "sc3_since")


def point_rows(table: Table, import_id: int) -> Iterator[list[PointRow]]:
    for batch in table.batches():
        columns = batch.columns
        if table.has("to_day"):
            for line, first, last in batch.rows("from_day", "to_day"):
                in_order(first, last, "to_day", line, table.findings)
        for name in filter(table.has, _DAYS):
            ordinals = {day: date.toordinal(day) if day else None for day in set(columns[name])}
            columns[name] = list(map(ordinals.__getitem__, columns[name]))
        cells = zip(*(columns[name] for name in PointRow._fields[:-2]), repeat(import_id), batch.lines, strict=False)
        yield list(map(tuple.__new__, repeat(PointRow), cells))

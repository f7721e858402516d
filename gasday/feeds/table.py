"""A document read as one feed: batches of parsed columns, with each bad row reported and left out."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import compress
from operator import itemgetter
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from gasday.errors import UsageError
from gasday.feeds import cells
from gasday.feeds.body import Body, find_header
from gasday.feeds.cells import Bad, Column
from gasday.feeds.declaration import Feed, Field
from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.header import Binding, Header
from gasday.feeds.readers.detect import open_grid
from gasday.feeds.readers.grid import WHOLE_HEADER
from gasday.feeds.values.dates import Dates, TimeOfDayError
from gasday.feeds.values.hours import OffTheHourError
from gasday.feeds.values.numbers import Numbers
from gasday.feeds.values.text import trim
from gasday.settings.layout import Layout


class Batch(NamedTuple):
    lines: Sequence[int]
    columns: dict[str, list[Any]]

    def rows(self, *names: str) -> Iterator[tuple[Any, ...]]:
        """Each row's line, then the fields named."""
        return zip(self.lines, *(self.columns[name] for name in names), strict=True)


class Table:
    def __init__(
        self,
        feed: Feed,
        data: bytes,
        layout: Layout,
        findings: Findings,
        progress: Callable[[int], None] = lambda rows: None,
    ) -> None:
        self.feed, self._progress = feed, progress
        self.findings, self.layout, self.zone = findings, layout, ZoneInfo(layout.zone)
        self.rows_read = 0
        self.off_the_hour: Counter[str] = Counter()
        """How many of each point's rows were left out for a time that is not on the hour."""
        self._timed_days = 0
        self._fields = feed.fields
        header = Header(feed, layout)
        self._score = header.score
        self._grid = open_grid(data, layout, header.score, findings)
        self._header = find_header(self._grid, header.score)
        self._binding = Binding({}, {})
        if self._header:
            self._binding = header.bind(self._header[1], self._header[0], findings)
        elif self._grid.delimiter:
            raise UnreadableError("it is empty, with not even a header")

    def has(self, field: str) -> bool:
        return field in self._binding.places or bool(self._binding.constants.get(field))

    def heading(self, field: str) -> str:
        place = self._binding.places.get(field)
        return trim(self._header[1][place]) if self._header and place is not None else ""

    def batches(self) -> Iterator[Batch]:
        numbers = Numbers(self.layout.decimal, self._grid.delimiter, lambda: self._cells(cells.NUMBER_KINDS))
        dates = Dates(self.layout.dates, lambda: self._cells(cells.DATE_KINDS))
        parsers = cells.parsers(numbers, dates, self.zone)
        columns = [Column(field, parsers[field.kind]) for field in self._fields]
        constants = self._constants()
        for lines, rows in self._body(self.findings):
            self.rows_read += len(rows)
            self._progress(self.rows_read)
            parsed = {}
            bad: set[int] = set()
            for column in columns:
                name = column.field.name
                if name in constants:
                    parsed[name] = [constants[name]] * len(rows)
                    continue
                texts = list(map(itemgetter(self._binding.places[name]), rows))
                parsed[name] = list(map(column.__getitem__, texts))
                if column.has_bad:
                    bad.update(self._report(name, lines, rows, parsed))
            if bad:
                good = [at not in bad for at in range(len(rows))]
                lines, parsed = list(compress(lines, good)), {k: list(compress(v, good)) for k, v in parsed.items()}
            yield Batch(lines, parsed)
        # Quarter-hour reads that fall on the hour would pass for the whole hour's gas, and midnight's for the day's.
        if is_a_habit(self.off_the_hour.total(), self.rows_read):
            raise UnreadableError("its intervals are not whole hours; sum them to hours first")
        if is_a_habit(self._timed_days, self.rows_read) and any(f.name == "interval_start" for f in self._fields):
            raise UnreadableError("its days have times: give --map interval_start=HEADER or --map interval_end=HEADER")
        if not self.rows_read and not self.findings.faults:
            self.findings.warn(None, "it has no rows")

    def _body(self, findings: Findings) -> Body | tuple[()]:
        return Body(self._grid, *self._header, set(self._binding.places.values()), findings) if self._header else ()

    def _constants(self) -> dict[str, Any]:
        """The value of each field that has no column."""
        absent = [field for field in self._fields if self._header and field.name not in self._binding.places]
        return _set_values(absent, self._binding.constants, self.layout)

    def _cells(self, kinds: set[str]) -> Iterator[str]:
        places = [self._binding.places.get(field.name) for field in self._fields if field.kind in kinds]
        for _, rows in self._body(Findings("")):
            yield from map(trim, {row[place] for place in places if place is not None for row in rows})

    def _report(
        self, field: str, lines: Sequence[int], rows: list[list[str]], parsed: dict[str, list[Any]]
    ) -> Iterator[int]:
        headings = re.compile(
            "|".join(rf"\W*{re.escape(self.heading(name))}\W*$" for name in self._binding.places), re.IGNORECASE
        )
        for at, value in enumerate(parsed[field]):
            if type(value) is Bad:
                text = rows[at][self._binding.places[field]]
                if isinstance(value.error, UnreadableError):
                    raise UnreadableError(value.error.cause, lines[at], field, text)
                if isinstance(value.error, OffTheHourError):
                    self.off_the_hour[str(parsed["service_point"][at])] += 1
                elif isinstance(value.error, TimeOfDayError):
                    self._timed_days += 1
                elif headings.match(text) and self._score(rows[at]) >= WHOLE_HEADER:
                    raise UnreadableError("a second header differs from the first; split the file here", lines[at])
                self.findings.fault(lines[at], str(value.error) if self.findings.shows() else "", field, text)
                yield at


def _set_values(fields: list[Field], texts: dict[str, str], layout: Layout) -> dict[str, Any]:
    """Set values are read alike, whatever the file's habits."""
    parsers = cells.parsers(Numbers("point", ",", tuple), Dates(layout.dates, tuple), ZoneInfo(layout.zone))
    values = {field.name: Column(field, parsers[field.kind])[texts.get(field.name, "")] for field in fields}
    for name, value in values.items():
        if isinstance(value, Bad):
            raise UsageError(f"{name} is set to {texts.get(name, '')!r}: {value.error}")
    return values


def check_layout(feed: Feed, layout: Layout) -> None:
    """Raise now whatever would be wrong with the layout for any file."""
    texts = Header(feed, layout).constants
    _set_values([field for field in feed.fields if field.name in texts], texts, layout)


def is_a_habit(odd_rows: int, rows: int) -> bool:
    """Whether so many rows are odd that the rest only happen to fit. Half-hours make half of them so."""
    return odd_rows > 1 and odd_rows * 5 >= rows * 2

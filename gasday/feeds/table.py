"""A document read as one feed: batches of parsed columns, with each bad row reported and left out."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import timedelta
from functools import cached_property, partial
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from gasday.feeds import cells, limits
from gasday.feeds.binding import bind
from gasday.feeds.cells import Bad, Column, Parser
from gasday.feeds.checks import totals, whole
from gasday.feeds.checks.marks import Marks
from gasday.feeds.checks.repeats import Repeat, objections_to_repeats
from gasday.feeds.checks.totals import LabelledRows, Total
from gasday.feeds.checks.unread import UnreadColumns
from gasday.feeds.constants import set_values
from gasday.feeds.declaration import Feed, Field
from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.first_release import OffTheHourError
from gasday.feeds.objections import NEW_FILE, Objections, Precedent, option
from gasday.feeds.readers.grid import WHOLE_HEADER, Block
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values.dates import Dates, TimeOfDayError
from gasday.feeds.values.hours import HourZeroError
from gasday.feeds.values.kinds import DAY_KINDS, NUMBER_KINDS, TIME_KINDS
from gasday.feeds.values.numbers import Numbers
from gasday.feeds.values.quality import quality
from gasday.feeds.values.text import are_plain_identifiers, trim
from gasday.settings.layout import Layout
from gasday.tariff.words import ESTIMATED


class Batch(NamedTuple):
    lines: Sequence[int]
    columns: dict[str, list[Any]]

    def rows(self, *names: str) -> Iterator[tuple[Any, ...]]:
        """Give each row's line, then the fields named."""
        return zip(self.lines, *(self.columns[name] for name in names), strict=True)

    def only(self, kept: list[int]) -> "Batch":
        """Give the rows at these places."""
        if len(kept) == len(self.lines):
            return self
        columns = {name: [values[at] for at in kept] for name, values in self.columns.items()}
        return Batch([self.lines[at] for at in kept], columns)


class Table:
    """Opening it reads the header. Going through `batches` reads the rows, and ends with the checks on the whole."""

    def __init__(
        self,
        feed: Feed,
        data: bytes,
        layout: Layout,
        findings: Findings,
        progress: Callable[[int], None] = lambda rows: None,
        precedent: Precedent = NEW_FILE,
    ) -> None:
        self.feed, self._progress = feed, progress
        self.findings, self.layout, self.zone = findings, layout, ZoneInfo(layout.zone)
        self.rows_read = 0
        self.off_the_hour: Counter[str] = Counter()
        """How many of each point's rows the first release left out for a time that is not on the hour."""
        self.objections = Objections(feed.name, findings, precedent)
        self.text = TextRows(feed, data, layout, findings, self.objections)
        bind(self.text, findings, self.objections)
        self.marks = Marks(self.text, findings, self.objections)
        self._timed_days = 0
        self._totals: list[Total] = []
        self._labelled_rows = LabelledRows(self.text, self.objections)
        self._has_looked_ahead = False
        self.lines_stand_alone = False
        """Whether, the rows having been read, each is on a line of its own and would be read the same in any file."""

    def has(self, field: str) -> bool:
        return self.text.binding.has(field)

    def heading(self, field: str) -> str:
        return self.text.heading(field)

    def names_in(self, rows: list[list[str]], field: str) -> list[str]:
        """Give the identifier that each of these unparsed rows has in a field."""
        places, constants = self.text.binding
        if field not in places:
            return [trim(constants[field])] * len(rows)
        names = list(map(itemgetter(places[field]), rows))
        return names if are_plain_identifiers(names) else list(map(trim, names))

    def batches(self, choose: Callable[[Block], Block] = lambda block: block) -> Iterator[Batch]:
        """Give the rows that `choose` keeps. The others are counted and checked for their shape, but not parsed."""
        places, constants = self.text.binding
        parsers = self._parsers()
        columns = {field.name: self._column(field, parsers) for field in self.feed.fields if field.name in places}
        absent = [field for field in self.feed.fields if self.text.headings and field.name not in places]
        in_force = set_values(absent, constants, self.layout)
        watched = [at for at in self.text.unread if at not in self.marks.places]
        unread = UnreadColumns(self.text, watched, parsers, in_force)
        for block in self.text.blocks(self.findings):
            _, rows = block
            self.rows_read += len(rows)
            self._progress(self.rows_read)
            unread.watch(rows)
            yield self._batch(choose(block), columns, in_force, unread)
            if not self.feed.loads_in_part and self.findings.fault_counts.total() > limits.FAULTS:
                raise UnreadableError(f"it has over {limits.FAULTS:,} faults, so the rest of it was not read")
        if text := self.text.grid.text:
            self.lines_stand_alone = not (text.has_rows_of_several_lines or self._has_looked_ahead or self._totals)
        if self.text.headings:
            self._check_the_whole(columns, unread)
        if not self.rows_read and not self.findings.faults:
            self.findings.warn(None, "it has no rows that --where keeps" if self.text.where else "it has no rows")

    def check_repeats(self, repeats: list[Repeat]) -> None:
        """Refuse the file if rows that have one key differ in a column that is not read."""
        self.objections.make(objections_to_repeats(self.text, repeats), self.text.line)

    def _parsers(self) -> dict[str, Parser]:
        is_old = self.objections.by_first_release
        numbers = Numbers(self.layout.decimal, self.text.grid.delimiter, lambda: self._cells(NUMBER_KINDS))
        dates = Dates(self.layout.dates, lambda: self._cells(DAY_KINDS | TIME_KINDS), is_old)
        parsers = cells.parsers(numbers, dates, self.zone, is_old)
        return parsers if is_old else parsers | {"quality": partial(quality, self.heading("quality"))}

    def _column(self, field: Field, parsers: dict[str, Parser]) -> Column:
        parse = parsers[field.kind]
        if self.layout.dated_at == "end" and field.name in self.feed.may_end_a_day:
            return Column(field, lambda cell: parse(cell) - timedelta(days=1))
        return Column(field, parse, takes_marks_for_blanks=not self.objections.by_first_release)

    def _cells(self, kinds: set[str]) -> Iterator[str]:
        """Give every cell of those kinds, to settle how the file writes one that could be read in two ways."""
        self._has_looked_ahead = True
        places = [at for name, at in self.text.binding.places.items() if self.feed.field(name).kind in kinds]
        for _, rows in self.text.blocks(Findings("")):
            yield from map(trim, {row[place] for place in places for row in rows})

    def _batch(
        self, block: Block, columns: dict[str, Column], in_force: dict[str, Any], unread: UnreadColumns
    ) -> Batch:
        (lines, rows), estimated = self.marks.apply(block)
        parsed: dict[str, list[Any]] = {}
        for name in self.feed.field_names:
            if name in columns:
                parsed[name] = _parsed(columns[name], map(itemgetter(self.text.binding.places[name]), rows))
            else:
                parsed[name] = [in_force[name]] * len(rows)
        bad: dict[int, list[str]] = {}
        for name, column in columns.items():
            for at, value in enumerate(parsed[name]) if column.has_bad else ():
                if type(value) is Bad:
                    bad.setdefault(at, []).append(name)
        totals_rows = self._totals_among(rows, bad, columns, unread)
        self._totals += [Total(lines[at], rows[at]) for at in sorted(totals_rows)]
        self.rows_read -= len(totals_rows)
        for at in sorted(bad.keys() - totals_rows):
            for name in bad[at]:
                self._report(name, lines[at], rows[at], parsed[name][at].error, parsed.get("service_point"), at)
        for at in estimated:
            parsed["quality"][at] = ESTIMATED
        if not (bad or totals_rows):
            return Batch(lines, parsed)
        return Batch(lines, parsed).only([at for at in range(len(rows)) if at not in bad and at not in totals_rows])

    def _totals_among(
        self, rows: list[list[str]], bad: dict[int, list[str]], columns: dict[str, Column], unread: UnreadColumns
    ) -> set[int]:
        """Find the places of the totals rows."""
        if self.objections.by_first_release:
            return set()
        found = totals.among_bad_rows(self.text, rows, bad)
        if self.feed.adds_up and rows:
            for name, column in columns.items():
                if column.field.kind == "name":
                    self._labelled_rows.watch(self.text.binding.places[name], column.new_cells())
            for at, sample in unread.samples.items():
                # A sample may have filled up before the total at the end.
                self._labelled_rows.watch(at, [*sample, rows[-1][at]])
            found |= self._labelled_rows.among(rows) - bad.keys()
        return found

    def _report(
        self, field: str, line: int, row: list[str], error: Exception, points: list[str] | None, at: int
    ) -> None:
        text = row[self.text.binding.places[field]]
        if isinstance(error, UnreadableError):
            if not (isinstance(error, HourZeroError) and self.objections.by_first_release):
                raise UnreadableError(error.cause, line, field, text)
        elif isinstance(error, OffTheHourError) and points:
            self.off_the_hour[str(points[at])] += 1
        elif isinstance(error, TimeOfDayError):
            self._timed_days += 1
        elif self._headings.match(text) and self.text.score(row) >= WHOLE_HEADER:
            raise UnreadableError("a second header differs from the first; split the file here", line)
        self.findings.fault(line, self._cause(field, error) if self.findings.shows() else "", field, text)

    def _cause(self, field: str, error: Exception) -> str:
        """Word a cell's fault. A publisher's file may list hubs or pipelines that are none of ours."""
        cause = str(error)
        if field in ("index", "pipeline") and "it is one of" in cause:
            return f"{cause}; to leave the others out, give {option('where', f'{self.heading(field)}=VALUE')}"
        return cause

    @cached_property
    def _headings(self) -> re.Pattern[str]:
        headings = (rf"\W*{re.escape(self.heading(name))}\W*$" for name in self.text.binding.places)
        return re.compile("|".join(headings), re.IGNORECASE)

    def _check_the_whole(self, columns: dict[str, Column], unread: UnreadColumns) -> None:
        text = self.text
        if not self.objections.are_heard:
            return
        number = whole.number_reader(self._parsers()["number"])
        whole.check_it_is_whole(text, self._totals, number)
        # Midnight's row would otherwise pass for the whole day's.
        if is_a_habit(self._timed_days, self.rows_read) and "interval_start" in self.feed.field_names:
            raise UnreadableError("its days have times: give --map interval_start=HEADER or --map interval_end=HEADER")
        if self.layout.sum and self.findings.faults:
            raise UnreadableError("a row that is set aside would leave its sum short, so with --sum none is loaded")
        objections = chain(whole.objections_to_what_is_read(text, columns, number), unread.objections())
        self.objections.make(objections, text.line)


def _parsed(column: Column, texts: Iterable[str]) -> list[Any]:
    if column.field.name == "service_point":
        # These seldom repeat, so remembering each would only slow the rest.
        texts = list(texts)
        if are_plain_identifiers(texts) and totals.ONE_WORD_LABELS.isdisjoint(texts):
            return texts
    return list(map(column.__getitem__, texts))


def is_a_habit(odd_rows: int, rows: int) -> bool:
    """Whether so many rows are odd that the rest only happen to fit. Half-hours make half of them so."""
    return odd_rows > 1 and odd_rows * 5 >= rows * 2

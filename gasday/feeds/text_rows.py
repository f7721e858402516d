"""A document as headings, and rows of text under them, before any cell is parsed."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from gasday.errors import nearest
from gasday.feeds import limits
from gasday.feeds.body import Body, find_header
from gasday.feeds.declaration import Feed
from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.header import Binding, Candidates, Header, columns_headed
from gasday.feeds.hour_columns import HourColumns, hour_columns
from gasday.feeds.objections import Objections
from gasday.feeds.readers.detect import open_grid
from gasday.feeds.readers.grid import Block
from gasday.feeds.remarks import Remark, remarks_in
from gasday.feeds.values.kinds import NUMBER_KINDS
from gasday.feeds.values.text import fold, trim
from gasday.feeds.values.units import stated_in
from gasday.settings.layout import Layout


class TextRows:
    """`headings` is empty for JSON with no rows. `bind` says which of them are the feed's fields."""

    def __init__(self, feed: Feed, data: bytes, layout: Layout, findings: Findings, objections: Objections) -> None:
        self.feed, self.layout, self._objections = feed, layout, objections
        self._header = Header(feed, layout, objections.by_first_release)
        self.grid = open_grid(data, layout, self.score, findings, objections)
        self._top = top = find_header(self.grid, self.score)
        if top is None and self.grid.delimiter:
            raise UnreadableError("it is empty, with not even a header")
        self.line = top.line if top else 0
        self.headings = [trim(cell) for cell in top.cells] if top else []
        self.outer = range(len(self.headings) - self.grid.outer_columns, len(self.headings))
        self.units_row = self._find_units_row()
        self.hour_columns = self._hour_columns(self.described)
        self.headings += self.hour_columns.headings if self.hour_columns else []
        self.where = {
            self._selecting(column): set(map(_plain, values)) for column, values in layout.where.items() if top
        }
        self.binding = Binding({}, {})
        self.body: Body
        """Set once the rows have been read to their end."""

    @property
    def described(self) -> list[str]:
        """Each heading, with what a row of units says under it."""
        units = [cell.strip("-=") for cell in self.units_row] + [""] * len(self.headings)
        return [f"{heading} ({unit})" if unit else heading for heading, unit in zip(self.headings, units, strict=False)]

    def remarks(self) -> list[Remark]:
        """Give the titles and notes that `--ignore` does not name. The rows must have been read."""
        titles = self._top.titles if self._top else []
        remarks = [*remarks_in(titles), *remarks_in([[note] for note in self.body.notes])]
        return [remark for remark in remarks if not any(map(remark.is_called, self.layout.ignore))]

    def heading(self, field: str) -> str:
        place = self.binding.places.get(field)
        return "" if place is None else self.headings[place]

    def is_ignored(self, place: int) -> bool:
        return fold(self.headings[place]) in map(fold, self.layout.ignore)

    @property
    def unread(self) -> list[int]:
        """The columns that are no field, and that the layout has not spoken for."""
        spoken_for = {
            *self.binding.places.values(),
            *self.where,
            *(self.hour_columns.labels if self.hour_columns else ()),
            *(self.hour_columns.marks.values() if self.hour_columns else ()),
        }
        return [at for at in range(len(self.headings)) if at not in spoken_for and not self.is_ignored(at)]

    def score(self, cells: list[str]) -> int:
        by_hour = self._hour_columns(cells)
        return self._header.score(cells + by_hour.headings if by_hour else cells)

    def _hour_columns(self, cells: list[str]) -> HourColumns | None:
        if "hour_ending" not in self.feed.field_names or self._objections.by_first_release:
            return None
        by_hour = hour_columns(cells)
        return None if by_hour and self._header.candidates(cells).keys() & {"quantity", "register"} else by_hour

    def _find_units_row(self) -> list[str]:
        """Give the row under the header if it holds units or only dashes, and so has no figure."""
        # JSON has its header on no line, and no such row.
        if not self.line or self._objections.by_first_release:
            return []
        rows = chain.from_iterable(zip(*block, strict=True) for block in self.grid.blocks())
        below = ([trim(cell) for cell in row] for line, row in rows if line > self.line and any(map(trim, row)))
        cells = next(islice(below, 1), [])[: len(self.headings)]
        if any(re.search(r"\d", cell) and not stated_in(cell).is_only_a_unit for cell in cells):
            return []
        found = self._header.candidates(self.headings)
        kinds = {field.name: field.kind for field in self.feed.fields}
        measures = [at for name, places in found.items() if kinds[name] in NUMBER_KINDS for at in places]
        measures += by_hour.labels if (by_hour := self._hour_columns(self.headings)) else ()
        says_a_unit = any(stated_in(cells[at]).names_a_unit or "$" in cells[at] for at in measures if at < len(cells))
        is_a_ruler = not "".join(cells).strip("-=")
        return cells if says_a_unit or is_a_ruler else []

    def _selecting(self, column: str) -> int:
        """Find the column that `--where` names, by its heading or by its field."""
        places = columns_headed(column, self.headings) or self.candidates().get(column, [])
        if len(places) != 1:
            cause = f"there are {len(places)} columns" if places else "there is no column"
            hint = "" if places else nearest(column, self.headings)
            raise UnreadableError(f"{cause} {column!r}, which --where names{hint}", self.line)
        return places[0]

    def candidates(self) -> Candidates:
        return self._header.candidates(self.headings, self.outer)

    def blocks(self, findings: Findings, select: bool = True) -> Iterator[Block]:
        """Give the rows under the header, a batch at a time. With `select`, only those that `--where` keeps."""
        if self._top is None:
            return
        used = {at for at in self.binding.places.values() if at < len(self._top.cells)}
        used.update(self.hour_columns.labels if self.hour_columns else ())
        body = Body(self.grid, self._top, used, self.units_row, findings)
        size = limits.FIRST_RELEASE_BATCH_ROWS if self._objections.by_first_release else limits.BATCH_ROWS
        for block in body.batches(size):
            lines, rows = self.hour_columns.spread(block) if self.hour_columns else block
            for at, values in self.where.items() if select else ():
                kept = [number for number, row in enumerate(rows) if _plain(row[at]) in values]
                lines, rows = [lines[number] for number in kept], [rows[number] for number in kept]
            yield lines, rows
        self.body = body

    def again(self, select: bool = True) -> Iterator[tuple[int, list[str]]]:
        """Go through the rows once more, each after its line, without reporting anything."""
        for lines, rows in self.blocks(Findings(""), select):
            yield from zip(lines, rows, strict=True)


def _plain(text: str) -> str:
    return trim(text).casefold()

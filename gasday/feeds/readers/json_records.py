"""JSON: a list of objects or of lists, or an object of equal lists, in one document or in several end to end."""

import json
from collections.abc import Iterator
from itertools import chain, repeat

from gasday.feeds import limits
from gasday.feeds.findings import UnreadableError
from gasday.feeds.readers.grid import Block, Grid, HeaderScore, in_blocks, too_many_columns, too_many_rows
from gasday.feeds.readers.json_cursor import Cursor, LongValueError, Pairs, check_depth
from gasday.feeds.readers.json_shapes import error_among, long_object, rows_in

Cells = dict[str, str]
"""An object's values as text, by the case-folded and dotted name of each."""


def read(text: str, path: str | None, mark: str, score: HeaderScore, only_objects: bool) -> Grid:
    """Make a grid whose last columns are the fields of the objects around the rows.

    With `only_objects`, rows are objects and nothing around them counts, as in the first release.
    """
    if text.count("{") > limits.ROWS:
        raise too_many_rows()
    walk = _Walk(text, path.split(".") if path else [], mark, score, only_objects)
    names: dict[str, None] = {}
    count = empty = 0
    for line, record, _ in walk.rows():
        count += 1
        empty += 0 if record else 1
        if empty > limits.FAULTS:
            raise UnreadableError(f"over {limits.FAULTS:,} of its objects are empty", line)
        names.update(dict.fromkeys(record))
        if len(names) > limits.COLUMNS:
            raise too_many_columns(line)
    if count > limits.ROWS:
        raise too_many_rows()
    outer_names = dict.fromkeys(name for outer in walk.outers for name in outer if count and name not in names)
    names |= outer_names
    if len(names) > limits.COLUMNS:
        raise too_many_columns()

    def rows() -> Iterator[tuple[int, list[str]]]:
        for line, record, around in walk.rows():
            for outer in reversed(around):
                record = outer | record
            yield line, list(map(record.get, names, repeat("")))

    def blocks() -> Iterator[Block]:
        yield [0], [[walk.spellings[name] for name in names]]
        yield from in_blocks(rows())

    about = [
        [(walk.spellings[name], value) for outer in page for name, value in outer.items()] for page in walk.about_pages
    ]
    return Grid(
        blocks,
        None,
        outer_columns=len(outer_names),
        about=list(chain.from_iterable(about)),
        row_count=count,
        pages=len(about),
        about_the_last_page=about[-1] if about else (),
    )


class _Walk:
    """Goes through the documents. The fields around a list may follow it, so the first pass gathers them."""

    def __init__(self, text: str, path: list[str], mark: str, score: HeaderScore, only_objects: bool) -> None:
        self._text, self._path, self._mark, self._score, self._only_objects = text, path, mark, score, only_objects
        self.spellings: dict[str, str] = {}
        self.outers: list[Cells] = []
        self.about_pages: list[list[Cells]] = []
        """For each document, the outer objects that are in no list, and so may state a count of all the rows."""
        self._is_first_pass = True

    def rows(self) -> Iterator[tuple[int, Cells, tuple[Cells, ...]]]:
        """Give each row's line, its cells, and the cells of the objects around it from the outermost in."""
        cursor, outers, number = Cursor(self._text, self._mark), iter(self.outers), 0
        while cursor.peek():
            if self._is_first_pass and self._path:
                self.about_pages.append([])
            for line, record, around in self._under(cursor, self._path, (), outers, in_a_list=False):
                number += 1
                # On a single line, a record's place in the list is the only way to find it.
                yield max(line, number), self._cells(record, line), around
        self._is_first_pass = False

    def _under(
        self, cursor: Cursor, path: list[str], around: tuple[Cells, ...], outers: Iterator[Cells], in_a_list: bool
    ) -> Iterator[tuple[int, Pairs, tuple[Cells, ...]]]:
        if not path:
            for line, record in self._records(cursor):
                yield line, record, around
            return
        is_list = cursor.peek() == "[" and not self._only_objects
        for _ in cursor.items("[", "]") if is_list else [None]:
            outer = self._new_outer(in_a_list or is_list) if self._is_first_pass else next(outers)
            found = False
            for key in cursor.each_key():
                if key == path[0]:
                    found = True
                    yield from self._under(cursor, path[1:], (*around, outer), outers, in_a_list or is_list)
                    continue
                value = cursor.value()
                if self._is_first_pass and not self._only_objects and type(value) is not list:
                    outer.update(self._flattened(Pairs([(key, value)]), "", cursor.line()))
            if not found:
                cause = f"there is no {path[0]!r}, which --records names{error_among(outer.items())}"
                raise UnreadableError(cause, cursor.line())

    def _new_outer(self, in_a_list: bool) -> Cells:
        outer: Cells = {}
        self.outers.append(outer)
        if not in_a_list:
            self.about_pages[-1].append(outer)
        return outer

    def _records(self, cursor: Cursor) -> Iterator[tuple[int, Pairs]]:
        if cursor.peek() != "[":
            yield from self._lone_object(cursor)
            return
        for _ in cursor.items("[", "]"):
            cursor.peek()
            line, record = cursor.line(), cursor.value()
            if type(record) is list:
                record = Pairs((str(number), value) for number, value in enumerate(record, 1))
            if not isinstance(record, Pairs):
                raise UnreadableError("expected a list of objects, one for each row", line)
            yield line, record

    def _lone_object(self, cursor: Cursor) -> Iterator[tuple[int, Pairs]]:
        """Give the rows of an object that is in no list."""
        line = cursor.line()
        try:
            record = cursor.value()
        except LongValueError:
            record = long_object(cursor, self._path)
        if not isinstance(record, Pairs):
            raise UnreadableError("expected a list of objects, one for each row", line)
        if self._only_objects or all(type(value) is str for _, value in record):
            yield line, record
            return
        check_depth(record, 0, line)
        for row in rows_in(record, self._score, self._path, line):
            yield line, row

    def _cells(self, record: Pairs, line: int) -> Cells:
        if not self._is_first_pass:
            return dict(self._flattened(record, "", line))
        cells = list(self._flattened(record, "", line))
        if len(named := dict(cells)) < len(cells):
            raise UnreadableError("an object has the same key twice", line)
        return named

    def _flattened(self, record: Pairs, prefix: str, line: int, depth: int = 1) -> Iterator[tuple[str, str]]:
        """Give a nested object's fields dotted names, for `--map`."""
        for key, value in record:
            spelling = prefix + key.strip()
            name = spelling.casefold()
            if self._is_first_pass and name not in self.spellings:
                self.spellings[name] = spelling
            if isinstance(value, str):
                yield name, value
                continue
            check_depth(value, depth, line)
            if isinstance(value, Pairs):
                yield from self._flattened(value, f"{spelling}.", line, depth + 1)
            else:
                yield name, "" if value is None else json.dumps(value)

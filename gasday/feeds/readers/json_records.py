"""JSON: a list of objects, a list at a path, or several such documents end to end. Numbers stay text."""

import json
import re
from collections.abc import Iterator
from typing import Any

from gasday.feeds import limits
from gasday.feeds.findings import UnreadableError
from gasday.feeds.readers.grid import Block, Grid, in_blocks, too_many_columns, too_many_rows

_SPACE = re.compile(r"[\s\ufeff]*")
_TOO_DEEP = f"it is nested over the limit of {limits.JSON_DEPTH} levels of depth"


class _Pairs(list[tuple[str, Any]]):
    """An object, with any repeated key still in it."""


class _Cursor:
    """Decodes one value at a time through a window, so that a long list is never built whole."""

    def __init__(self, text: str, mark: str) -> None:
        self._text, self._at = text, 0
        self._window, self._window_at = "", 0
        self._line, self._counted = 1, 0
        self._decoder = json.JSONDecoder(
            parse_float=lambda number: number.replace(".", mark),
            parse_int=str,
            parse_constant=str,
            object_pairs_hook=_Pairs,
        )

    def peek(self) -> str:
        self._at = _SPACE.match(self._text, self._at).end()  # type: ignore[union-attr]
        return self._text[self._at : self._at + 1]

    def line(self) -> int:
        self._line += self._text.count("\n", self._counted, self._at)
        self._counted = self._at
        return self._line

    def take(self, marks: str) -> str:
        mark = self.peek()
        if not mark or mark not in marks:
            cause = f"expected {' or '.join(marks)}" if mark else "it ends early, as if cut off"
            raise UnreadableError(f"it is not valid JSON: {cause}", self.line())
        self._at += 1
        return mark

    def items(self, opening: str, closing: str) -> Iterator[None]:
        """Stops before each item of a list or an object."""
        self.take(opening)
        if self.peek() == closing:
            self.take(closing)
            return
        yield None
        while self.take("," + closing) == ",":
            yield None

    def value(self) -> Any:
        self.peek()
        size = limits.JSON_RECORD_CHARACTERS
        if not self._window or self._at - self._window_at > size:
            self._window, self._window_at = self._text[self._at : self._at + 2 * size], self._at
        try:
            value, end = self._decoder.raw_decode(self._window, self._at - self._window_at)
        except RecursionError:
            raise UnreadableError(_TOO_DEEP, self.line()) from None
        except json.JSONDecodeError as error:
            cut = self._window_at + len(self._window) < len(self._text)
            cause = (
                f"it is not valid JSON ({error.msg})" + f", or a record is over the limit of {size:,} characters" * cut
            )
            raise UnreadableError(cause, self.line()) from None
        if self._window_at + end - self._at > size:
            raise UnreadableError(f"a record is over the limit of {size:,} characters", self.line())
        self._at = self._window_at + end
        return value


def read(text: str, path: str | None, mark: str) -> Grid:
    if text.count("{") > limits.ROWS:
        raise too_many_rows()
    keys = path.split(".") if path else []

    def records() -> Iterator[tuple[int, dict[str, str]]]:
        cursor = _Cursor(text, mark)
        number = 0
        while cursor.peek():
            for line, record in _records(cursor, keys):
                number += 1
                cells = list(_cells(record, "", line))
                if len(named := dict(cells)) < len(cells):
                    raise UnreadableError("an object has the same key twice", line)
                # On a single line, a record's place in the list is the only way to find it.
                yield max(line, number), named

    names: dict[str, None] = {}
    for line, record in records():
        names.update(dict.fromkeys(record))
        if len(names) > limits.COLUMNS:
            raise too_many_columns(line)

    def blocks() -> Iterator[Block]:
        yield [0], [list(names)]
        yield from in_blocks((line, [record.get(name, "") for name in names]) for line, record in records())

    return Grid(blocks, None)


def _records(cursor: _Cursor, path: list[str]) -> Iterator[tuple[int, _Pairs]]:
    if path:
        found = False
        for _ in cursor.items("{", "}"):
            key = cursor.value()
            cursor.take(":")
            if key == path[0]:
                found = True
                yield from _records(cursor, path[1:])
            else:
                cursor.value()
        if not found:
            raise UnreadableError(f"there is no {path[0]!r}, which --records names", cursor.line())
        return
    listed = cursor.peek() == "["
    for _ in cursor.items("[", "]") if listed else [None]:
        cursor.peek()
        line, record = cursor.line(), cursor.value()
        if not isinstance(record, _Pairs):
            raise UnreadableError("expected a list of objects, one for each row", line)
        inner = [key for key, value in record if type(value) is list and all(type(v) is _Pairs for v in value[:1])]
        if inner and not listed:
            raise UnreadableError(f"the rows seem to be inside {inner[0]!r}; say so with --records {inner[0]}", line)
        yield line, record


def _cells(record: _Pairs, prefix: str, line: int, depth: int = 1) -> Iterator[tuple[str, str]]:
    """A nested object's fields take dotted names, for `--map`."""
    for key, value in record:
        name = prefix + key.strip().casefold()
        if isinstance(value, str):
            yield name, value
        elif isinstance(value, _Pairs):
            _check_depth(value, depth, line)
            yield from _cells(value, f"{name}.", line, depth + 1)
        else:
            _check_depth(value, depth, line)
            yield name, "" if value is None else json.dumps(value)


def _check_depth(value: Any, depth: int, line: int) -> None:
    if depth >= limits.JSON_DEPTH:
        raise UnreadableError(_TOO_DEEP, line)
    if isinstance(value, list):
        for item in value:
            _check_depth(item[1] if isinstance(value, _Pairs) else item, depth + 1, line)

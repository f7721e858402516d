"""Decoding JSON a value at a time, with numbers left as text."""

import json
import re
from collections.abc import Iterator
from typing import Any

from gasday.feeds import limits
from gasday.feeds.findings import UnreadableError

_SPACE = re.compile(r"[\s\ufeff]*")
_TOO_DEEP = f"it is nested over the limit of {limits.JSON_DEPTH} levels of depth"


class Pairs(list[tuple[str, Any]]):
    """An object, with any repeated key still in it."""


class LongValueError(UnreadableError):
    """The value is too long to be decoded whole."""


class Cursor:
    """Decodes one value at a time through a window, so that a long list is never built whole."""

    def __init__(self, text: str, mark: str) -> None:
        self._text, self._at = text, 0
        self._window, self._window_at = "", 0
        self._line, self._counted = 1, 0
        self._decoder = json.JSONDecoder(
            parse_float=lambda number: number.replace(".", mark),
            parse_int=str,
            parse_constant=str,
            object_pairs_hook=Pairs,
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
        """Go through a list or an object, stopping before each item."""
        self.take(opening)
        if self.peek() == closing:
            self.take(closing)
            return
        yield None
        while self.take("," + closing) == ",":
            yield None

    def each_key(self) -> Iterator[str]:
        """Go through an object, stopping before each key's value."""
        for _ in self.items("{", "}"):
            if not isinstance(key := self.value(), str):
                raise UnreadableError("it is not valid JSON: a key is not text", self.line())
            self.take(":")
            yield key

    def too_long(self) -> LongValueError:
        cause = f"a record is over the limit of {limits.JSON_RECORD_CHARACTERS:,} characters"
        return LongValueError(cause, self.line())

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
            cause = f"it is not valid JSON ({error.msg})"
            if self._window_at + len(self._window) < len(self._text):
                raise LongValueError(f"{cause}, or {self.too_long().cause}", self.line()) from None
            raise UnreadableError(cause, self.line()) from None
        if self._window_at + end - self._at > size:
            raise self.too_long()
        self._at = self._window_at + end
        return value


def check_depth(value: Any, depth: int, line: int) -> None:
    if depth >= limits.JSON_DEPTH:
        raise UnreadableError(_TOO_DEEP, line)
    if isinstance(value, Pairs):
        for _, item in value:
            check_depth(item, depth + 1, line)
    elif isinstance(value, list):
        for item in value:
            check_depth(item, depth + 1, line)

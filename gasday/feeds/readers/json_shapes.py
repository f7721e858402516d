"""JSON objects that hold a list for each column, or that hold their rows somewhere inside."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from gasday.feeds import limits
from gasday.feeds.findings import UnreadableError
from gasday.feeds.readers.grid import WHOLE_HEADER, HeaderScore, too_many_columns
from gasday.feeds.readers.json_cursor import Cursor, Pairs


def rows_in(record: Pairs, score: HeaderScore, path: list[str], line: int) -> Iterator[Pairs]:
    """Give the rows of an object that is in no list: one for each place in its equal lists, or else itself."""
    columns = _columns(record)
    if score(list(columns)):
        if len(set(map(len, columns.values()))) > 1:
            lengths = ", ".join(f"{key[:60]!r} has {len(values)}" for key, values in list(columns.items())[:12])
            raise UnreadableError(f"its lists are not of equal length, as if cut short: {lengths}", line)
        for at in range(max(map(len, columns.values()))):
            yield Pairs((key, columns[key][at] if key in columns else value) for key, value in record)
    elif inner := _path_to_rows(record, may_be_nested=score([key for key, _ in record]) < WHOLE_HEADER):
        raise _rows_are_inside(path + inner, line)
    else:
        yield record


def long_object(cursor: Cursor, path: list[str]) -> Pairs:
    """Decode an object that is too long to be taken whole, by going through its lists an item at a time."""
    record, cells = Pairs(), 0
    for key in cursor.each_key():
        if cursor.peek() != "[":
            record.append((key, cursor.value()))
        else:
            values = []
            for _ in cursor.items("[", "]"):
                values.append(cursor.value())
                if isinstance(values[-1], list):
                    raise _rows_are_inside([*path, key], cursor.line())
                if cells + len(values) > limits.JSON_LIST_CELLS:
                    raise UnreadableError(f"its lists are over the limit of {limits.JSON_LIST_CELLS:,} values; use CSV")
            cells += len(values)
            record.append((key, values))
        if len(record) > limits.COLUMNS:
            raise too_many_columns()
    if not cells:
        raise cursor.too_long()
    return record


def error_among(fields: Iterable[tuple[str, str]]) -> str:
    """Give words to end a refusal with, if a service has sent an error in place of rows."""
    for name, value in fields:
        if re.search("(?i)error|message|detail|reason", name) and " " in value:
            # A service may repeat the key that it was sent, so only plain words are shown.
            words = (word if re.fullmatch(r"[A-Za-z']{1,15}[.,:]?", word) else "…" for word in value.split()[:20])
            return f"; its {name[:60]!r} says {' '.join(words)!r}"
    return ""


def _rows_are_inside(path: list[str], line: int) -> UnreadableError:
    where = ".".join(path)[:200]
    return UnreadableError(f"the rows seem to be inside {where!r}; say so with --records {where}", line)


def _columns(record: Pairs) -> dict[str, list[Any]]:
    return {key: value for key, value in record if type(value) is list and not _holds_rows(value)}


def _holds_rows(value: Any) -> bool:
    return type(value) is list and bool(value) and isinstance(value[-1], list)


def _path_to_rows(record: Pairs, may_be_nested: bool) -> list[str]:
    """Give the keys that lead to the likeliest list of rows, or none if there is no such list."""
    sizes = {key: len(value) for key, value in record if _holds_rows(value) or (type(value) is list and not value)}
    if sizes:
        # A key such as "@context" describes the document.
        return [max(sizes, key=lambda key: (not key.startswith("@"), sizes[key]))]
    for key, value in record if may_be_nested else ():
        if isinstance(value, Pairs):
            if inner := _path_to_rows(value, may_be_nested):
                return [key, *inner]
            if len(_columns(value)) > 1:
                return [key]
    return []

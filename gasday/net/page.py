"""One page of an HTTP reply, and what it says of itself."""

import csv
import io
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gasday.net.calls import PeerError

ABSENT = object()
"""What `Page.field` gives for a field that is not there, as opposed to one that is null."""
_TOTALS = ("total", "totalcount", "totalrecords", "totalresults", "totalitems", "totalelements", "odatacount")
_NEXT = re.compile(r"(odata)?next(link|url|page|pageurl|cursor|token|pagetoken)?|continuationtoken")
_SEEMS_JSON = re.compile(rb"(\xef\xbb\xbf)?\s*[\[{]")


@dataclass(frozen=True)
class Page:
    """A page's body, with the next link and the count of all rows that its headers give, if they do."""

    body: bytes
    next_link: str | None = None
    total_header: str = ""

    @property
    def is_json(self) -> bool:
        return bool(_SEEMS_JSON.match(self.body)) or "utf-8" not in json.detect_encoding(self.body)

    @cached_property
    def _document(self) -> Any:
        try:
            return json.loads(self.body)
        except (ValueError, RecursionError):
            raise PeerError("the reply is not JSON, which the source's paging needs", transient=False) from None

    def field(self, path: str) -> Any:
        """The value at a dotted path, or `ABSENT`. A key may itself hold dots, as `@odata.nextLink` does."""
        return _find(self._document, path)

    def says_more(self) -> bool | None:
        """The value of a field such as `has_more`, if there is one."""
        flags = (value for _path, name, value in self._envelope() if name in ("hasmore", "hasnext", "hasnextpage"))
        return next((flag for flag in flags if isinstance(flag, bool)), None)

    def likely_next_field(self) -> str | None:
        """The path of a field that seems to lead to another page."""
        paths = (
            path for path, name, value in self._envelope() if _NEXT.fullmatch(name) and value and isinstance(value, str)
        )
        return next(paths, None)

    def stated_total(self) -> int | None:
        """How many rows the service says that all of the pages have."""
        totals = [self.total_header, *(str(value) for _path, name, value in self._envelope() if name in _TOTALS)]
        return next((int(total) for total in totals if re.fullmatch(r"[0-9]{1,18}", total)), None)

    def count_rows(self, records: str | None) -> int:
        """How many rows the page holds. `records` is the path of the list in a JSON document."""
        if not self.body.strip():
            return 0
        if not self.is_json:
            return _count_csv_rows(self.body)
        rows = self.field(records) if records else self._document
        if isinstance(rows, dict):
            rows = _only_list_of_objects(rows)
        if not isinstance(rows, list):
            raise PeerError(
                "paging cannot count the rows of a page; say with `records` where they are", transient=False
            )
        return len(rows)

    def _envelope(self) -> Iterator[tuple[str, str, Any]]:
        """The path, bare lower-case name and value of each field in the top two levels of a JSON object."""
        if not self.is_json or not isinstance(self._document, dict):
            return
        for key, value in self._document.items():
            yield key, _bare(key), value
            if isinstance(value, dict):
                yield from ((f"{key}.{inner}", _bare(inner), value[inner]) for inner in value)


def _bare(key: str) -> str:
    return re.sub("[^a-z]", "", key.lower())


def _find(value: Any, path: str) -> Any:
    if not isinstance(value, dict):
        return ABSENT
    if path in value:
        return value[path]
    within = (_find(inner, path.removeprefix(f"{key}.")) for key, inner in value.items() if path.startswith(f"{key}."))
    return next((found for found in within if found is not ABSENT), ABSENT)


def _only_list_of_objects(document: dict[str, Any]) -> list[Any] | None:
    lists = [value for value in document.values() if isinstance(value, list)]
    if lists and not any(lists):
        return []
    filled = [rows for rows in lists if rows and all(isinstance(row, dict) for row in rows)]
    return filled[0] if len(filled) == 1 else None


def _count_csv_rows(body: bytes) -> int:
    """The rows under the header. A title or a note would be counted as a row, and make paging skip one."""
    try:
        rows = [row for row in csv.reader(io.StringIO(body.decode("latin-1"), newline="")) if row]
    except csv.Error:
        rows = []
    widths = {len(row) for row in rows}
    if len(widths) != 1 or widths == {1}:
        raise PeerError("paging by offset needs JSON, or CSV that is just a header and its rows", transient=False)
    return len(rows) - 1

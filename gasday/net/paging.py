"""Reading every page of a reply: by next link, by cursor or by offset."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NoReturn
from urllib.parse import parse_qsl, quote, unquote, urldefrag, urljoin, urlsplit

from gasday.net.calls import PeerError
from gasday.net.page import ABSENT, Page
from gasday.net.wording import excerpt
from gasday.settings.sources import Source

GetPage = Callable[[str], Page]

_ODATA_NEXT_FIELDS = ("@odata.nextLink", "odata.nextLink")
_HAS_MORE = re.compile(rb'"has_?(more|next|next_?page)"\s*:\s*true', re.IGNORECASE)
_EDGE_BYTES = 4096


def read_pages(source: Source, url: str, get: GetPage) -> list[bytes]:
    """The body of every page, from the first at `url`. It fails unless it can tell that it has reached the last."""
    first = get(url)
    if not first.body.strip() and not first.next_link:
        return []
    if source.offset_parameter:
        return list(_by_offset(source, source.offset_parameter, url, first, get))
    return list(_by_link(source, url, first, get))


def advice(source: Source, body: bytes) -> str:
    """A suffix for a probe's words, if the reply seems to lead to another page that no setting follows."""
    page = Page(body)
    with suppress(PeerError):  # Several pages end to end are not one JSON document, and need no advice.
        if not (source.next_field or source.offset_parameter) and (likely := page.likely_next_field()):
            return (
                f"; if the reply's `{excerpt(likely)}` leads to more rows, name it as `next_field`, or they are missed"
            )
    return ""


def _by_link(source: Source, url: str, page: Page, get: GetPage) -> Iterator[bytes]:
    """Follow each page's pointer to the next, be it a URL or a cursor."""
    _check_next_field(source, page)
    visited = {url}
    while pointer := _pointer(source, page):
        url = _with_parameter(url, source.cursor_parameter, pointer) if source.cursor_parameter else _join(url, pointer)
        # Some services mark the end by giving the same cursor back, with no rows.
        if url in visited and source.cursor_parameter and not page.count_rows(source.records):
            return
        if url in visited:
            _refuse(f"the pages form a loop: page {len(visited)} links to one already read")
        yield page.body
        visited.add(url)
        page = get(url)
        if not page.body.strip() and not page.next_link:
            raise PeerError(f"page {len(visited)} is empty, though the page before it says that there is more")
    if _seems_to_have_more(page) and page.says_more():
        _refuse("the reply says that it has more pages, but not where; set `next_field` or `offset_parameter`")
    yield page.body


def _check_next_field(source: Source, first: Page) -> None:
    """Catch a `next_field` that is misspelt, which would otherwise look like a reply of one page."""
    if source.next_field and first.field(source.next_field) is ABSENT and (likely := first.likely_next_field()):
        _refuse(f"the reply has no `{source.next_field}`, which `next_field` names, but it has `{excerpt(likely)}`")


def _pointer(source: Source, page: Page) -> str | None:
    """The URL or cursor of the page after this one."""
    if not source.next_field:
        return page.next_link or _odata_link(page)
    value = page.field(source.next_field)
    if value is ABSENT or value is None or value == "":
        return None if source.cursor_parameter else page.next_link
    if source.cursor_parameter:
        if type(value) not in (str, int):
            _refuse(f"`{source.next_field}` in the reply is not a cursor")
        return None if page.says_more() is False else str(value)
    if not isinstance(value, str):
        _refuse(f"`{source.next_field}` in the reply is not a URL; for a cursor, set `cursor_parameter`")
    return value


def _odata_link(page: Page) -> str | None:
    """OData's name for the next link is a standard, so it needs no setting."""
    if b'odata.nextLink"' not in page.body or not page.is_json:
        return None
    links = (page.field(name) for name in _ODATA_NEXT_FIELDS)
    return next((link for link in links if isinstance(link, str)), None)


def _seems_to_have_more(page: Page) -> bool:
    """A quick look at the ends of the body, which spares parsing a large reply that is not paged."""
    return bool(_HAS_MORE.search(page.body[:_EDGE_BYTES] + page.body[-_EDGE_BYTES:]))


def _by_offset(source: Source, parameter: str, url: str, page: Page, get: GetPage) -> Iterator[bytes]:
    """Ask from the row after the last one read, until the stated total is met or a page has no rows.

    A short page is not the end, since a service may cap the size of its pages.
    """
    start = dict(parse_qsl(urlsplit(url).query)).get(parameter, "0")
    if not start.isdecimal():
        _refuse(f"`{parameter}` in the URL is not the number of the first row")
    total, rows_read = page.stated_total(), 0

    def get_after(skipped: int) -> Page:
        return get(_with_parameter(url, parameter, str(int(start) + skipped)))

    while rows := page.count_rows(source.records):
        yield page.body
        rows_read += rows
        if rows_read == total or page.says_more() is False:
            break
        previous, page = page, get_after(rows_read)
        if page.body == previous.body:
            _refuse(f"the service ignores `{parameter}`: it sent the same page again")
        # With no total to go by, only rows beyond an empty page can show that it was a gap and not the end.
        if total is None and not page.count_rows(source.records):
            if previous.says_more() or get_after(rows_read + rows).count_rows(source.records):
                raise PeerError(f"the page after row {rows_read:,} is empty, though the service has more")
            break
    if total is not None and rows_read < total:
        raise PeerError(f"the pages ended after {rows_read:,} of the {total:,} rows that the service states")


def _with_parameter(url: str, name: str, value: str) -> str:
    """The URL with one parameter set, and the others spelled just as they were."""
    parts = urlsplit(url)
    others = [pair for pair in parts.query.split("&") if pair and unquote(pair.partition("=")[0]) != name]
    ours = f"{quote(name, safe='$')}={quote(value, safe='')}"
    return parts._replace(query="&".join([*others, ours])).geturl()


def _join(url: str, link: str) -> str:
    if link.isprintable():
        with suppress(ValueError):
            return urldefrag(urljoin(url, link)).url
    raise PeerError("the link to the next page is not a valid URL", transient=False)


def _refuse(problem: str) -> NoReturn:
    raise PeerError(problem, transient=False)

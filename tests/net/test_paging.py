import json
from urllib.parse import parse_qsl, urlsplit

import pytest

from gasday.net import transports
from gasday.net.calls import NotFoundError
from gasday.settings.sources import Source
from tests.servers.http import HttpServer, Reply

ROWS = [{"gas_day": f"2026-01-{day}", "hdd": day} for day in range(14, 19)]


@pytest.fixture
def server():
    with HttpServer() as running:
        yield running


def page(document, **headers):
    return Reply(body=json.dumps(document).encode(), headers=headers)


def fetch(server, path="/rows", **settings):
    return transports.fetch(Source(feed="weather", url=server.url + path, **settings), None, 10, 100_000)


def rows_in(pages, key="rows"):
    return [row for body in pages for row in json.loads(body)[key]]


def asked(server):
    return [request.path for request in server.requests]


def query(request):
    return dict(parse_qsl(urlsplit(request.path).query))


@pytest.mark.parametrize(
    "link",
    [
        "<p?n=2;3>; rel=next",
        '</a>; title="x, y; rel=next"; rel="prev", </p?n=2;3>; REL="Next last"',
        '</p?n=2;3>; title="page=2"; rel="next"',
    ],
)
def test_pages_by_link_header_are_retried_one_by_one(server, link):
    server.answer(Reply(body=b"1", headers={"Link": link}), Reply(503), Reply(body=b"2"))
    assert fetch(server, token="s3cr3t-token") == [b"1", b"2"]
    assert asked(server) == ["/rows", "/p?n=2;3", "/p?n=2;3"]
    assert server.requests[-1].headers["Authorization"] == "Bearer s3cr3t-token"


@pytest.mark.parametrize("last", [{}, {"links": None}, {"links": {"next": None}}, {"links": {"next": ""}}])
def test_pages_by_field(server, last):
    replies = [page({"links": {"next": url}}) for url in (server.url + "/2", "?page=3")] + [page(last)]
    server.answer(*replies)
    assert fetch(server, next_field="links.next") == [reply.body for reply in replies]
    assert asked(server) == ["/rows", "/2", "/2?page=3"]


@pytest.mark.parametrize("settings", [{"next_field": "@odata.nextLink"}, {}])
def test_odata_is_followed_through_a_page_with_no_rows(server, settings):
    first, second = {"value": ROWS[:2], "@odata.nextLink": "?$skip=2"}, {"value": [], "@odata.nextLink": "?$skip=3"}
    server.answer(page(first), page(second), page({"value": ROWS[2:]}))
    assert rows_in(fetch(server, **settings), "value") == ROWS


def test_a_path_may_mix_levels_and_keys_with_dots(server):
    server.answer(page({"rows": ROWS[:1], "a.b": {"c.d": "/2"}, "a": {}}), page({"rows": ROWS[1:]}))
    assert rows_in(fetch(server, next_field="a.b.c.d")) == ROWS


@pytest.mark.parametrize(
    ("reply", "problem"),
    [
        (Reply(body=b"gas_day,hdd\n"), "not JSON"),
        (page({"next": 2}), "not a URL; for a cursor"),
        (page({"next": "/\n"}), "valid"),
        (page({"next": "/a#b"}), "loop"),
        (page({"paging": {"nextPage": "/2"}}), "no `next`, .* but it has `paging.nextPage`"),
        (page({"next": None, "has_more": True}), "more pages"),
    ],
)
def test_a_next_field_that_cannot_be_followed_is_a_failure(server, fails, reply, problem):
    server.answer(reply)
    fails(lambda: fetch(server, next_field="next"), problem, transient=False)


@pytest.mark.parametrize("settings", [{}, {"cursor_parameter": "after"}])
@pytest.mark.parametrize("gap", [Reply(204), Reply(body=b""), Reply(body=b" \n"), Reply(404)])
def test_a_promised_page_that_does_not_come_fails_the_whole_fetch(server, fails, gap, settings):
    server.answer(page({"rows": ROWS[:2], "next": "2"}), gap)
    error = fails(lambda: fetch(server, next_field="next", **settings), "page", transient=gap.status != 404)
    assert not isinstance(error, NotFoundError)


@pytest.mark.parametrize(
    "ending",
    [
        [{"rows": ROWS[3:], "cursor": None}],
        [{"rows": ROWS[3:], "cursor": "z", "hasMore": False}],
        [{"rows": ROWS[3:], "cursor": "z"}, {"rows": [], "cursor": "z"}],
    ],
)
def test_a_cursor_goes_back_quoted_beside_the_rest_of_the_query(server, ending):
    server.answer(*map(page, [{"rows": ROWS[:2], "cursor": "a+b/=&"}, {"rows": ROWS[2:3], "cursor": 7}, *ending]))
    pages = fetch(server, "/rows?$top=2&q=a%20b", next_field="cursor", cursor_parameter="after")
    assert rows_in(pages) == ROWS
    assert asked(server)[1:3] == ["/rows?$top=2&q=a%20b&after=a%2Bb%2F%3D%26", "/rows?$top=2&q=a%20b&after=7"]


@pytest.mark.parametrize(("stated", "requests"), [({}, 5), ({"total": 5}, 3), ({"meta": {"totalCount": "5"}}, 3)])
@pytest.mark.parametrize("first", [0, 1])
def test_an_offset_counts_the_rows_that_came_though_the_service_caps_its_pages(server, stated, requests, first):
    server.respond = lambda request: page({"rows": ROWS[int(query(request)["start"]) - first :][:2]} | stated)
    assert rows_in(fetch(server, f"/rows?limit=1000&start={first}", offset_parameter="start")) == ROWS
    assert len(server.requests) == requests


def test_csv_by_offset(server, fails):
    header, lines = b"gas_day,hdd\n", [b"2026-01-14,1\n", b'2026-01-15,"2\n"\n', b"2026-01-16,3\n"]
    server.respond = lambda request: Reply(body=header + b"".join(lines[int(query(request).get("$offset", 0)) :][:2]))
    assert fetch(server, offset_parameter="$offset") == [header + lines[0] + lines[1], header + lines[2]]
    server.answer(Reply(body=b"A title\n" + header + lines[0]))
    fails(lambda: fetch(server, offset_parameter="$offset"), "just a header and its rows", transient=False)


@pytest.mark.parametrize("gap", [Reply(204), page({"rows": []})])
def test_offset_pages_that_end_before_their_total_fail(server, fails, gap):
    for first in (page({"rows": ROWS[:2], "@odata.count": 5}), page({"rows": ROWS[:2]}, **{"X-Total-Count": 5})):
        server.answer(first, gap)
        fails(lambda: fetch(server, offset_parameter="offset"), "after 2 of the 5 rows", transient=True)


@pytest.mark.parametrize("gap", [Reply(204), page([])])
def test_with_no_total_an_empty_page_is_the_end_only_if_nothing_lies_beyond(server, fails, gap):
    server.answer(page(ROWS[:2]), gap, page(ROWS[4:]))
    fails(lambda: fetch(server, offset_parameter="offset"), "after row 2 is empty", transient=True)
    server.answer(page(ROWS[:2]), gap)
    assert fetch(server, offset_parameter="offset") == [page(ROWS[:2]).body]


def test_an_offset_that_the_service_ignores_is_a_failure(server, fails):
    server.answer(page(ROWS))
    fails(lambda: fetch(server, offset_parameter="ofset"), "ignores `ofset`", transient=False)

from datetime import UTC, datetime, timedelta

import pytest

from tests.servers.http import HttpServer, Reply

WEATHER = b"gas_day,hdd\n2026-01-14,35\n"


def check(site, path, respond):
    with HttpServer(respond) as server:
        site.configure(f'[sources.noaa]\nfeed = "weather"\nurl = "{server.url}{path}"')
        return next(row for row in site.rows("check", status=None) if row["check"] == "source noaa")


@pytest.mark.parametrize("path", ["/weather", "/{gas_day}"])
def test_a_source_that_answers_404_to_everything_fails(gasday, path):
    row = check(gasday, path, lambda _: Reply(404))
    assert row["result"] == "failed"
    assert "404" in row["detail"]


def test_a_source_that_is_a_few_days_behind_passes(gasday):
    latest = str(datetime.now(UTC).date() - timedelta(4))
    row = check(gasday, "/{gas_day}", lambda request: Reply(body=WEATHER) if request.path[1:] <= latest else Reply(404))
    assert (row["result"], row["detail"]) == ("ok", f"1 rows for {latest}")


def test_a_next_page_that_no_setting_follows_is_pointed_out(gasday):
    body = b'{"rows": [{"gas_day": "2026-01-14", "hdd": 35}], "links": {"next": "/2"}}'
    gasday.configure('[feeds.weather]\nrecords = "rows"')
    assert "`links.next` leads to more rows" in check(gasday, "/weather", lambda _: Reply(body=body))["detail"]

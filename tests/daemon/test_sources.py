import json
import os
import time

import pytest

from tests.daemon.harness import DAY, WORKED, correction, inputs, rows, totals
from tests.servers.http import Reply
from tests.servers.sftp import SftpServer

FIRST = "csc-2026-01-14-r1.csv"
READS = inputs("meter_reads")


@pytest.fixture
def mdm(daemon, server):
    """An HTTP source of reads, with the day's other inputs in the inbox. More settings can be appended."""
    daemon.gasday.configure(f'[sources.mdm]\nfeed = "meter_reads"\nurl = "{server.url}/{{gas_day}}"')
    daemon.drop_day(feeds=("weather", "nominations"))
    server.respond = lambda request: Reply(body=inputs("meter_reads", request.path[1:]))
    return server


def ticks_with_a_request(daemon, server, count):
    found = []
    for number in range(count):
        server.requests.clear()
        daemon.tick(None if number else "2026-01-15 11:00")
        found += [number] * bool(server.requests)
    return found


def test_a_day_is_asked_for_from_its_close_on_every_tick_and_then_every_tenth(daemon, mdm):
    daemon.tick("2026-01-15 09:59")
    assert mdm.requests == []
    replies = [Reply(404), Reply(body=correction(3093))]
    mdm.respond = lambda _: replies.pop(0) if replies else Reply(body=READS)
    assert ticks_with_a_request(daemon, mdm, 14) == [0, 1, 2, 12]
    assert [totals(body) for body in daemon.outbox.values()] == [WORKED]


@pytest.mark.parametrize(
    "reply",
    [Reply(), Reply(body=b"[]"), Reply(body=READS + b"\n" * len(READS), fault="truncate")],
    ids=["empty", "no records", "cut off"],
)
def test_an_empty_or_cut_off_reply_is_not_a_complete_day(daemon, mdm, reply):
    mdm.respond = lambda _: reply
    daemon.tick("2026-01-15 11:00")
    assert daemon.outbox == {}
    mdm.respond = lambda _: Reply(body=READS)
    daemon.tick()
    assert totals(daemon.outbox[FIRST]) == WORKED


def test_csv_pages_by_link_header(daemon, mdm):
    header, *lines = READS.splitlines(keepends=True)
    last = Reply(body=header + lines[2])
    first = Reply(body=header + lines[0] + lines[1].strip(), headers={"Link": '</more>; rel="next"'})
    mdm.respond = lambda request: last if request.path == "/more" else first
    daemon.tick("2026-01-15 11:00")
    assert totals(daemon.outbox[FIRST]) == WORKED


def test_json_records_at_a_path_in_pages_by_a_next_field(daemon, mdm):
    daemon.gasday.configure('records = "data.reads"\nnext_field = "links.next"\nmap = { service_point = "Tag" }')
    records = rows(READS.replace(b"service_point", b"Tag"))
    pages = {f"/{DAY}": (records[:2], "/more"), "/more": (records[2:], None)}

    def respond(request):
        reads, link = pages[request.path]
        return Reply(body=json.dumps({"data": {"reads": reads}, "links": {"next": link}}).encode())

    mdm.respond = respond
    daemon.tick("2026-01-15 11:00")
    assert totals(daemon.outbox[FIRST]) == WORKED


@pytest.mark.parametrize(
    "between",
    [READS, b"", b"[]", b"<html>Down for maintenance</html>\n", b"".join(READS.splitlines(keepends=True)[:2])],
    ids=["the same", "empty", "no records", "an error page", "a part"],
)
def test_the_same_bytes_again_never_undo_a_correction(daemon, mdm, between):
    daemon.tick("2026-01-15 11:00")
    daemon.gasday.load("meter_reads", correction(4000))
    for hour, body in ((12, between), (13, between), (14, READS)):
        mdm.respond = lambda _, body=body: Reply(body=body)
        daemon.tick(f"2026-01-15 {hour}:00")
        daemon.stop()
    assert [totals(body)["BIRCH-L"] for body in daemon.outbox.values()] == ["189", "280"]
    assert len(daemon.events("import.refused")) <= 1


def test_a_source_may_take_its_own_correction_back(daemon, mdm):
    for hour, body in ((11, READS), (12, correction(4000)), (13, READS)):
        mdm.respond = lambda _, body=body: Reply(body=body)
        daemon.tick(f"2026-01-15 {hour}:00")
    assert [totals(body)["BIRCH-L"] for body in daemon.outbox.values()] == ["189", "280", "189"]


def test_only_recent_days_are_asked_for_again(daemon, mdm, monkeypatch):
    monkeypatch.setenv("GASDAY_SCHEDULE__RECENT_DAYS", "2")
    for day in (15, 16):
        daemon.drop_day(f"2026-01-{day}", feeds=("weather", "nominations"))
    daemon.tick("2026-01-17 11:00")
    mdm.respond = lambda request: Reply(body=correction(4000, request.path[1:]))
    daemon.tick("2026-01-17 12:00")
    assert [name for name in daemon.outbox if "r2" in name] == ["csc-2026-01-15-r2.csv", "csc-2026-01-16-r2.csv"]


@pytest.mark.parametrize(("feed", "path"), [("meter_reads", "{gas_day}"), ("service_points", "extract")])
def test_a_failing_source_backs_off_to_ten_ticks(daemon, server, feed, path):
    daemon.gasday.configure(f'[sources.mdm]\nfeed = "{feed}"\nurl = "{server.url}/{path}"')
    server.respond = lambda _: Reply(403)
    assert ticks_with_a_request(daemon, server, 36) == [0, 1, 3, 7, 15, 25, 35]


@pytest.mark.parametrize("outage", ["daemon", "source", "both"])
def test_a_correction_is_found_after_an_outage_that_outlasts_the_recent_days(daemon, mdm, outage):
    daemon.gasday.configure("[schedule]\nrecent_days = 2")
    daemon.tick("2026-01-15 11:00")
    if outage != "source":
        daemon.stop()
    if outage != "daemon":
        mdm.respond = lambda _: Reply(403)
        for day in (16, 17, 18) if outage == "source" else (18,):
            daemon.tick(f"2026-01-{day} 16:00")

    mdm.respond = lambda request: Reply(body=correction(4000)) if request.path == f"/{DAY}" else Reply(404)
    daemon.tick("2026-01-19 11:00")

    assert totals(daemon.outbox[f"csc-{DAY}-r2.csv"])["BIRCH-L"] == "280"
    mdm.requests.clear()
    daemon.tick("2026-01-19 12:00")
    assert f"/{DAY}" not in [request.path for request in mdm.requests]


def test_a_source_s_retry_after_is_honoured(daemon, mdm):
    mdm.respond = lambda _: Reply(429, headers={"Retry-After": 120})
    assert ticks_with_a_request(daemon, mdm, 6) == [0, 4]


def test_a_hung_source_does_not_keep_the_report_past_the_cut_off(daemon, mdm, monkeypatch):
    monkeypatch.setattr("gasday.daemon.pacing._FIRST_POLL_SECONDS", 0.6)
    daemon.gasday.configure("timeout_seconds = 600")
    mdm.respond = lambda _: Reply(fault="hang")
    daemon.tick("2026-01-15 16:00")
    assert len(mdm.requests) == 1
    assert rows(daemon.outbox[FIRST])[0]["basis"] == "estimated"


def test_a_named_folder_is_left_as_it_is_and_each_version_is_read_once(daemon, tmp_path):
    (share := tmp_path / "share").mkdir()
    source = f'feed = "meter_reads"\npath = "{share}"\npattern = "*.csv"\nquiet_seconds = 0'
    daemon.gasday.configure(f"[sources.share]\n{source}")
    daemon.drop_day(feeds=("weather", "nominations"))
    (share / "notes.txt").write_text("not a feed")
    (share / "reads.csv").write_bytes(READS)
    daemon.tick("2026-01-15 11:00")
    daemon.gasday.load("meter_reads", correction(4000))
    os.utime(share / "reads.csv", (1e9, 1e9))
    daemon.tick()
    (share / "reads.csv").write_bytes(correction(5000))
    daemon.tick()
    assert [totals(body)["BIRCH-L"] for body in daemon.outbox.values()] == ["189", "280", "380"]
    assert sorted(path.name for path in share.iterdir()) == ["notes.txt", "reads.csv"]
    assert daemon.events("import.refused") == []


def test_sftp_waits_for_a_growing_file_whatever_the_server_s_clock_says(daemon, tmp_path, monkeypatch):
    (path := tmp_path / "remote/reads.csv").parent.mkdir()
    path.write_bytes(READS.replace(b"3000", b"30"))
    os.utime(path, (1e9, 1e9))
    real, waits = time.sleep, []

    def sleep(seconds):
        if seconds != 7:
            return real(seconds)
        waits.append(seconds)
        return len(waits) == 1 and path.write_bytes(READS)

    monkeypatch.setattr("time.sleep", sleep)
    daemon.drop_day(feeds=("weather", "nominations"))
    with SftpServer(path.parent) as sftp:
        login = f'username = "gasco"\npassword = "{sftp.password}"\nknown_hosts = "{sftp.known_hosts}"'
        daemon.gasday.configure(f'[sources.mdm]\nfeed = "meter_reads"\nurl = "{sftp.url}/"\nquiet_seconds = 7\n{login}')
        daemon.tick("2026-01-15 11:00")
        assert daemon.outbox == {}
        daemon.tick()
    assert totals(daemon.outbox[FIRST]) == WORKED

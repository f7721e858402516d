import resource
from contextlib import contextmanager
from datetime import date

import pytest

from gasday.store import outbox
from tests.daemon.harness import DAY, WORKED, correction, eventually, revisions, rows, totals
from tests.servers.http import HttpServer, Reply
from tests.servers.mail import MailServer
from tests.servers.sftp import SftpServer

FIRST = "csc-2026-01-14-r1.csv"


@pytest.fixture
def pipeline(daemon, server):
    """An HTTP destination, with the day's inputs in the inbox. More settings can be appended."""
    daemon.gasday.configure(f'[destinations.pipeline]\nurl = "{server.url}/csc"')
    daemon.drop_day()
    return server


def receipts(daemon):
    with daemon.site.database.read() as tx:
        return {each.destination: each.receipt for each in outbox.deliveries(tx, date.min, date.max)}


def test_every_kind_of_destination_gets_the_same_bytes_and_leaves_a_receipt(daemon, pipeline, tmp_path):
    pipeline.respond = lambda _: Reply(201, b"ticket 8841")
    with SftpServer(tmp_path) as sftp, MailServer() as mail:
        daemon.gasday.configure(f"""
            [destinations.drop]
            url = "{sftp.url}/"
            username = "gasco"
            password = "{sftp.password}"
            known_hosts = "{sftp.known_hosts}"
            [destinations.desk]
            url = "{mail.url}"
            starttls = false
            spreadsheet = false
            sender = "gasday@utility.example"
            to = ["desk@pipeline.example"]
        """)
        daemon.tick("2026-01-15 11:00", times=2)
    [posted], [message] = pipeline.requests, mail.messages
    attached = next(message.iter_attachments()).get_payload(decode=True)
    assert totals(posted.body) == WORKED
    assert posted.body == daemon.outbox[FIRST] == (tmp_path / FIRST).read_bytes() == attached
    kept = receipts(daemon)
    assert "ticket 8841" in kept["pipeline"]
    assert "Queued as 1" in kept["desk"]
    assert FIRST in kept["drop"]
    assert FIRST in kept["dti"]


def test_an_esco_gets_its_own_rows_in_its_own_columns(daemon, pipeline):
    daemon.gasday.configure('esco = "Birch Gas"\ncolumns = { reported_csc_dt = "Dth", dti_contract = "Contract" }')
    daemon.tick("2026-01-15 11:00")
    assert [list(row.items()) for row in rows(pipeline.requests[0].body)] == [[("Dth", "189"), ("Contract", "700201")]]


def test_revisions_go_in_order_each_under_one_key_even_across_a_restart(daemon, pipeline):
    pipeline.respond = lambda _: Reply(403)
    daemon.tick("2026-01-15 11:00")
    daemon.drop("meter_reads", correction(4000))
    daemon.tick()
    daemon.stop()
    pipeline.respond = lambda _: Reply()
    daemon.tick("2026-01-15 12:00", times=2)
    assert revisions(pipeline) == [(DAY, 1)] * 3 + [(DAY, 2)]
    sent = [(request.headers["Idempotency-Key"], request.body) for request in pipeline.requests]
    assert sent[0] == sent[1] == sent[2]
    assert sent[3][0] != sent[0][0]


@pytest.mark.parametrize(("added", "expected"), [("16:59", [("2026-01-15", 1)]), ("17:01", [])])
def test_a_destination_added_later_gets_only_the_report_that_is_still_due(daemon, server, added, expected):
    daemon.drop_day()
    daemon.drop_day("2026-01-15")
    daemon.tick("2026-01-16 11:00")
    daemon.stop()
    daemon.gasday.configure(f'[destinations.new]\nurl = "{server.url}"')
    daemon.tick(f"2026-01-16 {added}", times=2)
    assert revisions(server) == expected


def ticks_with_a_post(daemon, server, start, count):
    found = []
    for number in range(count):
        server.requests.clear()
        daemon.tick(None if number else start)
        found += [number] * bool(server.requests)
    return found


def test_a_failing_destination_backs_off_to_ten_ticks(daemon, pipeline):
    pipeline.respond = lambda _: Reply(403)
    assert ticks_with_a_post(daemon, pipeline, "2026-01-15 11:00", 36) == [0, 1, 3, 7, 15, 25, 35]


def test_a_back_off_never_runs_past_the_deadline(daemon, pipeline, monkeypatch):
    monkeypatch.setenv("GASDAY_SCHEDULE__TICK_SECONDS", "600")
    pipeline.respond = lambda _: Reply(403)
    for at in ("13:50", "14:00", "14:20", "15:00", "16:20"):
        daemon.tick(f"2026-01-15 {at}")
    pipeline.respond = lambda _: Reply()
    daemon.tick("2026-01-15 16:30")
    assert receipts(daemon)["pipeline"]


def test_retry_after_holds_for_every_day_in_the_queue(daemon, pipeline):
    pipeline.respond = lambda _: Reply(403)
    daemon.tick("2026-01-15 11:00")
    pipeline.respond = lambda _: Reply(429, headers={"Retry-After": 120})
    daemon.drop_day("2026-01-15")
    pipeline.requests.clear()
    daemon.tick("2026-01-16 11:00", times=4)
    assert revisions(pipeline) == [("2026-01-15", 1)]
    daemon.tick()
    assert revisions(pipeline) == [("2026-01-15", 1)] * 2


def test_retry_after_leaves_one_try_before_the_deadline(daemon, pipeline):
    pipeline.respond = lambda _: Reply(429, headers={"Retry-After": 3000})
    for at, posts in (("16:20", 1), ("16:54", 1), ("16:55", 2), ("16:56", 2)):
        daemon.tick(f"2026-01-15 {at}")
        assert len(pipeline.requests) == posts


def test_a_clock_set_back_ends_a_back_off(daemon, pipeline):
    pipeline.respond = lambda _: Reply(403)
    daemon.tick("2026-01-15 23:00")
    daemon.tick("2026-01-15 16:00")
    assert len(pipeline.requests) == 2


def test_one_day_that_a_destination_chokes_on_does_not_block_the_others(daemon, pipeline):
    pipeline.respond = lambda request: Reply(500 if DAY.encode() in request.body else 200)
    for day in ("2026-01-15", "2026-01-16"):
        daemon.drop_day(day)
    daemon.tick("2026-01-17 11:00", times=9)
    assert [each for each in revisions(pipeline) if each[0] != DAY] == [("2026-01-16", 1), ("2026-01-15", 1)]


def test_a_hung_destination_does_not_hold_up_another(daemon, pipeline):
    def hang_until_the_other_has_it(_):
        eventually(lambda: pipeline.requests)
        return Reply()

    with HttpServer(hang_until_the_other_has_it) as slow:
        daemon.gasday.configure(f'[destinations.a-slow-one]\nurl = "{slow.url}"')
        daemon.tick("2026-01-15 11:00")
    assert all(receipts(daemon).values())


def test_a_backlog_at_a_hung_destination_gives_way_at_the_cut_off(daemon, pipeline):
    daemon.gasday.configure("timeout_seconds = 600")

    def respond(request):
        if DAY.encode() not in request.body:
            return Reply()
        daemon.now = daemon.site.cutoff(date(2026, 1, 15))
        return Reply(fault="hang")

    pipeline.respond = respond
    daemon.drop_day("2026-01-15", feeds=("weather", "nominations"))
    daemon.tick("2026-01-16 15:59:58")
    assert revisions(pipeline) == [(DAY, 1), ("2026-01-15", 1)]


@contextmanager
def full_disk():
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_on_a_full_disk_a_built_report_goes_out_once_and_people_are_told(daemon, pipeline, pager):
    pipeline.respond = lambda _: Reply(403)
    daemon.tick("2026-01-15 11:00")
    pipeline.respond = lambda _: Reply()
    daemon.drop_day("2026-01-15")
    daemon.now = daemon.site.cutoff(date(2026, 1, 14))
    with full_disk():
        errors = [daemon.try_tick() for _ in range(3)]
    assert all(errors)
    assert len(pipeline.requests) == 2
    daemon.tick("2026-01-15 18:00")
    assert len(pipeline.requests) == 2
    assert receipts(daemon)["pipeline"]
    assert pager.titles() == ["work_failing tick", "cleared: work_failing tick"]


def test_a_day_is_told_once_a_report_with_a_figure_in_it_is_confirmed(daemon):
    daemon.drop_day("2026-01-15")
    daemon.tick("2026-01-16 11:00")

    assert len(daemon.outbox) == 2
    with daemon.site.database.read() as tx:
        assert outbox.days_told(tx) == {date(2026, 1, 15)}

"""Each cause is told once when it arises and once when it clears, with a restart between every two ticks."""

import pytest

from gasday.operations import settle
from tests.daemon.harness import DAY, Daemon, Pager, correction, inputs
from tests.servers.http import Reply


@pytest.fixture
def told(daemon, pager):
    """Ticks at that time, restarts, ticks again, and gives the titles of what was told meanwhile."""

    def at(moment, times=1):
        before = len(pager.heard)
        daemon.tick(moment, times)
        daemon.stop()
        daemon.tick(moment)
        return sorted(pager.titles()[before:])

    return at


def test_a_good_day_raises_nothing(daemon, told):
    daemon.drop_day()
    assert told("2026-01-15 11:00") == told("2026-01-15 17:30") == []


def test_incomplete_inputs_and_estimates(daemon, pager, told):
    daemon.drop_day(feeds=("weather", "nominations"))
    assert told("2026-01-15 14:59:59") == []
    assert told("2026-01-15 15:00") == [f"inputs_incomplete {DAY}"]
    assert "00101" in pager.heard[-1]["message"]
    assert told("2026-01-15 16:00") == [f"estimates_sent {DAY}"]
    daemon.drop_day(feeds=("meter_reads",))
    assert told("2026-01-15 18:00") == [f"cleared: estimates_sent {DAY}", f"cleared: inputs_incomplete {DAY}"]
    assert [each["type"] for each in pager.heard] == ["failure", "failure", "success", "success"]


def test_a_held_account(daemon, pager, told):
    daemon.drop_day(feeds=("nominations", "meter_reads"))
    assert told("2026-01-15 16:00") == [f"account_held {DAY}"]
    assert all(words in pager.heard[-1]["message"] for words in ("ALDER-S", "weather"))
    daemon.drop_day(feeds=("weather",))
    assert told("2026-01-15 18:00") == [f"cleared: account_held {DAY}"]


def test_accounts_held_on_days_no_longer_recent_share_one_alert(daemon, told, monkeypatch):
    monkeypatch.setenv("GASDAY_SCHEDULE__RECENT_DAYS", "1")
    daemon.drop_day(feeds=("nominations", "meter_reads"))
    daemon.drop_day("2026-01-15")
    assert told("2026-01-16 11:00") == ["account_held earlier"]
    daemon.drop_day(feeds=("weather",))
    assert told("2026-01-16 12:00") == ["cleared: account_held earlier"]


def test_a_failing_destination_an_unconfirmed_report_and_a_missed_deadline(daemon, server, told):
    daemon.gasday.configure(f'[destinations.pipeline]\nurl = "{server.url}"')
    server.respond = lambda _: Reply(403)
    daemon.drop_day()
    assert told("2026-01-15 11:00", times=4) == ["delivery_failing pipeline"]
    assert told("2026-01-15 16:29:59") == []
    assert told("2026-01-15 16:30") == [f"report_unconfirmed {DAY}"]
    assert told("2026-01-15 17:00") == [f"reminder: report_unconfirmed {DAY}"]
    assert told("2026-01-15 17:00:01") == [f"deadline_missed {DAY}"]
    server.respond = lambda _: Reply()
    ended = (f"deadline_missed {DAY}", "delivery_failing pipeline", f"report_unconfirmed {DAY}")
    assert told("2026-01-15 18:00") == [f"cleared: {each}" for each in ended]


def test_a_deadline_missed_while_down_is_told_afterwards(daemon, told):
    daemon.drop_day()
    assert told("2026-01-15 19:00") == [f"deadline_missed {DAY}"]


def test_a_correction_to_a_destination_added_since_is_no_missed_deadline(daemon, server, told):
    daemon.drop_day()
    told("2026-01-15 11:00")
    daemon.stop()
    daemon.gasday.configure(f'[destinations.new]\nurl = "{server.url}"')
    daemon.drop("meter_reads", correction(4000))
    assert told("2026-01-15 19:00") == []
    assert len(server.requests) == 1


def test_a_failing_source(daemon, server, told):
    daemon.gasday.configure(f'[sources.mdm]\nfeed = "meter_reads"\nurl = "{server.url}/{{gas_day}}"')
    server.respond = lambda _: Reply(403)
    assert told("2026-01-15 11:00", times=4) == ["source_failing mdm"]
    server.respond = lambda _: Reply(body=inputs("meter_reads"))
    assert told("2026-01-15 12:00") == ["cleared: source_failing mdm"]


def test_a_refused_file(daemon, pager, told):
    daemon.drop("weather", b"gas_day,hdd\n2026-01-14,chilly\n")
    assert told("2026-01-15 11:00") == [f"file_refused inbox/weather@{DAY}"]
    assert "chilly" in pager.heard[0]["message"]


def test_an_exception_that_waits(daemon, told):
    daemon.drop_day()
    daemon.drop("meter_reads", correction(40_001))
    assert "exception_waiting high_read" in told("2026-01-15 16:00")
    [high] = daemon.gasday.rows("exceptions --kind high_read", status=None)
    daemon.gasday(f"confirm {high['id']} --reason checked")
    assert "cleared: exception_waiting high_read" in told("2026-01-15 16:10")


def test_a_day_that_cannot_be_settled(daemon, told, monkeypatch):
    daemon.drop_day()
    with monkeypatch.context() as broken:
        broken.setattr(settle, "settle", lambda *_: 1 / 0)
        assert told("2026-01-15 11:00") == ["work_failing settle"]
    assert told("2026-01-15 12:00") == ["cleared: work_failing settle"]


def test_an_alert_is_kept_until_its_channel_takes_it(daemon, pager, told):
    pager.is_down = True
    assert told("2026-01-15 15:00") == []
    pager.is_down = False
    assert told("2026-01-15 15:10") == [f"inputs_incomplete {DAY}"]


def test_a_dead_channel_neither_repeats_an_alert_to_the_others_nor_hides_its_end(daemon, pager, told, monkeypatch):
    with Pager() as dead:
        dead.is_down = True
        monkeypatch.setenv("GASDAY_ALERTS__URLS", f'["{dead.alert_url}", "{pager.alert_url}"]')
        assert told("2026-01-15 15:00") == [f"inputs_incomplete {DAY}"]
        daemon.drop_day()
        assert told("2026-01-15 15:10") == [f"cleared: inputs_incomplete {DAY}"]
        dead.is_down = False
        assert told("2026-01-15 15:20") == []
        assert dead.titles() == [f"cleared: inputs_incomplete {DAY}"]


def test_the_heartbeat_follows_each_confirmed_report(daemon, server):
    daemon.gasday.configure(
        f'[alerts]\nheartbeat_url = "{server.url}/ping"\n[destinations.pipeline]\nurl = "{server.url}/csc"'
    )
    daemon.drop_day()
    paths = []
    for hour, csc, ping in ((11, 403, 200), (12, 200, 403), (13, 200, 200), (14, 200, 200)):
        server.respond = lambda request, csc=csc, ping=ping: Reply(csc if request.path == "/csc" else ping)
        daemon.tick(f"2026-01-15 {hour}:00")
        daemon.stop()
        paths.append([request.path for request in server.requests])
        server.requests.clear()
    assert paths == [["/csc"], ["/csc", "/ping"], ["/ping"], []]


def test_each_account_is_named_with_its_own_reason(gasday, capsys):
    gasday.load_case("missing-inputs", "accounts", "service_points", "rates", "weather", "nominations", "meter_reads")
    daemon = Daemon(gasday, capsys)
    daemon.tick("2026-01-15T16:00")
    daemon.stop()

    said = {event["kind"]: event["message"] for event in daemon.events("alert.raised")}
    assert "estimated for BIRCH-L: some of its reads are estimated." in said["estimates_sent"]
    assert "held for ALDER-S: it lacks the rate factor_of_adjustment." in said["account_held"]

"""The real process, on the real clock."""

import json
import os
import signal
import socket
import sqlite3
import tempfile
from contextlib import closing
from datetime import UTC, datetime, timedelta
from http.client import HTTPConnection
from zoneinfo import ZoneInfo

import pytest

from tests.daemon.harness import WORKED, Serving, correction, eventually, inputs, revisions, totals
from tests.servers.http import Reply
from tests.support import Gasday

pytestmark = pytest.mark.slow

# Gas days close at 09:00 Central.
TODAY = (datetime.now(UTC).astimezone(ZoneInfo("America/Chicago")) - timedelta(hours=33)).date()


def site(folder, server, first_day=TODAY):
    """Its reads come from the server, and its reports go there."""
    gasday = Gasday(folder, str(first_day))
    gasday.load_case("worked-day", "accounts", "service_points", "rates")
    for feed in ("weather", "nominations"):
        gasday.load(feed, inputs(feed, str(TODAY)))
    gasday.configure(f"""
        [sources.mdm]
        feed = "meter_reads"
        url = "{server.url}/{{gas_day}}"
        [destinations.pipeline]
        url = "{server.url}/csc"
    """)
    server.respond = lambda request: Reply(body=inputs("meter_reads", str(TODAY)) * (request.path == f"/{TODAY}"))
    return gasday


def get(serving, path):
    connection = HTTPConnection("127.0.0.1", eventually(lambda: serving.events("health.listening"))[0]["port"])
    connection.request("GET", path)
    with connection.getresponse() as reply:
        return reply.status, reply.read().decode()


def test_it_pulls_reports_serves_its_pages_talks_to_systemd_and_stops_cleanly(tmp_path, server):
    gasday = site(tmp_path, server)
    (tmp_path / "inbox/prices/bad.csv").write_text("index,first_day,low\ndawn,never,1\n")
    with tempfile.TemporaryDirectory() as short, socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"{short}/notify")
        systemd.settimeout(60)
        # One tick, and then a long wait in which the watchdog must still be fed.
        environment = {"NOTIFY_SOCKET": f"{short}/notify", "GASDAY_SCHEDULE__TICK_SECONDS": "600"}
        with Serving(gasday, journal=True, **environment) as serving:
            heard = set()
            while not {b"READY=1", b"STATUS=working"} <= heard:
                heard.add(systemd.recv(100))
            assert [systemd.recv(100) for _ in range(2)] == [b"WATCHDOG=1"] * 2
            assert [totals(request.body) for request in server.requests if request.body] == [WORKED]

            assert serving.events("health.listening")[0]["host"] == "127.0.0.1"
            status, health = get(serving, "/healthz")
            assert (status, json.loads(health)["role"]) == (200, "working")
            assert {"gasday_report_confirmed 1.0", "gasday_ticks_total 1.0"} <= {
                *get(serving, "/metrics")[1].split("\n")
            }
            assert str(TODAY) in get(serving, "/dashboard")[1]
            assert get(serving, "/other")[0] == 404

            assert serving.stop() == 0
            while systemd.recv(100) != b"STOPPING=1":
                pass
    priorities = {json.loads(line[3:])["level"]: line[:3] for line in serving.lines}
    assert (priorities["error"], priorities["info"]) == ("<3>", "<6>")
    assert serving.events("daemon.stopped")


def test_sigterm_ends_a_hung_call_and_the_report_goes_again_under_its_key(tmp_path, server):
    gasday = site(tmp_path, server)
    gasday.configure("timeout_seconds = 600")
    answer = server.respond
    server.respond = lambda request: Reply(fault="hang") if request.body else answer(request)
    with socket.create_server(("127.0.0.1", 0)) as taken:  # noqa: SIM117
        with Serving(gasday, GASDAY_HEALTH__PORT=str(taken.getsockname()[1])) as serving:
            eventually(lambda: revisions(server))
            assert serving.stop() == 0
    assert serving.events("health.unavailable")
    server.respond = answer
    gasday("run")
    first, second = (request.headers["Idempotency-Key"] for request in server.requests if request.body)
    assert first == second


@pytest.mark.parametrize("database", ["sqlite", "postgres"])
def test_of_two_daemons_one_works_and_the_other_takes_over(tmp_path, server, database, request):
    if database == "postgres":
        request.getfixturevalue("postgres")
    gasday = site(tmp_path, server)
    with Serving(gasday, "one") as one, Serving(gasday, "two") as two:
        eventually(lambda: one.events("daemon.standby") or two.events("daemon.standby"))
        standby, leader = (one, two) if one.events("daemon.standby") else (two, one)
        eventually(lambda: len(leader.events("report.delivered")) == 2)
        assert not standby.events("daemon.working")
        assert json.loads(get(standby, "/healthz")[1])["role"] == "standby"
        leader.process.kill()
        gasday.load("meter_reads", correction(4000, str(TODAY)))
        eventually(lambda: len(standby.events("report.delivered")) == 2)
        assert standby.stop() == 0
    assert revisions(server) == [(str(TODAY), 1), (str(TODAY), 2)]
    gasday("verify")


def test_commands_and_the_month_end_job_run_beside_the_daemon(tmp_path, server):
    gasday = site(tmp_path, server)
    with Serving(gasday) as serving:
        eventually(lambda: revisions(server))
        for number, command in enumerate(("run", "month-end", "backup", "run", f"export {TODAY:%Y-%m}", "verify")):
            gasday.load("meter_reads", correction(4000 + 100 * number, str(TODAY)))
            assert not gasday(command, status=None).events("database.failed")
        eventually(lambda: totals([each.body for each in server.requests if each.body][-1])["BIRCH-L"] == "330")
        assert serving.stop() == 0
    numbers = [revision for _, revision in revisions(server)]
    assert numbers == list(range(1, len(numbers) + 1))
    assert not serving.events("tick.failed")
    gasday("verify")


def test_a_database_that_is_down_at_the_start_is_an_alert_and_is_tried_again(tmp_path, server):
    gasday = site(tmp_path, server)
    gasday.configure(f'[alerts]\nurls = ["{server.url.replace("http", "json")}/alert"]')
    gasday.configure('[database]\nurl = "sqlite:///mount/gasday.db"')

    with Serving(gasday):
        (alert,) = eventually(lambda: [request for request in server.requests if request.path == "/alert"])
        assert "work_failing" in json.loads(alert.body)["title"]
        (tmp_path / "mount").symlink_to(tmp_path)
        assert (
            totals(eventually(lambda: [each for each in server.requests if each.body[:3] == b"gas"])[0].body) == WORKED
        )


def test_it_checks_its_peers_at_the_start_and_reloads_on_sighup(tmp_path, server, pager):
    gasday = site(tmp_path / "other", server, first_day=TODAY - timedelta(2))
    gasday.configure(f'from_day = {TODAY}\n[alerts]\nurls = ["{pager.alert_url}"]')
    good = gasday.config.read_text()
    gasday.configure(f'[sources.keyless]\nfeed = "prices"\nurl = "{server.url}"\ntoken = "${{not_supplied}}"')
    with Serving(gasday) as serving:
        eventually(lambda: pager.titles("check_failed source keyless") and revisions(server))
        backlog = {each["destination"]: each["reports"] for each in serving.events("destination.backlog")}
        assert backlog["dti"] - backlog["pipeline"] == 2

        gasday.configure("[nonsense")
        serving.process.send_signal(signal.SIGHUP)
        eventually(lambda: pager.titles("reload_failed"))

        gasday.config.write_text(f'{good}\n[destinations.added]\npath = "added"\n[schedule]\nrecent_days = 2')
        serving.process.send_signal(signal.SIGHUP)
        eventually(lambda: pager.titles("cleared: reload_failed") and pager.titles("cleared: check_failed"))
        gasday.load("meter_reads", correction(4000, str(TODAY)))
        eventually(lambda: (gasday.folder / f"added/csc-{TODAY}-r2.csv").exists())
        assert serving.stop() == 0


def test_a_locked_database_is_told_with_its_holder_and_does_not_hold_up_a_stop(tmp_path, server, pager):
    gasday = site(tmp_path / "other", server)
    gasday.configure(f'[alerts]\nurls = ["{pager.alert_url}"]')
    with Serving(gasday) as serving, closing(sqlite3.connect(gasday.folder / "gasday.db", timeout=60)) as stranger:
        eventually(lambda: revisions(server))
        stranger.execute("BEGIN IMMEDIATE")

        [alert] = eventually(lambda: [each for each in pager.heard if "work_failing" in each["title"]])

        assert f"is locked by process {os.getpid()} (" in alert["message"]
        assert serving.stop() == 0
    assert serving.events("daemon.stopped")

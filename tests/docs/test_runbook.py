"""Each entry of the runbook: cause its alert, type what it says, and hear the alert clear."""

import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from threading import Event, Thread

import pytest

from gasday.daemon import serve
from gasday.store.database import Patience
from tests.daemon.harness import DAY, WORKED, Daemon, Pager, correction, eastern, eventually, inputs, totals
from tests.docs.pages import DOCS, headings_of
from tests.servers.http import HttpServer, Reply
from tests.support import Gasday

pytestmark = pytest.mark.slow
NOON = "2026-01-15 12:00"
HOLD = "import sqlite3; c = sqlite3.connect('gasday.db'); c.execute('BEGIN IMMEDIATE'); print(flush=True); input()"


class OnCall:
    """A site whose daemon ticks when it is told to, and whose commands keep the daemon's time."""

    def __init__(self, site, daemon, pager, clock):
        self.site, self.daemon, self._pager, self._clock = site, daemon, pager, clock

    def tick(self, at=None, times=1):
        self.daemon.tick(at, times)
        self._clock.now = self.daemon.now

    def heard(self, start):
        return any(title.startswith(start) for title in self._pager.titles())

    def assert_cleared(self, kind):
        assert not self.heard(f"cleared: {kind}")
        self.tick(times=10)
        assert self.heard(f"cleared: {kind}"), self._pager.titles()


@pytest.fixture
def pager(gasday):
    with Pager() as running:
        gasday.configure(f'[alerts]\nurls = ["{running.alert_url}"]')
        yield running


@pytest.fixture
def on_call(page, clock, gasday, pager, capsys, monkeypatch):
    clock.now = eastern("2026-01-14 12:00")
    monkeypatch.chdir(gasday.folder)
    gasday.load_case("worked-day", "accounts", "service_points", "rates", "prices")
    daemon = Daemon(gasday, capsys)
    yield OnCall(gasday, daemon, pager, clock)
    daemon.stop()


@pytest.fixture
def entry(page, request):
    """The section that the test is named after."""
    return page("runbook.md", request.node.name.removeprefix("test_"))


@pytest.fixture
def dti(gasday):
    with HttpServer() as server:
        gasday.configure(f'[destinations.pipeline]\nurl = "{server.url}"')
        yield server


def file(content):
    Path("file.csv").write_bytes(content)
    return "file.csv"


def test_every_entry_is_followed():
    others = {"Runbook", "The daemon is down", "`verify` finds a fault"}

    assert {heading for heading in headings_of(DOCS / "runbook.md") if f"test_{heading}" not in globals()} == others


def test_inputs_incomplete(on_call, entry, page):
    on_call.daemon.drop_day(feeds=("weather", "nominations"))
    on_call.tick("2026-01-15 15:05")
    assert on_call.heard("inputs_incomplete")

    assert "still waits for meter_reads" in page("runbook.md", "Runbook").type(fails=["status"])
    entry.follow(FEED="meter_reads", FILE=file(inputs("meter_reads")))

    on_call.assert_cleared("inputs_incomplete")


def test_estimates_sent(on_call, entry):
    on_call.daemon.drop_day(feeds=("weather", "nominations"))
    on_call.tick("2026-01-15 16:00")
    assert on_call.heard("estimates_sent")

    assert "ETU" in entry.follow(DAY=DAY, ACCOUNT="BIRCH-L", FEED="meter_reads", FILE=file(inputs("meter_reads")))

    on_call.assert_cleared("estimates_sent")


def test_account_held(on_call, entry):
    on_call.daemon.drop_day(feeds=("meter_reads", "nominations"))
    on_call.tick("2026-01-15 16:00")
    assert on_call.heard("account_held")

    assert "weather" in entry.follow(DAY=DAY, ACCOUNT="ALDER-S", FEED="weather", FILE=file(inputs("weather")))

    on_call.assert_cleared("account_held")


def test_rate_expiring(on_call, entry):
    on_call.site.load("rates", "name,from_day,to_day,value|factor_of_adjustment,2026-01-01,2026-01-18,1.0125")
    on_call.tick(NOON)
    assert on_call.heard("rate_expiring")

    entry.follow(FILE=file(b"name,from_day,value\nfactor_of_adjustment,2026-01-19,1.01\n"))

    on_call.assert_cleared("rate_expiring")


def test_forecast_held(on_call, entry):
    on_call.site.configure('[destinations.alder]\nesco = "Alder Energy"\ncontent = "forecast"\npath = "alder"')
    on_call.tick(NOON)
    assert on_call.heard("forecast_held")

    entry.follow(FILE=file(b"gas_day,hdd\n2026-01-16,30\n"))

    on_call.assert_cleared("forecast_held")


def test_report_rejected(on_call, entry, dti):
    dti.respond = lambda request: Reply() if request.body.startswith(b"Dth") else Reply(422, b"no Dth column")
    on_call.daemon.drop_day()
    on_call.tick(NOON)
    assert on_call.heard("report_rejected")

    on_call.site.configure('columns = { reported_csc_dt = "Dth" }')
    entry.systemctl = lambda verb: on_call.daemon.stop()
    entry.follow(DAY=DAY, NAME="pipeline")

    on_call.assert_cleared("report_rejected")


def send_by_hand(on_call, entry, dti, at, kind):
    dti.respond = lambda request: Reply(503)
    on_call.daemon.drop_day()
    on_call.tick(at)
    assert on_call.heard(kind)

    assert "503" in entry.follow(fails=["check"], DAY=DAY, NAME="pipeline")

    assert totals(Path("report.csv").read_bytes()) == WORKED
    on_call.assert_cleared(kind)


def test_report_unconfirmed(on_call, entry, dti):
    send_by_hand(on_call, entry, dti, "2026-01-15 16:31", "report_unconfirmed")


def test_deadline_missed(on_call, page, dti):
    send_by_hand(on_call, page("runbook.md", "report_unconfirmed"), dti, "2026-01-15 17:01", "deadline_missed")


def test_delivery_failing(on_call, entry, dti):
    dti.respond = lambda request: Reply(503)
    on_call.daemon.drop_day()
    on_call.tick(NOON, times=5)
    assert on_call.heard("delivery_failing")

    assert "503" in entry.follow(fails=["check"], DAY=DAY, NAME="pipeline")

    on_call.assert_cleared("delivery_failing")


def test_source_failing(on_call, entry):
    on_call.site.configure('[sources.share]\nfeed = "weather"\npath = "share"')
    on_call.tick(NOON, times=5)
    assert on_call.heard("source_failing")

    assert "share" in entry.follow(fails=["check"])
    Path("share").mkdir()

    on_call.assert_cleared("source_failing")


def test_file_refused(on_call, entry):
    on_call.daemon.drop("nominations", inputs("nominations").replace(b"empire", b"umpire"))
    on_call.tick(NOON)
    assert on_call.heard("file_refused")

    assert "umpire" in entry.type(FEED="nominations", ID=on_call.site.rows("imports")[-1]["id"], FILE="file.csv")
    file(Path("file.csv").read_bytes().replace(b"umpire", b"empire"))
    entry.type()

    assert on_call.site.rows("imports")[-1]["status"] == "loaded"


def test_exception_waiting(on_call, entry):
    on_call.daemon.drop("meter_reads", correction(900_000))
    on_call.tick(NOON)
    assert on_call.heard("exception_waiting high_read")

    entry.follow(KIND="high_read", ID=on_call.site.rows("exceptions --kind high_read")[0]["id"])

    on_call.assert_cleared("exception_waiting")


def test_work_failing(on_call, entry):
    on_call.tick(NOON)
    on_call.daemon.site.database.patience = Patience(with_others=0.05)
    with subprocess.Popen([sys.executable, "-c", HOLD], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        on_call.daemon.try_tick()
        assert on_call.heard("work_failing")

        assert f"locked by process {process.pid}" in entry.follow(fails=["status"])
        process.terminate()

    on_call.assert_cleared("work_failing")


def test_ledger_behind(on_call, page):
    on_call.daemon.drop_day()
    on_call.tick(NOON)
    on_call.site("backup saved.db")
    on_call.daemon.drop("meter_reads", correction(4000))
    on_call.tick()
    on_call.daemon.stop()
    page("how-to/restore.md", "Restore").follow(BACKUP="saved.db")
    on_call.tick()
    assert on_call.heard("ledger_behind")

    on_call.daemon.stop()
    latest = max(Path("inbox/meter_reads/done").iterdir())
    steps = page("how-to/restore.md", "After a restore")
    steps.follow(FEED="meter_reads", FILE=latest, DAY=DAY)

    assert totals(on_call.site(f"report {DAY} --format csv").out.encode())["BIRCH-L"] == "280"
    on_call.assert_cleared("ledger_behind")


def test_month_end_failed(entry, clock, tmp_path):
    clock.now = eastern("2026-02-10 06:30")
    site = Gasday(tmp_path, "2026-01-29")
    feeds = ("accounts", "service_points", "rates", "weather", "prices", "penalties", "meter_reads", "nominations")
    site.load_case("whole-month", *feeds)
    site("run --through 2026-01-31")
    with Pager() as pager:
        site.configure(f'[alerts]\nurls = ["{pager.alert_url}"]')
        site("month-end", status=1)

        assert "many_unread" in entry.type(MONTH="2026-01")
        for kind in ("many_unread", "implausible_value"):
            site(f"confirm --kind {kind} --reason 'It is right'")
        entry.type()

    assert pager.titles() == ["month_end_failed close", "cleared: month_end_failed close"]


def test_a_daemon_that_is_down(on_call, page):
    on_call.tick(NOON)
    on_call.daemon.stop()
    on_call.daemon.drop_day()

    page("runbook.md", "The daemon is down").follow()

    assert totals(on_call.daemon.outbox[f"csc-{DAY}-r1.csv"]) == WORKED


@contextmanager
def serving(site):
    """Run the whole daemon, for the alerts that a tick alone does not raise. Gives what `systemctl reload` does."""
    reload = Event()
    with site.open() as opened:
        thread = Thread(target=serve.Daemon(opened, site.config, reload).run)
        thread.start()
        try:
            yield lambda *_: reload.set()
        finally:
            opened.stopping.set()
            thread.join()


@pytest.fixture
def idle(gasday, monkeypatch):
    """The site, with no day due."""
    monkeypatch.chdir(gasday.folder)
    monkeypatch.setenv("GASDAY_FIRST_DAY", "2199-01-01")
    monkeypatch.setenv("GASDAY_SCHEDULE__TICK_SECONDS", "0.1")
    return gasday


def test_check_failed(entry, idle, pager):
    idle.configure('[sources.share]\nfeed = "weather"\npath = "share"')
    with serving(idle):
        eventually(lambda: pager.titles("check_failed"))

        assert "share" in entry.follow(fails=["check"])
        Path("share").mkdir()

        eventually(lambda: pager.titles("cleared: check_failed"))


def test_reload_failed(entry, idle, pager):
    good = idle.config.read_text()
    with serving(idle) as reload:
        entry.systemctl = reload
        idle.configure("[schedule]\ncutof = '15:00'")
        reload()
        eventually(lambda: pager.titles("reload_failed"))

        idle("status", status=2)
        idle.config.write_text(good)
        entry.follow()

        eventually(lambda: pager.titles("cleared: reload_failed"))

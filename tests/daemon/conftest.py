import pytest

from tests.daemon.harness import Daemon, Pager
from tests.servers.http import HttpServer


@pytest.fixture(autouse=True)
def _no_waits(monkeypatch):
    monkeypatch.setenv("GASDAY_INBOX__QUIET_SECONDS", "0")
    monkeypatch.setattr("gasday.net.calls._FIRST_WAIT", 0.001)


@pytest.fixture
def daemon(gasday, capsys):
    """The site's daemon, on a clock that the test sets. It took in the accounts, points and rates on 2026-01-14."""
    running = Daemon(gasday, capsys)
    running.drop_case("accounts", "service_points", "rates", "prices")
    running.tick("2026-01-14 12:00")
    running.stop()
    yield running
    running.stop()


@pytest.fixture
def server():
    with HttpServer() as running:
        yield running


@pytest.fixture
def pager(gasday):
    with Pager() as running:
        gasday.configure(f'[alerts]\nurls = ["{running.alert_url}"]')
        yield running

from datetime import datetime
from pathlib import Path

import pytest

from tests.daemon.harness import eastern
from tests.docs.pages import Page


@pytest.fixture
def page(monkeypatch, tmp_path):
    """Opens a page in an empty folder. The test fails unless it types every command of that page."""
    opened = []

    def open_page(path, section=None):
        opened.append(Page(path, monkeypatch, section))
        return opened[-1]

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "120")
    monkeypatch.setenv("GASDAY_INBOX__QUIET_SECONDS", "0")
    monkeypatch.setattr("gasday.net.calls._FIRST_WAIT", 0.001)
    yield open_page
    assert [each.untyped for each in opened if each.untyped] == []


class Clock:
    """The commands' clock. freezegun would make the demo several times slower."""

    def __init__(self, monkeypatch):
        self.now, clock = eastern("2026-02-10 12:00"), self

        class Stopped(datetime):
            @classmethod
            def now(cls, tz=None):
                return clock.now.astimezone(tz)

        for module in ("gasday.site", "gasday.cli.options"):
            monkeypatch.setattr(f"{module}.datetime", Stopped)


@pytest.fixture
def clock(monkeypatch):
    return Clock(monkeypatch)


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The site that the index tells a reader to practise on."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("demo"))
        Clock(patch)
        Page("README.md", patch).follow()
        return Path.cwd()

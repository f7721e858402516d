import threading

import pytest

from gasday.daemon.pulling import intake
from gasday.feeds.sources import folder
from tests.daemon.harness import DAY, WORKED, correction, inputs, totals

FIRST = "csc-2026-01-14-r1.csv"


def test_a_file_that_is_still_open_for_writing_is_not_read(daemon):
    daemon.drop_day(feeds=("weather", "nominations"))
    whole, path = inputs("meter_reads"), daemon.drop("meter_reads", b"")
    with path.open("wb", buffering=0) as file:
        file.write(whole[:-9])
        daemon.tick("2026-01-15 11:00")
        assert path.exists()
        file.write(whole[-9:])
    daemon.tick()
    assert totals(daemon.outbox[FIRST]) == WORKED
    assert [kept.read_bytes() for kept in (path.parent / "done").iterdir()] == [whole]


def test_a_file_that_grows_while_it_should_be_quiet_is_not_read(daemon, monkeypatch):
    path = daemon.drop("meter_reads", correction(1000))
    monkeypatch.setattr("time.sleep", lambda _: path.write_bytes(inputs("meter_reads")))
    daemon.tick("2026-01-15 11:00")
    assert path.exists()
    assert daemon.gasday.rows("imports --feed meter_reads") == []


@pytest.mark.parametrize("name", ["reads.csv.part", ".reads.csv"])
def test_a_temporary_name_is_left_alone(daemon, name):
    path = daemon.gasday.folder / "inbox/meter_reads" / name
    path.write_bytes(inputs("meter_reads"))
    daemon.tick("2026-01-15 11:00")
    assert path.exists()


def test_a_refused_file_is_kept_with_its_reason_and_not_retried(daemon):
    bad = b"gas_day,hdd\n2026-01-14,chilly\n"
    path = daemon.drop("weather", bad)
    daemon.tick("2026-01-15 11:00", times=2)
    daemon.stop()
    daemon.tick()
    kept, reason = sorted((path.parent / "refused").iterdir())
    assert kept.read_bytes() == bad
    assert all(words in reason.read_text() for words in ("line 2", "hdd", "chilly"))
    assert len(daemon.events("import.refused")) == 1


def test_a_file_that_cannot_be_put_away_is_imported_once(daemon):
    path = daemon.drop("weather", inputs("weather"))
    (path.parent / "done").symlink_to("nowhere")
    daemon.tick("2026-01-15 11:00", times=2)
    assert path.exists()
    assert len([event for event in daemon.events("import.loaded") if event["feed"] == "weather"]) == 1


def test_a_fault_in_one_import_does_not_stop_the_report(daemon, monkeypatch):
    real = intake.import_file

    def crashing_on_penalties(site, tx, submission, progress):
        return 1 / 0 if submission.feed.name == "penalties" else real(site, tx, submission, progress)

    monkeypatch.setattr(intake, "import_file", crashing_on_penalties)
    path = daemon.drop("penalties", f"gas_day,incurred\n{DAY},no\n".encode())
    daemon.drop_day()
    daemon.tick("2026-01-15 11:00")
    assert totals(daemon.outbox[FIRST]) == WORKED
    assert path.exists()
    assert daemon.events("source.failed")[0]["source"] == "inbox/penalties"


@pytest.fixture
def dead_mount(daemon, monkeypatch, tmp_path):
    """A named folder whose listing never returns."""
    real, revived = folder.listing, threading.Event()
    monkeypatch.setattr(folder, "listing", lambda path: real(path) if path != tmp_path else revived.wait() and [])
    source = f'feed = "penalties"\npath = "{tmp_path}"\ntimeout_seconds = 0.2\nquiet_seconds = 0'
    daemon.gasday.configure(f"[sources.share]\n{source}")
    yield
    revived.set()


def test_a_dead_mount_raises_an_alert_and_costs_no_file_its_place(daemon, dead_mount, pager, monkeypatch):
    monkeypatch.setattr("gasday.daemon.pacing._FIRST_POLL_SECONDS", 0.3)
    daemon.drop_day()
    daemon.drop("meter_reads", correction(4000))
    daemon.tick("2026-01-15 16:00", times=5)
    assert totals(daemon.outbox[FIRST])["BIRCH-L"] == "280"
    assert pager.titles() == ["source_failing share"]


def test_run_gives_up_on_a_dead_mount(daemon, dead_mount):
    daemon.drop_day()
    assert daemon.gasday(f"run --through {DAY}", status=1).events("source.failed")[0]["source"] == "share"
    assert totals(daemon.outbox[FIRST]) == WORKED

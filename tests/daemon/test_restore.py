"""After a restore, no revision number comes to stand for a second set of figures."""

import shutil
import sys

import pytest

from tests.daemon.harness import DAY, correction, outbox, revisions, totals

RUN = f"run --through {DAY}"


@pytest.fixture
def restored(worked, server):
    """Revisions 1, 2 and 3 went out, with BIRCH-L at 189, 280 and 290. The ledger is back at the first."""
    worked.configure(f'[destinations.pipeline]\nurl = "{server.url}"')
    worked(RUN)
    worked("backup", worked.folder / "saved.db")
    for therms in (4000, 4100):
        worked.load("meter_reads", correction(therms))
        worked(RUN)
    for path in worked.folder.glob("gasday.db*"):
        path.unlink()
    shutil.copy(worked.folder / "saved.db", worked.folder / "gasday.db")
    return worked


def sent(server):
    posts = [request for request in server.requests if request.body]
    return [(number, totals(post.body)["BIRCH-L"]) for (_, number), post in zip(revisions(server), posts, strict=True)]


def revisions_check(gasday):
    return next(row for row in gasday.rows("check", status=None) if row["check"] == "revisions")


@pytest.mark.parametrize("lost", [(), ("logbook",), ("outbox",)])
def test_other_figures_take_a_new_number(restored, server, lost):
    for folder in lost:
        shutil.rmtree(restored.folder / folder)
    assert f"csc-{DAY}-r3.csv" in revisions_check(restored)["detail"]

    restored.load("meter_reads", correction(5000))
    restored(RUN)

    assert sent(server) == [(1, "189"), (2, "280"), (3, "290"), (4, "380")]
    assert revisions_check(restored)["result"] == "ok"
    assert restored.rows(f"report {DAY} --revision 4")[0]["revision"] == "4"
    assert "it has 1, 4" in restored(f"report {DAY} --revision 2", status=1).err
    restored("verify")


def test_the_very_report_that_went_last_keeps_its_number_and_key(worked, server):
    worked.configure(f'[destinations.pipeline]\nurl = "{server.url}"')
    empty = (worked.folder / "gasday.db").read_bytes()
    worked(RUN)
    (worked.folder / "gasday.db").write_bytes(empty)

    worked(RUN)

    first, again = server.requests
    assert (first.body, first.headers["Idempotency-Key"]) == (again.body, again.headers["Idempotency-Key"])


def test_resend_puts_the_ledgers_figures_above_those_that_it_has_lost(restored, server):
    restored(f"resend {DAY} --destination pipeline")
    restored(RUN)
    assert totals(outbox(restored)[f"csc-{DAY}-r4.csv"])["BIRCH-L"] == "189"
    restored("verify")

    restored.load("meter_reads", correction(5000))
    restored(RUN)

    assert sent(server)[3:] == [(4, "189"), (5, "380")]
    restored("verify")


def test_with_the_logbook_and_the_folders_lost_too_renumber_skips_ahead(restored, server):
    shutil.rmtree(restored.folder / "logbook")
    shutil.rmtree(restored.folder / "outbox")

    restored("renumber --above 100")
    restored.load("meter_reads", correction(5000))
    restored(RUN)

    assert sent(server)[-1] == (101, "380")


def test_a_ledger_from_before_the_logbook_fills_it(worked):
    worked(RUN)
    written = sorted((worked.folder / "logbook").glob("reports/*/*"))
    shutil.rmtree(worked.folder / "logbook")

    worked(RUN)

    assert len(written) == 1
    assert sorted((worked.folder / "logbook").glob("reports/*/*")) == written


def test_the_daemon_pages_until_the_ledger_has_caught_up(daemon, restored, pager):
    daemon.tick("2026-01-15 11:00")
    restored(f"resend {DAY} --destination dti")
    daemon.tick()

    assert pager.titles("ledger") == ["ledger_behind reports", "cleared: ledger_behind reports"]


def test_each_command_that_changes_the_ledger_is_in_the_logbook(pools, monkeypatch):
    before = (pools.folder / "logbook/commands.log").read_text()
    monkeypatch.setattr(sys, "argv", ["gasday", "undo", "3", "--reason", "wrong file"])

    pools("days")
    pools(f"{RUN} --dry-run")
    pools("undo 3 --reason 'wrong file' --by dana")

    [line] = (pools.folder / "logbook/commands.log").read_text().removeprefix(before).splitlines()
    assert "  dana  " in line
    assert line.endswith("gasday undo 3 --reason 'wrong file'")


def test_a_logbook_that_cannot_be_written_stops_no_report(worked):
    shutil.rmtree(worked.folder / "logbook")
    (worked.folder / "logbook").write_text("a file, where a folder is wanted")

    assert worked(RUN).events("logbook.failed")
    assert list(outbox(worked)) == [f"csc-{DAY}-r1.csv"]

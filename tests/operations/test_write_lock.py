"""Neither a close nor a dry run keeps the daemon from its report."""

import shutil
from datetime import date, datetime

import pytest

from gasday.errors import GasdayError
from gasday.operations import rehearsal
from gasday.operations.close import close_month
from gasday.store.database import Patience
from gasday.store.journal import View
from gasday.tariff.calendar import Month
from tests.settlement.plain import Plain

JANUARY = Month.of(date(2026, 1, 1))


@pytest.fixture
def january(tmp_path, monkeypatch):
    """S1 reads 30 therms over its ETU of 200, at $3 a Dt. Waiting for the lock is an error."""
    monkeypatch.setattr(Patience.__new__, "__defaults__", (0, 0))
    site = Plain(tmp_path, cycle_reads="S1,2026-01-11,2026-01-20,230,therm")
    site.run()
    return site


def close_while(site, meanwhile):
    """Close January, doing the next of these things each time that it is drawn up."""
    with site.open() as opened:
        opened.progress = lambda: meanwhile and meanwhile.pop(0)()
        close_month(opened, JANUARY)


def rebill(site, therms):
    return lambda: site.add("cycle_reads", f"S1,2026-01-11,2026-01-20,{therms},therm")


def test_a_later_day_is_imported_and_reported_while_the_month_is_drawn_up(january):
    def report():
        january.add("meter_reads", "L1,2026-02-01,120,Dt")
        january.run("2026-02-01")

    close_while(january, meanwhile := [report, pytest.fail])

    assert meanwhile == [pytest.fail]
    assert january.revisions("2026-02-01") == 1
    assert january.lines(item="reconciliation") == ["2026-01 S reconciliation 3 9.00"]
    january("verify")


def test_a_change_to_the_month_while_it_is_drawn_up_is_in_the_close(january):
    close_while(january, [rebill(january, 250)])

    assert january.lines(item="reconciliation") == ["2026-01 S reconciliation 5 15.00"]
    january("verify")


def test_a_month_that_keeps_changing_stays_open(january):
    with pytest.raises(GasdayError, match="its inputs changed each of the 3 times"):
        close_while(january, [rebill(january, therms) for therms in (240, 250, 260)])

    assert january("close 2026-01").events("month.closed")


@pytest.mark.parametrize(
    ("eastern", "is_stopped"),
    [
        ("02-02T15:49", False),
        ("02-02T15:50", True),
        ("02-02T16:59", True),
        ("02-02T17:00", False),
        ("02-01T16:00", False),
    ],
)
def test_a_long_dry_run_gives_way_only_to_an_owed_report_near_its_cutoff(january, monkeypatch, eastern, is_stopped):
    monkeypatch.setattr(rehearsal, "_SECONDS_WHEN_URGENT", 0)
    with january.open(lambda: datetime.fromisoformat(f"2026-{eastern}-05:00")) as site:
        try:
            with rehearsal.rehearsal(site) as tx:
                View(tx)
        except GasdayError as error:
            assert is_stopped and "so that the report for 2026-02-01 can go out" in str(error)
        else:
            assert not is_stopped


def test_a_long_dry_run_gives_way_to_a_report_that_is_built_and_not_yet_delivered(january, monkeypatch):
    monkeypatch.setattr(rehearsal, "_SECONDS_WHEN_URGENT", 0)
    shutil.rmtree(folder := january.folder / "outbox/dti")
    folder.write_text("not a folder")
    january.run("2026-02-01", status=1)
    assert january.rows("report 2026-02-01")

    with (
        january.open(lambda: datetime.fromisoformat("2026-02-02T16:55-05:00")) as site,
        pytest.raises(GasdayError, match="so that the report for 2026-02-01 can go out"),
        rehearsal.rehearsal(site) as tx,
    ):
        View(tx)

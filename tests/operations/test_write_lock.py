"""No close, dry run or repair keeps the daemon from its report."""

import re
import shutil
from datetime import date, datetime

import pytest
from freezegun import freeze_time

from gasday.errors import GasdayError
from gasday.operations import giving_way
from gasday.operations.close import close_month
from gasday.operations.giving_way import for_a_dry_run, for_a_repair
from gasday.store.database import Patience
from gasday.store.journal import View
from gasday.tariff.calendar import Month

JANUARY = Month.of(date(2026, 1, 1))


@pytest.fixture(autouse=True)
def waiting_for_the_lock_is_an_error(monkeypatch):
    monkeypatch.setattr(Patience.__new__, "__defaults__", (0, 0))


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


@pytest.fixture
def long_work(monkeypatch):
    """Every dry run and repair has used up the time that it may always take."""
    monkeypatch.setattr(giving_way, "_DRY_RUN_SECONDS", 0)
    monkeypatch.setattr(giving_way, "_REPAIR_SECONDS", 0)


def day_given_way_to(site, transaction, begun, now=None):
    """Begin at one Eastern time and query at another. Give the day that the work was stopped for, if it was."""
    times = [begun]
    with site.open(lambda: datetime.fromisoformat(f"2026-{times[-1]}-05:00")) as opened:
        try:
            with transaction(opened) as tx:
                times.append(now or begun)
                View(tx)
        except GasdayError as error:
            return re.search(r"so that the report for 2026-(\S+) can go out", str(error))[1]
    return None


@pytest.mark.parametrize(
    ("transaction", "begun", "now", "day"),
    [
        (for_a_dry_run, "02-02T15:49", None, None),
        (for_a_dry_run, "02-02T15:50", None, "02-01"),
        (for_a_dry_run, "02-02T16:59", None, "02-01"),
        (for_a_dry_run, "02-02T17:00", None, None),
        (for_a_dry_run, "02-01T16:00", None, None),
        (for_a_repair, "02-02T16:29", None, None),
        (for_a_repair, "02-02T16:30", None, "02-01"),
        (for_a_repair, "02-01T16:45", None, None),
        (for_a_repair, "02-02T09:00", "02-02T16:29", None),
        (for_a_repair, "02-02T09:00", "02-02T16:30", "02-01"),
        (for_a_repair, "02-02T17:00", "02-03T16:30", "02-02"),
    ],
)
def test_long_work_gives_way_only_to_a_report_that_is_nearly_due(january, long_work, transaction, begun, now, day):
    assert day_given_way_to(january, transaction, begun, now) == day


def test_quick_work_is_never_stopped(january):
    assert day_given_way_to(january, for_a_dry_run, "02-02T16:55") is None
    assert day_given_way_to(january, for_a_repair, "02-02T16:55") is None


@pytest.mark.parametrize(("folder", "day"), [("dti", "02-01"), ("esco", None)])
def test_long_work_gives_way_to_an_undelivered_report_but_not_to_an_escos_copy(january, long_work, folder, day):
    with (january.folder / "gasday.toml").open("a") as settings:
        settings.write('[destinations.esco]\nesco = "Alder"\npath = "outbox/esco"\nfrom_day = 2026-02-01\n')
    (january.folder / "outbox/esco").mkdir()
    shutil.rmtree(broken := january.folder / "outbox" / folder)
    broken.write_text("not a folder")
    january.run("2026-02-01", status=1)

    assert day_given_way_to(january, for_a_dry_run, "02-02T16:55") == day


def test_an_undo_that_gives_way_stores_nothing(january, long_work):
    rebill(january, 250)()
    mistake = january.rows("imports")[-1]["id"]

    with freeze_time("2026-02-02T16:45-05:00"):
        stopped = january(f"undo {mistake} --reason wrong", status=1)

    assert "nothing was stored, so that the report for 2026-02-01 can go out" in stopped.err
    assert january.lines(item="reconciliation") == ["2026-01 S reconciliation 5 15.00"]
    january(f"undo {mistake} --reason wrong")
    assert january.lines(item="reconciliation") == ["2026-01 S reconciliation 3 9.00"]

"""An ESCO's daily file of its points' usage."""

import pytest

from tests.daemon.harness import DAY, WORKED, correction, outbox, rows, totals

BIRCH = '[destinations.birch]\nesco = "Birch Gas"\ncontent = "usage"\npath = "birch"'
RUN = f"run --through {DAY}"


def files(gasday, folder="birch"):
    return {path.name: rows(path.read_bytes()) for path in sorted((gasday.folder / folder).glob("*.csv"))}


def test_it_has_only_the_escos_points_and_goes_again_only_when_they_change(worked):
    worked.configure(BIRCH)
    worked(RUN)
    worked.load("meter_reads", f"service_point,gas_day,quantity,unit|00101,{DAY},7000,therm")
    worked(RUN)
    assert list(files(worked)) == [f"usage-{DAY}-r1.csv"]

    # Too little to move the reported figure, so DTI hears nothing of it.
    worked.load("meter_reads", correction(3091))
    reports = outbox(worked)
    worked(RUN)

    assert files(worked)[f"usage-{DAY}-r2.csv"] == [
        {"gas_day": DAY, "service_point": "00201", "account": "BIRCH-L", "usage_dt": "309.1", "basis": "actual"}
    ]
    assert outbox(worked) == reports
    worked("verify")


def test_it_covers_daily_balancing_accounts_and_marks_estimates(worked):
    worked.load("accounts", "account,esco,service|BIRCH-D,Birch Gas,daily")
    worked.load(
        "service_points", "service_point,account,from_day,service_class,annual_therms|D1,BIRCH-D,2026-01-01,3,36500"
    )
    worked.load("rates", "name,from_day,value|tolerance_band,2026-01-01,0.1")
    worked.configure(f'{BIRCH}\ncolumns = ["service_point", "usage_dt", "basis"]')

    worked(RUN)

    assert files(worked)[f"usage-{DAY}-r1.csv"][1] == {"service_point": "D1", "usage_dt": "10", "basis": "estimated"}


@pytest.mark.parametrize(("setting", "days"), [("", ["2026-01-15"]), (f"from_day = {DAY}", [DAY, "2026-01-15"])])
def test_a_destination_added_later_gets_history_only_from_its_from_day(worked, setting, days):
    worked("run --through 2026-01-15")
    worked.configure(f"{BIRCH}\n{setting}")

    worked("run --through 2026-01-15")

    assert list(files(worked)) == [f"usage-{day}-r1.csv" for day in days]


def test_one_that_fails_leaves_the_report_alone_and_can_be_resent_or_waived(worked):
    worked.configure(BIRCH)
    (worked.folder / "birch").write_text("a file, where a folder is wanted")
    worked(RUN, status=1)
    assert totals(outbox(worked)[f"csc-{DAY}-r1.csv"]) == WORKED

    worked(f"waive {DAY} --destination birch --reason 'not wanted'")
    worked(RUN)
    (worked.folder / "birch").unlink()
    worked(f"resend {DAY} --destination birch")

    assert list(files(worked)) == [f"usage-{DAY}-r1.csv"]


def test_it_needs_an_esco(gasday):
    gasday.configure('[destinations.all]\ncontent = "usage"\npath = "all"')

    assert "needs `esco`" in gasday("days", status=2).err

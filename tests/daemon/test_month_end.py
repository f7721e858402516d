import json
import shutil
from datetime import datetime

import pytest

from gasday.errors import GasdayError
from gasday.operations.month_end import closes_after, month_end
from gasday.tariff.calendar import Month
from tests.servers.http import HttpServer
from tests.support import Gasday

RATE = "name,from_day,value|filed_balancing_csc,2026-01-01,0.01"


@pytest.mark.parametrize(
    ("month", "business_day", "day"),
    [
        ("2026-01", 5, "2026-02-06"),
        ("2025-12", 5, "2026-01-08"),  # New Year's Day
        ("2026-06", 5, "2026-07-08"),  # Independence Day, observed on Friday the 3rd
        ("2026-08", 5, "2026-09-08"),  # Labor Day
        ("2026-09", 8, "2026-10-13"),  # Columbus Day, which is federal though not every state keeps it
        ("2026-01", 1, "2026-02-02"),
    ],
)
def test_the_closing_business_day(month, business_day, day):
    assert str(closes_after(Month.parse(month), business_day)) == day


@pytest.fixture
def january(tmp_path):
    """A site of one settled day, 2026-01-31, that lacks only its balancing rate."""
    gasday = Gasday(tmp_path, "2026-01-31")
    gasday.load_case("worked-day", "accounts")
    gasday.load(
        "service_points", "service_point,account,from_day,service_class,annual_therms|1,ALDER-L,2026-01-01,16,90000"
    )
    gasday.load("meter_reads", "service_point,gas_day,quantity,unit|1,2026-01-31,100,Dt")
    gasday.load("nominations", "account,gas_day,pipeline,quantity|ALDER-L,2026-01-31,empire,50")
    gasday("run --through 2026-01-31")
    return gasday


def job(gasday, eastern):
    with gasday.open(lambda: datetime.fromisoformat(f"{eastern}-05:00")) as site:
        month_end(site)
    manifest = gasday.folder / "outbox/billing/2026-01/manifest.json"
    return json.loads(manifest.read_text()) if manifest.exists() else None


def test_it_waits_for_the_business_day_to_pass_then_closes_and_exports_once(january):
    january.load("rates", RATE)

    assert job(january, "2026-02-06T23:59") is None
    manifest = job(january, "2026-02-07T00:00")
    assert (manifest["status"], manifest["totals"]["amount"]) == ("closed", "10.00")
    shutil.rmtree(january.folder / "outbox/billing/2026-01")
    assert job(january, "2026-02-08T06:30") is None


def test_the_business_day_is_a_setting(january):
    january.load("rates", RATE)
    january.configure("[month_end]\nbusiness_day = 1")

    assert job(january, "2026-02-03T06:30")["month"] == "2026-01"


def test_a_month_that_cannot_close_fails_loudly_and_is_tried_again(january):
    with HttpServer() as server:
        january.configure(f'[alerts]\nurls = ["{server.url.replace("http", "json")}"]')
        for day in ("07", "08"):
            with pytest.raises(GasdayError, match="filed_balancing_csc"):
                job(january, f"2026-02-{day}T06:30")
        january.load("rates", RATE)
        assert job(january, "2026-02-09T06:30")["status"] == "closed"

    titles = [json.loads(request.body)["title"] for request in server.requests]
    assert titles == ["gasday: month_end_failed close", "gasday: cleared: month_end_failed close"]


def test_a_fault_in_the_program_raises_the_alert(january, pager, monkeypatch):
    january.configure(f'[alerts]\nurls = ["{pager.alert_url}"]')
    monkeypatch.setattr("gasday.operations.month_end.close_month", lambda *_, **__: 1 / 0)

    with pytest.raises(ZeroDivisionError):
        job(january, "2026-02-07T06:30")

    assert pager.titles() == ["month_end_failed close"]
    assert "ZeroDivisionError" in pager.heard[0]["message"]


def test_the_command_exits_with_1_and_says_why(january):
    assert "2026-01 cannot close" in january("month-end", status=1).err

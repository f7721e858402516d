"""An ESCO's forecast, sent each morning."""

import pytest

from tests.daemon.harness import DAY, WORKED, rows, totals
from tests.servers.http import Reply

# The gas day that is nominated on the morning on which the worked day closes.
NOMINATED = "2026-01-16"
MORNING = "2026-01-15 11:00"
ALDER = '[destinations.alder]\nesco = "Alder Energy"\ncontent = "forecast"\n'
FIRST, SECOND = f"forecast-{NOMINATED}-r1.csv", f"forecast-{NOMINATED}-r2.csv"


@pytest.fixture
def daemon(daemon):
    daemon.gasday.configure(f'{ALDER}path = "alder"\nfrom_day = {NOMINATED}')
    daemon.drop_day()
    return daemon


def foresee(daemon, hdd, day=NOMINATED):
    daemon.drop("weather_forecast", f"gas_day,hdd\n{day},{hdd}\n".encode())


def files(daemon, folder="alder"):
    return {path.name: rows(path.read_bytes()) for path in sorted((daemon.gasday.folder / folder).glob("*.csv"))}


def small_pool(file):
    return next(row for row in file if row["account"] == "ALDER-S")


def test_each_esco_gets_its_own_accounts_once_at_the_set_time(daemon):
    daemon.gasday.configure(
        f'[destinations.birch]\nesco = "Birch Gas"\ncontent = "forecast"\npath = "birch"\nfrom_day = {NOMINATED}'
    )
    foresee(daemon, 30)
    daemon.tick("2026-01-15 10:59")
    assert files(daemon) == {}

    daemon.tick(MORNING)
    sent = files(daemon)[FIRST]
    assert sent == daemon.gasday.rows(f"forecast {NOMINATED} --esco 'Alder Energy'")
    assert [(row["account"], row["hdd"]) for row in sent] == [("ALDER-L", "30"), ("ALDER-S", "30")]
    assert [row["account"] for row in files(daemon, "birch")[FIRST]] == ["BIRCH-L"]

    (daemon.gasday.folder / "alder" / FIRST).unlink()
    foresee(daemon, 35)
    daemon.tick(times=2)
    daemon.stop()
    daemon.tick("2026-01-16 10:30")
    assert files(daemon) == {}
    daemon.gasday("verify")


def test_without_weather_it_says_so_and_the_figures_follow_the_weather(daemon, pager):
    daemon.tick(MORNING)
    daemon.drop_day("2026-01-15", ["nominations"])
    daemon.tick(times=2)
    assert list(files(daemon)) == [FIRST]
    assert small_pool(files(daemon)[FIRST])["usage_dt"] == ""
    assert "no weather" in small_pool(files(daemon)[FIRST])["note"]
    assert [event["destination"] for event in daemon.events("forecast.held")] == ["alder"]

    foresee(daemon, 30)
    daemon.tick()

    assert float(small_pool(files(daemon)[SECOND])["usage_dt"]) > 0
    assert pager.titles("forecast") == ["forecast_held 2026-01-16", "cleared: forecast_held 2026-01-16"]


def test_a_destination_that_was_down_gets_only_the_latest_and_the_report_is_on_time(daemon):
    blocked = daemon.gasday.folder / "alder"
    blocked.write_text("a file, where a folder is wanted")
    daemon.tick(MORNING)
    daemon.tick("2026-01-15 17:01")
    assert totals(daemon.outbox[f"csc-{DAY}-r1.csv"]) == WORKED
    assert "deadline_missed" not in daemon.log
    assert "report_unconfirmed" not in daemon.log

    blocked.unlink()
    daemon.tick("2026-01-19 12:00")

    assert list(files(daemon)) == ["forecast-2026-01-20-r1.csv"]
    assert [event["gas_day"] for event in daemon.events("forecast.dropped")] == [NOMINATED]


def test_a_fault_in_the_model_does_not_fail_the_tick(daemon, monkeypatch):
    monkeypatch.setattr("gasday.reports.forecasts.forecasts", lambda *_: 1 / 0)

    daemon.tick(MORNING, times=3)

    assert totals(daemon.outbox[f"csc-{DAY}-r1.csv"]) == WORKED
    assert len(daemon.events("forecast.failed")) == 1


def test_it_is_not_started_just_before_the_cutoff_while_the_report_waits(daemon):
    daemon.tick("2026-01-16 15:55")
    assert files(daemon) == {}

    daemon.tick("2026-01-16 16:00")

    assert list(files(daemon)) == ["forecast-2026-01-17-r1.csv"]


def test_resending_works_it_out_afresh(daemon):
    foresee(daemon, 30)
    daemon.tick(MORNING)
    resend = f"resend {NOMINATED} --destination alder"
    daemon.gasday(resend)
    assert list(files(daemon)) == [FIRST]

    daemon.gasday.load("weather_forecast", f"gas_day,hdd|{NOMINATED},35")
    daemon.gasday(resend)

    assert small_pool(files(daemon)[SECOND])["hdd"] == "35"
    assert "has had no forecast" in daemon.gasday("resend 2026-01-17 --destination alder", status=1).err


def test_a_source_that_is_asked_by_day_is_asked_for_the_nominated_day(daemon, server):
    server.respond = lambda request: Reply(body=f"gas_day,hdd\n{request.path[1:]},30\n".encode())
    daemon.gasday.configure(f'[sources.outlook]\nfeed = "weather_forecast"\nurl = "{server.url}/{{gas_day}}"')

    daemon.tick(MORNING)

    assert small_pool(files(daemon)[FIRST])["hdd"] == "30"


def test_check_and_a_dry_run_show_one_forecast_and_no_past_days(worked):
    worked.configure(f'{ALDER}path = "alder"')

    found = {row["check"]: row["result"] for row in worked.rows("check", status=None)}
    planned = [row for row in worked.rows(f"run --through {DAY} --dry-run") if row["what"] == "alder"]

    assert [found[name] for name in ("destination alder", "backlog alder", "forecast")] == ["ok", "ok", "warning"]
    assert [row["action"] for row in planned] == ["send"]
    assert not list(worked.folder.glob("alder/*.csv"))


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        ('[schedule]\nforecast_time = "14:00"', "before 14:00"),
        ('[destinations.all]\ncontent = "forecast"\npath = "all"', "needs `esco`"),
    ],
)
def test_a_setting_that_would_make_it_late_or_public_is_refused(gasday, toml, words):
    gasday.configure(toml)

    assert words in gasday("check", status=2).err

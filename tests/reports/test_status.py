import json
import re
import shutil
from contextlib import suppress
from datetime import date, datetime
from types import SimpleNamespace

import pytest

from gasday.daemon.run import run
from gasday.daemon.ticker import Ticker
from gasday.reports.status.screen import status_json, status_lines
from gasday.reports.status.today import today


def at(time):
    return datetime.fromisoformat(f"2026-01-15T{time}-05:00")


def status(gasday, time, ticked=None):
    if ticked:
        with gasday.open(lambda: at(ticked)) as site:
            ticker = Ticker(site)
            ticker.tick()
            # As if the process had gone without a word.
            ticker.role = "standby"
            ticker.stop()
    with gasday.open() as site, site.database.read() as tx:
        state = today(tx, site.settings, at(time))
    return status_json(state), "".join(status_lines(state))


def test_a_delivered_day_is_safe(worked):
    facts, screen = status(worked, "10:35", ticked="10:30")

    assert (facts["gas_day"], facts["needs_person"], facts["daemon"]) == ("2026-01-14", False, "alive")
    assert (facts["minutes_to_cutoff"], facts["minutes_to_deadline"]) == (325, 385)
    assert "first confirmed 6 h 30 min before the deadline" in screen
    assert len(screen.splitlines()) <= 30
    assert (facts["verdict"], screen.splitlines()[0]) == ("safe", "Gas day 2026-01-14: safe")


def test_the_json_keeps_the_keys_of_the_first_release(worked):
    released = (
        "now gas_day cutoff deadline settled revision confirmed_at feeds estimated held pending undelivered exceptions "
        "alerts daemon daemon_seen_at problems needs_person next_step minutes_to_cutoff minutes_to_deadline"
    )

    assert set(released.split()) <= status(worked, "10:35")[0].keys()


def test_estimates_and_a_late_report_need_a_look_but_no_person(pools):
    pools.load_case("worked-day", "weather", "nominations", "prices")

    facts, screen = status(pools, "17:21", ticked="17:20")

    assert (facts["verdict"], facts["needs_person"]) == ("needs a look", False)
    assert "the report was late" in screen
    assert "the figures of ALDER-L, BIRCH-L are estimated" in screen


def test_a_site_whose_daemon_has_never_run_is_not_safe(worked):
    with worked.open(lambda: at("10:30")) as site:
        run(site, date(2026, 1, 14))

    facts, screen = status(worked, "10:35")

    assert (facts["verdict"], facts["needs_person"]) == ("needs a look", False)
    assert "no daemon has ever run" in screen


def daemon_in_its_first_tick(gasday, time, stops_cleanly):
    """Start a daemon, and give what `status` says of it in the middle of its first tick."""
    seen = []

    def look(_standing):
        seen.append(status(gasday, time)[0]["daemon"])
        if not stops_cleanly:
            raise KeyboardInterrupt
        return ()

    with gasday.open(lambda: at(time)) as site, suppress(KeyboardInterrupt):
        ticker = Ticker(site, look)
        try:
            ticker.tick()
        finally:
            ticker.role = "working" if stops_cleanly else "standby"
            ticker.stop()
    return seen[0]


def test_a_daemon_is_alive_before_its_first_tick_has_ended(worked):
    assert daemon_in_its_first_tick(worked, "10:30", stops_cleanly=True) == "alive"
    assert status(worked, "10:31")[0]["daemon"] == "stopped"
    assert daemon_in_its_first_tick(worked, "11:30", stops_cleanly=True) == "alive"


def test_a_daemon_that_dies_in_every_first_tick_falls_silent(worked):
    seen = [daemon_in_its_first_tick(worked, time, stops_cleanly=False) for time in ("10:30", "10:39", "10:41")]

    assert seen == ["alive", "alive", "silent"]


@pytest.mark.parametrize("time", ["10:35", "10:45"], ids=["daemon alive", "daemon silent"])
def test_a_full_disk_is_a_risk_and_is_not_taken_for_a_dead_daemon(worked, monkeypatch, time):
    status(worked, "10:30", ticked="10:30")
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=4096))

    facts, _ = status(worked, time)

    assert facts["verdict"] == "at risk"
    assert [problem["what"] for problem in facts["problems"]] == ["the database's disk is full"]


def test_a_site_with_no_points_is_still_at_risk_once_its_day_is_settled(gasday):
    gasday.load_case("worked-day", "accounts")
    gasday("run --through 2026-01-14", status=None)

    assert "no account has a point" in status(gasday, "17:30")[1]


def test_a_partly_loaded_file_needs_nobody_once_it_is_undone(worked):
    worked.load(
        "meter_reads", "service_point,gas_day,quantity,unit|00101,2026-01-13,-5,Dt|00102,2026-01-13,5,Dt", status=1
    )
    assert "partly loaded" in status(worked, "10:35", ticked="10:30")[1]

    worked(f"undo {worked.newest_import()} --reason mistaken")

    assert "partly loaded" not in status(worked, "10:36")[1]


def test_an_escos_failing_copy_needs_a_look_and_dtis_is_a_risk(worked):
    (worked.folder / "blocked").write_text("a file, where a folder is wanted")
    worked.configure('[destinations.birch]\npath = "blocked"\nesco = "Birch Gas"')
    courtesy, _ = status(worked, "10:35", ticked="10:30")
    worked.configure('[destinations.pipeline]\npath = "blocked"')
    own, _ = status(worked, "10:45", ticked="10:40")

    assert (courtesy["verdict"], courtesy["confirmed_at"]) == ("needs a look", "2026-01-15T10:30:00-05:00")
    assert (own["verdict"], own["confirmed_at"]) == ("at risk", None)


def test_a_report_left_behind_by_a_late_cut_over_is_a_risk(worked, monkeypatch):
    with monkeypatch.context() as shadow:
        shadow.setenv("GASDAY_DESTINATIONS__DTI__FROM_DAY", "2026-02-01")
        assert status(worked, "17:10", ticked="17:05")[0]["verdict"] == "safe"

    facts, _ = status(worked, "17:20", ticked="17:15")

    assert facts["verdict"] == "at risk"
    assert "gasday resend 2026-01-14" in facts["next_step"]


@pytest.mark.parametrize("time", ["10:30", "15:30"])
def test_no_advice_sends_the_report_early_on_estimates(pools, time):
    pools.load_case("worked-day", "weather", "nominations")
    facts, _ = status(pools, time)

    advised = re.findall(r"`gasday run[^`]*`", str(facts["reasons"]))
    with pools.open(lambda: at(time)) as site:
        run(site, date(2026, 1, 14), keep_cutoff=True)

    assert advised
    assert all("--keep-cutoff" in command for command in advised)
    assert pools.day() == {}
    with pools.open(lambda: at("16:00")) as site:
        run(site, date(2026, 1, 14), keep_cutoff=True)
    assert pools.day()["BIRCH-L"]["basis"] == "estimated"


def test_missing_inputs_need_a_person_only_from_an_hour_before_the_cutoff(pools):
    pools.load_case("worked-day", "weather", "nominations")

    early, _ = status(pools, "14:59", ticked="14:59")
    late, screen = status(pools, "15:00")

    assert (early["needs_person"], late["needs_person"]) == (False, True)
    assert "no whole read of 00101, 00102, 00201" in screen
    assert "import what is missing" in late["next_step"]


def test_a_daemon_that_has_gone_silent_needs_a_person(worked):
    facts, _ = status(worked, "10:41", ticked="10:30")

    assert (facts["daemon"], facts["needs_person"]) == ("silent", True)
    assert "gasday serve" in facts["next_step"]


def test_estimated_held_pending_and_undelivered_are_each_listed(gasday):
    gasday.load_case("missing-inputs", "accounts", "service_points", "rates", "weather", "nominations", "meter_reads")
    (gasday.folder / "blocked").write_text("a file, where a folder is wanted")
    gasday.configure('[destinations.copy]\npath = "blocked"')

    facts, _ = status(gasday, "16:01", ticked="16:00")

    assert facts["estimated"] == ["BIRCH-L"]
    assert facts["held"] == ["ALDER-S on 2026-01-14, for want of the rate factor_of_adjustment"]
    assert facts["pending"] == ["ALDER-L on 2026-01-14, for want of the dawn low price; the south_point low price"]
    assert facts["undelivered"][0].startswith("2026-01-14 revision 1 to copy")
    assert "gasday deliveries" in facts["next_step"]


def test_the_command_exits_with_1_for_an_empty_site(gasday):
    facts = json.loads(gasday("status --format json", status=1).out)

    assert facts["next_step"].startswith("import accounts")

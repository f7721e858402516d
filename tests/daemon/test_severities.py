"""Where an alert goes, when it is told again, and what it says at its end."""

import ssl

import pytest
import trustme

from tests.daemon.harness import DAY, Pager
from tests.servers.http import HttpServer, Reply


@pytest.fixture
def phone(monkeypatch):
    with Pager() as running:
        monkeypatch.setenv("GASDAY_ALERTS__PAGE_URLS", f'["{running.alert_url}"]')
        yield running


def test_only_pages_reach_the_pager_and_are_repeated_while_they_are_urgent(daemon, pager, phone):
    daemon.drop_day(feeds=("weather", "nominations"))
    for at in ("15:00", "15:29", "15:30", "15:31", "16:00", "18:00", "20:00"):
        daemon.tick(f"2026-01-15 {at}")
        daemon.stop()
    daemon.drop_day(feeds=("meter_reads",))
    daemon.tick()

    incomplete = f"inputs_incomplete {DAY}"
    assert phone.titles() == [incomplete, f"reminder: {incomplete}", f"cleared: {incomplete}"]
    assert pager.titles("estimates") == [f"estimates_sent {DAY}", f"cleared: estimates_sent {DAY}"]
    assert pager.titles("inputs") == phone.titles()
    assert "no longer waits" in phone.heard[-1]["message"]
    assert "is incomplete" not in phone.heard[-1]["message"]


def test_reminders_can_be_turned_off(daemon, pager, monkeypatch):
    monkeypatch.setenv("GASDAY_ALERTS__REMIND_MINUTES", "0")
    daemon.tick("2026-01-15 15:00")
    daemon.tick("2026-01-15 15:59")

    assert pager.titles() == [f"inputs_incomplete {DAY}"]


def test_an_old_day_that_a_destination_chokes_on_does_not_hide_its_outage(daemon, server, pager):
    daemon.gasday.configure(f'[destinations.birch]\nurl = "{server.url}"\nesco = "Birch Gas"')
    server.respond = lambda request: Reply(403 if DAY.encode() in request.body else 200)
    daemon.drop_day()
    daemon.tick("2026-01-15 11:00", times=4)
    daemon.drop_day("2026-01-15")
    daemon.tick("2026-01-16 11:00", times=4)
    assert pager.titles() == ["delivery_failing birch"]

    server.respond = lambda _: Reply(403)
    daemon.drop_day("2026-01-16")
    daemon.tick("2026-01-17 11:00", times=5)

    assert pager.titles() == ["delivery_failing birch"] * 2
    assert "2026-01-16" in pager.heard[-1]["message"]


def test_a_source_that_fails_the_next_day_too_is_told_again(daemon, server, pager):
    daemon.gasday.configure(f'[sources.mdm]\nfeed = "meter_reads"\nurl = "{server.url}/{{gas_day}}"')
    server.respond = lambda _: Reply(403)
    daemon.tick("2026-01-15 11:00", times=4)
    daemon.tick("2026-01-15 12:00", times=2)
    assert pager.titles("source") == ["source_failing mdm"]

    daemon.tick("2026-01-16 11:00")

    assert pager.titles("source") == ["source_failing mdm"] * 2


def test_an_open_question_does_not_hide_the_next_nor_one_refused_file_another(daemon, pager):
    daemon.drop_day()
    daemon.tick("2026-01-15 11:00")
    for account in ("ALDER-L", "BIRCH-L"):
        daemon.drop("allocations", f"account,gas_day,quantity\n{account},{DAY},77\n".encode())
        daemon.drop("weather", f"gas_day,hdd\n{DAY},{account}\n".encode())
        daemon.tick(times=2)

    for kind in ("exception_waiting", "file_refused"):
        first, second = (each["message"] for each in pager.heard if kind in each["title"])
        assert ("ALDER-L" in first, "BIRCH-L" in second) == (True, True)


def test_what_came_and_went_unheard_is_told_as_over(daemon, pager):
    pager.is_down = True
    daemon.tick("2026-01-15 15:00")
    daemon.drop_day()
    daemon.tick()
    pager.is_down = False
    daemon.tick("2026-01-15 15:30")

    [heard] = pager.heard
    assert "has since cleared" in heard["message"]


def test_a_rate_that_expires_is_told_a_week_ahead_and_its_accounts_wait_for_the_cut_off(daemon, pager, monkeypatch):
    monkeypatch.setenv("GASDAY_FIRST_DAY", "2026-01-23")
    header = "name,from_day,to_day,value\nfactor_of_adjustment"
    daemon.drop("rates", f"{header},2026-01-10,2026-01-22,1.0125\n".encode())
    daemon.drop_day("2026-01-23")
    daemon.tick("2026-01-24 10:30")
    assert (daemon.outbox, pager.titles()) == ({}, ["rate_expiring factor_of_adjustment"])

    daemon.tick("2026-01-24 15:00")
    assert pager.titles()[1:] == ["inputs_incomplete 2026-01-23"]
    assert "factor_of_adjustment" in pager.heard[-1]["message"]
    daemon.tick("2026-01-24 16:00")
    assert list(daemon.outbox) == ["csc-2026-01-23-r1.csv"]

    daemon.drop("rates", f"{header},2026-01-23,,1.0125\n".encode())
    daemon.tick()
    assert "cleared: rate_expiring factor_of_adjustment" in pager.titles()


@pytest.mark.parametrize(("last_day", "is_told"), [("2026-01-21", True), ("2026-01-22", False)])
def test_the_notice_is_a_week_from_the_day_that_is_flowing(daemon, pager, last_day, is_told):
    daemon.drop("rates", f"name,from_day,to_day,value\ndti_variable_fuel,2026-01-10,{last_day},0.07\n".encode())
    daemon.drop_day()

    daemon.tick("2026-01-15 11:00")

    assert pager.titles() == (["rate_expiring dti_variable_fuel"] if is_told else [])


def test_a_channel_is_checked_against_the_systems_trust_store(pools, tmp_path, monkeypatch):
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "system.pem")
    for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.delenv(name, raising=False)
    with HttpServer(tls=tls) as server:
        pools.configure(f'[alerts]\nurls = ["{server.url.replace("https", "jsons")}"]')
        pools("check --test-alert", status=1)
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "system.pem"))
        pools("check --test-alert")

    assert len(server.requests) == 1

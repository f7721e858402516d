from datetime import UTC, datetime, timedelta

from gasday.operations.check import check
from gasday.tariff.calendar import last_closed, start_of
from tests.daemon.harness import inputs, outbox
from tests.servers.http import Reply
from tests.servers.mail import MailServer
from tests.servers.sftp import SftpServer
from tests.support import Gasday


def results(gasday, options="", status=0):
    return {row["check"]: row for row in gasday.rows(f"check {options}", status=status)}


def test_it_tries_everything_and_sends_and_imports_nothing(worked, server, pager, tmp_path):
    server.respond = lambda _: Reply(body=inputs("meter_reads"))
    (remote := tmp_path / "remote").mkdir()
    with SftpServer(remote) as sftp, MailServer() as mail:
        login = f'username = "gasco", password = "{sftp.password}", known_hosts = "{sftp.known_hosts}"'
        worked.configure(f"""
            [sources]
            mdm = {{ feed = "meter_reads", url = "{server.url}/{{gas_day}}" }}
            remote = {{ feed = "prices", url = "{sftp.url}/", {login} }}
            [destinations]
            web = {{ url = "{server.url}/csc" }}
            drop = {{ url = "{sftp.url}/", {login} }}
            desk = {{ url = "{mail.url}", starttls = false, sender = "a@b.example", to = ["c@d.example"] }}
        """)
        imports = worked.rows("imports")
        found = results(worked)
    peers = ["source mdm", "source remote", *(f"destination {name}" for name in ("dti", "web", "drop", "desk"))]
    assert {found[name]["result"] for name in ("configuration", "database", "rates", "alerts", *peers)} == {"ok"}
    assert sorted(request.method for request in server.requests) == ["GET", "HEAD"]
    assert (mail.messages, pager.heard, list(remote.iterdir()), outbox(worked)) == ([], [], [], {})
    assert worked.rows("imports") == imports


def test_it_names_every_fault_in_one_pass(pools, server):
    server.respond = lambda request: (
        Reply(401) if request.method == "HEAD" else Reply(body=b"gas_day,hdd\n1/1/2026,x\n")
    )
    lapses = datetime.now(UTC).date() + timedelta(3)
    pools.load("rates", f"name,from_day,to_day,value|factor_of_adjustment,2000-01-01,{lapses},1.0125")
    pools.configure(f"""
        [sources]
        noaa = {{ feed = "weather", url = "{server.url}" }}
        share = {{ feed = "weather", path = "nowhere" }}
        [destinations]
        web = {{ url = "{server.url}" }}
        keyless = {{ url = "{server.url}", token = "${{not_supplied}}" }}
        birch = {{ path = "birch", esco = "Birch Gaz" }}
    """)
    failed = {name: row["detail"] for name, row in results(pools, status=1).items() if row["result"] == "failed"}
    expected = {
        "source noaa": "hdd",
        "source share": "nowhere",
        "destination web": "401",
        "destination keyless": "not_supplied",
        "destination birch": "Birch Gas",
        "rate factor_of_adjustment": str(lapses + timedelta(1)),
    }
    assert failed.keys() == expected.keys()
    assert [name for name, words in expected.items() if words not in failed[name]] == []


def test_a_test_alert_is_sent_on_request(pools, pager):
    results(pools, "--test-alert")
    assert pager.titles() == ["test"]
    pager.is_down = True
    assert results(pools, "--test-alert", status=1)["alerts"]["result"] == "failed"


def test_it_warns_of_a_blank_sc3_since_once_a_transition_charge_is_billed(pools):
    assert "sc3_since" not in pools("check").out

    pools.load("rates", "name,from_day,value|filed_transition_cost,2026-01-01,0.001")
    assert "BIRCH-L has class 3 points with no sc3_since" in pools("check").out


def test_it_says_how_many_past_reports_each_destination_would_get(tmp_path):
    today = last_closed(datetime.now(UTC))
    gasday = Gasday(tmp_path, str(today - timedelta(10)))
    gasday.configure(f"""
        [destinations]
        recent = {{ path = "recent", from_day = {today - timedelta(3)} }}
        shadow = {{ path = "shadow", from_day = {today + timedelta(3)} }}
    """)
    with gasday.open(lambda: start_of(today + timedelta(1))) as site:
        found = {each.check: each for each in check(site, test_alert=False)}

    for name, count, result in (("dti", 10, "warning"), ("recent", 3, "warning"), ("shadow", 0, "ok")):
        assert found[f"backlog {name}"].result == result
        assert f"would get {count} past report" in found[f"backlog {name}"].detail

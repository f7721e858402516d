"""Each how-to page, followed on the site that the index tells a reader to practise on."""

import csv
import io
import re
import shutil
from pathlib import Path

import pytest

from tests.daemon.harness import Pager, eastern
from tests.docs.pages import DOCS, blocks_of
from tests.servers.http import HttpServer, Reply
from tests.servers.mail import MailServer
from tests.servers.sftp import SftpServer
from tests.support import CASES, ROOT, Gasday, invoke

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("clock")]
YESTERDAY = "2026-02-09"
READS = "service_point,gas_day,quantity,unit"
# These need root and systemd.
NOT_FOLLOWED = {"install"}


@pytest.fixture
def practice(demo, page, tmp_path):
    """The current folder is a fresh copy of the demo."""
    shutil.copytree(demo, tmp_path, dirs_exist_ok=True)


def gasday(line, status=0):
    result = invoke(*line.split())
    assert result.status == status, result.err
    return result.out


def rows(line, status=0):
    return list(csv.DictReader(io.StringIO(gasday(f"{line} --format csv", status))))


def write(name, text):
    """`|` parts the rows."""
    Path(name).write_text(text.replace("|", "\n") + "\n")


def load(feed, text):
    write("file.csv", text)
    gasday(f"import {feed} file.csv")


def configure(toml):
    assert ".example" not in re.sub(r"@\w+\.example\"", "", toml), "a test reaches only its own servers"
    with Path("gasday.toml").open("a") as file:
        file.write(f"\n{toml}\n")


def usage(point, day=YESTERDAY):
    gasday("run --keep-cutoff")
    return next(row["usage_dt"] for row in rows(f"usage --to {day}") if row["service_point"] == point)


def figures(account):
    gasday("run --keep-cutoff")
    return next(row for row in rows("days") if row["account"] == account)


def test_every_page_with_commands_is_followed():
    pages = [path for path in DOCS.glob("how-to/*.md") if any(block.language == "sh" for block in blocks_of(path))]

    assert {path.stem for path in pages if f"test_{path.stem.replace('-', '_')}" not in globals()} == NOT_FOLLOWED


def test_check_today(practice, page):
    printed = page("how-to/check-today.md").follow()

    assert f"Gas day {YESTERDAY}: needs a look" in printed
    assert "Alder Demo Gas" in Path("dashboard.html").read_text()


def test_answer_a_question(practice, page):
    reader, believed = page("how-to/answer-a-question.md"), usage("0101")
    load("meter_reads", f"{READS}|0101,{YESTERDAY},900000,therm|0102,2026-02-08,800000,therm|X1,{YESTERDAY},5,therm")
    [question] = [row for row in rows("exceptions --kind high_read") if row["service_point"] == "0102"]

    reader.follow(ID=question["id"], DAY=YESTERDAY)

    assert (usage("0101"), usage("0102", "2026-02-08")) == (believed, "80000")
    assert {"high_read", "unknown_point"}.isdisjoint(row["kind"] for row in rows("exceptions"))


def test_correct_a_mistake(practice, page):
    reader, before = page("how-to/correct-a-mistake.md"), usage("0101")
    write("corrected.csv", f"{READS}|0101,{YESTERDAY},3000,therm")
    write("schedule.csv", f"account,gas_day,pipeline,quantity|ALDER-L,{YESTERDAY},empire,700")

    reader.follow("A wrong value")
    assert usage("0101") == "300"
    reader.follow("A wrong file", ID=rows("imports")[-1]["id"])
    assert usage("0101") == before != "300"
    assert "dti" in reader.follow("A row that should not be there", DAY=YESTERDAY)
    reader.follow("A schedule that was sent again whole")
    assert (figures("ALDER-L")["empire_dt"], figures("BIRCH-L")["empire_dt"]) == ("700", "0")


def test_resend(practice, page):
    reader, report = page("how-to/resend.md"), Path(f"outbox/dti/csc-{YESTERDAY}-r1.csv")
    sent = report.read_text()
    report.unlink()

    reader.type()
    reader.follow("Send it again")
    assert report.read_text() == sent

    report.write_text("somebody else's file")
    gasday("resend yesterday --destination dti", status=1)
    reader.follow("Send it by hand")
    assert Path("report.csv").read_text() == sent
    assert [row["state"] for row in rows("deliveries") if row["destination"] == "dti"][-1] == "waived"


def test_restore(practice, page):
    reader = page("how-to/restore.md")
    backup = reader.follow("Back up").splitlines()[-1]
    for therms in (3000, 4000):
        load("meter_reads", f"{READS}|0301,{YESTERDAY},{therms},therm")
        gasday("run")
    load("meter_reads", f"{READS}|0301,2026-02-08,4000,therm")
    gasday("run")

    reader.follow("Restore", BACKUP=Path(backup).resolve().relative_to(Path.cwd()))
    reader.type()
    write("again.csv", f"{READS}|0301,{YESTERDAY},4000,therm")
    reader.type(FEED="meter_reads", FILE="again.csv")
    reader.type()
    assert "2026-02-08" in reader.type(fails=["check"])
    reader.type(DAY="2026-02-08")

    gasday("check")
    assert [rows(f"report {day}")[0]["revision"] for day in (YESTERDAY, "2026-02-08")] == ["101", "101"]


def test_load_rates(practice, page):
    reader = page("how-to/load-rates.md")
    write("rates.csv", reader.text("csv"))
    write("corrected.csv", "name,from_day,value|dpo_asset_cost,2026-01-01,18000")
    closed = gasday("export 2026-01")

    printed = reader.follow()

    assert re.search(r"dpo_asset_cost +9500", printed)
    assert "frozen_rate" in printed
    assert gasday("export 2026-01") == closed
    assert ("2026-01", "BIRCH-L") in {(row["flow_month"], row["account"]) for row in rows("export 2026-02")}


def test_close_a_month(page, tmp_path):
    site = Gasday(tmp_path, "2026-01-29")
    feeds = ("accounts", "service_points", "rates", "weather", "prices", "penalties", "meter_reads", "nominations")
    site.load_case("whole-month", *feeds)
    site("run --through 2026-01-31")

    printed = page("how-to/close-a-month.md").follow()

    assert "month.closed" in printed
    assert Path("billing/lines.csv").read_text() == Path("outbox/billing/2026-01/lines.csv").read_text()


def test_answer_an_esco(practice, page):
    reader = page("how-to/answer-an-esco.md")
    write("forecast.csv", "gas_day,hdd|2026-02-11,44")

    reader.follow("Trace a figure", ID=1)
    own = reader.follow()

    assert Path("as-received.csv").read_text().startswith("account,esco")
    assert re.search(r"ALDER-S .* 44 +forecast", own)
    assert "BIRCH" not in own


def test_change_accounts(practice, page):
    reader = page("how-to/change-accounts.md")
    write("renamed.csv", reader.text("csv"))
    [points] = rows("imports --feed service_points")
    write("extract.csv", re.sub(r"0103,.*\n", "", gasday(f"imports --original {points['id']}")))

    reader.follow()

    [ended] = rows("withdraw service_points service_point=0103 to_day=2026-02-09 --reason x --dry-run")
    assert ended["account"] == "ALDER-L"
    assert [row["changed"] for row in rows("imports --feed accounts")] == ["6", "2"]


def test_refit(practice, page):
    page("how-to/refit.md").follow()

    assert rows("imports")[-1]["changed"] == "40"


def test_track_storage(practice, page):
    reader = page("how-to/track-storage.md")
    write("storage.csv", f"account,gas_day,balance_dt|BIRCH-L,{YESTERDAY},12345")
    write("allocations.csv", f"account,gas_day,quantity|BIRCH-L,{YESTERDAY},98765")

    assert "12345" in reader.type()
    reader.type()
    gasday("run --keep-cutoff")
    assert "98765" in reader.type()


def test_postgresql(page, cluster, monkeypatch):
    reader, restored = page("how-to/postgresql.md"), cluster.new_database()
    name = cluster.new_login(password := "p@ss/word%")
    monkeypatch.setenv("secret_db", password)
    write("gasday.toml", "first_day = 2026-01-14|[destinations.dti]|path = '.'")
    here = f"{name}:${{secret_db}}@127.0.0.1:{cluster.port}/{name}?sslmode=disable"
    configure(re.sub(r'gasday:\$.*(?=")', here, reader.text("toml")))
    gasday(f"import accounts {CASES}/worked-day/accounts.csv")

    assert "PostgreSQL" in reader.type(fails=["check"])
    reader.type(NEW_DATABASE=restored)

    monkeypatch.setenv("GASDAY_DATABASE__URL", restored)
    assert [row["feed"] for row in rows("imports")] == ["accounts"]


def test_connect_a_feed(practice, page, monkeypatch):
    reader = page("how-to/connect-a-feed.md")
    write("posting.csv", reader.text("csv"))
    reader.follow("Try a file")

    Path("server/scheduled").mkdir(parents=True)
    write("server/scheduled/a.csv", f"account,gas_day,pipeline,quantity|ALDER-L,{YESTERDAY},empire,7")
    reply = b'{"data": {"reads": [{"meter": "0101", "gas_day": "2026-02-09", "usage": 3000}]}, "links": {}}'
    monkeypatch.setenv("secret_mdm", "made-up-token")
    with HttpServer(lambda request: Reply(body=reply)) as mdm, SftpServer("server") as empire:
        shutil.copy(empire.known_hosts, "known_hosts")
        login = f'username = "{empire.username}"\npassword = "{empire.password}"\nquiet_seconds = 0'
        toml = reader.text("toml").replace("https://mdm.example", mdm.url)
        configure(toml.replace("sftp://gasday@files.example", empire.url).replace('private_key = "id_ed25519"', login))
        printed = reader.follow("Check it")

    assert "meter_reads: 1 rows, 1 changed" in printed
    assert "nominations: 1 rows, 1 changed" in printed


def test_add_a_destination(practice, page):
    reader = page("how-to/add-a-destination.md")
    with HttpServer() as dti, MailServer() as mail:
        toml = reader.text("toml").replace("https://dti.example", dti.url)
        configure(toml.replace('"smtp://mail.example"', f'"{mail.url}"\nstarttls = false'))
        printed = reader.follow()

    assert printed.startswith("Flow Date,Contract,Dth")
    assert sorted(re.findall(r"(?m)^send +\S+ +(\S+)", printed)) == ["birch", "birch-forecast", "birch-usage"]
    assert (mail.messages, [request for request in dti.requests if request.body]) == ([], [])


def test_monitor(practice, page, monkeypatch):
    reader = page("how-to/monitor.md")
    with Pager() as mail, Pager() as pager:
        secrets = {"secret_mail_url": mail.alert_url, "secret_pager_url": pager.alert_url, "secret_ping_key": "made-up"}
        for name, value in secrets.items():
            monkeypatch.setenv(name, value)
        configure(reader.text("toml").replace("https://monitor.example", mail.url))
        reader.follow()

    assert mail.titles() == pager.titles() == ["test"]


def test_go_live(page, tmp_path, clock):
    def take(day):
        for feed in ("weather", "nominations", "meter_reads", "prices"):
            header, *lines = (CASES / f"worked-day/{feed}.csv").read_text().splitlines()
            load(feed, "|".join([header, *(line.replace("2026-01-14", day) for line in lines if "2026-01-14" in line)]))
        site(f"run --through {day}")

    reader, site = page("how-to/go-live.md"), Gasday(tmp_path, "2026-03-01")
    site.config.write_text(f"first_day = 2026-03-01\n{reader.text('toml')}")
    for feed in ("accounts", "service_points", "rates"):
        site(f"import {feed}", ROOT / f"config/samples/{feed}.csv")
    clock.now = eastern("2026-03-02 12:00")

    assert "send" not in reader.follow("1. Run in shadow").split("action")[1]
    take("2026-03-01")
    assert "balancing_charge" in reader.follow("2. Compare the figures")

    clock.now = eastern("2026-04-01 18:00")
    site.config.write_text(site.config.read_text().replace("first_day = 2026-03-01", "first_day = 2026-04-01"))
    reader.follow("3. Cut over")
    clock.now = eastern("2026-04-02 12:00")
    take("2026-04-01")

    assert [path.name for path in Path("outbox/dti").iterdir()] == ["csc-2026-04-01-r1.csv"]
    assert "confirmed" in reader.follow("The way back", DAY="2026-04-01")

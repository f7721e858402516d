import sqlite3
from contextlib import closing

from tests.daemon.harness import DAY, correction, inputs, outbox
from tests.servers.http import Reply


def everything(gasday):
    with closing(sqlite3.connect(gasday.folder / "gasday.db")) as database:
        dump = list(database.iterdump())
    return dump, {path for path in gasday.folder.rglob("*") if "gasday.db" not in path.name}


def actions(gasday, through=DAY, status=0):
    before = everything(gasday)
    found = gasday.rows(f"run --dry-run --through {through}", status=status)
    assert everything(gasday) == before
    return [(row["action"], row["gas_day"], row["what"], row["before"], row["after"]) for row in found]


def test_it_shows_what_would_be_imported_settled_and_sent_and_does_none_of_it(pools, server):
    pools.load_case("worked-day", "nominations")
    (pools.folder / "inbox/weather/w.csv").write_bytes(inputs("weather"))
    server.respond = lambda _: Reply(body=inputs("meter_reads"))
    pools.configure(f"""
        [sources.mdm]
        feed = "meter_reads"
        url = "{server.url}/{{gas_day}}"
        [destinations]
        pipeline = {{ url = "{server.url}/csc" }}
        later = {{ path = "later", from_day = 2026-02-01 }}
    """)

    found = actions(pools)

    assert sorted(found) == [
        ("import", "", "inbox/weather w.csv", "", ""),
        ("import", "", f"mdm {DAY}", "", ""),
        ("send", DAY, "dti", "", "revision 1"),
        ("send", DAY, "pipeline", "", "revision 1"),
        ("settle", DAY, "3 account(s)", "", ""),
    ]
    assert {request.method for request in server.requests} == {"GET"}
    pools(f"run --through {DAY}")
    assert actions(pools) == []


def test_it_shows_a_restatement_and_a_file_that_would_be_refused(worked):
    worked(f"run --through {DAY}")
    (worked.folder / "inbox/meter_reads/fix.csv").write_bytes(correction(4000))
    (worked.folder / "inbox/weather/bad.csv").write_text(f"gas_day,hdd\n{DAY},chilly\n")

    found = actions(worked, status=1)

    assert ("restate", DAY, "BIRCH-L reported_csc_dt", "189", "280") in found
    assert ("refuse", "", "inbox/weather bad.csv", "", "") in found
    assert found[-1] == ("send", DAY, "dti", "", "revision 2")


def test_what_does_not_fit_in_its_time_with_the_lock_is_only_listed(worked, monkeypatch):
    monkeypatch.setattr("gasday.daemon.dry_run._LOCK_SECONDS", 0)

    assert actions(worked) == [("settle", DAY, "every account", "", ""), ("may send", DAY, "dti", "", "")]


def test_it_stores_nothing_on_postgres(postgres, worked):
    assert worked.rows(f"run --dry-run --through {DAY}")[-1]["action"] == "send"

    assert (worked.day(), outbox(worked)) == ({}, {})

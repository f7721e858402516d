import shutil
import subprocess

import psycopg

from gasday.store import journal
from tests.support import Gasday

CORRECTION = "service_point,gas_day,quantity,unit|00101,2026-01-14,7250,therm"


def test_a_backup_taken_during_a_write_restores_all_that_was_committed(worked):
    with worked.open() as site:
        # This open connection keeps the commits in the write-ahead log, where a copy of the file would miss them.
        worked("run --through 2026-01-15")
        with site.database.write() as tx:
            journal.record(tx, journal.CONFIRM, site.clock(), "nobody")
            backup = worked("backup").out.strip()
            tx.discard()
    before = worked.day(), worked.rows("imports"), worked.rows("deliveries --from 2026-01")
    worked.load("meter_reads", CORRECTION)
    worked("run --through 2026-01-15")
    sent = worked.rows("deliveries --from 2026-01")

    for path in worked.folder.glob("gasday.db*"):
        path.unlink()
    shutil.copy(backup, worked.folder / "gasday.db")

    assert (worked.day(), worked.rows("imports"), worked.rows("deliveries --from 2026-01")) == before
    worked("verify")
    assert "csc-2026-01-14-r2.csv, which this ledger never built" in worked("check", status=1).out
    worked.load("meter_reads", CORRECTION)
    worked("run --through 2026-01-15")
    worked("check")
    assert [row["key"] for row in worked.rows("deliveries --from 2026-01")] == [row["key"] for row in sent]


def test_a_backup_never_overwrites(gasday):
    assert "never overwrites" in gasday("backup", gasday.config, status=1).err
    assert gasday.config.read_text().startswith("# A gasday site")


def test_a_backup_of_postgresql_restores_into_a_new_database(postgres, worked, cluster, monkeypatch):
    worked("run --through 2026-01-15")
    before, backup = worked.day(), worked("backup").out.strip()

    monkeypatch.setenv("GASDAY_DATABASE__URL", restored := cluster.new_database())
    subprocess.run(["pg_restore", f"--dbname={restored}", backup], check=True)

    assert worked.day() == before != {}
    worked("verify")


def test_pg_dump_gets_the_password_and_the_options_of_the_url(cluster, monkeypatch, tmp_path):
    name = cluster.new_login("p@ss %41'")
    with psycopg.connect(f"postgresql://gasday@127.0.0.1:{cluster.port}/{name}", autocommit=True) as connection:
        connection.execute("CREATE SCHEMA ledger AUTHORIZATION " + name)
    options = f"port={cluster.port}&options=-c%20search_path%3Dledger&sslpassword=unused"
    monkeypatch.setenv("db", "p@ss %41'")
    monkeypatch.setenv("GASDAY_DATABASE__URL", f"postgresql://{name}:${{db}}@127.0.0.1/{name}?{options}")

    backup = Gasday(tmp_path / "site")("backup").out.strip()

    assert "TABLE DATA ledger " in subprocess.check_output(["pg_restore", "--list", backup], text=True)

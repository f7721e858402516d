"""A whole site as the first release left it, which every later one must take over without a stir."""

import csv
import sqlite3
from contextlib import closing

import pytest

from gasday.store import schema
from gasday.store.database import Database
from tests.store.released.make import PRINTED
from tests.store.released_site import unpack_released
from tests.support import files_in


def assert_prints_as_before(site):
    """Columns may have been added since, and the words of `method` are no figure."""
    for name, line in PRINTED.items():
        before = list(csv.DictReader((site.folder / "printed" / name).read_text().splitlines()))
        columns = [column for column in before[0] if column != "method"]
        now, before = ([[row[column] for column in columns] for row in rows] for rows in (site.rows(line), before))
        assert now == before


@pytest.fixture
def released(tmp_path):
    return unpack_released(tmp_path)


def test_verify_holds_and_run_sends_nothing(released):
    sent = files_in(released.folder / "outbox")

    (finished,) = released("verify").events("verify.finished")
    ran = released("run --through 2026-03-03")

    assert (finished["days"], finished["closed_months"], finished["faults"]) == (43, 2, 0)
    assert [event["event"] for event in ran.log] == ["run.finished"]
    assert files_in(released.folder / "outbox") == sent


def test_it_prints_the_same_figures_and_packages(released, tmp_path):
    assert_prints_as_before(released)
    for month in ("2026-01", "2026-02"):
        released(f"export {month} --out", tmp_path / "packages" / month)

    assert files_in(tmp_path / "packages") == files_in(released.folder / "packages")


def test_settling_every_day_again_changes_no_figure(released):
    sent = files_in(released.folder / "outbox")
    released.load("rates", "name,from_day,to_day,value|surcharge_sales,1991-01-01,1991-12-31,1")

    released("run --through 2026-03-03")

    assert files_in(released.folder / "outbox") == sent
    assert_prints_as_before(released)
    released("verify")


@pytest.mark.slow
@pytest.mark.parametrize(
    "rows", ["weather gas_day=2026-03-01", "nominations gas_day=2026-03-01", "meter_reads gas_day=2026-03-01"]
)
def test_its_rows_can_be_withdrawn_and_put_back(released, rows):
    days = "days --from 2026-03-01 --to 2026-03-01"
    before = released.rows(days)

    released(f"withdraw {rows} --reason wrong")
    released("run --through 2026-03-03")
    without = released.rows(days)
    withdrawal = released.newest_import()
    released(f"undo {withdrawal} --reason right")
    released("run --through 2026-03-03")

    assert without != before == released.rows(days)
    released("verify")


def test_its_readings_are_no_longer_cited_as_leaves(released):
    small, daily = (released(f"explain 2026-01-25 {account}").out for account in ("ALDER-S", "ALDER-D"))

    assert "HDD) / 10    [Reading 3]" in small
    assert "[leaf 127.42 §7, revision 3]" in small
    assert "[Reading 6]" in daily
    assert "[leaf" not in daily


def test_its_ledger_is_upgraded_on_postgresql_too(released, cluster, monkeypatch):
    monkeypatch.setenv("GASDAY_DATABASE__URL", url := cluster.new_database())
    database = Database(url, released.folder)
    with database.write() as tx, closing(sqlite3.connect(released.folder / "gasday.db")) as stored:
        schema.upgrade(tx, to="0001")
        tables = [name for (name,) in stored.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        for table in sorted(set(tables) - {"alembic_version"}, key=lambda name: name != "entries"):
            rows = stored.execute(f"SELECT * FROM {table}")
            tx.insert(table, [f'"{name}"' for name, *_ in rows.description], rows.fetchall())
    database.close()

    released("verify")
    assert [event["event"] for event in released("run --through 2026-03-03").log] == ["run.finished"]
    assert_prints_as_before(released)

import shutil
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from gasday.store import schema
from gasday.store.database import StoreError
from gasday.store.tables.whole import METADATA
from tests.support import Gasday

NEXT = """
from alembic import op
revision, down_revision = "9000", "{head}"
def upgrade():
    op.execute("CREATE TABLE added (id INTEGER)")
    op.execute("{then}")
"""


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        return database.execute(statement).fetchall()


@pytest.fixture(params=["sqlite", "postgres"])
def either(request, tmp_path):
    if request.param == "postgres":
        request.getfixturevalue("postgres")
    return Gasday(tmp_path)


def test_the_migrations_make_exactly_the_tables_of_the_models(either):
    with either.open() as site, site.database.read() as tx:
        assert compare_metadata(MigrationContext.configure(tx.connection), METADATA) == []


@pytest.mark.parametrize("statement", ["UPDATE rates SET value = '2'", "DELETE FROM imports"])
def test_the_database_itself_refuses_to_overwrite(either, statement):
    either.load_case("worked-day", "rates")

    with either.open() as site, pytest.raises(StoreError, match="append-only"), site.database.write() as tx:
        tx.rows(statement)


def test_a_decimal_comes_back_exactly(either):
    either.load_case("worked-day", "accounts")
    either.load("storage", "account,gas_day,balance_dt|ALDER-L,2026-01-14,123456789012.345678901")

    assert either.rows("storage 2026-01-14")[0]["balance_dt"] == "123456789012.345678901"


def test_a_database_from_a_newer_version_is_refused(gasday):
    sql(gasday.folder / "gasday.db", "UPDATE alembic_version SET version_num = '9999'")

    assert "newer version of gasday" in gasday("days", status=2).err


def test_a_file_that_is_no_database_is_a_clear_error(gasday):
    (gasday.folder / "gasday.db").write_text("not a database, but long enough to be looked at" * 50)

    assert "file is not a database" in gasday("days", status=1).err


def migrate(gasday, tmp_path, then):
    scripts = shutil.copytree(schema.MIGRATIONS, tmp_path / "migrations")
    head = sql(gasday.folder / "gasday.db", "SELECT version_num FROM alembic_version")[0][0]
    (scripts / "versions/9000_next.py").write_text(NEXT.format(head=head, then=then))
    with gasday.open() as site:
        schema.migrate(site.database, site.settings.database.backups, datetime.now(UTC), scripts)


def test_a_backup_is_taken_before_a_migration(pools, tmp_path):
    migrate(pools, tmp_path, "SELECT 1")

    (backup,) = (pools.folder / "backups").iterdir()
    assert sql(backup, "SELECT count(*) FROM service_points") == [(5,)]
    assert sql(backup, "SELECT name FROM sqlite_master WHERE name = 'added'") == []
    assert sql(pools.folder / "gasday.db", "SELECT version_num FROM alembic_version") == [("9000",)]


def test_a_migration_that_fails_leaves_the_database_as_it_was(pools, tmp_path):
    with pytest.raises(StoreError):
        migrate(pools, tmp_path, "SELECT * FROM nowhere")

    assert sql(pools.folder / "gasday.db", "SELECT name FROM sqlite_master WHERE name = 'added'") == []
    assert len(pools.rows("imports")) == 3

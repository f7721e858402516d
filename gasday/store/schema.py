"""Bringing a database up to this version's format."""

from datetime import datetime
from pathlib import Path

from gasday.errors import UsageError
from gasday.logs import log
from gasday.store.backup import back_up
from gasday.store.database import Database
from gasday.store.transaction import Transaction

MIGRATIONS = Path(__file__).with_name("migrations")


def _revision(tx: Transaction) -> str | None:
    found = "SELECT 1 FROM sqlite_master WHERE name = ?" if tx.is_sqlite else "SELECT to_regclass(?)"
    return tx.value("SELECT version_num FROM alembic_version") if tx.value(found, "alembic_version") else None


def migrate(database: Database, backups: Path, now: datetime, migrations: Path = MIGRATIONS) -> None:
    # Revisions are read from the file names, so that an ordinary start need not import Alembic.
    known = sorted(path.name[:4] for path in (migrations / "versions").glob("[0-9]*.py"))
    with database.read() as tx:
        found = _revision(tx)
    if found == known[-1]:
        return
    if found is not None and found not in known:
        raise UsageError(
            f"the database has format {found}, from a newer version of gasday; this one knows up to {known[-1]}. "
            "Upgrade gasday, or restore a backup"
        )
    from alembic import command
    from alembic.config import Config

    with database.write() as tx:
        if (found := _revision(tx)) == known[-1]:
            return
        if found and database.file:
            back_up(database, copy := backups / f"before-{known[-1]}-{now:%Y%m%dT%H%M%S%fZ}.db")
            log.info("database.backed_up", file=copy)
        config = Config(attributes={"connection": tx.connection})
        config.set_main_option("script_location", str(migrations).replace("%", "%%"))
        command.upgrade(config, "head")
    if found:
        log.info("database.migrated", from_format=found, to_format=known[-1])

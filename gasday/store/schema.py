"""Bringing a database up to this version's format."""

from datetime import datetime
from pathlib import Path

from gasday.errors import UsageError
from gasday.logs import log
from gasday.store.database import Database
from gasday.store.transaction import Transaction

MIGRATIONS = Path(__file__).with_name("migrations")


def _revision(tx: Transaction) -> str | None:
    found = "SELECT 1 FROM sqlite_master WHERE name = ?" if tx.is_sqlite else "SELECT to_regclass(?)"
    return tx.value("SELECT version_num FROM alembic_version") if tx.value(found, "alembic_version") else None


def _known(migrations: Path) -> list[str]:
    # Revisions are read from the file names, so that an ordinary start need not import Alembic.
    return sorted(path.name.partition("_")[0] for path in (migrations / "versions").glob("[0-9]*.py"))


def is_current(database: Database, migrations: Path = MIGRATIONS) -> bool:
    """Whether the database has this version's format. One from a newer version is refused."""
    known = _known(migrations)
    with database.read() as tx:
        found = _revision(tx)
    if found is not None and found not in known:
        raise UsageError(
            f"the database has format {found}, from a newer version of gasday; this one knows up to {known[-1]}. "
            "Upgrade gasday, or restore a backup"
        )
    return found == known[-1]


def upgrade(tx: Transaction, migrations: Path = MIGRATIONS, to: str = "head") -> None:
    """Run the migrations inside the transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": tx.connection})
    config.set_main_option("script_location", str(migrations).replace("%", "%%"))
    command.upgrade(config, to)


def migrate(database: Database, backups: Path, now: datetime, migrations: Path = MIGRATIONS) -> None:
    """Bring the database up to date. A SQLite file is backed up first."""
    if is_current(database, migrations):
        return
    newest = _known(migrations)[-1]
    with database.write() as tx:
        # Another process may have done it while we waited for the lock.
        if (found := _revision(tx)) == newest:
            return
        if found and database.file:
            from gasday.store.backup import back_up

            back_up(database, copy := backups / f"before-{newest}-{now:%Y%m%dT%H%M%S%fZ}.db")
            log.info("database.backed_up", file=copy)
        upgrade(tx, migrations)
    if found:
        log.info("database.migrated", from_format=found, to_format=newest)

"""What migrations share. A released migration relies on it, so what it does must never change."""

from typing import Any

import sqlalchemy as sa
from alembic import op


def create_append_only(table: str, *columns: sa.Column[Any], clustered: bool = False) -> sa.Table:
    """Create a table, with the triggers that refuse updates and deletes. A `clustered` one is kept in key order."""
    created = op.create_table(table, *columns, sqlite_with_rowid=not clustered)
    if op.get_bind().dialect.name == "sqlite":
        for verb in ("update", "delete"):
            body = "BEGIN SELECT raise(ABORT, 'the ledger is append-only'); END"
            op.execute(f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON {table} {body}")
    else:
        op.execute(
            f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} EXECUTE FUNCTION refuse()"
        )
    return created

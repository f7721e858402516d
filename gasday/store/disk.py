"""The room that is left for the database."""

import shutil

from gasday.store.transaction import Transaction

_LEAST_FREE_BYTES = 1 << 20


def is_disk_full(tx: Transaction) -> bool:
    """Say whether a SQLite database has no room. The daemon cannot then record that it is failing."""
    return tx.is_sqlite and shutil.disk_usage(str(tx.connection.engine.url.database)).free < _LEAST_FREE_BYTES

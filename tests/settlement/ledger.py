import sqlite3
from contextlib import closing


def contents(site):
    """Every row of every table."""
    with closing(sqlite3.connect(site.folder / "gasday.db")) as database:
        tables = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        return {table: database.execute(f'SELECT * FROM "{table}"').fetchall() for table in tables}

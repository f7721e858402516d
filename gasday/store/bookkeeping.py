"""What the daemon remembers across restarts: what each source has given, and what work is done."""

from datetime import date

from gasday.store.transaction import Transaction


def remembered(tx: Transaction, source: str) -> dict[str, str]:
    """Give the fingerprint of each item that a source has given. Every tick asks this of every source.

    Other work keeps what it has done here too, under a name such as `usage/NAME`.
    """
    return dict(tx.rows("SELECT item, fingerprint FROM pulls WHERE source = ?", source))


def remember(tx: Transaction, source: str, item: str, fingerprint: str) -> None:
    forget(tx, source, item)
    tx.insert("pulls", ("source", "item", "fingerprint"), [(source, item, fingerprint)])


def forget(tx: Transaction, source: str, item: str) -> None:
    tx.rows("DELETE FROM pulls WHERE source = ? AND item = ? RETURNING item", source, item)


def days_at_a_new_version(tx: Transaction, source: str) -> list[date]:
    """Give the settled days whose version is not the fingerprint that is noted for them under that source."""
    tx.flush()
    item = "date(gas_day + 1721424.5)" if tx.is_sqlite else "to_char(DATE '0001-01-01' + (gas_day - 1), 'YYYY-MM-DD')"
    noted = f"SELECT 1 FROM pulls WHERE source = ? AND item = {item} AND fingerprint = CAST(version AS TEXT)"
    return [date.fromordinal(day) for (day,) in tx.rows(f"SELECT gas_day FROM days WHERE NOT EXISTS ({noted})", source)]

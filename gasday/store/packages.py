"""A closed month's package, kept in the ledger."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

from gasday.store import blobs, months
from gasday.store.tables.months import PackageFile
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month

_PART_BYTES = 8 << 20


def keep(tx: Transaction, month: Month, folder: Path) -> None:
    """Store each file of the folder."""
    for path in sorted(folder.iterdir()):
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
            file.seek(0)
            chunks = blobs.keep(tx, iter(lambda: file.read(_PART_BYTES), b""))
        tx.add(PackageFile(month=month.first, name=path.name, size=path.stat().st_size, sha256=digest, chunks=chunks))


def restore(tx: Transaction, month: Month, folder: Path) -> None:
    """Write the stored files into the folder."""
    for stored in months.package(tx, month):
        with (folder / stored.name).open("wb") as file:
            file.writelines(blobs.fetch(tx, stored.chunks))


def lines(tx: Transaction, month: Month, name: str) -> Iterator[str]:
    """Give the lines of one stored file, without holding it whole."""
    chunks = next((stored.chunks for stored in months.package(tx, month) if stored.name == name), b"")
    rest = b""
    for piece in blobs.fetch(tx, chunks):
        whole, end, rest = (rest + piece).rpartition(b"\n")
        if end:
            yield from (f"{line}\n" for line in whole.decode().split("\n"))

"""A table that may be too long for a sheet. It is gathered on disk, and a long one stays there as CSV."""

import csv
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path

from gasday.reports.package.statement.workbook import DATE, TEXT, Column, Sheet
from gasday.reports.tables import csv_line, guarded

MOST_IN_A_SHEET = 1000


class LongTable:
    def __init__(self, title: str, columns: Sequence[Column], scratch: Path) -> None:
        self.title, self._columns = title, columns
        self._slug = title.lower().replace(" ", "-")
        self._path = scratch / self._slug
        self._path.write_bytes(csv_line(column.name for column in columns).encode())
        self.count = 0

    def add(self, lines: list[str]) -> None:
        """Add rows, each as a line of CSV."""
        with self._path.open("ab") as file:
            file.write("".join(lines).encode())
        self.count += len(lines)

    def finish(self, workbook: Path, notes: Sequence[str], counts: dict[str, int]) -> Sheet:
        """Give its sheet. A long table goes beside the workbook, with its rows in `counts`, and the sheet says so."""
        if self.count > MOST_IN_A_SHEET:
            name = f"{workbook.stem}-{self._slug}.csv"
            self._path.rename(workbook.with_name(name))
            counts[name] = self.count
            legend = [{"name": column.name, "heading": column.heading} for column in self._columns]
            columns = (Column("name", "Column of the file", width=30), Column("heading", "Holds", width=70))
            byline = f"The {self.count:,} rows are in {name}, which is part of this statement."
            return Sheet(self.title, columns, legend, notes, byline=byline)
        with self._path.open(encoding="utf-8", newline="") as file:
            rows = [{each.name: _typed(row[each.name], each) for each in self._columns} for row in csv.DictReader(file)]
        return Sheet(self.title, self._columns, rows, notes, shows_names=True)


def _typed(cell: str, column: Column) -> object:
    if not cell or column.style == TEXT:
        unguarded = cell.removeprefix("'")
        return unguarded if guarded(unguarded) == cell else cell
    return date.fromisoformat(cell) if column.style == DATE else Decimal(cell)

"""Building a month's package for the billing system."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import IO

from gasday.reports.package import details
from gasday.reports.package.formats import (
    CHARGE,
    DAILY,
    FORMAT,
    LINE_COLUMNS,
    LINES_CSV,
    LINES_JSON,
    MANIFEST,
    READS,
    DetailFile,
)
from gasday.reports.package.statement.all_escos import Statements
from gasday.reports.tables import as_csv, json_lines, jsonable
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import Bill, draw_up
from gasday.settlement.month.month_working import figures_at
from gasday.settlement.month.reconcile import Detail, Sink
from gasday.store import months, packages
from gasday.tariff.billing import total_of
from gasday.tariff.calendar import Month
from gasday.tariff.figures import Line


def build(
    inputs: Inputs, month: Month, folder: Path, status: str, issuer: str, progress: Callable[[int], None]
) -> Bill:
    """Draw the bill up, and write all of its files into an empty folder."""
    with ExitStack() as stack:
        reads = _DetailWriter(stack, inputs, month, folder, READS)
        daily = _DetailWriter(stack, inputs, month, folder, DAILY)
        statements = Statements(inputs, month, issuer, Path(stack.enter_context(TemporaryDirectory(dir=folder))))
        priors: dict[Month, IO[str]] = {}

        def sink_for(flow_month: Month) -> Sink:
            if flow_month != month:
                priors[flow_month] = stack.enter_context(
                    TemporaryFile("w+", encoding="utf-8", newline="\n", dir=folder)
                )

            def sink(batch: list[Detail]) -> None:
                of_days = list(map(details.day_cells, batch))
                rows = details.read_rows(batch, of_days, inputs.accounts_on(flow_month.last), inputs.view)
                if flow_month == month:
                    reads.write_own(rows)
                    statements.add_reads(batch, of_days)
                else:
                    priors[flow_month].writelines(rows)
                progress(reads.count)

            return sink

        bill = draw_up(inputs, month, sink_for)
        changed_points = {}
        for flow_month, rows in priors.items():
            rows.seek(0)
            changed_points[flow_month] = details.points_named(reads.write_changes(flow_month, rows))
        for flow_month, working in bill.workings.items():
            days = details.daily_rows(stored.figures for stored in figures_at(inputs.tx, working.versions))
            if flow_month == month:
                daily.write_own(days)
            else:
                daily.write_changes(flow_month, days)
        counts = statements.write(bill, changed_points, folder, status)
    counts |= {READS.name: reads.count, DAILY.name: daily.count} | _write_lines(bill, folder)
    _write_manifest(bill, folder, status, counts)
    return bill


class _DetailWriter:
    def __init__(self, stack: ExitStack, inputs: Inputs, month: Month, folder: Path, file: DetailFile) -> None:
        self._tx, self._month, self._file = inputs.tx, month, file
        self._out = stack.enter_context((folder / file.name).open("w", encoding="utf-8", newline="\n"))
        self._out.write(details.header(file))
        self.count = 0

    def write_own(self, rows: list[str]) -> None:
        """Write rows of the month itself."""
        booking = f"{self._month},{self._month},{CHARGE},"
        self._out.write(booking + booking.join(rows) if rows else "")
        self.count += len(rows)

    def write_changes(self, flow_month: Month, rows: Iterable[str]) -> list[str]:
        """Write how a prior period's rows differ from those that were billed, and give the rows that do."""
        changed = []
        for entry, row in details.changes(self._file, self._billed(flow_month), rows):
            self._out.write(f"{self._month},{flow_month},{entry},{row}")
            changed.append(row)
        self.count += len(changed)
        return changed

    def _billed(self, flow_month: Month) -> Iterator[str]:
        for closed in months.workings(self._tx, flow_month):
            booking = f"{closed},{flow_month},"
            lines = packages.lines(self._tx, closed, self._file.name)
            yield from (line for line in lines if line.startswith(booking))


def _write_lines(bill: Bill, folder: Path) -> dict[str, int]:
    rows = [line._asdict() for line in bill.lines]
    (folder / LINES_CSV).write_bytes(as_csv(LINE_COLUMNS, rows, for_spreadsheet=True))
    (folder / LINES_JSON).write_bytes("".join(json_lines(LINE_COLUMNS, rows)).encode())
    return dict.fromkeys((LINES_CSV, LINES_JSON), len(rows))


def _total(lines: Iterable[Line]) -> dict[str, Decimal | None]:
    return {"amount": total_of(lines)}


def _write_manifest(bill: Bill, folder: Path, status: str, counts: dict[str, int]) -> None:
    def by(field: str) -> dict[str, object]:
        keys = sorted({getattr(line, field) for line in bill.lines})
        return {key: _total(line for line in bill.lines if getattr(line, field) == key) for key in keys}

    files = []
    for name, rows in sorted(counts.items()):
        with (folder / name).open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        files.append({"name": name, "rows": rows, "bytes": (folder / name).stat().st_size, "sha256": digest})
    manifest = {
        "format": FORMAT,
        "month": bill.month,
        "status": status,
        "pending": bill.pending,
        "totals": {
            **_total(bill.lines),
            "by_esco": by("esco"),
            "by_item": by("item"),
            "by_flow_month": by("flow_month"),
        },
        "files": files,
    }
    (folder / MANIFEST).write_bytes(json.dumps(jsonable(manifest), indent=2, ensure_ascii=False).encode() + b"\n")

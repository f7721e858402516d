"""The rows that the commands print."""

import json
from collections.abc import Iterator
from datetime import date

from gasday.reports.tables import Row
from gasday.settlement import kinds
from gasday.settlement.month.charges import Charges
from gasday.settlement.working import Working
from gasday.store import days, journal, questions
from gasday.store.transaction import Transaction
from gasday.tariff.charges import FORMULAS
from gasday.tariff.units import as_dt

DAYS = (
    *("gas_day", "esco", "account", "service", "usage_dt", "adjusted_usage_dt", "empire_dt", "dti_dt", "csc_meter_dt"),
    *("raw_csc_dt", "negative_csc_dt", "reported_csc_dt", "cashout_option", "cashout_amount"),
    *("imbalance_dt", "outside_band_dt", "basis", "lacks"),
)
USAGE = ("gas_day", "service_point", "account", "usage_dt", "basis", "method")
RATES = ("name", "per_therm")
DETERMINANTS = ("charge", "determinant", "value")
EXCEPTIONS = (
    "id",
    "kind",
    "state",
    "gas_day",
    "account",
    "service_point",
    "raised_at",
    "by",
    "at",
    "reason",
    "message",
)
IMPORTS = ("id", "at", "by", "feed", "status", "rows", "changed", "file", "undone_at", "undone_by", "reason")
FINDINGS = ("id", "sort", "message")
_SHOWN_DETERMINANTS = ("T_DDAY", "T_ANNUAL", "tcap", "ucap", "$cap", "normalized_sales")


def day_rows(tx: Transaction, first: date, last: date) -> Iterator[Row]:
    for state in days.states(tx, first, last):
        yield from (stored.figures._asdict() for stored in days.figures(tx, state.gas_day, state.gas_day))


def usage_rows(tx: Transaction, first: date, last: date) -> Iterator[Row]:
    for state in days.states(tx, first, last):
        rows = [
            (state.gas_day, name, stored.figures.account, None if btu is None else as_dt(btu), basis, method)
            for stored in days.figures(tx, state.gas_day, state.gas_day)
            for name, btu, basis, _, method, _ in Working.decode(days.working(tx, stored)).points
        ]
        yield from (dict(zip(USAGE, row, strict=True)) for row in sorted(rows))


def rate_rows(charges: Charges) -> Iterator[Row]:
    for name, charge in charges.items():
        yield {"name": name, "per_therm": charge.per_therm}
        yield from ({"name": f"{name}.{part}", "per_therm": value} for part, value in charge.parts.items())


def determinant_rows(charges: Charges) -> Iterator[Row]:
    for name, charge in charges.items():
        steps = [(step.name, step.value) for step in charge.working.steps if step.name in _SHOWN_DETERMINANTS]
        for determinant, value in steps + [(source.name, source.value) for source in charge.working.sources]:
            yield {"charge": f"{name} ({FORMULAS[name].leaf})", "determinant": determinant, "value": value}


def exception_rows(tx: Transaction, only_open: bool, kind: str | None) -> Iterator[Row]:
    """Those that call for a decision come first."""
    rows = questions.listed(tx, [kind] if kind else [], only_open)
    confirmations = journal.entries_of_kind(tx, journal.CONFIRM)
    for row in sorted(rows, key=lambda row: row.kind not in kinds.DECISIONS):
        word = confirmations.get(row.id)
        said = (word.actor, word.at, word.reason) if word else (None, None, None)
        state = "confirmed" if word else "cleared" if row.cleared_at else "open"
        cells = (
            row.id,
            row.kind,
            state,
            row.gas_day,
            row.account,
            row.service_point,
            row.raised_at,
            *said,
            row.message,
        )
        yield dict(zip(EXCEPTIONS, cells, strict=True))


def import_rows(tx: Transaction, feed: str | None) -> Iterator[Row]:
    undoings = journal.entries_of_kind(tx, journal.UNDO)
    for row, entry in journal.imports(tx, feed):
        undo = undoings.get(row.id)
        undone = (undo.at, undo.actor, undo.reason) if undo else (None, None, None)
        status = "undone" if undo else row.status
        cells = (row.id, entry.at, entry.actor, row.feed, status, row.rows, row.changed, row.origin, *undone)
        yield dict(zip(IMPORTS, cells, strict=True), sha256=row.sha256)


def finding_rows(tx: Transaction, feed: str | None) -> Iterator[Row]:
    for row, _ in journal.imports(tx, feed):
        for sort, messages in json.loads(row.findings).items():
            yield from (dict(zip(FINDINGS, (row.id, sort.removesuffix("s"), each), strict=True)) for each in messages)


BY_DAY = {"days": (DAYS, day_rows), "usage": (USAGE, usage_rows)}

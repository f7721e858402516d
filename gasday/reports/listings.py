"""The rows that the commands print, and that the Python view gives."""

import json
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from gasday.reports import dti
from gasday.reports.audience import Audience, audience_named
from gasday.reports.tables import Row
from gasday.settlement import kinds
from gasday.settlement.month.charges import MonthlyRates
from gasday.settlement.working import Working
from gasday.store import days, journal, outbox, questions
from gasday.store.transaction import Transaction
from gasday.tariff.figures import Figures
from gasday.tariff.report import ReportRow
from gasday.tariff.rulebook import Rules
from gasday.tariff.units import as_dt

DAYS = (
    *("gas_day", "esco", "account", "service", "usage_dt", "adjusted_usage_dt", "empire_dt", "dti_dt", "csc_meter_dt"),
    *("raw_csc_dt", "negative_csc_dt", "reported_csc_dt", "cashout_option", "cashout_amount"),
    *("imbalance_dt", "outside_band_dt", "basis", "lacks"),
)
DETERMINANTS = ("charge", "determinant", "value")
EXCEPTIONS = (
    *("id", "kind", "state", "gas_day", "account", "service_point"),
    *("raised_at", "by", "at", "reason", "message"),
)
IMPORTS = ("id", "at", "by", "feed", "status", "rows", "changed", "file", "undone_at", "undone_by", "reason")
FINDINGS = ("id", "sort", "message")


class UsageRow(NamedTuple):
    """A daily-metered point's gas day. `method` says how an estimate was made."""

    gas_day: date
    service_point: str
    account: str
    usage_dt: Decimal | None
    basis: str
    method: str


class RateRow(NamedTuple):
    """A month's rate, or one of its parts. It is None while it is pending."""

    name: str
    per_therm: Decimal | None


USAGE = UsageRow._fields


def figures_of(tx: Transaction, first: date, last: date, esco: str | None = None) -> Iterator[Figures]:
    """Give the current figures of every account, or of one ESCO's."""
    audience = audience_named(tx, esco)
    for state in days.states(tx, first, last):
        yield from filter(audience.sees, (stored.figures for stored in days.figures(tx, state.gas_day, state.gas_day)))


def day_rows(tx: Transaction, first: date, last: date) -> Iterator[Row]:
    return map(Figures._asdict, figures_of(tx, first, last))


def usage_of(tx: Transaction, first: date, last: date, esco: str | None = None) -> Iterator[UsageRow]:
    """Give the current usage of every daily-metered point, or of one ESCO's. An unknown ESCO is refused at once."""
    audience = audience_named(tx, esco)
    return (row for state in days.states(tx, first, last) for row in _usage_on(tx, state.gas_day, audience))


def _usage_on(tx: Transaction, day: date, audience: Audience) -> list[UsageRow]:
    rows = []
    for stored in days.figures(tx, day, day):
        if audience.sees(stored.figures):
            for use in audience.meters(Working.decode(days.working(tx, stored)), day):
                dt = None if use.btu is None else as_dt(use.btu)
                rows.append(UsageRow(day, use.service_point, stored.figures.account, dt, use.basis, use.method))
    return sorted(rows, key=lambda row: row.service_point)


def usage_rows(tx: Transaction, first: date, last: date, esco: str | None = None) -> Iterator[Row]:
    return map(UsageRow._asdict, usage_of(tx, first, last, esco))


def report_of(tx: Transaction, day: date, revision: int | None, esco: str | None = None) -> list[ReportRow]:
    """Give a report as it was built, or one ESCO's rows of it: that revision, or else the latest."""
    audience = audience_named(tx, esco)
    return [row for row in outbox.rows_of(dti.revision_of(tx, day, revision)) if audience.is_named(row.esco)]


def rate_rows(rates: MonthlyRates) -> Iterator[RateRow]:
    for name, rate in rates.items():
        yield RateRow(name, rate.per_therm)
        yield from (RateRow(f"{name}.{part}", value) for part, value in rate.parts.items())


def determinant_rows(rates: MonthlyRates, rules: Rules) -> Iterator[Row]:
    """Give the values that each rate was computed from: the steps on the way to its parts, then its inputs."""
    for charge in rules.charges:
        if rate := rates.get(charge.name):
            steps = [step for step in rate.working.steps if step.name not in (charge.name, *rate.parts)]
            values = [(step.name, step.value) for step in steps]
            values += [(source.name, source.value) for source in rate.working.sources]
            for name, value in values:
                yield {"charge": f"{charge.name} ({charge.leaf})", "determinant": name, "value": value}


def exception_rows(tx: Transaction, only_open: bool, kind: str | None) -> Iterator[Row]:
    """Give the questions, with those that call for a decision first."""
    rows = questions.listed(tx, [kind] if kind else [], only_open)
    confirmations = journal.entries_of_kind(tx, journal.CONFIRM)
    for row in sorted(rows, key=lambda row: row.kind not in kinds.DECISIONS):
        answer = confirmations.get(row.id)
        unanswered = "cleared" if row.cleared_at else "open"
        yield {
            "id": row.id,
            "kind": row.kind,
            "state": "confirmed" if answer else unanswered,
            "gas_day": row.gas_day,
            "account": row.account,
            "service_point": row.service_point,
            "raised_at": row.raised_at,
            "by": answer and answer.actor,
            "at": answer and answer.at,
            "reason": answer and answer.reason,
            "message": row.message,
        }


def import_rows(tx: Transaction, feed: str | None) -> Iterator[Row]:
    undoings = journal.entries_of_kind(tx, journal.UNDO)
    for file, entry in journal.imports(tx, feed):
        undo = undoings.get(file.id)
        yield {
            "id": file.id,
            "at": entry.at,
            "by": entry.actor,
            "feed": file.feed,
            "status": "undone" if undo else file.status,
            "rows": file.rows,
            "changed": file.changed,
            "file": file.origin,
            "undone_at": undo and undo.at,
            "undone_by": undo and undo.actor,
            "reason": (undo or entry).reason,
            "sha256": file.sha256,
        }


def finding_rows(tx: Transaction, feed: str | None) -> Iterator[Row]:
    for file, _ in journal.imports(tx, feed):
        for sort, messages in json.loads(file.findings).items():
            yield from ({"id": file.id, "sort": sort.removesuffix("s"), "message": message} for message in messages)

"""Each destination's copy of a DTI report, and which of them count for the deadline."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from operator import itemgetter

from gasday.errors import GasdayError
from gasday.reports.copies import lay_out, new_copy
from gasday.reports.tables import Row
from gasday.settings.destinations import REPORT, Destination
from gasday.store import outbox
from gasday.store.tables.figures import Report
from gasday.store.tables.outbox import Delivery
from gasday.store.transaction import Transaction


def revision_of(tx: Transaction, day: date, revision: int | None = None) -> Report:
    """Give one revision of a day's report, by default the latest."""
    reports = {report.revision: report for report in outbox.revisions_of(tx, day)}
    if not reports:
        raise GasdayError(f"gas day {day} has no report: it is not settled, or no CSC account has figures on it")
    if revision is not None and revision not in reports:
        numbers = ", ".join(map(str, reports))
        raise GasdayError(f"gas day {day} has no revision {revision}; the latest is {max(reports)} (it has {numbers})")
    return reports[revision or max(reports)]


def rows_for(report: Report, esco: str | None) -> list[Row]:
    """Give one ESCO's rows of a report, or with None all of them."""
    return [row._asdict() for row in outbox.rows_of(report) if esco in (None, row.esco)]


def copies(report: Report, destinations: Mapping[str, Destination]) -> Iterator[Delivery]:
    """Make a copy for each destination that takes the report. An ESCO with no rows in it gets none."""
    for name, destination in destinations.items():
        if destination.takes(REPORT, report.gas_day) and (rows := rows_for(report, destination.esco)):
            body = lay_out(destination, rows)
            yield new_copy(name, REPORT, report.gas_day, report.revision, body)


def is_in_shadow(destinations: Mapping[str, Destination], day: date) -> bool:
    """Whether the day is before the `from_day` of every destination that has a deadline."""
    whole = [destination for destination in destinations.values() if destination.has_deadline]
    return bool(whole) and not any(destination.takes(REPORT, day) for destination in whole)


def due_copies(
    tx: Transaction, destinations: Mapping[str, Destination], first: date, last: date
) -> dict[date, list[Delivery]]:
    """Give, by day, the copies that the deadline applies to."""
    found: dict[date, list[Delivery]] = {}
    for copy in outbox.deliveries(tx, first, last):
        destination = destinations.get(copy.destination)
        if destination is None:
            # It has been removed, so only what it confirmed is still of interest.
            counts = copy.confirmed_at is not None
        else:
            counts = destination.has_deadline and (copy.done_at is not None or destination.takes(REPORT, copy.gas_day))
        if counts:
            found.setdefault(copy.gas_day, []).append(copy)
    return found


def last_to_be_done(day_copies: Sequence[Delivery]) -> Delivery | None:
    """Give the copy with which every destination had had some revision, or None while one has had none."""
    without = {copy.destination for copy in day_copies}
    done = [(copy.done_at, copy) for copy in day_copies if copy.done_at]
    for _, copy in sorted(done, key=itemgetter(0)):
        without.discard(copy.destination)
        if not without:
            return copy
    return None

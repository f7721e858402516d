"""An operator's word on a day's copies: send them afresh, or stop trying."""

from collections.abc import Sequence
from datetime import date

from gasday.errors import GasdayError, UsageError, nearest
from gasday.feeds.document import encodable
from gasday.logs import log
from gasday.operations.queue_forecast import ForecastFile, make_files, queue_forecast
from gasday.operations.queue_report import queue_report
from gasday.operations.queue_usage import days_to_offer, queue_usage, skip_history
from gasday.operations.revision_numbers import catch_logbook_up, note_sending
from gasday.reports import dti, usage_file
from gasday.reports.copies import new_copy
from gasday.settings.destinations import FORECAST, REPORT, USAGE, Destination
from gasday.site import Site
from gasday.store import outbox
from gasday.store.logbook import REPORTS
from gasday.store.tables.figures import Report
from gasday.store.tables.outbox import WAIVED, Delivery
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import last_closed


def destination_named(site: Site, name: str) -> Destination:
    known = site.settings.destinations
    if name not in known:
        hint = nearest(name, known) or f"; the destinations are {', '.join(known) or 'none'}"
        raise UsageError(f"there is no destination {name!r}{hint}")
    return known[name]


def queue_again(site: Site, day: date, name: str) -> Delivery:
    """Lay the day's latest revision out afresh for a destination, and queue it in place of any copy that waits."""
    destination = destination_named(site, name)
    if not destination.takes(destination.content, day):
        raise GasdayError(f"{name} takes no gas day before its from_day, {destination.from_day}")
    catch_logbook_up(site)
    forecast = _fresh_forecast(site, day, name) if destination.content == FORECAST else None
    with site.database.write() as tx:
        skip_history(site, tx, last_closed(site.clock()))
        if name in days_to_offer(site, tx).get(day, {}):
            # New figures take a new number.
            queue_usage(site, tx, day, {name: destination})
        earlier = outbox.copies_for(tx, name, destination.content, day)
        if forecast:
            # New figures take a new number, and the same figures go again under their old one.
            last = earlier[-1]
            copy = queue_forecast(site, tx, forecast) or new_copy(name, FORECAST, day, last.revision, last.body)
        elif destination.content == REPORT:
            copy = _report_copy(site, tx, day, name)
        else:
            copy = _usage_copy(tx, day, name, destination, earlier)
        _number_after(copy, [each for each in earlier if each.revision == copy.revision])
        copy.operator = encodable(site.actor)
        copy = tx.session.merge(copy)
        outbox.supersede_earlier(tx, copy, site.clock())
    log.info("delivery.resent", gas_day=day, revision=copy.revision, destination=name, key=copy.key, by=site.actor)
    return copy


def _fresh_forecast(site: Site, day: date, name: str) -> ForecastFile:
    destination = site.settings.destinations[name]
    with site.database.read() as tx:
        if not outbox.copies_for(tx, name, FORECAST, day):
            raise GasdayError(f"{name} has had no forecast of {day}; `gasday forecast` gives any day's")
        [file] = make_files(tx, day, {name: destination})
    if not file.rows:
        raise GasdayError(f"{destination.esco} has no points on {day}")
    return file


def _report_copy(site: Site, tx: Transaction, day: date, name: str) -> Delivery:
    report, destination = dti.revision_of(tx, day), site.settings.destinations[name]
    copy = next(dti.copies(_above_all_sent(site, tx, report), {name: destination}), None)
    if copy is None:
        raise GasdayError(f"the report for {day} has no rows of {destination.esco}")
    return copy


def _above_all_sent(site: Site, tx: Transaction, report: Report) -> Report:
    """Repeat the report under a new number, for every destination, if a restore has lost a later one."""
    sent = site.logbook.highest(REPORTS, report.gas_day)
    if sent is None or sent.revision <= report.revision:
        return report
    # Nothing knows the totals of the lost revision, so no change is stated.
    rows = [row._replace(revision=sent.revision + 1, change_dt=None) for row in outbox.rows_of(report)]
    return queue_report(site, tx, rows, report.version)


def _usage_copy(
    tx: Transaction, day: date, name: str, destination: Destination, earlier: Sequence[Delivery]
) -> Delivery:
    if not earlier:
        raise GasdayError(f"{name} has had no file for {day}; its `from_day` says how far back they go")
    body = dict(usage_file.bodies(tx, day, {name: destination}))[name]
    return new_copy(name, USAGE, day, earlier[-1].revision, body)


def _number_after(copy: Delivery, same_revision: Sequence[Delivery]) -> None:
    """Number the copy after the others of its revision. The same bytes keep their file name; new ones get another."""
    if same_revision:
        copy.copy_number = same_revision[-1].copy_number + 1
        copy.filename = next((each.filename for each in same_revision if each.key == copy.key), f"{copy.key}.csv")


def waive(site: Site, day: date, name: str, reason: str) -> list[Delivery]:
    """Stop trying a destination's copies of a day, and give them."""
    destination = destination_named(site, name)
    with site.database.write() as tx:
        waived = [copy for copy in outbox.copies_for(tx, name, destination.content, day) if copy.is_open]
        if not waived:
            raise GasdayError(f"no copy of gas day {day} waits for {name}; see `gasday deliveries --to {day}`")
        for copy in waived:
            copy.dropped_at, copy.dropped_as, copy.retry_at = site.clock(), WAIVED, None
            copy.operator, copy.reason = encodable(site.actor), encodable(reason)
            note_sending(site, tx, copy)
    for copy in waived:
        log.info("delivery.waived", gas_day=day, revision=copy.revision, destination=name, by=site.actor, reason=reason)
    return waived

"""Putting a revision of the report, and each destination's copy of it, in the outbox."""

import hashlib

from gasday.reports import dti
from gasday.reports.tables import as_csv
from gasday.site import Site
from gasday.store.logbook import REPORTS
from gasday.store.tables.figures import Report
from gasday.store.transaction import Transaction
from gasday.tariff.report import REPORT_COLUMNS, ReportRow


def queue_report(site: Site, tx: Transaction, rows: list[ReportRow], version: int) -> Report:
    """Store the rows as a report of that version of their day. It is committed with the figures.

    After a restore the rows' number may have been used already. They then take the next that has not, unless they
    are the very report that went out last.
    """
    report = _build(site, rows, rows[0].revision, version)
    sent = site.logbook.highest(REPORTS, report.gas_day)
    if sent and sent.revision >= report.revision:
        report = _build(site, rows, sent.revision, version)
        if not sent.stood_for(report.sha256):
            # The figures of the revision before were lost with the ledger, so the change since then is not known.
            report = _build(site, [row._replace(change_dt=None) for row in rows], sent.revision + 1, version)
    tx.add(report)
    tx.session.add_all(dti.copies(report, site.settings.destinations))
    return report


def _build(site: Site, rows: list[ReportRow], revision: int, version: int) -> Report:
    body = as_csv(REPORT_COLUMNS, (row._replace(revision=revision)._asdict() for row in rows))
    return Report(
        gas_day=rows[0].gas_day,
        revision=revision,
        version=version,
        built_at=site.clock(),
        body=body,
        sha256=hashlib.sha256(body).hexdigest(),
    )

"""Putting a revision of the report, and each destination's copy of it, in the outbox."""

import hashlib

from gasday.reports import dti
from gasday.reports.tables import as_csv
from gasday.site import Site
from gasday.store.tables.figures import Report
from gasday.store.transaction import Transaction
from gasday.tariff.report import REPORT_COLUMNS, ReportRow


def queue_report(site: Site, tx: Transaction, rows: list[ReportRow], version: int) -> Report:
    """Store the rows as a report of that version of their day. It is committed with the figures."""
    body = as_csv(REPORT_COLUMNS, (row._asdict() for row in rows))
    report = Report(
        gas_day=rows[0].gas_day,
        revision=rows[0].revision,
        version=version,
        built_at=site.clock(),
        body=body,
        sha256=hashlib.sha256(body).hexdigest(),
    )
    tx.add(report)
    tx.session.add_all(dti.copies(report, site.settings.destinations))
    return report

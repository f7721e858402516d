"""The small feeds, which load whole or not at all."""

from datetime import date

from gasday.feeds.rows.records import records_of
from gasday.settlement.intake import identifiers, plausibility
from gasday.settlement.intake.accounts import objections
from gasday.settlement.intake.admission import Admission, Admitted
from gasday.settlement.intake.marks import days_of_accounts, days_of_records
from gasday.store import feed_rows


def admit(admission: Admission) -> Admitted:
    view, findings, feed = admission.view, admission.findings, admission.table.feed
    records = records_of(admission.table)
    if not records:
        return Admitted(0, [])
    dated = [record[feed.dated_by] for record in records] if feed.dated_by else [date.min, date.max]
    current = feed_rows.current(view, feed.name, min(dated), max(dated))
    changed = [
        record
        for record in records
        if (key := feed.key_of(record)) not in current or not feed.says_the_same(current[key], record)
    ]
    before = feed_rows.accounts(view)
    feed_rows.add(view.tx, feed.name, view.as_of, changed)
    lines = {record["account"]: record["line"] for record in reversed(changed) if "account" in record}
    if feed.name == "accounts":
        after = feed_rows.accounts(view)
        for name, cause in objections(view, before, after):
            findings.fault(lines[name], cause, "account", name)
        identifiers.warn_of_new_accounts(lines, before, findings)
        return Admitted(len(changed), days_of_accounts(view.tx, before, after))
    identifiers.warn_of_unknown_accounts(lines, before, findings)
    plausibility.check(view, feed.name, changed, findings)
    return Admitted(len(changed), days_of_records(view, feed, changed))

"""The small feeds, which load whole or not at all."""

from gasday.feeds.rows.keyed import keyed_rows
from gasday.settlement.intake import identifiers, plausibility
from gasday.settlement.intake.accounts import objections
from gasday.settlement.intake.admission import Admission, Admitted
from gasday.settlement.intake.marks import days_of_accounts, days_of_keys
from gasday.store import keyed
from gasday.tariff.words import Account

# Where a feed's key names an account.
_ACCOUNT_AT = {"nominations": 1, "allocations": 1, "storage": 0}


def admit(admission: Admission) -> Admitted:
    view, feed, table, findings, _ = admission
    rows = keyed_rows(feed, table)
    if not rows:
        return Admitted(0, [])
    current = keyed.current(view, feed, (min(row.key[0] for row in rows), max(row.key[0] for row in rows)))
    changed = [row for row in rows if row.key not in current or current[row.key].values != row.values]
    before = keyed.accounts(view)
    keyed.add(view.tx, feed, view.as_of, changed)
    if feed == "accounts":
        lines = {row.key[0]: row.line for row in changed}
        after = before | {row.key[0]: Account(*row.key, *row.values) for row in changed}
        for name, cause in objections(view, before, after):
            findings.fault(lines[name], cause, "account", name)
        identifiers.warn_of_new_accounts(lines, before, findings)
        return Admitted(len(changed), days_of_accounts(view.tx, before, after))
    if feed in _ACCOUNT_AT:
        named = {row.key[_ACCOUNT_AT[feed]]: row.line for row in reversed(changed)}
        identifiers.warn_of_unknown_accounts(named, before, findings)
    plausibility.check(view, feed, changed, findings)
    return Admitted(len(changed), days_of_keys(view, feed, [row.key for row in changed]))

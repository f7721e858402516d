"""What may change about an account, and which days a change bears on."""

from collections.abc import Iterator, Mapping
from datetime import date

from gasday.settlement.intake import identifiers
from gasday.settlement.intake.admission import Admission
from gasday.store import days, feed_rows, points
from gasday.store.journal import Range, View
from gasday.store.transaction import Transaction
from gasday.tariff.accounts import AccountBook, AccountRow
from gasday.tariff.calendar import DAY
from gasday.tariff.points import PointRow
from gasday.tariff.words import CSC_SMALL


def check_import(admission: Admission, lines: Mapping[str, int]) -> list[Range]:
    """Fault the stored rows that cannot stand, and give the days that the import bears on."""
    if admission.is_replay:
        # A repair is judged as a whole, once all of its replays are done.
        return []
    view = admission.view
    before, after = feed_rows.account_book(View(view.tx, view.as_of - 1)), feed_rows.account_book(view)
    for name, cause in faults_of_change(view, before, after):
        admission.findings.fault(lines[name], cause, "account", name)
    identifiers.warn_of_new_accounts(lines, before.rows, admission.findings)
    for name in lines:
        _warn_if_outranked(admission, after.rows[name])
    return days_changed(view.tx, before, after)


def _warn_if_outranked(admission: Admission, rows: list[AccountRow]) -> None:
    """Warn of a new undated row that says something other than the stored, dated one which governs new reports."""
    first, last, entry = rows[0], rows[-1], admission.view.as_of
    is_outranked = not first.is_dated and first.import_id == entry and last.import_id != entry
    if is_outranked and (first.esco, first.dti_contract, first.to_day) != (last.esco, last.dti_contract, last.to_day):
        cause = f"it has no from_day, so the row from {last.from_day} outranks it; date it, or withdraw that row"
        admission.findings.warn(first.line, cause, "account", first.account)


def _content(rows: list[AccountRow]) -> list[AccountRow]:
    return [row._replace(import_id=0, line=0) for row in rows]


def _changed(before: AccountBook, after: AccountBook) -> list[str]:
    names = before.rows.keys() | after.rows.keys()
    return sorted(name for name in names if _content(before.rows.get(name, [])) != _content(after.rows.get(name, [])))


def faults_of_change(view: View, before: AccountBook, after: AccountBook) -> Iterator[tuple[str, str]]:
    """Give each account that cannot go from one state to the other, and why."""
    for name in _changed(before, after):
        if cause := _fault(view, name, before.rows.get(name), after.rows.get(name)) or _twin(name, after):
            yield name, cause


def _fault(view: View, name: str, old: list[AccountRow] | None, new: list[AccountRow] | None) -> str | None:
    if new and len(services := sorted({row.service for row in new})) > 1:
        return f"its rows give it both {' and '.join(services)}, and an account keeps one service; open a new account"
    if not old:
        return None
    was = old[0]
    if days.has_figures_or_lines(view.tx, name):
        if not new or new[0].service != was.service:
            return f"it has settled days, so it stays a {was.service} account; end it with to_day, and open a new one"
        if not was.is_dated and not new[0].is_dated and new[0].esco != was.esco:
            return f"it has settled days as {was.esco}'s; to change its ESCO, give the row a from_day"
    elif not new and _points_in(view, name):
        return "service points still name it; undo their import first"
    elif new and new[0].service == CSC_SMALL and was.service != CSC_SMALL:
        unfit = [row.service_point for row in _points_in(view, name) if None in (row.base_therms, row.heat_therms)]
        return f"csc_small needs base_therms and heat_therms, which its point {unfit[0]} lacks" if unfit else None
    return None


def _points_in(view: View, account: str) -> list[PointRow]:
    return [row for rows in points.timelines_in(view, [account]).values() for row in rows if row.account == account]


def _twin(name: str, book: AccountBook) -> str | None:
    """Say if, on any day, the account's ESCO would have another open account in the same service."""
    for day in sorted({row.from_day for rows in book.rows.values() for row in rows}):
        rows = (book.row_on(account, day) for account in book.rows)
        open_then = {row.account: row for row in rows if row.from_day <= day and not row.has_ended(day)}
        ours = open_then.pop(name, None)
        for other in open_then.values():
            if ours and (other.esco, other.service) == (ours.esco, ours.service):
                return f"{ours.esco} also has {other.account} in {ours.service}, and may have only one account there"
    return None


def days_changed(tx: Transaction, before: AccountBook, after: AccountBook) -> list[Range]:
    """Give the days whose figures or report a change of accounts may bear on."""
    changed = _changed(before, after)
    firsts = [_first_difference(name, before, after) for name in changed if name in before.rows and name in after.rows]
    firsts.append(feed_rows.first_nominated_day(tx, before.rows.keys() ^ after.rows.keys()))
    first = min(filter(None, firsts), default=None)
    return [Range(first, date.max)] if first else []


def _first_difference(name: str, before: AccountBook, after: AccountBook) -> date | None:
    """Find the first day on which the account differs. An undated contract applies only to reports not yet built."""

    def state(book: AccountBook, day: date) -> tuple[object, ...]:
        row = book.row_on(name, day)
        dated_contract = (row.from_day, row.dti_contract) if row.is_dated else None
        return row.esco, row.service, row.has_ended(day), dated_contract

    rows = before.rows[name] + after.rows[name]
    ends = {row.to_day + DAY for row in rows if row.to_day and row.to_day < date.max}
    turning_days = sorted({date.min, *ends, *(row.from_day for row in rows)})
    return next((day for day in turning_days if state(before, day) != state(after, day)), None)

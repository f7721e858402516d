"""Recomputing what is stored from the stored inputs. Each check gives the faults that it finds."""

import hashlib
from collections.abc import Iterator
from datetime import date

from gasday.settlement.cohorts import CohortChanges
from gasday.settlement.day import work_out
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import unbilled
from gasday.settlement.month.month_working import MonthWorking, reckon, stored_reckonings
from gasday.settlement.month.reconcile import reconcile
from gasday.settlement.versions import digest
from gasday.store import blobs, days, journal, months, points
from gasday.store.journal import View
from gasday.store.tables.work import DayState
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import Month


def file_faults(tx: Transaction, what: str, chunks: bytes, sha256: str) -> Iterator[str]:
    whole = hashlib.sha256()
    try:
        for piece in blobs.fetch(tx, chunks):
            whole.update(piece)
    except blobs.DamagedError as error:
        yield f"{what}: {error}"
    else:
        yield from [f"{what}: its bytes do not match their SHA-256"] * (whole.hexdigest() != sha256)


def import_faults(tx: Transaction) -> Iterator[str]:
    for row, _ in journal.imports(tx):
        yield from file_faults(tx, f"import {row.id}", row.chunks, row.sha256)


def cohort_faults(view: View) -> Iterator[str]:
    """The days and the rates take the points' sums on trust, so they are added up afresh here."""
    afresh = CohortChanges()
    for names in points.names(view.tx):
        for rows in points.timelines(view, names).values():
            afresh.replace([], rows)
    stored, wanted = points.cohort_changes(view), afresh.sums
    for cohort, day in sorted(key for key in stored.keys() | wanted.keys() if stored.get(key) != wanted.get(key)):
        yield f"the sums of {cohort.account}'s points from {date.fromordinal(day)} do not match its points"


def day_faults(current: Inputs, state: DayState) -> Iterator[str]:
    """A day that is owed another look, or waits for approval, is checked against the inputs that it was made from."""
    tx, day = current.tx, state.gas_day
    versions = days.versions(tx, day)
    if [version.version for version in versions] != list(range(1, state.version + 1)):
        yield f"{day}: versions are missing"
        return
    inputs = Inputs(View(tx, state.as_of)) if state.owed or state.waiting else current
    wanted = work_out(inputs, day).figures
    stored = {each.figures.account: each for each in days.figures(tx, day, day)}
    for name in sorted(stored.keys() | wanted.keys()):
        if name not in stored or name not in wanted:
            yield f"{day}, {name}: {'its figures are missing' if name in wanted else 'it should have no figures'}"
            continue
        # The words of `lacks` may change between releases, and are no figure.
        for field, have, want in list(zip(wanted[name]._fields, stored[name].figures, wanted[name], strict=True))[:-1]:
            if have != want:
                yield f"{day}, {name}: {field} is stored as {have}, but its inputs give {want}"
        if digest(days.working(tx, stored[name])) != stored[name].working_digest:
            yield f"{day}, {name}: its working does not match its digest"


def month_faults(tx: Transaction, flow_month: Month) -> Iterator[str]:
    """The month as it closed, and again at each later close that reckoned it."""
    reckonings, billed = stored_reckonings(tx, flow_month), months.billed_for(tx, flow_month)
    if flow_month not in reckonings or {line.month for line in billed} - reckonings.keys():
        yield f"{flow_month}: a reckoning is missing"
    last: MonthWorking | None = None
    for month, stored in reckonings.items():
        basis = stored.reconciliation.basis
        is_reused = last and last.reconciliation.basis == basis
        reconciliation = last.reconciliation if last and is_reused else reconcile(tx, basis, flow_month, None)
        inputs, frozen = Inputs(View(tx, stored.as_of)), last.frozen if last else {}
        last = reckon(inputs, flow_month, stored.versions, reconciliation, frozen)
        for account, item in unbilled(last, [line for line in billed if line.month <= month]):
            out_by = f"{item.quantity} {item.unit} and ${item.amount}"
            yield f"{flow_month}, {account}, {item.item}: as billed through {month}, it is out by {out_by}"

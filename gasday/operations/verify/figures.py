"""Recomputing what is stored from the stored inputs. Each check gives the faults that it finds."""

import hashlib
from collections.abc import Iterator
from datetime import date

from gasday.settlement.cohorts import CohortChanges
from gasday.settlement.day import work_out
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.frozen import frozen_rates
from gasday.settlement.month.month_working import MonthWorking, stored_workings, work_out_month
from gasday.settlement.month.reconcile import reconcile
from gasday.settlement.working import Working, digest
from gasday.store import blobs, days, journal, months, points
from gasday.store.journal import View
from gasday.store.tables.work import DayState
from gasday.store.transaction import Transaction
from gasday.tariff.billing import unbilled
from gasday.tariff.calendar import Month
from gasday.tariff.figures import Figures


def file_faults(tx: Transaction, what: str, chunks: bytes, sha256: str) -> Iterator[str]:
    whole = hashlib.sha256()
    try:
        for piece in blobs.fetch(tx, chunks):
            whole.update(piece)
    except blobs.DamagedError as error:
        yield f"{what}: {error}"
    else:
        if whole.hexdigest() != sha256:
            yield f"{what}: its bytes do not match their SHA-256"


def import_faults(tx: Transaction) -> Iterator[str]:
    for row, _ in journal.imports(tx):
        yield from file_faults(tx, f"import {row.id}", row.chunks, row.sha256)


def cohort_faults(view: View) -> Iterator[str]:
    """Add the points up afresh, since the days and the rates take their sums on trust."""
    afresh = CohortChanges()
    for names in points.names(view.tx):
        for rows in points.timelines(view, names).values():
            afresh.replace([], rows)
    stored, wanted = points.cohort_changes(view), afresh.sums
    for cohort, day in sorted(key for key in stored.keys() | wanted.keys() if stored.get(key) != wanted.get(key)):
        yield f"the sums of {cohort.account}'s points from {date.fromordinal(day)} do not match its points"


def day_faults(current: Inputs, state: DayState) -> Iterator[str]:
    """Work a day out again, under the edition of the rules that it was settled by.

    A day that is owed, or waits for approval, is checked against the inputs that it was made from.
    """
    tx, day = current.tx, state.gas_day
    if [each.version for each in days.versions(tx, day)] != list(range(1, state.version + 1)):
        yield f"{day}: versions are missing"
        return
    stored = {each.figures.account: each for each in days.figures(tx, day, day)}
    workings = {name: days.working(tx, each) for name, each in stored.items()}
    # Any of the day's workings will do, and the shortest is the quickest to decode.
    edition = Working.decode(min(workings.values(), key=len)).edition if workings else current.edition
    inputs = current
    if state.owed or state.waiting:
        inputs = Inputs(View(tx, state.as_of), edition)
    elif current.rules_on(day).edition != edition:
        inputs = Inputs(current.view, edition)
    wanted = work_out(inputs, day).figures
    for name in sorted(stored.keys() | wanted.keys()):
        if name not in stored or name not in wanted:
            yield f"{day}, {name}: {'its figures are missing' if name in wanted else 'it should have no figures'}"
            continue
        yield from (f"{day}, {name}: {fault}" for fault in _differences(stored[name].figures, wanted[name]))
        if digest(workings[name]) != stored[name].working_digest:
            yield f"{day}, {name}: its working does not match its digest"


def _differences(stored: Figures, wanted: Figures) -> Iterator[str]:
    for field, have, want in zip(Figures._fields, stored, wanted, strict=True):
        # The words of `lacks` may change between releases, and are no figure.
        if have != want and field != "lacks":
            yield f"{field} is stored as {have}, but its inputs give {want}"


def month_faults(tx: Transaction, flow_month: Month) -> Iterator[str]:
    """Work a month out again as it closed, and as at each later close that billed a change to it."""
    workings, billed = stored_workings(tx, flow_month), months.billed_for(tx, flow_month)
    if flow_month not in workings or {line.month for line in billed} - workings.keys():
        yield f"{flow_month}: its working is missing"
    last: MonthWorking | None = None
    for month, stored in workings.items():
        footing = stored.reconciliation.footing
        if last and last.reconciliation.footing == footing:
            reconciliation = last.reconciliation
        else:
            reconciliation = reconcile(tx, footing, flow_month, None)
        inputs = Inputs(View(tx, stored.as_of), stored.edition)
        last = work_out_month(
            inputs, flow_month, stored.versions, reconciliation, frozen_rates(inputs, flow_month, last)
        )
        for account, item in unbilled(last.items, [line for line in billed if line.month <= month]):
            out_by = f"{item.quantity} {item.unit} and ${item.amount}"
            yield f"{flow_month}, {account}, {item.item}: as billed through {month}, it is out by {out_by}"

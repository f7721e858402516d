"""The answer to a dispute about one account's gas day."""

from datetime import date
from decimal import Decimal

from gasday.errors import GasdayError
from gasday.reports.day_changes import MOST_SHOWN, Change, changed_figures, changed_inputs, working_of
from gasday.reports.explain.explanation import Explanation
from gasday.reports.tables import Row
from gasday.settlement.working import PointUsage, Working
from gasday.store import days, journal, outbox, points
from gasday.store.days import StoredFigures
from gasday.store.journal import View
from gasday.store.tables.journal import Entry
from gasday.store.transaction import Transaction
from gasday.tariff import rulebook
from gasday.tariff.points import quantity, row_on
from gasday.tariff.units import as_dt
from gasday.tariff.words import CSC_SMALL
from gasday.wording import eastern


def explain_day(
    out: Explanation, tx: Transaction, day: date, account: str, version: int | None, all_points: bool
) -> None:
    """Explain that version of the account's day, or else the latest."""
    audience, state = out.audience, days.state(tx, day)
    if not audience.owns(account, day):
        raise GasdayError(f"{account} is not {audience.esco}'s account on {day}")
    if state is None:
        raise GasdayError(f"gas day {day} is not settled; `gasday status` says what it waits for")
    if version and version > state.version:
        raise GasdayError(f"gas day {day} has no version {version}; the latest is {state.version}")
    history = [stored for stored in days.history(tx, day, account) if stored.version <= (version or state.version)]
    if not history:
        raise GasdayError(f"{account} has no figures on {day}: it had neither a point nor a nomination")
    shown, figures = history[-1], history[-1].figures
    if not audience.sees(figures):
        raise GasdayError(f"version {shown.version} of {day} was not settled with {account} as {audience.esco}'s")
    out.heading(f"{account} ({figures.esco}, {figures.service}), gas day {day}, version {shown.version}")
    if state.waiting and audience.is_company:
        out.say("A change waits for approval: see `gasday exceptions`.")
    elif state.owed or state.waiting:
        out.say("Inputs have changed since, and the day has yet to be settled again.")
    if figures.basis is None:
        out.say("It no longer has figures: it has neither a point nor a nomination on this day.")
    else:
        _calculation(out, shown, working_of(tx, shown))
        if all_points:
            as_of = next(each.as_of for each in days.versions(tx, day) if each.version == shown.version)
            _points(out, View(tx, as_of), day, account)
        elif figures.service == CSC_SMALL:
            out.say("The sums are over the account's points; --points lists each.")
    _versions(out, tx, [stored for stored in history if audience.sees(stored.figures)])
    _reports(out, tx, day, account)


def _calculation(out: Explanation, stored: StoredFigures, working: Working) -> None:
    figures = stored.figures
    out.say(f"basis: {figures.basis}", *working.notes)
    if figures.lacks:
        out.say(f"{'the cashout is pending' if figures.pending else 'held'} for want of {figures.lacks}")
    if working.steps:
        out.heading("Formulas")
        out.steps(working.steps, rulebook.rules_on(figures.gas_day, working.edition))
    if figures.cashout_option:
        out.say(f"Option {figures.cashout_option} is the lesser. A negative amount is a credit to the ESCO.")
    out.heading("Rates, prices and nominations")
    out.sources(working.sources)
    if working.points:
        out.heading("Daily meters")
        meters = out.audience.meters(working, figures.gas_day)
        out.table([_meter(out, use) for use in meters])
        if len(meters) < len(working.points):
            out.say("The sum also counts points that have since proved not to be this ESCO's on this day.")


def _meter(out: Explanation, use: PointUsage) -> Row:
    return {
        "service_point": use.service_point,
        "usage_dt": None if use.btu is None else as_dt(use.btu),
        "basis": use.basis,
        "read": use.stated,
        "method": use.method,
        "from": out.places(use.reads),
    }


def _points(out: Explanation, view: View, day: date, account: str) -> None:
    def therms(units: int | None) -> Decimal | None:
        return None if units is None else quantity(units)

    in_force = (row_on(rows, day.toordinal()) for rows in points.timelines_in(view, [account]).values())
    listed = [row for row in in_force if row and row.account == account]
    if not out.audience.is_company:
        now = points.timelines_in(View(view.tx), [account])
        listed = [row for row in listed if out.audience.owns_point(now.get(row.service_point, ()), day)]
    out.heading("Service points")
    out.table(
        [
            {
                "service_point": row.service_point,
                "class": row.service_class,
                "base_therms": therms(row.base_therms),
                "heat_therms": therms(row.heat_therms),
                "from": out.place(row.import_id, row.line),
            }
            for row in listed
        ]
    )


def _versions(out: Explanation, tx: Transaction, history: list[StoredFigures]) -> None:
    """Add each version, with what changed in it and, for the Company, the entries that led to it."""
    day = history[0].figures.gas_day
    versions = {each.version: each for each in days.versions(tx, day)}
    out.heading("Versions")
    for before, stored in zip([None, *history], history, strict=False):
        out.say(f"version {stored.version}, settled {eastern(versions[stored.version].settled_at)}")
        if before is None:
            continue
        inputs = changed_inputs(tx, before, stored, out.audience)
        changes = [_change(each) for each in (*changed_figures(before.figures, stored.figures), *inputs[:MOST_SHOWN])]
        if len(inputs) > MOST_SHOWN:
            changes.append(f"and {len(inputs) - MOST_SHOWN} more inputs")
        if out.audience.is_company:
            after, through = versions[stored.version - 1].as_of, versions[stored.version].as_of
            changes += [f"after {_entry(tx, entry)}" for entry in journal.entries_between(tx, after, through, day)]
        out.say(*(f"    {line}" for line in changes))


def _change(change: Change) -> str:
    return f"{change.name}: {change.was or '(none)'} -> {change.now or '(none)'}"


def _entry(tx: Transaction, entry: Entry) -> str:
    if entry.kind == journal.CONFIRM:
        what = f"the confirmation of exception {entry.target}"
    elif entry.kind == journal.UNDO and entry.target:
        what = f"the undo of import {entry.target}, {journal.origin_of(tx, entry.target)}"
    else:
        what = f"{entry.kind} {entry.id}, {journal.origin_of(tx, entry.id)}"
    said = f"{what}, by {entry.actor} at {eastern(entry.at)}"
    return f"{said}: {entry.reason}" if entry.reason else said


def _reports(out: Explanation, tx: Transaction, day: date, account: str) -> None:
    rows = [
        {
            "revision": report.revision,
            "built": eastern(report.built_at),
            "reported_csc_dt": row.reported_csc_dt,
            "change_dt": row.change_dt,
            "basis": row.basis,
        }
        for report in outbox.revisions_of(tx, day)
        for row in outbox.rows_of(report)
        if row.account == account and out.audience.is_named(row.esco)
    ]
    if rows:
        out.heading("Reported to DTI")
        out.table(rows)

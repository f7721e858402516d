"""The answer to a dispute about one account's gas day."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from gasday.errors import GasdayError
from gasday.reports.explain.explanation import Explanation
from gasday.reports.tables import Row, text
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

_MOST_CHANGES = 20


def explain_day(tx: Transaction, day: date, account: str, version: int | None, all_points: bool) -> list[str]:
    """Explain that version of the account's day, or else the latest."""
    state = days.state(tx, day)
    if state is None:
        raise GasdayError(f"gas day {day} is not settled; `gasday run` settles it once it has closed")
    if version and version > state.version:
        raise GasdayError(f"gas day {day} has no version {version}; the latest is {state.version}")
    history = [stored for stored in days.history(tx, day, account) if stored.version <= (version or state.version)]
    if not history:
        raise GasdayError(f"{account} has no figures on {day}: it had neither a point nor a nomination")
    out, shown = Explanation(tx), history[-1]
    figures = shown.figures
    out.heading(f"{account} ({figures.esco}, {figures.service}), gas day {day}, version {shown.version}")
    if state.waiting:
        out.say("A change waits for approval: see `gasday exceptions`.")
    elif state.owed:
        out.say("Inputs have changed since, and the day has yet to be settled again.")
    if figures.basis is None:
        out.say("It no longer has figures: it has neither a point nor a nomination on this day.")
    else:
        _calculation(out, shown, _working(tx, shown))
        if all_points:
            as_of = next(each.as_of for each in days.versions(tx, day) if each.version == shown.version)
            _points(out, View(tx, as_of), day, account)
        elif figures.service == CSC_SMALL:
            out.say("The sums are over the account's points; --points lists each, with its file and line.")
    _versions(out, tx, history)
    _reports(out, tx, day, account)
    return out.lines


def _working(tx: Transaction, stored: StoredFigures) -> Working:
    return Working.decode(days.working(tx, stored)) if stored.figures.basis else Working()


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
        out.table([_meter(out, use) for use in working.points])


def _meter(out: Explanation, use: PointUsage) -> Row:
    return {
        "service_point": use.service_point,
        "usage_dt": None if use.btu is None else as_dt(use.btu),
        "basis": use.basis,
        "read": use.stated,
        "method": use.method,
        "from": "; ".join(out.place(lines.import_id, lines.first, lines.last) for lines in use.reads),
    }


def _points(out: Explanation, view: View, day: date, account: str) -> None:
    def therms(units: int | None) -> Decimal | None:
        return None if units is None else quantity(units)

    in_force = (row_on(rows, day.toordinal()) for rows in points.timelines_in(view, [account]).values())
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
            for row in in_force
            if row and row.account == account
        ]
    )


def _versions(out: Explanation, tx: Transaction, history: list[StoredFigures]) -> None:
    """Add each version, with what changed in it and the entries that led to it."""
    day = history[0].figures.gas_day
    versions = {each.version: each for each in days.versions(tx, day)}
    out.heading("Versions")
    for before, stored in zip([None, *history], history, strict=False):
        out.say(f"version {stored.version}, settled {eastern(versions[stored.version].settled_at)}")
        if before is None:
            continue
        inputs = list(_changed_inputs(_working(tx, before), _working(tx, stored)))
        changes = [*_changed_figures(before, stored), *inputs[:_MOST_CHANGES]]
        if len(inputs) > _MOST_CHANGES:
            changes.append(f"and {len(inputs) - _MOST_CHANGES} more inputs")
        entries = journal.entries_between(tx, versions[stored.version - 1].as_of, versions[stored.version].as_of, day)
        changes += [f"after {_entry(tx, entry)}" for entry in entries]
        out.say(*(f"    {line}" for line in changes))


def _change(name: str, old: str | None, new: str | None) -> str:
    return f"{name}: {old or '(none)'} -> {new or '(none)'}"


def _changed_figures(before: StoredFigures, after: StoredFigures) -> Iterator[str]:
    old, new = before.figures._asdict(), after.figures._asdict()
    for name in old:
        if old[name] != new[name]:
            yield _change(name, text(old[name], name), text(new[name], name))


def _changed_inputs(before: Working, after: Working) -> Iterator[str]:
    def values(working: Working) -> dict[str, str]:
        reads = {f"point {use.service_point}": f"{use.stated} {use.method}".strip() for use in working.points}
        return {source.name: source.value for source in working.sources} | reads

    old, new = values(before), values(after)
    for name in sorted(old.keys() | new.keys()):
        if old.get(name) != new.get(name):
            yield _change(name, old.get(name), new.get(name))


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
        for report in outbox.reports(tx, day, day)
        for row in outbox.rows_of(report)
        if row.account == account
    ]
    if rows:
        out.heading("Reported to DTI")
        out.table(rows)

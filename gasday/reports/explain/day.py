"""The answer to a dispute about one account's gas day."""

from collections.abc import Iterator
from datetime import date

from gasday.errors import GasdayError
from gasday.reports.explain.explanation import Explanation
from gasday.reports.listings import DAYS
from gasday.reports.tables import text
from gasday.settlement.working import Working
from gasday.store import days, journal, outbox, points
from gasday.store.days import Stored
from gasday.store.journal import View
from gasday.store.tables.journal import Entry
from gasday.store.transaction import Transaction
from gasday.tariff.points import quantity, row_on
from gasday.tariff.units import as_dt
from gasday.tariff.words import CSC_SMALL
from gasday.wording import eastern

_FIGURES = DAYS[4:]
_MOST_CHANGES = 20


def explain_day(tx: Transaction, day: date, account: str, version: int | None, all_points: bool) -> list[str]:
    state = days.state(tx, day)
    history = [stored for stored in days.history(tx, day, account) if stored.version <= (version or stored.version)]
    if state is None:
        raise GasdayError(f"gas day {day} is not settled; `gasday run` settles it once it has closed")
    if version and version > state.version:
        raise GasdayError(f"gas day {day} has no version {version}; the latest is {state.version}")
    if not history:
        raise GasdayError(f"{account} has no figures on {day}: it had neither a point nor a nomination")
    out, shown = Explanation(tx), history[-1]
    figures, as_of = shown.figures, {each.version: each.as_of for each in days.versions(tx, day)}
    out.heading(f"{account} ({figures.esco}, {figures.service}), gas day {day}, version {shown.version}")
    if state.owed or state.waiting:
        out.say(
            "A change waits for approval: see `gasday exceptions`."
            if state.waiting
            else "Inputs have changed since: run `gasday run`."
        )
    if figures.basis is None:
        out.say("It no longer has figures: it has neither a point nor a nomination on this day.")
    else:
        _current(out, shown, _working(tx, shown))
        if all_points:
            _point_rows(out, View(tx, as_of[shown.version]), day, account)
        elif figures.service == CSC_SMALL:
            out.say("The sums are over the account's points; --points lists each, with its file and line.")
    _versions(out, tx, history)
    _reports(out, tx, day, account)
    return out.lines


def _working(tx: Transaction, stored: Stored) -> Working:
    return Working.decode(days.working(tx, stored)) if stored.figures.basis else Working()


def _current(out: Explanation, stored: Stored, working: Working) -> None:
    figures = stored.figures
    out.say(f"basis: {figures.basis}", *working.notes)
    if figures.lacks:
        out.say(f"{'the cashout is pending' if figures.pending else 'held'} for want of {figures.lacks}")
    if working.steps:
        out.heading("Formulas")
        out.steps(working.steps)
    if figures.cashout_option:
        out.say(f"Option {figures.cashout_option} is the lesser. A negative amount is a credit to the ESCO.")
    out.heading("Rates, prices and nominations")
    out.sources(working.sources)
    if working.points:
        out.heading("Daily meters")
        rows = [
            (name, None if btu is None else as_dt(btu), basis, stated, method, "; ".join(out.place(*r) for r in reads))
            for name, btu, basis, stated, method, reads in working.points
        ]
        out.table(("service_point", "usage_dt", "basis", "read", "method", "from"), rows)


def _point_rows(out: Explanation, view: View, day: date, account: str) -> None:
    held = (row_on(rows, day.toordinal()) for rows in points.timelines_in(view, [account]).values())
    rows = [
        (
            row.service_point,
            row.service_class,
            *(None if value is None else quantity(value) for value in (row.base_therms, row.heat_therms)),
            out.place(row.import_id, row.line),
        )
        for row in held
        if row and row.account == account
    ]
    out.heading("Service points")
    out.table(("service_point", "class", "base_therms", "heat_therms", "from"), rows)


def _versions(out: Explanation, tx: Transaction, history: list[Stored]) -> None:
    day = history[0].figures.gas_day
    versions = {each.version: each for each in days.versions(tx, day)}
    out.heading("Versions")
    for before, stored in zip([None, *history], history, strict=False):
        out.say(f"version {stored.version}, settled {eastern(versions[stored.version].settled_at)}")
        if before is None:
            continue
        old, new = before.figures._asdict(), stored.figures._asdict()
        changes = [
            _change(name, text(old[name], name), text(new[name], name)) for name in _FIGURES if old[name] != new[name]
        ]
        inputs = list(_changed_inputs(_working(tx, before), _working(tx, stored)))
        changes += inputs[:_MOST_CHANGES] + [f"and {len(inputs) - _MOST_CHANGES} more inputs"] * (
            len(inputs) > _MOST_CHANGES
        )
        entries = journal.entries_between(tx, versions[stored.version - 1].as_of, versions[stored.version].as_of, day)
        out.say(*(f"    {line}" for line in changes + [f"after {_entry(tx, entry)}" for entry in entries]))


def _change(name: str, old: str | None, new: str | None) -> str:
    return f"{name}: {old or '(none)'} -> {new or '(none)'}"


def _changed_inputs(before: Working, after: Working) -> Iterator[str]:
    old, new = (
        {source.name: source.value for source in working.sources}
        | {f"point {use.service_point}": f"{use.stated} {use.method}".strip() for use in working.points}
        for working in (before, after)
    )
    for name in sorted(old.keys() | new.keys()):
        if old.get(name) != new.get(name):
            yield _change(name, old.get(name), new.get(name))


def _entry(tx: Transaction, entry: Entry) -> str:
    who = f"by {entry.actor} at {eastern(entry.at)}" + f": {entry.reason}" * bool(entry.reason)
    if entry.kind == journal.CONFIRM:
        return f"the confirmation of exception {entry.target}, {who}"
    number = entry.target or entry.id
    what = "the undo of import" if entry.kind == journal.UNDO else "import"
    return f"{what} {number}, {journal.origins(tx, [number])[number]}, {who}"


def _reports(out: Explanation, tx: Transaction, day: date, account: str) -> None:
    rows = [
        (report.revision, eastern(report.built_at), row.reported_csc_dt, row.change_dt, row.basis)
        for report in outbox.reports(tx, day, day)
        for row in outbox.rows_of(report)
        if row.account == account
    ]
    if rows:
        out.heading("Reported to DTI")
        out.table(("revision", "built", "reported_csc_dt", "change_dt", "basis"), rows)

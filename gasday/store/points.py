"""Service points, and their cohorts' sums. The SQL is raw for speed."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import astuple, fields
from datetime import date
from itertools import repeat
from operator import is_not, itemgetter

from gasday.store import row_sets
from gasday.store.journal import View
from gasday.store.row_sets import SERVICE_POINTS, Scope
from gasday.store.transaction import Transaction
from gasday.tariff.points import Cohort, PointRow, Sums

BATCH = 20_000
Timelines = dict[str, list[PointRow]]
"""Each point's current rows, in order of `from_day`."""
_COLUMNS = ", ".join(PointRow._fields)
_SUMS = tuple(field.name for field in fields(Sums))
_SPLIT = 10**9


def _timelines(view: View, which: str, values: object) -> Timelines:
    sql = f"SELECT {_COLUMNS} FROM service_points WHERE service_point IN {which} AND {view.counts(SERVICE_POINTS)}"
    rows = view.tx.rows(f"{sql} ORDER BY service_point, from_day, import_id", values)
    found: Timelines = {}
    for row in map(tuple.__new__, repeat(PointRow), rows):
        if (earlier := found.get(row.service_point)) is None:
            found[row.service_point] = [row]
        elif earlier[-1].from_day == row.from_day:
            earlier[-1] = row
        else:
            earlier.append(row)
    return found


def timelines(view: View, names: Collection[str]) -> Timelines:
    return _timelines(view, "?", names)


def timelines_in(view: View, accounts: Collection[str]) -> Timelines:
    """Give the rows of every point that has ever been in one of the accounts."""
    return _timelines(view, "(SELECT service_point FROM service_points WHERE account IN ?)", accounts)


def known(view: View, names: Collection[str]) -> set[str]:
    sql = f"SELECT service_point FROM service_points WHERE service_point IN ? AND {view.counts(SERVICE_POINTS)}"
    return set(view.tx.point_names(sql, names))


def padded_widths(view: View) -> set[int]:
    """Give the lengths of some identifiers that start with a zero."""
    padded = f"service_point >= '0' AND service_point < '1' AND {view.counts(SERVICE_POINTS)}"
    return {
        len(name) for (name,) in view.tx.rows(f"SELECT service_point FROM service_points WHERE {padded} LIMIT 1000")
    }


def names(tx: Transaction, at_a_time: int = BATCH) -> Iterator[list[str]]:
    """Name every point that has ever been stored, a batch at a time."""
    sql = f"SELECT service_point FROM service_points WHERE service_point > ? ORDER BY 1 LIMIT {at_a_time:d}"
    batch = [""]
    while batch := tx.point_names(sql, max(batch)):
        # Far quicker than DISTINCT.
        yield list(dict.fromkeys(batch))


def changed_since(tx: Transaction, entry_id: int) -> list[str]:
    """Name the points of which a later entry has stored a row."""
    return tx.point_names("SELECT service_point FROM service_points WHERE import_id > ?", entry_id)


def within(view: View, scope: Scope) -> list[PointRow]:
    """Give the rows of the scope's points, replaced ones too, in the order of their imports."""
    return [PointRow(*row) for row in row_sets.select(view, SERVICE_POINTS, _COLUMNS, scope.points)]


def add(tx: Transaction, rows: Sequence[PointRow]) -> None:
    def is_ever_filled(at: int) -> bool:
        return any(map(is_not, map(itemgetter(at), rows), repeat(None)))

    # SQLite's driver binds None slowly, so columns that are blank throughout are left out.
    filled = list(filter(is_ever_filled, range(len(PointRow._fields))))
    if rows:
        tx.insert("service_points", [PointRow._fields[at] for at in filled], map(itemgetter(*filled), rows))


def add_cohort_changes(tx: Transaction, entry_id: int, changes: Mapping[tuple[Cohort, int], Sums]) -> None:
    rows = [
        (account, service_class, int(large), group, int(converted), day, entry_id, *astuple(sums))
        for ((account, service_class, large, group, converted), day), sums in changes.items()
        if sums != Sums()
    ]
    tx.insert("cohort_changes", (*Cohort._fields, "day", "entry_id", *_SUMS), rows)


def _sums(view: View, by: Sequence[str], wanted: Sequence[str], day: date) -> Iterator[tuple[list[object], Sums]]:
    """Give the `wanted` sums on the day, for each group of cohorts that has points."""
    # Summed in two halves, because SQLite's sum stops at 64 bits.
    halves = ", ".join(f"sum({name} / {_SPLIT}), sum({name} % {_SPLIT})" for name in wanted)
    group = ", ".join(by)
    sql = f"SELECT {group}, {halves} FROM cohort_changes WHERE day <= ? AND entry_id <= ?"
    for row in view.tx.rows(f"{sql} GROUP BY {group} ORDER BY {group}", day.toordinal(), view.as_of):
        cells = iter(row)
        key = [next(cells) for _ in by]
        sums = Sums(**{name: int(next(cells)) * _SPLIT + int(next(cells)) for name in wanted})
        if sums.points:
            yield key, sums


def cohorts(view: View, day: date) -> dict[Cohort, Sums]:
    return {Cohort._make(cohort): sums for cohort, sums in _sums(view, Cohort._fields, _SUMS, day)}


def pools(view: View, day: date) -> dict[str, dict[str, Sums]]:
    """Give the count and ETU factors of each account's points, by transition group."""
    found: dict[str, dict[str, Sums]] = {}
    for (account, group), sums in _sums(view, ("account", "sc3_group"), ("points", "base_therms", "heat_therms"), day):
        found.setdefault(str(account), {})[str(group)] = sums
    return found


def design_days(view: View, day: date) -> dict[str, int]:
    """Give the sum of the design days that each account's points state."""
    found = _sums(view, ["account"], ("points", "design_day_dt"), day)
    return {str(account): sums.design_day_dt for (account,), sums in found}


def groups_joining(view: View, first: date, last: date) -> set[tuple[str, str]]:
    """Give the account and transition group of the cohorts that gain points on any of these days."""
    sql = (
        "SELECT account, sc3_group FROM cohort_changes WHERE day BETWEEN ? AND ? AND entry_id <= ? "
        "GROUP BY account, sc3_group, day HAVING sum(points) > 0"
    )
    return set(view.tx.rows(sql, first.toordinal(), last.toordinal(), view.as_of))


def cohort_changes(view: View) -> dict[tuple[Cohort, int], Sums]:
    """Give the changes of all entries, added up."""
    found: dict[tuple[Cohort, int], list[int]] = {}
    columns = ", ".join((*Cohort._fields, "day", *_SUMS))
    for row in view.tx.rows(f"SELECT {columns} FROM cohort_changes WHERE entry_id <= ?", view.as_of):
        cells = iter(row)
        key = Cohort._make(next(cells) for _ in Cohort._fields), next(cells)
        found[key] = [a + b for a, b in zip(cells, found.get(key, repeat(0)), strict=False)]
    return {key: Sums(*sums) for key, sums in found.items() if any(sums)}


def neighbours(view: View, name: str) -> list[str]:
    """Give known identifiers that sort near this one."""
    sql = f"SELECT service_point FROM service_points WHERE {view.counts(SERVICE_POINTS)} AND service_point"
    sides = ("< ? ORDER BY 1 DESC", "> ? ORDER BY 1")
    return [found for side in sides for (found,) in view.tx.rows(f"{sql} {side} LIMIT 20", name)]

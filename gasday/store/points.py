"""Service points, and their cohorts' sums."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple, fields
from datetime import date
from itertools import repeat
from operator import is_not, itemgetter

from gasday.store.journal import View
from gasday.store.transaction import Transaction
from gasday.tariff.points import Cohort, PointRow, Sums

BATCH = 20_000
Timelines = dict[str, list[PointRow]]
"""Each point's current rows, in order of `from_day`."""
_COLUMNS = ", ".join(PointRow._fields)
_SUMS = tuple(field.name for field in fields(Sums))
_SPLIT = 10**9


def _timelines(view: View, which: str, values: object) -> Timelines:
    sql = f"SELECT {_COLUMNS} FROM service_points WHERE service_point IN {which} AND {view.live}"
    rows = view.tx.rows(f"{sql} ORDER BY service_point, from_day, import_id", values)
    found: Timelines = {}
    for row in map(tuple.__new__, repeat(PointRow), rows):
        if (earlier := found.get(row[0])) is None:
            found[row[0]] = [row]
        elif earlier[-1].from_day == row.from_day:
            earlier[-1] = row
        else:
            earlier.append(row)
    return found


def timelines(view: View, names: Collection[str]) -> Timelines:
    return _timelines(view, "?", names)


def timelines_in(view: View, accounts: Collection[str]) -> Timelines:
    """Those of every point that has ever been in one of the accounts."""
    return _timelines(view, "(SELECT service_point FROM service_points WHERE account IN ?)", accounts)


def known(view: View, names: Collection[str]) -> set[str]:
    sql = f"SELECT service_point FROM service_points WHERE service_point IN ? AND {view.live}"
    return {name for (name,) in view.tx.rows(sql, names)}


def padded_widths(view: View) -> set[int]:
    """The lengths of some identifiers that start with a zero."""
    sql = f"SELECT service_point FROM service_points WHERE service_point >= '0' AND service_point < '1' AND {view.live}"
    return {len(name) for (name,) in view.tx.rows(f"{sql} LIMIT 1000")}


def names(tx: Transaction, import_id: int | None = None) -> Iterator[list[str]]:
    """Every point, or those that an import changed, a batch at a time."""
    only = f"AND import_id = {import_id:d}" if import_id else ""
    sql = f"SELECT DISTINCT service_point FROM service_points WHERE service_point > ? {only} ORDER BY 1 LIMIT {BATCH}"
    batch = [""]
    while batch := [name for (name,) in tx.rows(sql, batch[-1])]:
        yield batch


def add(tx: Transaction, rows: Sequence[PointRow]) -> None:
    # SQLite's driver binds None slowly, so columns that are blank throughout are left out.
    filled = [at for at in range(len(PointRow._fields)) if any(map(is_not, map(itemgetter(at), rows), repeat(None)))]
    if rows:
        tx.insert("service_points", [PointRow._fields[at] for at in filled], map(itemgetter(*filled), rows))


def add_cohort_changes(tx: Transaction, entry_id: int, changes: Mapping[tuple[Cohort, int], Sums]) -> None:
    rows = [
        (account, service_class, int(large), group, int(converted), day, entry_id, *astuple(sums))
        for ((account, service_class, large, group, converted), day), sums in changes.items()
        if sums != Sums()
    ]
    tx.insert("cohort_changes", (*Cohort._fields, "day", "entry_id", *_SUMS), rows)


def _sums(view: View, by: Iterable[str], wanted: Iterable[str], day: date) -> Iterator[tuple[list[object], Sums]]:
    by, wanted = list(by), list(wanted)
    # Summed in two halves, because SQLite's sum stops at 64 bits.
    halves = ", ".join(f"sum({name} / {_SPLIT}), sum({name} % {_SPLIT})" for name in wanted)
    group = ", ".join(by)
    sql = f"SELECT {group}, {halves} FROM cohort_changes WHERE day <= ? AND entry_id <= ?"
    for row in view.tx.rows(f"{sql} GROUP BY {group} ORDER BY {group}", day.toordinal(), view.as_of):
        totals = (
            int(high) * _SPLIT + int(low) for high, low in zip(row[len(by) :: 2], row[len(by) + 1 :: 2], strict=True)
        )
        if (sums := Sums(**dict(zip(wanted, totals, strict=True)))).points:
            yield list(row[: len(by)]), sums


def cohorts(view: View, day: date) -> dict[Cohort, Sums]:
    return {Cohort._make(cohort): sums for cohort, sums in _sums(view, Cohort._fields, _SUMS, day)}


def pools(view: View, day: date) -> dict[str, dict[str, Sums]]:
    """The count and ETU factors of each account's points, by transition group."""
    found: dict[str, dict[str, Sums]] = {}
    for (account, group), sums in _sums(view, ("account", "sc3_group"), ("points", "base_therms", "heat_therms"), day):
        found.setdefault(str(account), {})[str(group)] = sums
    return found


def groups_joining(view: View, first: date, last: date) -> set[tuple[str, str]]:
    """The account and transition group of the cohorts that gain points on any of these days."""
    sql = (
        "SELECT account, sc3_group FROM cohort_changes WHERE day BETWEEN ? AND ? AND entry_id <= ? "
        "GROUP BY account, sc3_group, day HAVING sum(points) > 0"
    )
    return set(view.tx.rows(sql, first.toordinal(), last.toordinal(), view.as_of))


def cohort_changes(view: View) -> dict[tuple[Cohort, int], Sums]:
    """All entries' changes, added up."""
    found: dict[tuple[Cohort, int], list[int]] = {}
    columns = ", ".join((*Cohort._fields, "day", *_SUMS))
    for row in view.tx.rows(f"SELECT {columns} FROM cohort_changes WHERE entry_id <= ?", view.as_of):
        so_far = found.get(key := (Cohort._make(row[:5]), row[5]), repeat(0))
        found[key] = [a + b for a, b in zip(row[6:], so_far, strict=False)]
    return {key: Sums(*sums) for key, sums in found.items() if any(sums)}


def neighbours(view: View, name: str) -> list[str]:
    """Known identifiers that sort near this one."""
    sql = f"SELECT service_point FROM service_points WHERE {view.live} AND service_point"
    sides = ("< ? ORDER BY 1 DESC", "> ? ORDER BY 1")
    return [found for side in sides for (found,) in view.tx.rows(f"{sql} {side} LIMIT 20", name)]

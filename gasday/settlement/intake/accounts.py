"""What may change about an account."""

from collections.abc import Iterator

from gasday.store import days, months, points
from gasday.store.journal import View
from gasday.tariff.points import PointRow
from gasday.tariff.words import CSC_SMALL, Account


def objections(view: View, before: dict[str, Account], after: dict[str, Account]) -> Iterator[tuple[str, str]]:
    """Each account that cannot go from one state to the other, and why."""
    for name in sorted(before.keys() | after.keys()):
        old, new = before.get(name), after.get(name)
        if old and new and old[:3] == new[:3]:
            continue
        if old and (days.has_figures(view.tx, name) or months.has_lines(view.tx, name)):
            yield name, f"it has settled days, so it stays {old.esco}'s {old.service} account; open a new account"
        elif new is None:
            if _rows_in(view, name):
                yield name, "service points still name it; undo their import first"
        elif twins := [other for other in after.values() if other[1:3] == new[1:3] and other.account != name]:
            yield name, f"{new.esco} also has {twins[0].account} in {new.service}, and may have only one account there"
        elif old and new.service == CSC_SMALL:
            for row in [row for row in _rows_in(view, name) if None in (row.base_therms, row.heat_therms)][:1]:
                yield name, f"csc_small needs base_therms and heat_therms, which its point {row.service_point} lacks"


def _rows_in(view: View, account: str) -> list[PointRow]:
    return [row for rows in points.timelines_in(view, [account]).values() for row in rows if row.account == account]

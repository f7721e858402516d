"""The rows that were doubted when a file first came. A replay of the file, which is made unjudged, finds the same."""

from datetime import date

from gasday.settlement import kinds
from gasday.store import passed_over
from gasday.store.journal import View
from gasday.store.passed_over import Address


class EarlierDoubts:
    def __init__(self, view: View, entry_id: int) -> None:
        self._view = view
        doubts = passed_over.doubts(view.tx, view.origin(entry_id) - 1, kinds.DOUBTS, 1, date.max.toordinal())
        self._question_days = {self._by_origin(each.address): each.question_day for each in doubts.values()}

    def _by_origin(self, address: Address) -> Address:
        return address._replace(import_id=self._view.origin(address.import_id))

    def question_day(self, address: Address) -> int | None:
        """Give the day of the question that the rows waited for, or None if they were believed."""
        return self._question_days.get(self._by_origin(address))

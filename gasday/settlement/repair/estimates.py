"""Making again the estimates that drew on a mistake. One that drew on a read since corrected stands."""

from gasday.feeds.declaration import Feed
from gasday.store import estimates, feed_rows, passed_over
from gasday.store.journal import Range, View
from gasday.store.passed_over import REPAIRED, PassedOver
from gasday.store.row_sets import Scope

# These methods never look at another point.
_OWN_ROWS_ONLY = ("last_read", "ETU")


def pass_over_estimates(
    view: View, before: View, feed: Feed, scope: Scope, since: int, days: list[Range]
) -> list[Range]:
    """Pass over the estimates, made since that import, that could have drawn on those rows. Give their days."""
    if not days or feed.name not in ("meter_reads", "service_points", "weather", "rates"):
        return []
    if feed.name == "rates" and _heat_contents(before) == _heat_contents(view):
        return []
    from gasday.settlement.estimation.model import HISTORY_DAYS

    first = min(each.first for each in days).toordinal()
    last = max(each.last for each in days).toordinal() + HISTORY_DAYS
    drawn = {
        address
        for address, method in estimates.made_since(view, since, first, last)
        if _could_draw_on(feed, method, is_own=scope.has_point(address.subject))
    }
    passed_over.add(view.tx, view.as_of, [PassedOver(address, REPAIRED) for address in sorted(drawn)])
    return [Range.of_ordinal(address.day) for address in drawn]


def _could_draw_on(feed: Feed, method: str, is_own: bool) -> bool:
    """Whether an estimate by that method could use rows of the feed, which are its point's own or others'."""
    return is_own or feed.name in ("weather", "rates") or not method.startswith(_OWN_ROWS_ONLY)


def _heat_contents(view: View) -> list[tuple[object, ...]]:
    return [(rate.from_day, rate.to_day, rate.value) for rate in feed_rows.rates(view) if rate.name == "heat_content"]

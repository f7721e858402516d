"""Making again the estimates that drew on a mistake. One that drew on a read since corrected stands."""

from gasday.feeds.declaration import Feed
from gasday.store import estimates, feed_rows, passed_over
from gasday.store.journal import Range, View
from gasday.store.passed_over import REPAIRED, PassedOver
from gasday.store.row_sets import Scope

# These methods never look at another point. Weather and rates are in every point's scope.
_OWN_ROWS_ONLY = ("last_read", "ETU")


def pass_over_estimates(
    view: View, before: View, feed: Feed, scope: Scope, since: int, days: list[Range]
) -> list[Range]:
    """Pass over the estimates that could have drawn on a mistake, whose repair bears on `days`. Give their days."""
    if not feed.informs_estimates:
        return []
    if feed.name == "rates" and _heat_contents(before) == _heat_contents(view):
        return []
    # A mistake that had been corrected moves no day's inputs now, but estimates may have been made meanwhile.
    if days:
        scope = scope._replace(first=min(each.first for each in days), last=max(each.last for each in days))
    return pass_over_drawn_on(view, scope, since)


def pass_over_drawn_on(view: View, rows: Scope, since: int) -> list[Range]:
    """Pass over the estimates, made since that entry, that could have drawn on those rows. Give their days."""
    from gasday.settlement.estimation.model import HISTORY_DAYS

    made = estimates.made_since(view, since, rows.first.toordinal(), rows.last.toordinal() + HISTORY_DAYS)
    drawn = {
        address for address, method in made if rows.has_point(address.subject) or not method.startswith(_OWN_ROWS_ONLY)
    }
    passed_over.add(view.tx, view.as_of, [PassedOver(address, REPAIRED) for address in sorted(drawn)])
    return [Range.of_ordinal(address.day) for address in drawn]


def _heat_contents(view: View) -> list[set[tuple[object, ...]]]:
    """Give the heat contents that are current, and all that have been."""
    return [
        {(row["from_day"], row["to_day"], row["value"]) for row in rows if row["name"] == "heat_content"}
        for rows in (feed_rows.current(view, "rates").values(), feed_rows.stored(view, "rates"))
    ]

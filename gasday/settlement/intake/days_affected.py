"""Which days a row of a small feed bears on."""

from collections.abc import Collection, Sequence
from datetime import date, timedelta

from gasday.feeds.declaration import Feed, Record
from gasday.store import feed_rows
from gasday.store.journal import Range, Showing, View
from gasday.tariff.deliveries import CARRIERS
from gasday.tariff.words import PIPELINES


def days_of_records(view: View, feed: Feed, records: Sequence[Record]) -> list[Range]:
    """Give the days on which these rows may bear."""
    if not records or feed.dated_by is None:
        return []
    dated = {record[feed.dated_by] for record in records}
    if feed.name == "nominations":
        return [days_of_nominations(view, dated, {record["pipeline"] for record in records})]
    if feed.later_days is None:
        return [Range(min(dated), date.max)]
    return [Range(day, day + timedelta(feed.later_days)) for day in dated]


def days_of_nominations(view: View, days: Collection[date], pipelines: Collection[str] = PIPELINES) -> Range:
    """Give the days from the first of these until their pipelines next have rows, as they stand in until then."""
    view, until = view.showing(Showing.BELIEVED), []
    known = feed_rows.accounts(view)
    for carried in CARRIERS.values():
        if any(pipeline in pipelines for pipeline in carried):
            later = feed_rows.nearest_nominations(view, max(days), carried, known, later=True)
            until.append(later[0].gas_day if later else date.max)
    return Range(min(days), max(until))

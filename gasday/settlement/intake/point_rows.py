"""What repair does alike for the feeds whose rows are about a service point."""

from collections.abc import Collection

from gasday.feeds.declaration import Feed
from gasday.store import passed_over, registers, row_sets
from gasday.store.journal import View
from gasday.store.passed_over import REPAIRED, Address, PassedOver
from gasday.store.row_sets import CYCLE_READS, METER_READS, REGISTERS, SERVICE_POINTS, Scope

_ROW_SETS = {
    "service_points": [SERVICE_POINTS],
    "meter_reads": [METER_READS, REGISTERS["meter_reads"]],
    "cycle_reads": [CYCLE_READS, REGISTERS["cycle_reads"]],
}


def _addresses(view: View, feed: Feed, scope: Scope, entries: Collection[int]) -> set[Address]:
    return {address for rows in _ROW_SETS[feed.name] for address in row_sets.addresses(view, rows, scope, entries)}


def scope_of(view: View, feed: Feed, scope: Scope, entries: Collection[int]) -> Scope | None:
    """Give all that could depend on the rows which those entries stored in the scope.

    That is every row of their points, but for meter reads with no indexes, of which each day stands alone.
    """
    if not (addresses := _addresses(view, feed, scope, entries)):
        return None
    points = frozenset(address.subject for address in addresses)
    if feed.name == "meter_reads" and not registers.any_of(view.tx, feed.name, points):
        return scope.cut_to(points, {address.day for address in addresses})
    return Scope(points)


def pass_over(view: View, feed: Feed, scope: Scope, entries: Collection[int]) -> set[int]:
    """Pass over those entries' rows, and bring back earlier ones that they recounted. Give the days of all."""
    addresses = _addresses(view, feed, scope, entries)
    back = {}
    for number, each in passed_over.recounted_by(view.tx, entries).items():
        if not scope.has_point(each.address.subject):
            continue
        if each.address.import_id in entries:
            # It is out of sight already, but a later repair must not bring it back.
            addresses.add(each.address)
        else:
            back[number] = each.address
    passed_over.add(view.tx, view.as_of + 1, [PassedOver(address, REPAIRED) for address in sorted(addresses)])
    passed_over.end(view.tx, view.as_of + 1, back.keys())
    return {address.day for address in (*addresses, *back.values()) if address.row_set == feed.name}

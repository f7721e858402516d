"""Which intake each feed takes."""

from gasday.feeds.declaration import Feed
from gasday.settlement.intake import cycle_reads, meter_reads, points, small_feeds
from gasday.settlement.intake.admission import Intake

_OF_THEIR_OWN = {"service_points": points.INTAKE, "meter_reads": meter_reads.INTAKE, "cycle_reads": cycle_reads.INTAKE}


def intake_of(feed: Feed) -> Intake:
    return _OF_THEIR_OWN.get(feed.name, small_feeds.INTAKE)

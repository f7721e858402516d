"""Finding the stored rows that a file leaves out, and that start later than a row which it gives for their point."""

from collections.abc import Callable
from datetime import date
from itertools import dropwhile

from gasday.feeds.findings import Findings
from gasday.store.points import Timelines
from gasday.tariff.points import PointRow


def outranking(timelines: Timelines, is_stated: Callable[[PointRow], bool]) -> Timelines:
    """Give each point's such rows, if it has any."""
    found: Timelines = {}
    for name, timeline in timelines.items():
        from_the_first_stated = dropwhile(lambda row: not is_stated(row), timeline)
        if left_out := [row for row in from_the_first_stated if not is_stated(row)]:
            found[name] = left_out
    return found


def warn(left_out: Timelines, timelines: Timelines, day: date, findings: Findings) -> None:
    """Warn of each such row that decides the day on which the file is complete."""
    for name in sorted(left_out):
        begun = [row for row in timelines[name] if row.from_day <= day.toordinal()]
        if begun and (deciding := begun[-1]) in left_out[name]:
            start = date.fromordinal(deciding.from_day)
            cause = (
                f"its row from {start} in {deciding.account}, which the complete file leaves out, outranks the file's; "
                f"if that row is wrong, withdraw it by service_point and from_day={start}"
            )
            findings.warn(None, cause, "service_point", name)

"""The month-end job's alert. The job is a process of its own, so it raises and clears this itself."""

from gasday.alerts.book import Alerts
from gasday.alerts.cause import Cause
from gasday.alerts.kinds import MONTH_END_FAILED
from gasday.net.calls import Deadline
from gasday.site import Site

_TELLING_SECONDS = 60


def tell_outcome(site: Site, failure: str | None) -> None:
    """Raise the alert with the words of a failure, or with None clear it. A failure in other words is told again."""
    causes = [] if failure is None else [Cause(MONTH_END_FAILED, "close", failure, covers=failure.splitlines())]
    Alerts(site).review(lambda *_: causes, [MONTH_END_FAILED], Deadline(_TELLING_SECONDS))

"""The month-end job: close and export each month whose time has come."""

from datetime import date

from gasday.alerts.month_end import tell_outcome
from gasday.errors import GasdayError
from gasday.logs import log
from gasday.net.calls import Deadline
from gasday.operations.close import close_month
from gasday.operations.export import export
from gasday.operations.settle import settle_days
from gasday.site import Site
from gasday.store import bookkeeping, days
from gasday.tariff.calendar import DAY, EASTERN, Month, months

_EXPORTED = "month-end/exported"
_RESTATING_SECONDS = 3600
_LINES_TOLD = 10


def closes_after(month: Month, business_day: int) -> date:
    """Give that business day of the next month, by the US federal calendar."""
    import holidays

    federal, day = holidays.country_holidays("US", categories="government"), month.last
    for _ in range(business_day):
        day += DAY
        while day.weekday() > 4 or day in federal:
            day += DAY
    return day


def month_end(site: Site) -> None:
    """Close and export each month that is due. Any failure is told to people, and raised again."""
    try:
        _close_what_is_due(site)
    except (GasdayError, OSError) as error:
        tell_outcome(site, "\n".join(str(error).splitlines()[:_LINES_TOLD]))
        raise
    except Exception as error:
        tell_outcome(site, f"a fault in gasday ({type(error).__name__}) stopped the job; see its log")
        raise
    tell_outcome(site, None)


def _close_what_is_due(site: Site) -> None:
    settings, today = site.settings, site.clock().astimezone(EASTERN).date()
    with site.database.read() as tx:
        exported = bookkeeping.remembered(tx, _EXPORTED)
        owed = days.owed(tx)
    for month in months(Month.of(settings.first_day), Month.of(today)):
        if today <= (day := closes_after(month, settings.month_end.business_day)):
            log.info("month.not_due", month=month, message=f"it closes once {day} has passed")
            return
        if str(month) in exported:
            continue
        # A correction that the daemon has yet to get to is no reason to wait a day.
        settle_days(site, [day for day in owed if day <= month.last], Deadline(_RESTATING_SECONDS))
        close_and_export(site, month, is_unattended=True)


def close_and_export(site: Site, month: Month, is_unattended: bool = False) -> None:
    """Close the month unless it is closed, and write its package for billing. The job does that once for each."""
    close_month(site, month, is_unattended)
    folder = site.settings.month_end.path / str(month)
    with site.database.read() as tx:
        export(tx, month, site.settings, folder, lambda _: site.progress())
    with site.database.write() as tx:
        bookkeeping.remember(tx, _EXPORTED, str(month), str(folder))
    log.info("month.exported", month=month, folder=folder)

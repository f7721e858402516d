"""The month-end job: close and export each month whose time has come."""

from datetime import date

from gasday.daemon.alerts import Alerts
from gasday.daemon.causes import MONTH_END_FAILED, Cause
from gasday.daemon.settling import settle_days
from gasday.daemon.site import Site
from gasday.errors import GasdayError
from gasday.logs import log
from gasday.net.calls import Deadline
from gasday.reports import closing
from gasday.store import bookkeeping, days
from gasday.tariff.calendar import DAY, EASTERN, Month, months
from gasday.tariff.numbers import ZERO, cents

_EXPORTED = "month-end/exported"
_RESTATING_SECONDS, _TELLING_SECONDS = 3600, 60


def closes_after(month: Month, business_day: int) -> date:
    """That business day of the next month, by the US federal calendar."""
    import holidays

    federal, day = holidays.country_holidays("US", categories="government"), month.last
    for _ in range(business_day):
        day += DAY
        while day.weekday() > 4 or day in federal:
            day += DAY
    return day


def close_month(site: Site, month: Month) -> None:
    with site.database.write() as tx:
        bill = closing.close(tx, month, site.settings.first_day, site.actor, site.clock(), lambda _: site.progress())
    if bill is None:
        log.info("month.already_closed", month=month)
    else:
        total = sum((line.amount or ZERO for line in bill.lines), ZERO)
        log.info("month.closed", month=month, lines=len(bill.lines), amount=cents(total))


def month_end(site: Site) -> None:
    """Tells people and raises if a month cannot close. Each is exported once, as billing may take it away."""
    failure: list[Cause] = []
    try:
        _close_what_is_due(site)
    except (GasdayError, OSError) as error:
        failure.append(Cause(MONTH_END_FAILED, "close", "\n".join(str(error).splitlines()[:10])))
        raise
    finally:
        Alerts(site).review(lambda *_: failure, lambda kind: kind == MONTH_END_FAILED, Deadline(_TELLING_SECONDS))


def _close_what_is_due(site: Site) -> None:
    settings, today = site.settings, site.clock().astimezone(EASTERN).date()
    with site.database.read() as tx:
        exported = bookkeeping.pulled(tx, _EXPORTED)
        owed = [state.gas_day for state in days.unfinished(tx) if state.owed]
    for month in months(Month.of(settings.first_day), Month.of(today)):
        if today <= (day := closes_after(month, settings.month_end.business_day)):
            log.info("month.not_due", month=month, message=f"it closes once {day} has passed")
            return
        if str(month) in exported:
            continue
        # A correction that the daemon has yet to get to is no reason to wait a day.
        settle_days(site, [day for day in owed if day <= month.last], Deadline(_RESTATING_SECONDS))
        close_and_export(site, month)


def close_and_export(site: Site, month: Month) -> None:
    close_month(site, month)
    folder = site.settings.month_end.path / str(month)
    with site.database.read() as tx:
        closing.export(tx, month, site.settings.first_day, folder, lambda _: site.progress())
    with site.database.write() as tx:
        bookkeeping.note_pull(tx, _EXPORTED, str(month), str(folder))
    log.info("month.exported", month=month, folder=folder)

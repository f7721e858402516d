"""Trying everything that the daemon depends on, without sending a report."""

import os
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from threading import Thread
from typing import NamedTuple

from gasday.alerts.channels import Notifier, channel
from gasday.alerts.kinds import PAGE
from gasday.alerts.news import Notice
from gasday.errors import GasdayError, nearest
from gasday.feeds.catalog import FEEDS
from gasday.logs import scrub
from gasday.net import folder, transports
from gasday.net.calls import Deadline, faults_as_failures
from gasday.operations import queue_forecast
from gasday.operations.past_reports import past_reports
from gasday.operations.probe_source import probe_source
from gasday.operations.revision_numbers import reports_in_folders
from gasday.reports import forgotten
from gasday.settings.base import reveal
from gasday.settings.destinations import FORECAST, Destination
from gasday.settlement import rates_ahead, weather
from gasday.settlement.inputs import Inputs
from gasday.site import Site
from gasday.store.journal import View
from gasday.tariff.calendar import last_closed

OK, WARNING, FAILED = "ok", "warning", "failed"
_FOLDER_SECONDS = 10

Check = Callable[[], str]
"""Says what it found, or raises a `GasdayError` or an `OSError`."""


class Result(NamedTuple):
    check: str
    result: str
    detail: str


def check(site: Site, test_alert: bool) -> Iterator[Result]:
    settings = site.settings
    summary = f"first day {settings.first_day}, cut-off {settings.schedule.cutoff:%H:%M} Eastern"
    yield Result("configuration", OK, summary)
    own = {"database": partial(_database, site), "revisions": partial(_revisions, site)}
    yield from run_all(own | peer_checks(site, test_alert))
    if not any(destination.has_deadline for destination in settings.destinations.values()):
        yield Result("destinations", FAILED, "none takes the whole report")
    if not settings.alerts.urls:
        unheard = "alerts that are not pages" if settings.alerts.page_urls else "alerts"
        yield Result("alerts", WARNING, f"alerts.urls is empty, so {unheard} reach only the log")
    with site.database.read() as tx:
        for each in past_reports(site, tx):
            yield Result(f"backlog {each.destination}", WARNING if each.days else OK, each.in_words())
        yield from _rates(site, Inputs(View(tx)))
        if site.destinations_of(FORECAST):
            yield _forecast_weather(site, View(tx))


def peer_checks(site: Site, test_alert: bool = False) -> dict[str, Check]:
    """Give the checks of all that lies outside the ledger, by name. Each looks up the secrets that it needs."""
    settings = site.settings
    checks: dict[str, Check] = {
        "inbox": partial(_inbox, site),
        "logbook": partial(folder.probe, settings.logbook.path, seconds=_FOLDER_SECONDS),
    }
    checks |= {f"source {name}": partial(probe_source, site, name, source) for name, source in settings.sources.items()}
    checks |= {f"destination {name}": partial(_destination, site, each) for name, each in settings.destinations.items()}
    if settings.alerts.all_urls or settings.alerts.heartbeat_url:
        checks["alerts"] = partial(_alerts, site, test_alert)
    return checks


def run_all(checks: Mapping[str, Check]) -> list[Result]:
    """Run the checks side by side, in threads that do not keep the process from ending."""
    results: dict[str, Result] = {}

    def attempt(name: str) -> None:
        try:
            with faults_as_failures("check.crashed"):
                results[name] = Result(name, OK, scrub(_with_plain_errors(checks[name])))
        except GasdayError as error:
            results[name] = Result(name, FAILED, scrub(str(error)))

    threads = [Thread(target=attempt, args=(name,), daemon=True) for name in checks]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    return [results[name] for name in checks]


def _with_plain_errors(one: Check) -> str:
    try:
        return one()
    except OSError as error:
        raise GasdayError(str(error)) from None


def _database(site: Site) -> str:
    with site.database.write() as tx:
        tx.discard()
        return f"{'SQLite' if tx.is_sqlite else 'PostgreSQL'}, writable, {View(tx).as_of} entries"


def _revisions(site: Site) -> str:
    seen = {day: file.revision for day, file in reports_in_folders(site).items()}
    with site.database.read() as tx:
        if lost := forgotten.forgotten_revisions(tx, site.settings, seen):
            raise GasdayError(forgotten.in_words(lost))
    return "the ledger has the latest that is known to have gone out, of every day"


def _inbox(site: Site) -> str:
    path = site.settings.inbox.path
    for each in path.iterdir() if path.is_dir() else ():
        if each.name not in FEEDS and not each.name.startswith("."):
            raise GasdayError(f"{each} is never read: files go in a feed's folder{nearest(each.name, FEEDS)}")
        if not os.access(each, os.R_OK | os.W_OK | os.X_OK):
            raise GasdayError(f"{each} cannot be read and written")
    return folder.probe(path, seconds=_FOLDER_SECONDS)


def _destination(site: Site, destination: Destination) -> str:
    if destination.esco is not None:
        with site.database.read() as tx:
            escos = {account.esco for account in Inputs(View(tx)).accounts.values()}
        if destination.esco not in escos:
            raise GasdayError(f"no account belongs to the ESCO {destination.esco!r}{nearest(destination.esco, escos)}")
    return transports.probe(destination)


def _alerts(site: Site, send: bool) -> str:
    alerts = site.settings.alerts
    if alerts.heartbeat_url:
        reveal(alerts.heartbeat_url)
    count = len(alerts.all_urls)
    for number in range(count):
        channel(site, number)
    if not send:
        return f"{count} channel(s); --test-alert sends a test"
    test = Notice("gasday: test", "This is a test from `gasday check`.", PAGE, is_good=True)
    if len(Notifier(site).tell(test, Deadline(alerts.timeout_seconds + 5))) < count:
        raise GasdayError("the test alert did not reach every channel")
    return f"{count} channel(s); a test was sent"


def _forecast_weather(site: Site, view: View) -> Result:
    day = queue_forecast.day_to_forecast(site)
    if day in weather.actual_or_forecast_hdd(view, day, day):
        return Result("forecast", OK, f"{day} has weather to forecast by")
    return Result("forecast", WARNING, f"{day} has no weather, so its forecast lacks figures; import weather_forecast")


def _rates(site: Site, inputs: Inputs) -> Iterator[Result]:
    if not inputs.accounts:
        yield Result("rates", WARNING, "there are no accounts yet, so no rate is needed")
        return
    first = max(last_closed(site.clock()), site.settings.first_day)
    absent = rates_ahead.absent_rates(inputs, first)
    for lapse in absent:
        yield Result(f"rate {lapse.name}", FAILED, lapse.in_words())
    for problem in rates_ahead.monthly_problems(inputs, first):
        yield Result("monthly rates", WARNING, problem)
    if not absent:
        yield Result("rates", OK, f"all that the days need are in force through {first + rates_ahead.NOTICE}")

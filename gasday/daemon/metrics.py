"""Prometheus metrics, read from the ledger at each scrape."""

from collections.abc import Iterator
from datetime import datetime

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from gasday.daemon.ticker import WORKING, Ticker
from gasday.errors import GasdayError
from gasday.reports.status.today import Today, today
from gasday.reports.status.verdict import AT_RISK, verdict
from gasday.site import Site


def _gauge(name: str, meaning: str, value: float | datetime) -> Metric:
    return GaugeMetricFamily(f"gasday_{name}", meaning, value.timestamp() if isinstance(value, datetime) else value)


def _of_today(state: Today) -> Iterator[Metric]:
    yield _gauge("cutoff_timestamp_seconds", "The cut-off of the last closed gas day.", state.cutoff)
    yield _gauge("deadline_timestamp_seconds", "The deadline of the last closed gas day.", state.deadline)
    none_is_due = state.settled and (state.revision is None or state.is_in_shadow)
    is_done = state.confirmed_at is not None or none_is_due
    yield _gauge("report_confirmed", "1 once DTI has that day's report, or none is due.", is_done)
    yield _gauge("accounts_estimated", "Accounts with estimated figures on that day.", len(state.estimated))
    yield _gauge("account_days_held", "Accounts held, over all days.", len(state.held))
    yield _gauge("cashouts_pending", "Cashouts that wait for a price or a rate.", len(state.pending))
    yield _gauge("deliveries_unconfirmed", "Copies of reports that are not confirmed.", len(state.undelivered))
    yield _gauge("exceptions_open", "Exceptions that nobody has confirmed.", sum(state.exceptions.values()))
    yield _gauge("alerts_standing", "Alerts that have not cleared.", len(state.alerts))
    judged = verdict(state)
    yield _gauge("person_needed", "1 when `gasday status` exits with 1.", bool(judged.problems))
    yield _gauge("at_risk", "1 when `gasday status` says that today is at risk.", judged.level == AT_RISK)


class Metrics(Collector):
    def __init__(self, site: Site, ticker: Ticker) -> None:
        self._site, self._ticker = site, ticker
        self._registry = CollectorRegistry()
        self._registry.register(self)
        ProcessCollector(registry=self._registry)

    def collect(self) -> Iterator[Metric]:
        ticker = self._ticker
        yield CounterMetricFamily("gasday_ticks", "Ticks begun.", ticker.ticks)
        yield CounterMetricFamily("gasday_tick_failures", "Ticks that failed.", ticker.failures)
        yield _gauge("last_tick_timestamp_seconds", "When a tick last ended well.", ticker.worked_at)
        yield _gauge("working", "1 if this daemon works, and 0 if it stands by.", ticker.role == WORKING)
        try:
            with self._site.database.read() as tx:
                state = today(tx, self._site.settings, self._site.clock())
        except GasdayError:
            state = None
        yield _gauge("database_up", "1 if the ledger could be read.", state is not None)
        if state:
            yield from _of_today(state)

    def text(self) -> bytes:
        return generate_latest(self._registry)

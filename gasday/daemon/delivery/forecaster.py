"""Making the ESCOs' forecasts each morning, without letting them get in the report's way."""

from gasday.logs import log
from gasday.net.calls import Deadline
from gasday.operations import queue_forecast
from gasday.operations.queue_forecast import ForecastFile
from gasday.settings.destinations import FORECAST
from gasday.site import Site
from gasday.store import outbox

_TICKS_AFTER_A_FAULT = 10


class Forecaster:
    """`has_failed` says that the latest try at making the forecasts met a fault."""

    def __init__(self, site: Site) -> None:
        self._site, self._resting = site, Deadline(0)
        self.has_failed = False

    def offer(self) -> bool:
        """Queue the forecasts that are owed, and say whether there were any."""
        site = self._site
        if not site.destinations_of(FORECAST) or self._resting.left or site.stopping.is_set():
            return False
        files = self._make_files()
        for file in files:
            self._queue(file)
        return bool(files)

    def _make_files(self) -> list[ForecastFile]:
        site, day = self._site, queue_forecast.day_to_forecast(self._site)
        with site.database.read() as tx:
            destinations = queue_forecast.owed(site, tx, day)
            self.has_failed = False
            try:
                return queue_forecast.make_files(tx, day, destinations) if destinations else []
            except Exception as error:
                # A forecast is a courtesy, so no fault in it may fail the tick.
                log.exception("forecast.failed", gas_day=day, message=f"it could not be made: {type(error).__name__}")
                self.has_failed = True
                self._resting = Deadline(site.ticks(_TICKS_AFTER_A_FAULT).total_seconds())
                return []

    def _queue(self, file: ForecastFile) -> None:
        site = self._site
        with site.database.write() as tx:
            copy = queue_forecast.queue_forecast(site, tx, file)
            stale = outbox.supersede_forecasts_before(tx, file.destination, file.day, site.clock())
        for each in stale:
            log.warning("forecast.dropped", gas_day=each.gas_day, revision=each.revision, destination=each.destination)
        if copy and file.lacks_weather:
            message = f"{file.day} has no weather, and its file says so; import weather_forecast for it"
            log.error("forecast.held", gas_day=file.day, destination=file.destination, message=message)
        site.progress()

"""The files that are queued for an ESCO."""

import sqlite3
from contextlib import closing

from gasday.operations.queue_forecast import day_to_forecast, sent_without_weather

ALDER = '[destinations.alder]\nesco = "Alder Energy"\npath = "alder"\n'


def test_a_forecast_is_known_to_lack_weather_until_it_is_sent_again_with_it(worked):
    def run():
        worked("run --through 2026-01-14")
        with worked.open() as site, site.database.read() as tx:
            return day_to_forecast(site), sent_without_weather(site, tx, day_to_forecast(site))

    worked.configure(f'{ALDER}content = "forecast"')
    day, lacking = run()
    assert lacking == ["alder"]

    worked.load("weather_forecast", f"gas_day,hdd|{day},30")

    assert run() == (day, [])


def test_verify_finds_a_usage_file_that_has_been_altered(worked):
    worked.configure(f'{ALDER}content = "usage"')
    worked("run --through 2026-01-14")
    worked("verify")
    with closing(sqlite3.connect(worked.folder / "gasday.db", isolation_level=None)) as database:
        database.execute("UPDATE deliveries SET body = x'00' WHERE content = 'usage'")

    assert "for alder does not match its key" in worked("verify", status=1).err

"""The weather forecast, and the upgrade that made room for it."""

import os
from datetime import date

import pytest

from gasday.settlement.weather import actual_or_forecast_hdd, daily_hdd
from gasday.site import wall_clock
from gasday.store import days, journal, schema
from gasday.store.database import Database, StoreError
from gasday.store.journal import View

FIRST, LAST = date(2026, 1, 14), date(2026, 1, 16)


def by_day(series):
    return {day.day: found.value for day, found in series.items()}


def test_actual_weather_outranks_a_forecast_which_owes_no_day(pools):
    pools.load_case("worked-day", "meter_reads", "nominations", "prices")
    pools.load("weather", "gas_day,hdd|2026-01-14,40")
    pools("run --through 2026-01-14")

    pools.load("weather_forecast", "gas_day,mean_f|2026-01-14,10|2026-01-15,20|2026-01-17,30")

    with pools.open() as site, site.database.read() as tx:
        assert by_day(actual_or_forecast_hdd(View(tx), FIRST, LAST)) == {14: 40, 15: 45}
        assert by_day(daily_hdd(View(tx), FIRST, LAST)) == {14: 40}
        assert not any(state.owed for state in days.unfinished(tx))


@pytest.mark.parametrize("engine", ["sqlite", "postgres"])
def test_the_upgrade_keeps_the_weather_and_keeps_it_from_change(engine, request, tmp_path):
    if engine == "postgres":
        request.getfixturevalue("postgres")
    database = Database(os.environ.get("GASDAY_DATABASE__URL", "sqlite:///gasday.db"), tmp_path)
    with database.write() as tx:
        schema.upgrade(tx, to="0001")
        tx.insert("entries", ("id", "kind", "at", "actor"), [(1, journal.IMPORT, wall_clock().isoformat(), "ann")])
        tx.insert("weather", ("gas_day", "import_id", "hdd", "line"), [(FIRST.toordinal(), 1, "41", 2)])

    schema.migrate(database, tmp_path, wall_clock())

    with database.read() as tx:
        assert daily_hdd(View(tx), FIRST, LAST) == {FIRST: (FIRST, 41, 1, 2)}
    with pytest.raises(StoreError, match="append-only"), database.write() as tx:
        tx.rows("DELETE FROM weather")
    database.close()

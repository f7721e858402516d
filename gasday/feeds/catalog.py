"""Every feed, declared once. Its table, inbox folder, settings and help all follow from its entry here."""

from dataclasses import replace

from gasday.errors import UsageError, nearest
from gasday.feeds.accounts import ACCOUNTS
from gasday.feeds.common_fields import ACCOUNT, FROM_DAY, GAS_DAY, SERVICE_POINT, TO_DAY
from gasday.feeds.declaration import Feed, Field, optional
from gasday.feeds.rows.prices import price_records, stored_price_fields
from gasday.feeds.rows.rates import rate_records
from gasday.feeds.rows.weather import stored_weather_fields, weather_records
from gasday.tariff.rulebook import EDITIONS

_FIRST = "first date, start, start date, start day, from, from date, from day"
_LAST = "last date, end, end date, end day, to, to date, to day, through"
_DAYS = (
    "number of days, no of days, day count, billing days, bill days, days billed, days of service, service days, "
    "days in period"
)
_QUANTITY = "qty, volume, usage, consumption"
_UNIT = "units, UOM, unit of measure"
_READ = (
    optional("quantity", "amount", _QUANTITY),
    Field("unit", "unit", _UNIT),
    optional("quality", "quality", "read type, read quality, quality flag", "actual"),
    optional("register", "amount", "register index, index, register reading, meter index, current index, end index"),
    optional("previous_register", "amount", "previous index, start index, prior index"),
    optional("multiplier", "multiplier", "meter multiplier, mult"),
    optional("register_size", "positive", "rollover, rollover at"),
    optional("dials", "dials", "digits, register digits"),
    optional("serial", "name", "serial number, serial no, meter serial, meter serial number", ""),
)  # A file may give many more fields of a read than are stored.
_STORED_READ = (
    optional("quantity", "amount"),
    optional("register", "amount"),
    optional("serial", "name"),
    Field("unit", "unit"),
    Field("quality", "quality"),
)

_WEATHER = Feed(
    "weather",
    (
        GAS_DAY._replace(optional=True),
        optional("hdd", "weather", "heating degree days, degree days, HDD65, HTDD"),
        optional("mean_f", "weather", "mean, mean temp, mean temp F, mean temperature, avg F, average F, TAVG"),
        optional("high_f", "weather", "high, high temp, high temp F, max F, TMAX"),
        optional("low_f", "weather", "low, low temp, low temp F, min F, TMIN"),
        Field(
            "observed_at", "moment", "time, timestamp, date time, observation time, valid", True, needs="temperature"
        ),
        Field("temperature", "weather", "temp, air temp, air temperature, dry bulb", True, needs="observed_at"),
        optional("temperature_unit", "temperature_unit", f"unit, {_UNIT}, temp unit, temperature units", "F"),
    ),
    alternatives=("gas_day observed_at", "hdd mean_f high_f+low_f observed_at+temperature"),
    heeds_marks=True,
    is_daily=True,
    informs_estimates=True,
    key=("gas_day", "observed_at"),
    dated_by="gas_day",
    later_days=max(rules.weather_carries_days for rules in EDITIONS),
    to_records=weather_records,
    # A row holds a whole day's HDD, or else the temperature at a time.
    stored_as=(
        GAS_DAY,
        optional("observed_at", "moment", default=""),
        optional("hdd", "number"),
        optional("from_high_and_low", "yes_or_no"),
        optional("temperature_f", "number"),
    ),
    to_stored_fields=stored_weather_fields,
    unknown_in_old_rows=("from_high_and_low",),
)

# In loading order: accounts come before the points that name them.
_DECLARED = (
    ACCOUNTS,
    Feed(
        "service_points",
        (
            SERVICE_POINT,
            FROM_DAY,
            TO_DAY,
            ACCOUNT,
            Field("service_class", "service_class", "class, SC, service classification, rate class"),
            Field("annual_therms", "scaled", "annual use therms, annual usage therms"),
            optional("design_day_dt", "scaled", "design day Dth"),
            optional("base_therms", "scaled", "base load therms"),
            optional("heat_therms", "scaled", "heat load therms"),
            optional("sc3_since", "any_day", "class 3 since"),
            optional("converted_from", "service_class"),
            optional("new_load_dt", "scaled", "new load Dth"),
        ),
        can_be_complete=True,
        informs_estimates=True,
    ),
    Feed(
        "rates",
        (
            Field("name", "rate_name", "rate name"),
            FROM_DAY,
            TO_DAY,
            Field("value", "number", "rate value"),
            optional("source", "note", "reference"),
        ),
        informs_estimates=True,
        key=("name", "from_day"),
        dated_by="from_day",
        later_days=None,
        to_records=rate_records,
    ),
    _WEATHER,
    # No figure depends on a forecast, so its rows bear on no day.
    replace(_WEATHER, name="weather_forecast", is_daily=False, informs_estimates=False, dated_by=None),
    Feed(
        "prices",
        (
            Field("index", "index", "index name, price index, hub, location"),
            Field("first_day", "day", f"{_FIRST}, gas day, flow date, flow day, flow start, flow date start, date"),
            optional("last_day", "day", f"{_LAST}, flow end, flow date end"),
            optional("low", "price", "absolute low, low price"),
            optional("midpoint", "price", "mid, midpoint price"),
        ),
        alternatives=("low midpoint",),
        heeds_marks=True,
        may_end_a_day=("last_day",),
        key=("gas_day", "price_index", "kind"),
        dated_by="gas_day",
        later_days=max(rules.price_carries_days for rules in EDITIONS),
        to_records=price_records,
        stored_as=(GAS_DAY, Field("price_index", "index"), Field("kind", "name"), Field("value", "price")),
        to_stored_fields=stored_price_fields,
    ),
    Feed(
        "penalties",
        (GAS_DAY, Field("incurred", "yes_or_no", "penalty, penalty incurred")),
        key=("gas_day",),
        dated_by="gas_day",
    ),
    Feed(
        "nominations",
        (
            GAS_DAY,
            ACCOUNT,
            Field("pipeline", "pipeline", "pipe, TSP"),
            optional("contract", "name", "contract id, contract number, contract no", ""),
            optional("cycle", "cycle", "nomination cycle, nom cycle", "final"),
            Field("quantity", "amount", "qty, volume, scheduled quantity, scheduled qty"),
            optional("unit", "unit", _UNIT, "Dt"),
        ),
        is_daily=True,
        adds_up=True,
        heeds_marks=True,
        can_be_complete=True,
        key=("gas_day", "account", "pipeline", "contract", "cycle"),
        dated_by="gas_day",
    ),
    Feed(
        "meter_reads",
        (
            SERVICE_POINT,
            optional("gas_day", "day", "gas date, flow date, flow day"),
            optional("date", "day", "day, read date, calendar date"),
            optional("interval_start", "interval_start", "start time, interval start time, hour beginning, hour start"),
            optional("interval_end", "interval_end", "end time, interval end time, interval ending, hour end"),
            optional("hour_ending", "hour_ending", "HE, hour ended"),
            *_READ,
        ),
        alternatives=("gas_day interval_start interval_end date", "quantity register"),
        is_daily=True,
        loads_in_part=True,
        adds_up=True,
        heeds_marks=True,
        informs_estimates=True,
        may_end_a_day=("gas_day", "date"),
        dated_by="gas_day",
        stored_as=(SERVICE_POINT, GAS_DAY, optional("interval_start", "interval_start"), *_STORED_READ),
    ),
    Feed(
        "cycle_reads",
        (
            SERVICE_POINT,
            optional("first_day", "day", _FIRST),
            Field("last_day", "day", f"{_LAST}, read date"),
            Field("days", "days", _DAYS, optional=True, unless="first_day"),
            *_READ,
        ),
        alternatives=("first_day+quantity days+quantity register",),
        loads_in_part=True,
        adds_up=True,
        heeds_marks=True,
        may_end_a_day=("last_day",),
        dated_by="last_day",
        stored_as=(SERVICE_POINT, optional("first_day", "day"), Field("last_day", "day"), *_STORED_READ),
    ),
    Feed(
        "storage",
        (
            ACCOUNT,
            GAS_DAY,
            optional("balance_dt", "number", "balance, balance Dth"),
            optional("capacity_dt", "amount", "capacity, capacity Dth"),
            optional("max_injection_dt", "amount", "max injection, injection limit"),
            optional("max_withdrawal_dt", "amount", "max withdrawal, withdrawal limit"),
        ),
        alternatives=("balance_dt capacity_dt max_injection_dt max_withdrawal_dt",),
        heeds_marks=True,
        key=("account", "gas_day"),
        dated_by="gas_day",
        # A row moves no figure, but each later day is checked against its limits.
        later_days=None,
    ),
    Feed(
        "allocations",
        (
            GAS_DAY,
            ACCOUNT,
            Field("quantity", "number", "qty, quantity Dt, quantity Dth, allocation, allocated quantity"),
        ),
        adds_up=True,
        heeds_marks=True,
        key=("gas_day", "account"),
        dated_by="gas_day",
    ),
)
FEEDS = {feed.name: feed for feed in _DECLARED}
DAILY_FEEDS = tuple(feed.name for feed in _DECLARED if feed.is_daily)


def feed_named(name: str) -> Feed:
    """Look up a name that a person typed."""
    if name not in FEEDS:
        raise UsageError(f"there is no feed {name!r}{nearest(name, FEEDS) or '; the feeds are ' + ', '.join(FEEDS)}")
    return FEEDS[name]

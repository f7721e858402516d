"""Rows of weather: a whole day's heating degree days, or the temperature at a time."""

from collections.abc import Iterator
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from gasday.errors import UsageError
from gasday.feeds.checks.noaa import check_noaa
from gasday.feeds.declaration import Record
from gasday.feeds.findings import Findings
from gasday.feeds.rows.records import as_they_are
from gasday.feeds.values.dates import Clock
from gasday.feeds.values.units import FAHRENHEIT, TENTHS_C
from gasday.tariff.calendar import DAY, gas_day_at
from gasday.tariff.market import degree_days
from gasday.tariff.weather import fahrenheit

if TYPE_CHECKING:
    from gasday.feeds.table import Table

_COLDEST_F, _HOTTEST_F = -80, 140
_OF_A_DAY = ("hdd", "mean_f", "high_f", "low_f")
_TEMPERATURES = ("mean_f", "high_f", "low_f", "temperature")
_BLANK = {"observed_at": "", "hdd": None, "from_high_and_low": False, "temperature_f": None}


def weather_records(table: "Table") -> Iterator[Record]:
    """Give a record for each day's HDD, and one for each timed observation."""
    rows = list(as_they_are(table))
    check_noaa(table.text, rows, table.objections)
    findings, times = table.findings, _ObservationTimes(table)
    is_daily = table.has("gas_day") and any(map(table.has, _OF_A_DAY))
    is_timed = table.has("observed_at") and table.has("temperature")
    for row in rows:
        if not _convert(row, findings):
            continue
        records = [times.record(row) if is_timed else None, _of_a_day(row, findings) if is_daily else None]
        if not any(records):
            when = ("observed_at", row["observed_at"]) if is_timed and not is_daily else ("gas_day", row["gas_day"])
            findings.warn(row["line"], "the row has no usable value, so its weather is missing", *when)
        yield from filter(None, records)


def _convert(row: Record, findings: Findings) -> bool:
    """Put the row's temperatures into °F, and say whether all of its values can be true."""
    unit, faults = row["temperature_unit"], findings.fault_counts.total()
    for field in _TEMPERATURES:
        if (stated := row[field]) is None:
            continue
        row[field] = _in_fahrenheit(stated, unit)
        if not _COLDEST_F <= row[field] <= _HOTTEST_F:
            cause = f"it is not an air temperature in {unit}; the units that temperature_unit takes are F, C, tenths_C"
            findings.fault(row["line"], cause, field, stated)
    if row["hdd"] is not None and unit != FAHRENHEIT:
        cause = f"degree days in {unit} have another base than 65 °F; import the temperatures, and --ignore this column"
        findings.fault(row["line"], cause, "hdd", row["hdd"])
    elif row["hdd"] is not None and not 0 <= row["hdd"] <= degree_days(Decimal(_COLDEST_F)):
        findings.fault(row["line"], "it is not a day's heating degree days", "hdd", row["hdd"])
    return findings.fault_counts.total() == faults


def _in_fahrenheit(stated: Decimal, unit: str) -> Decimal:
    return stated if unit == FAHRENHEIT else fahrenheit(stated / 10 if unit == TENTHS_C else stated)


def _of_a_day(row: Record, findings: Findings) -> Record | None:
    """Give the day's HDD: as stated, or else from its mean, or else from its high and low."""
    hdd, mean, high, low = (row[name] for name in _OF_A_DAY)
    from_high_and_low = hdd is None and mean is None
    if from_high_and_low:
        if high is None or low is None:
            return None
        mean = (high + low) / 2
        if high < low:
            findings.warn(row["line"], f"it is below the low of {low}", "high_f", high)
    if row["gas_day"] is None:
        findings.fault(row["line"], "it is blank", "gas_day")
        return None
    hdd = degree_days(mean) if hdd is None else hdd
    return _BLANK | {"gas_day": row["gas_day"], "hdd": hdd, "from_high_and_low": from_high_and_low, "line": row["line"]}


class _ObservationTimes:
    """Puts observations at their times in UTC. The hour that the clocks repeat is taken in file order."""

    def __init__(self, table: "Table") -> None:
        self._zone, self._findings = table.zone, table.findings
        self._is_a_gas_day = "gas" in table.heading("gas_day").casefold()
        self._latest_in_repeated_hour: dict[date, datetime] = {}
        self._clocks_went_back: set[date] = set()

    def record(self, row: Record) -> Record | None:
        when, day = row["observed_at"], row["gas_day"]
        if row["temperature"] is None:
            return None
        if when is None or (isinstance(when, Clock) and day is None):
            self._findings.fault(row["line"], "it needs a date and a time", "observed_at")
            return None
        moment = self._in_utc(when.on(day) if isinstance(when, Clock) else when)
        # The small hours of a gas day are on the next date.
        if isinstance(when, Clock) and self._is_a_gas_day and gas_day_at(moment) < day:
            moment = self._in_utc(when.on(day + DAY))
        observation = {"observed_at": observed_at(moment), "temperature_f": row["temperature"], "line": row["line"]}
        return _BLANK | observation | {"gas_day": gas_day_at(moment)}

    def _in_utc(self, moment: datetime) -> datetime:
        zone = moment.tzinfo or self._zone
        earlier, later = (moment.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
        if not isinstance(zone, ZoneInfo) or later <= earlier:
            return earlier
        day = moment.date()
        if day in self._latest_in_repeated_hour and earlier <= self._latest_in_repeated_hour[day]:
            self._clocks_went_back.add(day)
        self._latest_in_repeated_hour[day] = earlier
        return later if day in self._clocks_went_back else earlier


def stored_weather_fields(fields: Record) -> tuple[Record, list[date]]:
    """Put a file's fields as the stored columns, which hold a day's HDD and an observation's °F."""
    unit = fields.pop("temperature_unit", None) or FAHRENHEIT
    in_f = {
        name: _in_fahrenheit(value, unit) for name in _TEMPERATURES if (value := fields.pop(name, None)) is not None
    }
    if "temperature" in in_f:
        fields["temperature_f"] = in_f.pop("temperature")
    if in_f:
        # Every warm day has the same HDD, so a temperature alone would match other days too.
        if not fields.get("gas_day") or not ("mean_f" in in_f or len(in_f) == 2):
            raise UsageError(
                "a day is stored as its hdd, so give gas_day, alone or with mean_f or both high_f and low_f"
            )
        fields["hdd"] = degree_days(in_f["mean_f"] if "mean_f" in in_f else (in_f["high_f"] + in_f["low_f"]) / 2)
    return fields, [day] if (day := fields.get("gas_day")) else []


def observed_at(moment: datetime) -> str:
    """Write a moment as the key of an observation."""
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"

"""Rows of weather, as heating degree days."""

from collections.abc import Iterator
from decimal import Decimal
from typing import TYPE_CHECKING

from gasday.feeds.declaration import Record
from gasday.feeds.findings import UnreadableError
from gasday.feeds.rows.records import as_they_are
from gasday.tariff.market import degree_days

if TYPE_CHECKING:
    from gasday.feeds.table import Table

_COLDEST_F, _HOTTEST_F = -80, 140


def weather_records(table: "Table") -> Iterator[Record]:
    """Give each day's HDD: as stated, or else from its mean, or else from its high and low."""
    findings = table.findings
    noaa = table.heading("high_f").upper() == "TMAX" and not table.layout.map
    for row in as_they_are(table):
        line, day, hdd, mean, high, low = (
            row[name] for name in ("line", "gas_day", "hdd", "mean_f", "high_f", "low_f")
        )
        if noaa and any(value and value % 1 for value in (high, low)) and table.heading("gas_day").upper() == "DATE":
            cause = "NOAA gives °F in whole degrees, so this seems to be °C; if it is °F, give --map high_f=TMAX"
            raise UnreadableError(cause, line, "high_f", high)
        for field, value in (("mean_f", mean), ("high_f", high), ("low_f", low)):
            if value is not None and not _COLDEST_F <= value <= _HOTTEST_F:
                findings.fault(line, "it is not an air temperature in °F", field, value)
        if hdd is not None and not 0 <= hdd <= degree_days(Decimal(_COLDEST_F)):
            findings.fault(line, "it is not a day's heating degree days", "hdd", hdd)
        from_high_and_low = hdd is None and mean is None
        if from_high_and_low and high is not None and low is not None:
            mean = (high + low) / 2
            if high < low:
                findings.warn(line, f"it is below the low of {low}", "high_f", high)
        if hdd is None and mean is None:
            findings.warn(line, "the row has no usable value, so this day's weather is missing", "gas_day", day)
        else:
            yield {
                "gas_day": day,
                "observed_at": "",
                "hdd": degree_days(mean) if hdd is None else hdd,
                "from_high_and_low": from_high_and_low,
                "temperature_f": None,
                "line": line,
            }

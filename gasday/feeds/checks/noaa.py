"""NOAA's files, which use the same headings for several units and do not say which."""

from collections.abc import Iterator
from datetime import datetime, time
from typing import TYPE_CHECKING

from gasday.feeds.declaration import Record
from gasday.feeds.findings import UnreadableError
from gasday.feeds.objections import Objection, Objections
from gasday.feeds.values.text import fold, trim

if TYPE_CHECKING:
    from gasday.feeds.text_rows import TextRows

_DAILY = {"high_f": "tmax", "low_f": "tmin", "mean_f": "tavg"}
_HOURLY = "hourlydrybulbtemperature"
_WIDEST_RANGE_F = 70


def check_noaa(text: "TextRows", rows: list[Record], objections: Objections) -> None:
    """Refuse weather that shows itself to be in another unit or zone than the default."""
    if not objections.are_heard:
        return
    daily = [name for name, heading in _DAILY.items() if fold(text.heading(name)) == heading]
    is_hourly = fold(text.heading("temperature")) == _HOURLY
    if not text.binding.has("temperature_unit"):
        is_unmapped = text.heading("gas_day").upper() == "DATE" and not text.layout.map
        if is_hourly:
            _refuse_fractions(rows, ["temperature"])
        elif is_unmapped:
            _refuse_fractions(rows, [name for name in daily if name != "mean_f"])
        if daily and (sign := next(_signs_of_tenths(text, rows, daily), None)):
            heading = text.heading(daily[0])
            cause = f"the column {heading!r} seems to be in tenths of °C, as in NOAA's file for a station, since {sign}"
            settle = "--set temperature_unit=tenths_C if so, or else F or C"
            objections.make([Objection(heading, f"{cause}: give {settle}")], text.line)
    moments = [row["observed_at"] for row in rows if isinstance(row["observed_at"], datetime)]
    heading = text.heading("observed_at")
    if is_hourly and "zone" not in text.layout.model_fields_set and not all(each.tzinfo for each in moments):
        cause = f"NOAA writes the column {heading!r} in standard time all year: give --zone Etc/GMT+5 for Eastern"
        objections.make([Objection(heading, cause)], text.line)
    if len(moments) > 1 and all(moment.time() == time(0) for moment in moments) and text.binding.has("temperature"):
        cause = f"the column {heading!r} has days and no times: for a day's mean, give --map gas_day and --map mean_f"
        objections.make([Objection(heading, cause)], text.line)


def _refuse_fractions(rows: list[Record], fields: list[str]) -> None:
    for row in rows:
        for field in fields:
            if row[field] and row[field] % 1:
                cause = (
                    "NOAA gives °F in whole degrees, so this seems to be °C: give --set temperature_unit=C, or else F"
                )
                raise UnreadableError(cause, row["line"], field, row[field])


def _signs_of_tenths(text: "TextRows", rows: list[Record], daily: list[str]) -> Iterator[str]:
    headings = [fold(heading) for heading in text.headings]
    if any(f"{_DAILY[name]}attributes" in headings for name in daily):
        yield "it has that file's columns"
    places = [text.binding.places[name] for name in daily]
    rain = headings.index("prcp") if "prcp" in headings else None
    rainfalls = set()
    for _, row in text.again():
        if any(len(row[at]) == 5 and row[at].startswith(" ") for at in places):
            yield "its numbers are padded to five places"
        if rain is not None:
            rainfalls.add(trim(row[rain]))
    if rainfalls - {"", "0"} and all(cell.isdigit() for cell in rainfalls - {""}):
        yield "its rainfall is in whole numbers"
    ranges = (row["high_f"] - row["low_f"] for row in rows if None not in (row["high_f"], row["low_f"]))
    if max(ranges, default=0) > _WIDEST_RANGE_F:
        yield f"a day's high and low are over {_WIDEST_RANGE_F} apart"

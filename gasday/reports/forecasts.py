"""The rows of a day's forecast, for the command and for a destination."""

from datetime import date

from gasday.reports.tables import Row
from gasday.settings.destinations import COLUMNS_OF, FORECAST
from gasday.settlement.forecasting.accounts import Forecast, forecasts
from gasday.settlement.inputs import Inputs
from gasday.tariff.units import as_dt

COLUMNS = COLUMNS_OF[FORECAST]
NO_WEATHER = "there is no weather or weather forecast for the day"


def forecast_rows(inputs: Inputs, day: date, esco: str | None = None) -> list[Row]:
    """Give a row for each account with points on the day, or for one ESCO's. Without weather its usage is None."""
    escos = {name: account.esco for name, account in inputs.accounts_on(day).items() if esco in (None, account.esco)}
    return [_row(day, escos[forecast.account], forecast) for forecast in forecasts(inputs, day, escos)]


def _row(day: date, esco: str, forecast: Forecast) -> Row:
    row: dict[str, object] = dict.fromkeys(COLUMNS) | {"gas_day": day, "esco": esco, "account": forecast.account}
    if weather := forecast.weather:
        row |= {"hdd": weather.of_the_day, "weather": "actual" if weather.is_actual else "forecast"}
    if (expected := forecast.expected) is None:
        return row | {"note": NO_WEATHER}
    return row | {
        "usage_dt": as_dt(expected.btu),
        "low_dt": as_dt(expected.low_btu),
        "high_dt": as_dt(expected.high_btu),
        "note": "; ".join(expected.remarks),
    }

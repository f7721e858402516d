"""Commands that model gas use, and change no figure: forecasting, and fitting small points."""

from decimal import Decimal
from typing import TYPE_CHECKING, Annotated

import typer

from gasday.cli import options
from gasday.cli.options import As, Config, DayArgument, Format
from gasday.cli.shell import exit_if, opened, progress, show
from gasday.errors import GasdayError, UsageError
from gasday.tariff.calendar import DAY, Month

if TYPE_CHECKING:
    from gasday.reports.fits import FitCounts
    from gasday.settlement.fitting.climate import Climate


def forecast(
    day: DayArgument,
    esco: Annotated[str | None, typer.Option(metavar="NAME", help="Only this ESCO's accounts.")] = None,
    form: As = Format.TABLE,
    config: Config = None,
) -> None:
    """Print each account's expected usage on a gas day, with a range that should hold 8 days in 10.

    Example: gasday forecast tomorrow --esco "Alder Energy"
    """
    from gasday.logs import log
    from gasday.reports import forecasts
    from gasday.settlement.inputs import Inputs
    from gasday.store.journal import View

    gas_day = options.day("today") + DAY if day.strip().lower() == "tomorrow" else options.day(day)
    with opened(config) as site, site.database.read() as tx:
        inputs = Inputs(View(tx))
        if esco is not None and all(account.esco != esco for account in inputs.accounts_on(gas_day).values()):
            raise GasdayError(f"there is no ESCO {esco!r}")
        rows = forecasts.forecast_rows(inputs, gas_day, esco)
    show(forecasts.COLUMNS, rows, form)
    if not rows:
        log.warning("forecast.empty", gas_day=gas_day, message=f"no account has points on {gas_day}")
    if without_weather := any(row["usage_dt"] is None for row in rows):
        message = f"{gas_day} has no weather; import weather_forecast for it"
        log.error("forecast.held", gas_day=gas_day, message=message)
    exit_if(without_weather)


def _degree_days(text: str | None, option: str, highest: int) -> Decimal | None:
    if text is None:
        return None
    if not (text.isascii() and text.replace(".", "", 1).isdigit() and 0 < Decimal(text) <= highest):
        raise UsageError(f"{option} {text!r} is not a number of degree days above 0 and up to {highest}")
    return Decimal(text)


def fit(
    from_day: Annotated[str, typer.Option(metavar="DAY", help="The day, or month, from which the new rows hold.")],
    reads_through: Annotated[
        str | None, typer.Option(metavar="DAY", help="Use no read that ends later. By default, the latest reads.")
    ] = None,
    normal_hdd: Annotated[
        str | None, typer.Option(metavar="HDD", help="A normal year's. By default the stored weather's mean year.")
    ] = None,
    design_hdd: Annotated[
        str | None, typer.Option(metavar="HDD", help="The design day's. By default the coldest stored day's.")
    ] = None,
    every_point: Annotated[
        bool, typer.Option("--all", help="Also print the points that are left alone, unchanged, with the reason.")
    ] = False,
    form: As = Format.CSV,
    config: Config = None,
) -> None:
    """Propose small points' base and heat from their cycle reads, as service_points to import. Changes nothing.

    Example: gasday fit --from-day next-month > fitted.csv
    """
    from gasday.reports import fits
    from gasday.settlement.fitting.climate import Climate, recorded_climate
    from gasday.settlement.fitting.proposals import last_day_booked, proposals
    from gasday.settlement.inputs import Inputs
    from gasday.store import days
    from gasday.store.journal import View

    first, through = options.first_day_of(from_day), options.last_day_of(reads_through) if reads_through else None
    normal, design = _degree_days(normal_hdd, "--normal-hdd", 20_000), _degree_days(design_hdd, "--design-hdd", 150)
    with opened(config) as site, site.database.read() as tx:
        inputs, last, counts = Inputs(View(tx)), last_day_booked(tx, through), fits.FitCounts()
        recorded = recorded_climate(inputs.view, last)
        climate = Climate(normal or recorded.normal_hdd, design or recorded.design_hdd)
        show(fits.COLUMNS, fits.proposed_rows(proposals(inputs, first, last, climate), every_point, counts), form)
        _log_fit(counts, climate, restates=bool(days.states(tx, first)))


def _log_fit(counts: "FitCounts", climate: "Climate", restates: bool) -> None:
    from gasday.logs import log

    for reason, count in counts.left_alone.items():
        log.warning("fit.left_alone", points=count, message=f"{reason}; --all lists them")
    if climate.normal_hdd is None:
        log.warning("fit.kept", message="annual_therms is kept: import a year of weather, or give --normal-hdd")
    if climate.design_hdd is None:
        log.warning("fit.kept", message="design_day_dt is kept: import a year of weather, or give --design-hdd")
    if counts.fitted and restates:
        log.warning("fit.backdated", message="importing these rows would restate the settled days from --from-day on")
    log.info("fit.finished", fitted=counts.fitted, left_alone=counts.left_alone.total(), **climate._asdict())


def drift(
    first: Annotated[str | None, typer.Option("--from", metavar="MONTH", help="By default 12 months to --to.")] = None,
    last: Annotated[
        str | None, typer.Option("--to", metavar="MONTH", help="By default the latest with cycle reads.")
    ] = None,
    form: As = Format.TABLE,
    config: Config = None,
) -> None:
    """Print each small pool's metered gas over its ETU, by the month in which the cycle reads are booked.

    Example: gasday drift --from 2026-01 --to last-month
    """
    from gasday.reports import fits
    from gasday.settlement.fitting.drift import pool_drifts
    from gasday.settlement.fitting.proposals import last_day_booked
    from gasday.settlement.inputs import Inputs
    from gasday.store.journal import View

    with opened(config) as site, site.database.read() as tx, progress("Comparing the reads with their ETU"):
        until = options.month(last) if last else Month.of(last_day_booked(tx))
        since = options.month(first) if first else until.plus(-11)
        if since > until:
            raise UsageError(f"--from {since} is after --to {until}")
        drifts = pool_drifts(Inputs(View(tx)), since, until, most_points=None)
    show(fits.DRIFT_COLUMNS, map(fits.drift_row, drifts), form)


COMMANDS: options.Commands = {"Each day": (forecast,), "Each month": (drift, fit)}

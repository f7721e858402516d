"""The reports that were built, and their delivery."""

from typing import Annotated

import typer

from gasday.cli import options
from gasday.cli.options import As, Config, DayArgument, Format, From, To
from gasday.cli.shell import opened, show
from gasday.errors import GasdayError


def report(
    day: DayArgument,
    revision: Annotated[int | None, typer.Option(metavar="N", min=1, help="By default the latest.")] = None,
    form: As = Format.TABLE,
    config: Config = None,
) -> None:
    """Print a DTI report as it was built.

    Example: gasday report yesterday --revision 1
    """
    from gasday.store import outbox
    from gasday.tariff.report import ReportRow

    gas_day = options.day(day)
    with opened(config) as site, site.database.read() as tx:
        reports = outbox.reports(tx, gas_day, gas_day)
    if not reports:
        raise GasdayError(f"gas day {gas_day} has no report: it is not settled, or no CSC account has figures on it")
    if revision and revision > len(reports):
        raise GasdayError(f"gas day {gas_day} has no revision {revision}; the latest is {len(reports)}")
    show(ReportRow._fields, map(ReportRow._asdict, outbox.rows_of(reports[(revision or 0) - 1])), form)


def deliveries(first: From = None, last: To = "yesterday", form: As = Format.TABLE, config: Config = None) -> None:
    """Print each destination's copy of each report, with its receipt or its last error.

    Example: gasday deliveries --from last-month
    """
    from gasday.reports.deliveries import DELIVERIES, delivery_rows

    span = options.span(first, last)
    with opened(config) as site, site.database.read() as tx:
        show(DELIVERIES, delivery_rows(tx, *span), form)


COMMANDS: options.Commands = {"Figures": (report, deliveries)}

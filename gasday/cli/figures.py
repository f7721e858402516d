"""Commands that print stored figures."""

from pathlib import Path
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
    from gasday.reports.dti import ReportRow, rows_of
    from gasday.store import outbox

    gas_day = options.day(day)
    with opened(config) as site, site.database.read() as tx:
        reports = outbox.reports(tx, gas_day, gas_day)
    if not reports:
        raise GasdayError(f"gas day {gas_day} has no report: it is not settled, or no CSC account has figures on it")
    if revision and revision > len(reports):
        raise GasdayError(f"gas day {gas_day} has no revision {revision}; the latest is {len(reports)}")
    show(ReportRow._fields, map(ReportRow._asdict, rows_of(reports[(revision or 0) - 1])), form)


def _list(name: str, first: str | None, last: str, form: Format, config: Path | None) -> None:
    from gasday.logs import log
    from gasday.reports.listings import BY_DAY
    from gasday.store import days as stored

    span, (columns, rows) = options.span(first, last), BY_DAY[name]
    with opened(config) as site, site.database.read() as tx:
        if not stored.states(tx, *span):
            log.warning("days.unsettled", message=f"no gas day from {span[0]} to {span[1]} is settled")
        show(columns, rows(tx, *span), form)


def days(first: From = None, last: To = "yesterday", form: As = Format.TABLE, config: Config = None) -> None:
    """Print the current figures of every account.

    Example: gasday days --from 2026-01-01 --to yesterday --format csv
    """
    _list("days", first, last, form, config)


def usage(first: From = None, last: To = "yesterday", form: As = Format.TABLE, config: Config = None) -> None:
    """Print the current usage of every daily-metered point, with each estimate's method.

    Example: gasday usage --from yesterday --to yesterday
    """
    _list("usage", first, last, form, config)


def deliveries(first: From = None, last: To = "yesterday", form: As = Format.TABLE, config: Config = None) -> None:
    """Print each destination's copy of each report, with its receipt or its last error.

    Example: gasday deliveries --from last-month
    """
    _list("deliveries", first, last, form, config)


def storage(day: DayArgument = "yesterday", form: As = Format.TABLE, config: Config = None) -> None:
    """Print each account's DTI storage at the close of a day. It is our own tally, without DTI's fuel.

    Example: gasday storage yesterday
    """
    from dataclasses import asdict, fields

    from gasday.logs import log
    from gasday.settlement.inputs import Inputs
    from gasday.settlement.storage import Tally, tallies
    from gasday.store.journal import View

    gas_day = options.last_day_of(day)
    with opened(config) as site, site.database.read() as tx:
        found = tallies(Inputs(View(tx)), gas_day)
    rows = [
        asdict(each) | {"warning": "; ".join(what for _, what in (*each.limits_passed(), *each.outlook()))}
        for each in found
    ]
    show([*(field.name for field in fields(Tally)), "warning"], rows, form)
    log.info(
        "storage.tallied",
        message="our own tally, without DTI's fuel" if found else "the storage feed has no rows by then",
    )

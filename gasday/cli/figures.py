"""Commands that print stored figures."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from gasday.cli import options
from gasday.cli.options import As, Config, DayArgument, Format, From, To
from gasday.cli.shell import opened, show
from gasday.errors import GasdayError, UsageError, nearest
from gasday.tariff.calendar import Month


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


def explain(
    period: Annotated[
        str,
        typer.Argument(
            metavar="DAY|MONTH", help="Such as yesterday or 2026-01.", autocompletion=options.complete_period
        ),
    ],
    account: Annotated[str, typer.Argument(metavar="ACCOUNT", help="The balance control account.")],
    version: Annotated[int | None, typer.Option(metavar="N", min=1, help="An earlier version of a day.")] = None,
    points: Annotated[
        bool, typer.Option("--points", help="List every service point or cycle read, however many.")
    ] = False,
    config: Config = None,
) -> None:
    """Show how an account's day or month was worked out, from each formula down to each file and line.

    Example: gasday explain yesterday ALDER-L
    """
    from gasday.store import feed_rows
    from gasday.store.journal import View

    when = options.period(period)
    if version and isinstance(when, Month):
        raise UsageError("--version applies to a day; a month shows the version of each of its days")
    with opened(config) as site, site.database.read() as tx:
        if account not in (accounts := feed_rows.accounts(View(tx))):
            raise GasdayError(f"there is no account {account!r}{nearest(account, accounts)}")
        if isinstance(when, Month):
            from gasday.reports.explain.month import explain_month

            lines = explain_month(tx, when, accounts[account], points)
        else:
            from gasday.reports.explain.day import explain_day

            lines = explain_day(tx, when, account, version, points)
    sys.stdout.writelines(f"{line.rstrip()}\n" for line in lines)


COMMANDS: options.Commands = {"Figures": (days, usage, storage, explain)}

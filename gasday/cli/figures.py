"""Commands that print stored figures."""

import sys
from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from gasday.cli import options
from gasday.cli.options import As, Config, DayArgument, Format, From, To
from gasday.cli.shell import opened, show

if TYPE_CHECKING:
    from gasday.store.transaction import Transaction

Esco = Annotated[str | None, typer.Option(metavar="NAME", help="Only what is safe to send to this ESCO.")]


def days(first: From = None, last: To = "yesterday", form: As = Format.TABLE, config: Config = None) -> None:
    """Print the current figures of every account.

    Example: gasday days --from 2026-01-01 --to yesterday --format csv
    """
    from gasday.reports import listings

    span = options.span(first, last)
    with opened(config) as site, site.database.read() as tx:
        _warn_if_unsettled(tx, *span)
        show(listings.DAYS, listings.day_rows(tx, *span), form)


def usage(
    first: From = None, last: To = "yesterday", esco: Esco = None, form: As = Format.TABLE, config: Config = None
) -> None:
    """Print the current usage of every daily-metered point, with each estimate's method.

    Example: gasday usage --from yesterday --to yesterday
    """
    from gasday.reports import listings

    span = options.span(first, last)
    with opened(config) as site, site.database.read() as tx:
        _warn_if_unsettled(tx, *span)
        show(listings.USAGE, listings.usage_rows(tx, *span, esco), form)


def _warn_if_unsettled(tx: "Transaction", first: date, last: date) -> None:
    from gasday.logs import log
    from gasday.store.days import states

    if not states(tx, first, last):
        log.warning("days.unsettled", message=f"no gas day from {first} to {last} is settled")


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
    esco: Esco = None,
    config: Config = None,
) -> None:
    """Show how an account's day or month was worked out, from each formula down to each file and line.

    Example: gasday explain yesterday ALDER-L
    """
    from gasday.reports.explain.text import explanation

    when = options.period(period)
    with opened(config) as site, site.database.read() as tx:
        sys.stdout.write(explanation(tx, when, account, version, points, esco))


COMMANDS: options.Commands = {"Figures": (days, usage, storage, explain)}

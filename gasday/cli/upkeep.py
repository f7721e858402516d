"""Verifying and safeguarding a site."""

from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from gasday.cli import options
from gasday.cli.options import As, Config, Format
from gasday.cli.shell import exit_if, opened, progress, show
from gasday.errors import GasdayError

_MOST_FAULTS = 200


def verify(config: Config = None) -> None:
    """Recompute every stored day and month from the stored inputs, and check the ledger's integrity.

    Example: gasday verify
    """
    from gasday.logs import log
    from gasday.operations.verify.everything import faults
    from gasday.store import days, months

    with opened(config) as site, site.database.read() as tx:
        counts = {"days": len(days.states(tx)), "closed_months": len(months.closes(tx))}
        with progress("Verifying", counts["days"]) as advance:
            found = list(islice(faults(tx, advance), _MOST_FAULTS))
    for fault in found:
        log.error("verify.fault", message=fault)
    (log.error if found else log.info)("verify.finished", **counts, faults=len(found))
    exit_if(found)


def backup(
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="By default a dated file in backups/.")] = None,
    config: Config = None,
) -> None:
    """Copy the database, and print the copy's path. It is safe while the daemon runs.

    Example: gasday backup /srv/backups/gasday.db
    """
    from gasday.logs import log
    from gasday.store.backup import back_up

    with opened(config) as site, progress("Backing up"):
        if file is None or file.is_dir():
            suffix = "db" if site.database.file else "dump"
            file = (file or site.settings.database.backups) / f"gasday-{site.clock():%Y%m%dT%H%M%S%fZ}.{suffix}"
        back_up(site.database, file)
    log.info("database.backed_up", file=file)
    typer.echo(file)


def backtest(
    first: Annotated[
        str | None,
        typer.Option("--from", metavar="DAY", help="By default a year before --to, or half of one for fits."),
    ] = None,
    last: Annotated[str | None, typer.Option("--to", metavar="DAY", help="By default the last day with reads.")] = None,
    points: Annotated[int, typer.Option(metavar="N", min=1, help="Test at most this many points.")] = 500,
    form: As = Format.TABLE,
    config: Config = None,
) -> None:
    """Measure estimates, forecasts and fits on this site's own reads, each beside a plain method. Changes nothing.

    Example: gasday backtest --from 2026-01-01 --to last-month
    """
    from gasday.logs import log
    from gasday.reports import backtests
    from gasday.settlement.inputs import Inputs
    from gasday.store.journal import View

    since, until = options.first_day_of(first) if first else None, options.last_day_of(last) if last else None
    with opened(config) as site, site.database.read() as tx, progress("Backtesting"):
        rows, untested = backtests.backtest_rows(Inputs(View(tx)), since, until, points)
    if not rows:
        raise GasdayError("\n".join(untested))
    show(backtests.COLUMNS, rows, form)
    for reason in untested:
        log.info("backtest.untested", message=reason)


COMMANDS: options.Commands = {"Upkeep": (verify, backup, backtest)}

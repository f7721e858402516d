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
    first: Annotated[str | None, typer.Option("--from", metavar="DAY", help="By default a year before --to.")] = None,
    last: Annotated[str | None, typer.Option("--to", metavar="DAY", help="By default the last day with reads.")] = None,
    points: Annotated[int, typer.Option(metavar="N", min=1, help="Test at most this many points.")] = 500,
    form: As = Format.TABLE,
    config: Config = None,
) -> None:
    """Measure the estimator on this site's meters, by hiding some reads and estimating them. Changes nothing.

    Example: gasday backtest --from 2026-01-01 --to last-month
    """
    from gasday.settlement.estimation import backtest as trial
    from gasday.settlement.inputs import Inputs
    from gasday.store.journal import View

    given = first and options.first_day_of(first), last and options.last_day_of(last)
    with opened(config) as site, site.database.read() as tx:
        span = trial.days_to_test(tx, given[0] or None, given[1] or None)
        with progress("Backtesting", (span[1] - span[0]).days + 1) as advance:
            score = trial.backtest(Inputs(View(tx)), *span, points, advance)
    if not score.actual:
        raise GasdayError(f"there are too few daily reads from {span[0]} to {span[1]} to hide and estimate some")
    rows = [
        {
            "method": method,
            "from": span[0],
            "to": span[1],
            "reads": score.reads,
            "error_percent": f"{100 * error / score.actual:.1f}",
        }
        for method, error in (("estimator", score.error), ("last_read", score.last_read_error))
    ]
    show(list(rows[0]), rows, form)


COMMANDS: options.Commands = {"Upkeep": (verify, backup, backtest)}

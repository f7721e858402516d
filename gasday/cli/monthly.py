"""The month's commands."""

from pathlib import Path
from typing import Annotated

import typer

from gasday.cli import options
from gasday.cli.changing import DryRun, changing
from gasday.cli.options import As, By, Config, Format, MonthArgument, Reason
from gasday.cli.shell import exit_if, opened, progress, show


def rates(month: MonthArgument, form: As = Format.TABLE, config: Config = None) -> None:
    """Print a month's per-therm rates. The table also shows their determinants. It works before the month begins.

    Example: gasday rates next-month
    """
    from gasday.logs import log
    from gasday.reports import listings
    from gasday.settlement.inputs import Inputs
    from gasday.settlement.month.bill import rates_of
    from gasday.store.journal import View

    wanted = options.month(month)
    with opened(config) as site, site.database.read() as tx:
        inputs = Inputs(View(tx))
        found = rates_of(inputs, wanted)
    show(listings.RateRow._fields, map(listings.RateRow._asdict, listings.rate_rows(found)), form)
    if form == Format.TABLE and found:
        typer.echo()
        show(listings.DETERMINANTS, listings.determinant_rows(found, inputs.rules_on(wanted.first)))
    pending = {name: rate.lacks for name, rate in found.items() if rate.per_therm is None}
    for name, lacks in pending.items():
        log.error("rate.pending", month=wanted, name=name, message=lacks)
    exit_if(pending)


def export(
    month: MonthArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write the billing package, as this folder.")
    ] = None,
    form: As = Format.TABLE,
    config: Config = None,
) -> None:
    """Print a month's lines: a draft while it is open, and the same for ever once it is closed.

    Example: gasday export last-month --out billing/january
    """
    from gasday.logs import log
    from gasday.operations.export import export as export_month
    from gasday.reports.package.formats import LINE_COLUMNS
    from gasday.settlement.month.obstacles import unfinished_days

    wanted = options.month(month)
    with opened(config) as site, site.database.read() as tx, progress(f"Drawing up {wanted}") as advance:
        bill = export_month(tx, wanted, site.settings, out, advance)
        if bill.workings:
            log.warning(
                "month.draft",
                month=wanted,
                message="; ".join(["it is open", *unfinished_days(tx, wanted, site.settings.first_day)]),
            )
    show(LINE_COLUMNS, (line._asdict() for line in bill.lines), form)
    if out:
        log.info("month.exported", month=wanted, folder=out)
    for what in bill.pending:
        log.error("line.pending", month=wanted, message=what)
    exit_if(bill.pending)


def close(
    month: MonthArgument, dry_run: DryRun = False, form: As = Format.TABLE, by: By = None, config: Config = None
) -> None:
    """Close a month for good, or name all that stands in the way. Unanswered questions are printed, and passed over.

    Example: gasday close last-month
    """
    from gasday.operations.close import CloseRefusedError, close_month, preview_close
    from gasday.reports.package.formats import LINE_COLUMNS

    wanted = options.month(month)
    with opened(config, by) as site, progress(f"Closing {wanted}"):
        if not dry_run:
            close_month(site, wanted)
            return
        bill, obstacles = preview_close(site, wanted)
    show(LINE_COLUMNS, (line._asdict() for line in bill.lines), form)
    if obstacles:
        raise CloseRefusedError(wanted, obstacles)


def rerate(
    month: MonthArgument,
    reason: Reason,
    dry_run: DryRun = False,
    form: As = Format.TABLE,
    by: By = None,
    config: Config = None,
) -> None:
    """Take a closed month's computed rates afresh. The difference is billed in the earliest open month.

    Example: gasday rerate 2026-01 --reason "The asset cost was mistyped"
    """
    from gasday.logs import log
    from gasday.operations.rerate import rerate as rerate_month
    from gasday.reports.tables import text

    wanted, why = options.month(month), options.reason(reason)
    with opened(config, by) as site, changing(site, dry_run, form) as tx:
        moved = rerate_month(site, tx, wanted, why)
    if not dry_run:
        rates = ", ".join(f"{name} is now {text(rate.per_therm)}" for name, rate in moved.items())
        log.info("month.rerated", month=wanted, by=site.actor, reason=why, message=rates or "no rate has moved")


def month_end(config: Config = None) -> None:
    """Close and export each month whose closing business day has passed. It is safe to run every day.

    Example: gasday month-end
    """
    from gasday.operations.month_end import month_end as run_job

    with opened(config, by="month-end job") as site, progress("Month end"):
        run_job(site)


COMMANDS: options.Commands = {"Each month": (rates, export, close, rerate, month_end)}

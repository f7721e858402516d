"""The reports that were built, and their delivery."""

import sys
from typing import Annotated

import typer

from gasday.cli import options
from gasday.cli.options import As, By, Config, DayArgument, Format, From, Reason, To
from gasday.cli.shell import exit_if, opened, progress, show
from gasday.errors import UsageError

DestinationName = Annotated[str, typer.Option("--destination", metavar="NAME", help="A [destinations.NAME] table.")]


def report(
    day: DayArgument,
    revision: Annotated[int | None, typer.Option(metavar="N", min=1, help="By default the latest.")] = None,
    esco: Annotated[str | None, typer.Option(metavar="NAME", help="Only this ESCO's rows.")] = None,
    destination: Annotated[
        str | None, typer.Option(metavar="NAME", help="In this destination's layout, to send by hand.")
    ] = None,
    form: As = Format.TABLE,
    config: Config = None,
) -> None:
    """Print a DTI report as it was built.

    Example: gasday report yesterday --destination dti --format csv
    """
    from gasday.operations.resend import destination_named
    from gasday.reports import copies, dti
    from gasday.reports.audience import audience_named
    from gasday.settings.destinations import REPORT
    from gasday.tariff.report import REPORT_COLUMNS

    with opened(config) as site, site.database.read() as tx:
        receiver = destination_named(site, destination) if destination else None
        if receiver and receiver.content != REPORT:
            raise UsageError(f"{destination} takes the {receiver.content}, and not the report")
        rows = dti.rows_for(dti.revision_of(tx, options.day(day), revision), receiver.esco if receiver else None)
        if esco is not None:
            audience_named(tx, esco)
            rows = [row for row in rows if row["esco"] == esco]
    if receiver is None:
        show(REPORT_COLUMNS, rows, form)
        return
    laid_out = copies.lay_out(receiver, rows).decode()
    if form == Format.CSV:
        sys.stdout.write(laid_out)
    else:
        headings = list(receiver.headings.values())
        show(headings, ({heading: row[column] for column, heading in receiver.headings.items()} for row in rows), form)


def deliveries(first: From = None, last: To = "yesterday", form: As = Format.TABLE, config: Config = None) -> None:
    """Print each destination's copy of each report, with its receipt or its last error.

    Example: gasday deliveries --from last-month
    """
    from gasday.reports.deliveries import DELIVERIES, delivery_rows

    span = options.span(first, last)
    with opened(config) as site, site.database.read() as tx:
        show(DELIVERIES, delivery_rows(tx, *span), form)


def resend(day: DayArgument, destination: DestinationName, by: By = None, config: Config = None) -> None:
    """Lay a day's latest revision out afresh for one destination, and send it now.

    Example: gasday resend yesterday --destination dti
    """
    from gasday.daemon.run import send_again

    gas_day = options.day(day)
    with opened(config, by) as site, progress("Sending"):
        is_confirmed = send_again(site, gas_day, destination)
    exit_if(not is_confirmed)


def waive(day: DayArgument, destination: DestinationName, reason: Reason, by: By = None, config: Config = None) -> None:
    """Stop trying a day's copies for one destination: they went by hand, or are not wanted.

    Example: gasday waive yesterday --destination dti --reason "Keyed in by hand at 16:40"
    """
    from gasday.operations.resend import waive as waive_copies

    gas_day, why = options.day(day), options.reason(reason)
    with opened(config, by) as site:
        waive_copies(site, gas_day, destination, why)


def renumber(
    above: Annotated[int, typer.Option(metavar="N", min=1, max=99_999, help="More than any revision that was sent.")],
    config: Config = None,
) -> None:
    """Number new revisions of the days so far above N. It is for a restore that lost the logbook too.

    Example: gasday renumber --above 100
    """
    from gasday.logs import log
    from gasday.tariff.calendar import last_closed

    with opened(config) as site:
        through = last_closed(site.clock())
        site.logbook.retire_numbers(through, above)
    log.info("revisions.renumbered", through=through, above=above)


COMMANDS: options.Commands = {"Each day": (resend, waive), "Figures": (report, deliveries), "Upkeep": (renumber,)}

"""Exceptions and imports, and an operator's word on them."""

import sys
from typing import Annotated

import typer

from gasday.cli import options
from gasday.cli.options import As, By, Config, Format, Reason
from gasday.cli.shell import opened, progress, show
from gasday.errors import GasdayError, UsageError

Kind = Annotated[str | None, typer.Option(help="Only this kind, such as high_read.")]
_NEXT = "the daemon, or `gasday run`, restates what this changes"


def exceptions(
    everything: Annotated[bool, typer.Option("--all", help="Include the confirmed and the cleared.")] = False,
    kind: Kind = None,
    form: As = Format.TABLE,
    config: Config = None,
) -> None:
    """List what waits for an operator: first the decisions, then the warnings.

    Example: gasday exceptions --kind high_read
    """
    from gasday.reports.listings import EXCEPTIONS, exception_rows
    from gasday.settlement.kinds import known_kind

    with opened(config) as site, site.database.read() as tx:
        is_brief = form == Format.TABLE and not everything
        columns = ("id", "kind", "gas_day", "account", "message") if is_brief else EXCEPTIONS
        show(columns, exception_rows(tx, not everything, kind and known_kind(kind)), form)


def confirm(
    reason: Reason,
    ids: Annotated[list[int] | None, typer.Argument(metavar="ID...", help="From `gasday exceptions`.")] = None,
    kind: Annotated[str | None, typer.Option(help="Instead of IDs, every open exception of this kind.")] = None,
    by: By = None,
    config: Config = None,
) -> None:
    """Confirm exceptions: accept a high read or assumed nominations, approve a late change, or note a warning.

    Example: gasday confirm 12 --reason "The plant ran a second boiler"
    """
    from gasday.logs import log
    from gasday.operations.confirm import confirm as confirm_one
    from gasday.settlement.kinds import known_kind
    from gasday.store.questions import listed

    if bool(ids) == bool(kind):
        raise UsageError("give either the IDs to confirm, or --kind")
    why = options.reason(reason)
    with opened(config, by) as site, site.database.write() as tx:
        wanted = dict.fromkeys(ids or [row.id for row in listed(tx, [known_kind(kind or "")])])
        rows = [confirm_one(tx, each, why, site.actor, site.clock()) for each in wanted]
    if not rows:
        raise GasdayError(f"no {kind} exception is open")
    for row in rows:
        log.info(
            "exception.confirmed",
            id=row.id,
            kind=row.kind,
            gas_day=row.gas_day,
            account=row.account,
            by=site.actor,
            reason=why,
        )


def imports(
    feed: Annotated[str | None, typer.Option(help="Only this feed.", autocompletion=options.complete_feed)] = None,
    faults: Annotated[bool, typer.Option("--faults", help="List each import's faults and warnings instead.")] = False,
    original: Annotated[
        int | None, typer.Option(metavar="ID", help="Write that import's original bytes instead.")
    ] = None,
    form: As = Format.TABLE,
    config: Config = None,
) -> None:
    """List every import, refused and undone ones included.

    Example: gasday imports --feed meter_reads
    """
    from gasday.feeds.catalog import feed_named
    from gasday.reports.listings import FINDINGS, IMPORTS, finding_rows, import_rows
    from gasday.store import blobs, journal

    if feed:
        feed_named(feed)
    with opened(config) as site, site.database.read() as tx:
        if original is not None:
            sys.stdout.buffer.writelines(blobs.fetch(tx, journal.one_import(tx, original).chunks))
        elif faults:
            show(FINDINGS, finding_rows(tx, feed), form)
        else:
            show(IMPORTS if form == Format.TABLE else (*IMPORTS, "sha256"), import_rows(tx, feed), form)


def undo(
    import_id: Annotated[int, typer.Argument(metavar="ID", help="From `gasday imports`.")],
    reason: Reason,
    by: By = None,
    config: Config = None,
) -> None:
    """Withdraw an import. What it replaced is current again, and the history keeps both.

    Example: gasday undo 41 --reason "It was the test system's file"
    """
    from gasday.logs import log
    from gasday.operations.undo import undo as undo_import

    why = options.reason(reason)
    with opened(config, by) as site, site.database.write() as tx, progress("Undoing"):
        undone = undo_import(tx, import_id, why, site.actor, site.clock())
    log.info(
        "import.undone",
        import_id=import_id,
        feed=undone.feed,
        file=undone.origin,
        by=site.actor,
        reason=why,
        message=_NEXT,
    )


COMMANDS: options.Commands = {"Corrections": (exceptions, confirm, imports, undo)}

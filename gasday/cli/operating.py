"""Exceptions and imports, and an operator's word on them."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from gasday.cli import options
from gasday.cli.changing import DryRun, changing, writing
from gasday.cli.options import As, By, Config, Format, Reason
from gasday.cli.shell import opened, progress, show
from gasday.errors import GasdayError, UsageError

if TYPE_CHECKING:
    from gasday.settlement.repair.replay import Repaired

Kind = Annotated[str | None, typer.Option(help="Only this kind, such as high_read.")]
_NEXT = "the daemon, or `gasday run --keep-cutoff`, restates what this changes"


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
    dry_run: DryRun = False,
    form: As = Format.TABLE,
    by: By = None,
    config: Config = None,
) -> None:
    """Confirm exceptions: believe a doubted value, accept an assumption or a late change, or note a warning.

    Example: gasday confirm 12 --reason "The plant ran a second boiler"
    """
    from gasday.logs import log
    from gasday.operations.confirm import confirm as confirm_questions
    from gasday.settlement import kinds
    from gasday.store.questions import listed

    if bool(ids) == bool(kind):
        raise UsageError("give either the IDs to confirm, or --kind")
    why = options.reason(reason)
    with opened(config, by) as site, changing(site, dry_run, form) as tx:
        wanted = dict.fromkeys(ids or [row.id for row in listed(tx, [kinds.known_kind(kind or "")])])
        if not wanted:
            raise GasdayError(f"no {kind} exception is open")
        confirmed, raised = confirm_questions(site, tx, wanted, why)
    if dry_run:
        return
    said = log.bind(by=site.actor, reason=why)
    for row in confirmed:
        said.info("exception.confirmed", id=row.id, kind=row.kind, gas_day=row.gas_day, account=row.account)
    kinds.log_raised(raised)


def imports(
    feed: Annotated[str | None, typer.Option(help="Only this feed.", autocompletion=options.complete_feed)] = None,
    faults: Annotated[bool, typer.Option("--faults", help="List each import's faults and warnings instead.")] = False,
    original: Annotated[
        int | None, typer.Option(metavar="ID", help="Write that import's original bytes instead.")
    ] = None,
    form: As = Format.TABLE,
    config: Config = None,
) -> None:
    """List every import and withdrawal, refused and undone ones included.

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
    dry_run: DryRun = False,
    form: As = Format.TABLE,
    by: By = None,
    config: Config = None,
) -> None:
    """Undo an import or a withdrawal. The inputs become what they would be without it, and the history keeps both.

    Example: gasday undo 41 --reason "It was the test system's file"
    """
    from gasday.logs import log
    from gasday.operations import undo as undoing
    from gasday.settlement.repair.shortcuts import find_needless
    from gasday.store.journal import one_import

    why = options.reason(reason)
    with opened(config, by) as site, progress("Undoing"):
        needless = find_needless(site, lambda tx: undoing.mistake_in(tx, import_id))
        with changing(site, dry_run, form) as tx:
            repaired = undoing.undo(site, tx, import_id, why, needless)
            undone = one_import(tx, import_id)
    if not dry_run:
        said = log.bind(import_id=import_id, feed=undone.feed, file=undone.origin)
        said.info("import.undone", by=site.actor, reason=why, message=_NEXT)
    _log_repair(repaired, dry_run)


def withdraw(
    feed: Annotated[str, typer.Argument(metavar="FEED", autocompletion=options.complete_feed)],
    fields: Annotated[list[str], typer.Argument(metavar="FIELD=VALUE...", help="What the rows must have.")],
    reason: Reason,
    dry_run: DryRun = False,
    form: As = Format.TABLE,
    by: By = None,
    config: Config = None,
) -> None:
    """Withdraw the current rows that match, and print them. What they replaced is current again. `undo` reverses it.

    Example: gasday withdraw cycle_reads service_point=00302 last_day=2026-01-29 --reason "Cancelled"
    """
    from gasday.feeds.catalog import feed_named
    from gasday.logs import log
    from gasday.operations import withdraw as withdrawing
    from gasday.operations.preview import in_words
    from gasday.settlement.repair.shortcuts import find_needless
    from gasday.store.journal import View

    declared, why = feed_named(feed), options.reason(reason)
    given = options.by_field(fields, "withdraw", "FIELD=VALUE")
    with opened(config, by) as site, progress("Withdrawing"):
        needless = find_needless(site, lambda tx: withdrawing.find(tx, declared, given).mistake)
        with writing(site, dry_run) as (tx, changes):
            withdrawn, view = withdrawing.withdraw(site, tx, declared, given, why, needless), View(tx)
    columns = [column.name for column in declared.columns]
    rows = (
        dict.fromkeys(columns) | dict(row.fields) | {"import": view.origin(row.address.import_id), "line": row.line}
        for row in withdrawn.rows
    )
    show([*columns, "import", "line"], rows, form)
    said = log.bind(feed=feed, rows=len(withdrawn.rows))
    if dry_run:
        for change in changes:
            log.info("change.previewed", message=in_words(change))
        said.info("change.previewed", message="nothing was stored")
    else:
        said.info("rows.withdrawn", import_id=withdrawn.id, by=site.actor, reason=why, message=_NEXT)
    if withdrawn.current_again:
        message = "these had been replaced, are current again, and match too; to drop them as well, withdraw again"
        log.warning("rows.restored", feed=feed, rows=len(withdrawn.current_again), message=message)
    _log_repair(withdrawn.repaired, dry_run)


def _log_repair(repaired: "Repaired", dry_run: bool) -> None:
    from gasday.logs import log
    from gasday.settlement import kinds

    for fault in repaired.set_aside:
        log.warning("repair.set_aside", message=f"this row of a later file no longer fits: {fault}")
    kinds.log_raised([] if dry_run else repaired.raised)


COMMANDS: options.Commands = {"Corrections": (exceptions, confirm, imports, undo, withdraw)}

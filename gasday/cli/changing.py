"""What the commands that change the ledger share: one transaction, which `--dry-run` shows and rolls back."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from gasday.cli.options import Format
from gasday.cli.shell import show

if TYPE_CHECKING:
    from gasday.reports.tables import Row
    from gasday.site import Site
    from gasday.store.transaction import Transaction

DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would change, and store nothing.")]


@contextmanager
def writing(site: "Site", dry_run: bool) -> Iterator[tuple["Transaction", list["Row"]]]:
    """Give the transaction to make a change in, and a list. A dry run ends by filling that with what would move."""
    from gasday.operations import giving_way

    changes: list[Row] = []
    if not dry_run:
        with giving_way.for_a_repair(site) as tx:
            yield tx, changes
        return
    from gasday.operations.preview import Preview

    with giving_way.for_a_dry_run(site) as tx:
        preview = Preview(site, tx)
        yield tx, changes
        changes += preview.changes()


@contextmanager
def changing(site: "Site", dry_run: bool, form: Format) -> Iterator["Transaction"]:
    """Give the transaction to make a change in. In a dry run, print the figures and amounts that it would move."""
    with writing(site, dry_run) as (tx, changes):
        yield tx
    if dry_run:
        from gasday.logs import log
        from gasday.operations.preview import COLUMNS

        show(COLUMNS, changes, form)
        log.info("change.previewed", message=nothing_stored(changes))


def nothing_stored(changes: list["Row"]) -> str:
    """Give the last words of a dry run."""
    return "nothing was stored" if changes else "nothing was stored, and no settled day or billed amount would change"

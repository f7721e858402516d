"""What the commands that change the ledger share: one transaction, which `--dry-run` shows and rolls back."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from gasday.cli.options import Format
from gasday.cli.shell import show

if TYPE_CHECKING:
    from gasday.site import Site
    from gasday.store.transaction import Transaction

DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would change, and store nothing.")]


@contextmanager
def changing(site: "Site", dry_run: bool, form: Format) -> Iterator["Transaction"]:
    """Give the transaction to make a change in. In a dry run, print the figures and amounts that it would move."""
    if not dry_run:
        with site.database.write() as tx:
            yield tx
        return
    from gasday.logs import log
    from gasday.operations.preview import COLUMNS, Preview

    with site.database.write() as tx:
        tx.discard()
        preview = Preview(site, tx)
        yield tx
        changes = list(preview.changes())
    show(COLUMNS, changes, form)
    unmoved = "nothing was stored, and no settled day or billed amount would change"
    log.info("change.previewed", message="nothing was stored" if changes else unmoved)

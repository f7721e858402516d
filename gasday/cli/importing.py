"""The `import` command."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gasday.cli import options
from gasday.cli.changing import nothing_stored, writing
from gasday.cli.options import As, By, Config, Format
from gasday.cli.shell import exit_if, opened, progress, show
from gasday.errors import GasdayError, UsageError
from gasday.feeds.catalog import FEEDS, feed_named

if TYPE_CHECKING:
    from gasday.feeds.document import Document
    from gasday.operations.importing import Receipt
    from gasday.settings.layout import Layout
    from gasday.settlement.intake.submission import Submission
    from gasday.site import Site
    from gasday.store.transaction import Transaction

_FEEDS = f"One of {', '.join(FEEDS)}."


def import_(
    feed: Annotated[str, typer.Argument(metavar="FEED", help=_FEEDS, autocompletion=options.complete_feed)],
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="CSV, TSV, xlsx, xls or JSON, bare or in a gzip or zip.")
    ],
    mapped: Annotated[list[str] | None, typer.Option("--map", metavar="FIELD=HEADER", help="A field's column.")] = None,
    constants: Annotated[list[str] | None, typer.Option("--set", metavar="FIELD=VALUE", help="A constant.")] = None,
    zone: Annotated[
        str | None, typer.Option(help="The zone of times with no offset. By default America/New_York.")
    ] = None,
    encoding: Annotated[str | None, typer.Option(help="The code page of a file that is not Unicode.")] = None,
    decimal: Annotated[str | None, typer.Option(metavar="point|comma", help="The decimal mark.")] = None,
    dates: Annotated[str | None, typer.Option(metavar="mdy|dmy", help="The order in dates such as 01/02/2026.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet.")] = None,
    records: Annotated[str | None, typer.Option(metavar="PATH", help="Where JSON has its list, as data.rows.")] = None,
    where: Annotated[list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Keep only such rows.")] = None,
    add_up: Annotated[bool, typer.Option("--sum", help="Rows of the file with one key add up.")] = False,
    ignore: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="A column that means nothing to gasday.")
    ] = None,
    dated_at: Annotated[
        str | None,
        typer.Option(metavar="start|end", help="Whether a row has the date on which its gas day starts or ends."),
    ] = None,
    complete: Annotated[
        bool, typer.Option("--complete", help="Nominations or service points that the file leaves out go.")
    ] = False,
    as_of: Annotated[
        str | None, typer.Option(metavar="DAY", help="The day of a complete file of points. By default today.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Let a complete file end over a fifth of the points.")] = False,
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Show how the file is understood and what would change, and store nothing."),
    ] = False,
    form: As = Format.TABLE,
    by: By = None,
    config: Config = None,
) -> None:
    """Load files of a feed. `run` or the daemon then settles what they change.

    Example: gasday import meter_reads reads.csv --map quantity=Usage --set unit=therm
    """
    from gasday.operations.importing import log_receipt
    from gasday.settlement.intake.submission import Submission

    given = {
        "map": options.by_field(mapped, "--map", "FIELD=HEADER"),
        "set": options.by_field(constants, "--set", "FIELD=VALUE"),
        "where": options.pairs(where, "--where", "COLUMN=VALUE"),
        "ignore": ignore,
        "sum": add_up,
        "dated_at": dated_at,
        "zone": zone,
        "encoding": encoding,
        "decimal": decimal,
        "dates": dates,
        "sheet": sheet,
        "records": records,
    }
    layout = _layout(feed, given)
    if (as_of or force) and not (complete and feed == "service_points"):
        raise UsageError("--as-of and --force go with `import service_points --complete`")
    for path in files:
        if path.is_dir() or not path.exists():
            raise UsageError(f"{path}: {'it is a folder' if path.is_dir() else 'there is no such file'}")
    with opened(config, by) as site:
        # A file that is imported by hand is seldom the whole, whatever the feed's usual files are.
        layout = site.settings.layout(feed, layout).model_copy(update={"complete": complete})
        submit = partial(
            Submission, FEEDS[feed], layout=layout, as_of=options.day(as_of) if as_of else None, force=force
        )
        if dry_run:
            return _dry_run(site, feed, files, submit, form)
        faulty = False
        for path in files:
            document = _read(feed, path)
            if document is None:
                faulty = True
                continue
            with site.database.write() as tx:
                receipt = _load(site, tx, submit(document))
            log_receipt(receipt)
            faulty |= bool(receipt.findings.faults)
    return exit_if(faulty)


def _layout(feed: str, given: dict[str, object]) -> "Layout":
    from pydantic import ValidationError

    from gasday.settings.layout import Layout

    try:
        feed_named(feed)
        return Layout.model_validate({name: value for name, value in given.items() if value})
    except ValidationError as error:
        faults = (
            f"--{str(each['loc'][0]).replace('_', '-')}: {each['msg'].removeprefix('Value error, ')}"
            for each in error.errors()
        )
        raise UsageError("\n".join(faults)) from None


def _read(feed: str, path: Path) -> "Document | None":
    from gasday.feeds.document import read_file
    from gasday.logs import log

    try:
        return read_file(path)
    except (GasdayError, OSError) as error:
        log.error("import.refused", feed=feed, file=path, message=error)
        return None


def _load(site: "Site", tx: "Transaction", submission: "Submission") -> "Receipt":
    from gasday.operations.importing import import_file

    name, data = submission.document
    with progress(f"Reading {Path(name).name}", data.count(b"\n") or None) as advance:
        return import_file(site, tx, submission, advance)


def _dry_run(
    site: "Site", feed: str, files: list[Path], submit: "Callable[[Document], Submission]", form: Format
) -> None:
    from gasday.cli.layout_report import report_layout
    from gasday.logs import log
    from gasday.operations.importing import log_findings
    from gasday.operations.preview import COLUMNS
    from gasday.store.journal import REFUSED

    submissions = [submit(document) for path in files if (document := _read(feed, path))]
    with writing(site, dry_run=True) as (tx, changes):
        receipts = [_load(site, tx, submission) for submission in submissions]
    for submission, receipt in zip(submissions, receipts, strict=True):
        report_layout(submission, receipt.status == REFUSED, form)
        log_findings(receipt.findings, log.bind(feed=feed))
        log.info(
            "import.previewed",
            file=receipt.findings.file,
            rows=receipt.rows,
            changed=receipt.changed,
            message=nothing_stored(changes),
        )
    show(COLUMNS, changes, form)
    exit_if(len(receipts) < len(files) or any(receipt.findings.faults for receipt in receipts))


COMMANDS: options.Commands = {"Each day": (import_,)}

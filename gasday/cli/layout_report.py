"""What `import --dry-run` says of how a file was understood."""

from contextlib import suppress

from gasday.cli.options import Format
from gasday.cli.shell import show
from gasday.feeds import describe
from gasday.feeds.document import encodable
from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.objections import Precedent
from gasday.feeds.table import Table
from gasday.logs import log
from gasday.reports.tables import text
from gasday.settlement.intake.submission import Submission


def report_layout(submission: Submission, is_refused: bool, form: Format) -> None:
    """Show the columns, a few rows and the settings. With CSV or JSON they are logged, to leave the output as data."""
    document = submission.document
    with suppress(UnreadableError):
        # The import has already said what is wrong, and the columns are most wanted when something is.
        table = Table(
            submission.feed, document.data, submission.layout, Findings(""), precedent=Precedent(is_stored=True)
        )
        uses = [use._asdict() for use in describe.uses(table)]
        rows = [] if is_refused else describe.sample(table)
        toml = None if is_refused else encodable(describe.as_toml(table))
        if form != Format.TABLE:
            for use in uses:
                log.info("import.column", file=document.name, **use)
            for row in rows:
                log.info(
                    "import.sample", file=document.name, **{name: text(value, name) for name, value in row.items()}
                )
            if toml:
                log.info("import.layout", file=document.name, toml=toml)
            return
        print(f"The columns of {document.name}:\n")
        show(describe.Use._fields, uses)
        if rows:
            print("\nIts first rows, as they would be stored:\n")
            names = list(dict.fromkeys(name for row in rows for name, value in row.items() if value not in (None, "")))
            show(names, [{name: row.get(name) for name in names} for row in rows])
        if toml:
            print(f"\nTo read the inbox's and sources' files in this way, put this in gasday.toml:\n\n{toml}")
        print()

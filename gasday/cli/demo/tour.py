"""Showing what the demo's site has come to."""

import os
import shlex
import shutil
import sys

from typer import echo

from gasday.cli.demo.data import LATE_POINT
from gasday.cli.demo.esco_tour import esco_tour
from gasday.cli.demo.story import CORRECTED_POINT, ESCO, Story
from gasday.cli.shell import show
from gasday.reports import dti, listings
from gasday.settlement.month.bill import bill_of
from gasday.store import outbox
from gasday.tariff.figures import Line
from gasday.tariff.report import REPORT_COLUMNS

_CASHOUT = (
    "account",
    "usage_dt",
    "empire_dt",
    "negative_csc_dt",
    "reported_csc_dt",
    "cashout_option",
    "cashout_amount",
)


def tour(story: Story) -> None:
    site, day = story.site, story.last_day
    echo(f"A site in {story.folder}, settled from {site.settings.first_day} to {day}. All of its data is made up.")
    with site.database.read() as tx:
        echo(f"\n1. The DTI report for gas day {day}:\n")
        show(REPORT_COLUMNS, dti.rows_for(dti.revision_of(tx, day), None))
        echo("\n2. A cashout. Empire delivered more than the pool used, so the Company buys the rest:\n")
        show(_CASHOUT, (row for row in listings.day_rows(tx, day, day) if row["cashout_option"]))
        echo(f"\n3. A correction. Point {LATE_POINT} missed the cut-off and was estimated. Its read made a revision:\n")
        revisions = (row for report in outbox.revisions_of(tx, story.late_day) for row in outbox.rows_of(report))
        show(REPORT_COLUMNS, (row._asdict() for row in revisions if row.account == "BIRCH-L"))
        closed, following = (bill_of(tx, month).lines for month in (story.closed, story.closed.plus(1)))
    package = story.folder / site.settings.month_end.path.relative_to(site.settings.folder) / str(story.closed)
    echo(f"\n4. {story.closed} is closed. One ESCO's lines:\n")
    show(Line._fields, (line._asdict() for line in closed if line.esco == closed[0].esco))
    echo(f"\n   Its package is in {package}:")
    echo(f"   {', '.join(sorted(path.name for path in package.iterdir()))}")
    echo(f"\n5. A correction to point {CORRECTED_POINT} on {story.corrected_day} then made prior-period lines:\n")
    show(Line._fields, (line._asdict() for line in following if line.flow_month != line.month))
    esco_tour(story, package)
    site.database.close()
    command = "gasday" if shutil.which("gasday") else shlex.quote(os.path.abspath(sys.argv[0]))  # noqa: PTH100
    echo(f"\nTry next:\n\n  cd {shlex.quote(str(story.folder))}")
    for words in (
        "status",
        f"explain {day} ALDER-L",
        f"rates {story.closed}",
        f"usage --esco {shlex.quote(ESCO)}",
        f"explain {story.corrected_day} ALDER-L --esco {shlex.quote(ESCO)}",
        "forecast tomorrow",
        "drift",
        "fit --from-day next-month",
        "dashboard --out dashboard.html",
        "verify",
        "--help",
    ):
        echo(f"  {command} {words}")

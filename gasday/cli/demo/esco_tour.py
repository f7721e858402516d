"""Showing what the demo's site gives one ESCO."""

import csv
from itertools import islice
from pathlib import Path

from typer import echo

from gasday.cli.demo.data import DRIFTING_POOL
from gasday.cli.demo.story import ESCO, ESCO_FOLDER, Story
from gasday.cli.shell import show
from gasday.reports import dti, fits
from gasday.settings.destinations import FORECAST, USAGE
from gasday.settlement.fitting.climate import recorded_climate
from gasday.settlement.fitting.drift import pool_drifts
from gasday.settlement.fitting.proposals import proposals
from gasday.settlement.inputs import Inputs
from gasday.store.journal import View
from gasday.tariff.report import REPORT_COLUMNS

_FITTED = ("service_point", "account", "base_therms", "heat_therms", "note")
_POINTS_SHOWN = 3


def esco_tour(story: Story, package: Path) -> None:
    """Show the ESCO's daily files, its statement in the closed month's `package`, and the fit of its small pool."""
    site, day, sent = story.site, story.last_day, story.folder / ESCO_FOLDER
    echo(f"\n6. After each gas day, {ESCO} is sent its own meters' usage:\n")
    _show_latest(sent, USAGE)
    echo("\n7. Each morning it is sent a forecast to nominate by, with a range that should hold 8 days in 10:\n")
    _show_latest(sent, FORECAST)
    echo(f"\n8. Its statement for {story.closed} is a workbook, from which it can recompute every line:\n")
    echo(f"   {next(package.glob('statement-alder*.xlsx'))}")
    with site.database.read() as tx:
        echo("\n9. With --esco, a command shows nothing of any other ESCO. This is its part of the report:\n")
        show(REPORT_COLUMNS, dti.rows_for(dti.revision_of(tx, day), ESCO))
        _show_fit(story, Inputs(View(tx)))


def _show_latest(folder: Path, content: str) -> None:
    path = max(folder.glob(f"{content}-*.csv"))
    rows = csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())
    show(list(rows.fieldnames or ()), rows)
    echo(f"\n   That is {path}.")


def _show_fit(story: Story, inputs: Inputs) -> None:
    echo(f"\n10. {DRIFTING_POOL} uses more gas in the cold than its ETU allows for. Its drift is metered over ETU:\n")
    drifts = pool_drifts(inputs, story.closed.plus(-9), story.closed)
    one_a_season = [each for each in drifts if each.account == DRIFTING_POOL][::3]
    show(fits.DRIFT_COLUMNS, map(fits.drift_row, one_a_season))
    echo("\n   `fit` proposes each point's base and heat from its cycle reads. These are the first few:\n")
    climate = recorded_climate(inputs.view, story.last_day)
    proposed = proposals(inputs, story.closed.plus(2).first, story.last_day, climate)
    show(_FITTED, islice(fits.proposed_rows(proposed, every_point=False, counts=fits.FitCounts()), _POINTS_SHOWN))

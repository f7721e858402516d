"""Seeing the day at a glance, and checking the site."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from gasday.cli import options
from gasday.cli.options import As, Config, Format
from gasday.cli.shell import exit_if, opened, progress, show, terminal_width


def status(form: As = Format.TABLE, config: Config = None) -> None:
    """Say whether today is safe, needs a look or is at risk, and why. Exits with 1 when a person is needed.

    Example: gasday status --format json
    """
    from gasday.reports.status.screen import facts, status_json, status_lines
    from gasday.reports.status.today import today
    from gasday.reports.status.verdict import verdict

    with opened(config) as site, site.database.read() as tx:
        state = today(tx, site.settings, site.clock())
    judged = verdict(state)
    if form == Format.JSON:
        typer.echo(json.dumps(status_json(state), indent=2, ensure_ascii=False))
    elif form == Format.CSV:
        lines = {"Gas day": str(state.gas_day), **facts(state), "Next": judged.next_step, "Verdict": judged.level}
        show(("name", "value"), ({"name": name, "value": value} for name, value in lines.items()), form)
    else:
        sys.stdout.writelines(status_lines(state, terminal_width()))
    exit_if(judged.problems)


def dashboard(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The HTML file to write.")], config: Config = None
) -> None:
    """Write the dashboard as one self-contained page. The daemon serves it too, beside /healthz.

    Example: gasday dashboard --out dashboard.html
    """
    from gasday.logs import log
    from gasday.net.folder import write_atomically
    from gasday.reports.dashboard.page import page

    with opened(config) as site, site.database.read() as tx, progress("Drawing the dashboard"):
        html = page(tx, site.settings, site.clock())
    out.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(out, html.encode())
    log.info("dashboard.written", file=out)


def check(
    test_alert: Annotated[bool, typer.Option("--test-alert", help="Also send a test to each alert URL.")] = False,
    form: As = Format.TABLE,
    config: Config = None,
) -> None:
    """Test the configuration, the database, each source and destination, and the coming week's rates. Sends no report.

    Example: gasday check --test-alert
    """
    from gasday.logs import log
    from gasday.operations import check as checks

    with opened(config) as site, progress("Checking"):
        results = list(checks.check(site, test_alert))
    show(checks.Result._fields, map(checks.Result._asdict, results), form)
    if failed := [result.check for result in results if result.result == checks.FAILED]:
        log.error("check.failed", message=", ".join(failed))
    exit_if(failed)


COMMANDS: options.Commands = {"Set up": (check,), "Each day": (status, dashboard)}

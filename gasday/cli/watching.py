"""Seeing the day at a glance, and checking the site."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from gasday.cli import options
from gasday.cli.options import As, Config, Format
from gasday.cli.shell import exit_if, opened, progress, show


def status(form: As = Format.TABLE, config: Config = None) -> None:
    """Say whether today is safe, and what to do next. Exits with 1 when a person is needed.

    Example: gasday status --format json
    """
    from gasday.reports.status.screen import facts, status_json, status_lines
    from gasday.reports.status.today import today

    with opened(config) as site, site.database.read() as tx:
        state = today(tx, site.settings, site.clock())
    if form == Format.JSON:
        typer.echo(json.dumps(status_json(state), indent=2, ensure_ascii=False))
    elif form == Format.CSV:
        pairs = [("Gas day", str(state.gas_day)), *facts(state), ("Next", state.next_step)]
        show(("name", "value"), ({"name": name, "value": value} for name, value in pairs), form)
    else:
        sys.stdout.writelines(status_lines(state))
    exit_if(state.problems)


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

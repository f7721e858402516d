"""Seeing the day at a glance, and explaining any figure."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from gasday.cli import options
from gasday.cli.options import As, Config, Format
from gasday.cli.shell import exit_if, opened, progress, show
from gasday.errors import GasdayError, UsageError, nearest
from gasday.tariff.calendar import Month


def status(form: As = Format.TABLE, config: Config = None) -> None:
    """Say whether today is safe, and what to do next. Exits with 1 when a person is needed.

    Example: gasday status --format json
    """
    from gasday.reports.status import facts, status_json, status_lines
    from gasday.reports.today import today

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


def explain(
    period: Annotated[
        str,
        typer.Argument(
            metavar="DAY|MONTH", help="Such as yesterday or 2026-01.", autocompletion=options.complete_period
        ),
    ],
    account: Annotated[str, typer.Argument(metavar="ACCOUNT", help="The balance control account.")],
    version: Annotated[int | None, typer.Option(metavar="N", min=1, help="An earlier version of a day.")] = None,
    points: Annotated[
        bool, typer.Option("--points", help="List every service point or cycle read, however many.")
    ] = False,
    config: Config = None,
) -> None:
    """Show how an account's day or month was worked out, from each formula down to each file and line.

    Example: gasday explain yesterday ALDER-L
    """
    from gasday.store import keyed
    from gasday.store.journal import View

    when = options.period(period)
    if version and isinstance(when, Month):
        raise UsageError("--version applies to a day; a month shows the version of each of its days")
    with opened(config) as site, site.database.read() as tx:
        if account not in (accounts := keyed.accounts(View(tx))):
            raise GasdayError(f"there is no account {account!r}{nearest(account, accounts)}")
        if isinstance(when, Month):
            from gasday.reports.explain_month import explain_month

            lines = explain_month(tx, when, accounts[account], points)
        else:
            from gasday.reports.explain_day import explain_day

            lines = explain_day(tx, when, account, version, points)
    sys.stdout.writelines(f"{line.rstrip()}\n" for line in lines)


def dashboard(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The HTML file to write.")], config: Config = None
) -> None:
    """Write the dashboard as one self-contained page. The daemon serves it too, beside /healthz.

    Example: gasday dashboard --out dashboard.html
    """
    from gasday.logs import log
    from gasday.net.folder import write_atomically
    from gasday.reports.dashboard import page

    with opened(config) as site, site.database.read() as tx, progress("Drawing the dashboard"):
        html = page(tx, site.settings, site.clock())
    out.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(out, html.encode())
    log.info("dashboard.written", file=out)

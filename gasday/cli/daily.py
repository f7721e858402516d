"""`run` and `serve`."""

from typing import Annotated

import typer

from gasday.cli import options
from gasday.cli.options import Config
from gasday.cli.shell import exit_if, opened, progress
from gasday.errors import UsageError
from gasday.tariff.calendar import last_closed


def run(
    through: Annotated[
        str, typer.Option(metavar="DAY", help="The last gas day to settle.", autocompletion=options.complete_period)
    ] = "yesterday",
    config: Config = None,
) -> None:
    """Do all that is owed now: pull, settle, restate and deliver. It does not wait for missing inputs.

    Example: gasday run --through 2026-01-31
    """
    from gasday.daemon.run import run as run_once

    last = options.last_day_of(through)
    with opened(config) as site, progress("Pulling, settling and delivering"):
        if last > (closed := last_closed(site.clock())):
            raise UsageError(f"gas day {last} has not closed; the last that has is {closed}")
        is_clean = run_once(site, last)
    exit_if(not is_clean)


def serve(config: Config = None) -> None:
    """Run as the daemon: the work of `run`, on the clock, until SIGTERM.

    Example: gasday serve --config /etc/gasday/gasday.toml
    """
    from gasday.daemon.signals import stop_on_signals

    # Caught from the first, so that a stop during start-up is a clean one too.
    stopping = stop_on_signals()
    from gasday.daemon.serve import Daemon

    with opened(config, by="daemon", patient=True) as site:
        site.stopping = stopping
        Daemon(site).run()


COMMANDS: options.Commands = {"Each day": (run, serve)}

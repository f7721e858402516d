"""`run` and `serve`."""

from typing import Annotated

import typer

from gasday.cli import options
from gasday.cli.options import As, Config, Format
from gasday.cli.shell import config_path, exit_if, opened, progress, show
from gasday.errors import UsageError
from gasday.tariff.calendar import last_closed


def run(
    through: Annotated[
        str, typer.Option(metavar="DAY", help="The last gas day to settle.", autocompletion=options.complete_period)
    ] = "yesterday",
    keep_cutoff: Annotated[
        bool, typer.Option("--keep-cutoff", help="Leave a day that lacks inputs until its cut-off, as the daemon does.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would be imported, settled and sent, and do none of it.")
    ] = False,
    form: As = Format.TABLE,
    config: Config = None,
) -> None:
    """Do all that is owed now: pull, settle, restate and deliver. Unless told to, it does not wait for missing inputs.

    Example: gasday run --through 2026-01-31
    """
    last = options.last_day_of(through)
    with opened(config) as site:
        if last > (closed := last_closed(site.clock())):
            raise UsageError(f"gas day {last} has not closed; the last that has is {closed}")
        if dry_run:
            from gasday.daemon.dry_run import COLUMNS, DryRun
            from gasday.logs import log

            with progress("Working out what would be done"):
                rehearsal = DryRun(site, last, keep_cutoff)
                rows = rehearsal.rows()
            show(COLUMNS, rows, form)
            log.info("run.previewed", through=last, message="nothing was stored, moved or sent")
            is_clean = rehearsal.is_clean
        else:
            from gasday.daemon.run import run as run_once

            with progress("Pulling, settling and delivering"):
                is_clean = run_once(site, last, keep_cutoff)
    exit_if(not is_clean)


def serve(config: Config = None) -> None:
    """Run as the daemon: the work of `run`, on the clock, until SIGTERM. SIGHUP reloads the configuration.

    Example: gasday serve --config /etc/gasday/gasday.toml
    """
    from gasday.daemon.signals import catch_signals

    # Caught from the first, so that a stop during start-up is a clean one too.
    signals = catch_signals()
    from gasday.daemon.serve import Daemon

    with opened(config, by="daemon", patient=True) as site:
        site.stopping = site.database.stopping = signals.stop
        Daemon(site, config_path(config), signals.reload).run()


COMMANDS: options.Commands = {"Each day": (run, serve)}

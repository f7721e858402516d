"""What every command does with its surroundings: open the site, print rows, show progress, and fail clearly."""

import getpass
import os
import shlex
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, ParamSpec

import typer

from gasday.cli.options import Format
from gasday.errors import GasdayError

if TYPE_CHECKING:
    from gasday.reports.tables import Row
    from gasday.site import Site

P = ParamSpec("P")
_NARROWEST_TERMINAL = 30
shared_config: ContextVar[Path | None] = ContextVar("shared_config", default=None)
"""`--config`, when it comes before the command's name."""


def failing_clearly(command: Callable[P, None]) -> Callable[P, None]:
    """Make a command end each failure with a line in the log and an exit status."""

    @wraps(command)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> None:
        from gasday import logs

        logs.configure()
        try:
            command(*args, **kwargs)
            sys.stdout.flush()
        except (typer.Exit, BrokenPipeError):
            raise
        except GasdayError as error:
            for line in str(error).splitlines():
                logs.log.error(error.event, message=line)
            raise typer.Exit(error.exit_status) from None
        except OSError as error:
            logs.log.error("command.failed", message=f"{error.filename or 'output'}: {error.strerror}")
            raise typer.Exit(1) from None
        except Exception:
            logs.log.exception("command.failed", message="this is a fault in gasday; please report it with this log")
            raise typer.Exit(1) from None

    return guarded


def config_path(config: Path | None) -> Path:
    from gasday.settings.load import find

    return find(config or shared_config.get())


@contextmanager
def opened(config: Path | None, by: str | None = None, patient: bool = False) -> Iterator["Site"]:
    """Find and open the site for one command. `by` is who acts, if not the login name."""
    from gasday import logs
    from gasday.site import load_settings, open_site

    settings = load_settings(config_path(config))
    logs.configure(settings.log.level, settings.log.format)
    site = open_site(settings, actor=by or _login(), patient=patient)
    # A migration is no act of this command.
    site.database.has_written = False
    try:
        yield site
    finally:
        if site.database.has_written and not patient:
            _note_command(site)
        site.database.close()


def _note_command(site: "Site") -> None:
    """Write the command in the logbook, so that it can be repeated after a restore."""
    from gasday.logs import log, scrub
    from gasday.reports.tables import text
    from gasday.wording import printable

    try:
        command = f"cd {shlex.quote(str(Path.cwd()))} && gasday {shlex.join(sys.argv[1:])}"
        site.logbook.note_command(printable(scrub(f"{text(site.clock())}  {site.actor}  {command}")))
    except OSError as error:
        log.warning("logbook.failed", message=f"{error.filename}: {error.strerror}")


def _login() -> str:
    try:
        return os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError):
        return f"uid {os.getuid()}"


def show(columns: Sequence[str], rows: Iterable["Row"], form: Format = Format.TABLE) -> None:
    from gasday.reports import tables

    if form == Format.TABLE:
        lines = tables.table_lines(columns, rows, terminal_width())
    else:
        lines = tables.csv_lines(columns, rows) if form == Format.CSV else tables.json_lines(columns, rows)
    sys.stdout.writelines(lines)


def terminal_width() -> int | None:
    """Give the width that output should fit, or None if it goes to a pipe or a file and COLUMNS is not set."""
    if sys.stdout.isatty() or os.environ.get("COLUMNS", "").isdigit():
        return max(shutil.get_terminal_size().columns, _NARROWEST_TERMINAL)
    return None


def exit_if(needs_attention: object) -> None:
    if needs_attention:
        sys.stdout.flush()
        raise typer.Exit(1)


@contextmanager
def progress(what: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Show a progress bar, at a terminal only. Gives a function that takes how much is done."""
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True, soft_wrap=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(what, total=total)
        yield lambda done: bar.update(task, completed=done)

"""The `gasday` command."""

import gc
import io
import os
import sys
from contextlib import suppress
from typing import NoReturn


def tune_the_process() -> None:
    """Set what must be set before the libraries are loaded."""
    # Start-up and bulk work make millions of objects and almost no cycles, so collecting often only slows them.
    gc.set_threshold(1_000_000)
    # Otherwise pydantic reads every installed package's metadata, in search of plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # The estimator's matrices are small, and further threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def main() -> None:
    tune_the_process()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Rows are the same bytes whatever the locale.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    from gasday.cli.app import app

    # Typer builds every command that it has, where one is wanted.
    if named := [command for command in app.registered_commands if [command.name] == sys.argv[1:2]]:
        app.registered_commands = named
    try:
        app(prog_name="gasday")
    except SystemExit as done:
        if done.code == 0:
            _exit_at_once()
        raise
    finally:
        gc.freeze()


def _exit_at_once() -> NoReturn:
    """Skip Python's freeing of every object, a twentieth of a day's run. The command has closed all that it opened."""
    sys.stdout.flush()
    with suppress(OSError):
        sys.stderr.flush()
    os._exit(0)


if __name__ == "__main__":
    main()

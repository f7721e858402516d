"""The `gasday` command."""

import gc
import io
import sys


def main() -> None:
    # Start-up and bulk work make millions of objects and almost no cycles, so collecting often only slows them.
    gc.set_threshold(200_000, 20, 20)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Rows are the same bytes whatever the locale.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    from gasday.cli.app import app

    try:
        app(prog_name="gasday")
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()

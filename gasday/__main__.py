"""The `gasday` command."""

import gc


def main() -> None:
    # Start-up and bulk work make millions of objects and almost no cycles, so collecting often only slows them.
    gc.set_threshold(200_000, 20, 20)
    from gasday.cli.app import app

    try:
        app(prog_name="gasday")
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()

"""Making a site."""

from pathlib import Path
from typing import Annotated

import typer

from gasday.cli import options
from gasday.cli.shell import progress

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder to make the site in.")]


def init(
    folder: Folder,
    first_day: Annotated[
        str, typer.Option(metavar="DAY", help="The first gas day to settle.", autocompletion=options.complete_period)
    ],
) -> None:
    """Make an empty site, with a commented configuration.

    Example: gasday init site --first-day 2026-01-14
    """
    from gasday.logs import log
    from gasday.site import create_site

    create_site(folder, options.first_day_of(first_day)).database.close()
    log.info("site.created", folder=folder, message="next, go there and import accounts, service_points and rates")


def demo(folder: Folder) -> None:
    """Make a site with a few months of made-up data, run it, and show the result.

    Example: gasday demo demo-site
    """
    from gasday.cli.demo.story import play
    from gasday.cli.demo.tour import tour

    with progress("Playing three months of gas days") as advance:
        story = play(folder, advance)
    tour(story)
    story.site.database.close()


COMMANDS: options.Commands = {"Set up": (init, demo)}

"""The commands, gathered."""

from typing import Annotated

import typer

from gasday.cli import daily, figures, importing, monthly, operating, outbox, setup, upkeep, watching
from gasday.cli.options import Config
from gasday.cli.shell import failing_clearly, shared_config

app = typer.Typer(
    help="Settles each gas day, reports it to DTI, and bills the month.\n\nExample: gasday demo demo-site",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_PANELS = ("Set up", "Each day", "Figures", "Corrections", "Each month", "Upkeep")
for panel in _PANELS:
    for module in (setup, importing, daily, watching, outbox, figures, operating, monthly, upkeep):
        for command in module.COMMANDS.get(panel, ()):
            name = command.__name__.strip("_").replace("_", "-")
            app.command(name, rich_help_panel=panel)(failing_clearly(command))


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"gasday {version('gasday')}")
        raise typer.Exit


@app.callback()
def _before_any(
    config: Config = None,
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    shared_config.set(config)

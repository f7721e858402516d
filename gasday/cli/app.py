"""The commands, gathered."""

from collections.abc import Callable
from typing import Annotated

import typer

from gasday.cli import daily, figures, importing, monthly, operating, setup, upkeep, watching
from gasday.cli.options import Config
from gasday.cli.shell import failing_clearly, shared_config

app = typer.Typer(
    help="Settles each gas day, reports it to DTI, and bills the month.\n\nExample: gasday demo demo-site",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_COMMANDS: dict[str, tuple[Callable[..., None], ...]] = {
    "Set up": (setup.init, setup.demo, upkeep.check),
    "Each day": (importing.import_, daily.run, daily.serve, watching.status, watching.dashboard),
    "Figures": (figures.report, figures.deliveries, figures.days, figures.usage, figures.storage, watching.explain),
    "Corrections": (operating.exceptions, operating.confirm, operating.imports, operating.undo),
    "Each month": (monthly.rates, monthly.export, monthly.close, monthly.month_end),
    "Upkeep": (upkeep.verify, upkeep.backup, upkeep.backtest),
}
for panel, commands in _COMMANDS.items():
    for command in commands:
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
    shared_config[0] = config

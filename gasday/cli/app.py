"""The commands, gathered."""

from collections.abc import Iterable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from gasday.cli import daily, figures, importing, modelling, monthly, operating, outbox, setup, upkeep, watching
from gasday.cli.options import Config
from gasday.cli.shell import failing_clearly, shared_config


def _hide_switch_types(params: Iterable[Any]) -> None:
    """Keep `<bool>` out of the help: a switch takes no value."""
    for param in params:
        if getattr(param, "is_flag", False):
            param.metavar = ""


class _Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _hide_switch_types(self.get_params(ctx))
        super().format_help(ctx, formatter)


class _Group(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _hide_switch_types(self.get_params(ctx))
        super().format_help(ctx, formatter)


app = typer.Typer(
    cls=_Group,
    help="Settles each gas day, reports it to DTI, and bills the month.\n\nExample: gasday demo demo-site",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_PANELS = ("Set up", "Each day", "Figures", "Corrections", "Each month", "Upkeep")
for panel in _PANELS:
    for module in (setup, importing, daily, watching, outbox, figures, operating, monthly, modelling, upkeep):
        for command in module.COMMANDS.get(panel, ()):
            name = command.__name__.strip("_").replace("_", "-")
            app.command(name, cls=_Command, rich_help_panel=panel)(failing_clearly(command))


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

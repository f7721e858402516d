"""Each command and its options, from their help."""

from itertools import groupby
from typing import Any

import typer

from gasday.cli.app import app
from tools.reference.markdown import code, table

# The page explains these once, above the commands.
_SHARED = ("DAY", "MONTH", "--format FORMAT", "--by NAME", "--reason TEXT")


def text() -> str:
    commands = typer.main.get_command(app).commands.values()
    sections = []
    for panel, members in groupby(commands, lambda command: command.rich_help_panel):
        sections += [f"## {panel}\n", *map(_section, members)]
    return "\n".join(sections)


def _section(command: Any) -> str:
    params = [param for param in command.params if "--config" not in param.opts]
    usage = " ".join(["gasday", command.name, *map(_in_usage, params)])
    purpose, _, _example = command.help.partition("\n\n")
    lines = [f"### {command.name}\n", f"{code(usage)}\n", f"{purpose}\n"]
    own = [param for param in params if param.help and _written(param) not in _SHARED]
    if rows := [(code(_written(param)), _meaning(param)) for param in own]:
        lines.append(table(("Argument or option", "Meaning"), rows))
    return "\n".join(lines)


def _written(param: Any) -> str:
    """Write a parameter as it is typed."""
    if param.param_type_name == "argument":
        return param.metavar.strip("[]")
    if param.is_flag:
        return param.opts[0]
    name = param.opts[0]
    return f"{name} {param.metavar or name.removeprefix('--').upper()}"


def _in_usage(param: Any) -> str:
    return _written(param) if param.required else f"[{_written(param)}]"


def _meaning(param: Any) -> str:
    return f"{param.help} By default {code(param.default)}." if param.default else param.help

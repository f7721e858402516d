"""Faults in the configuration, each placed by its file, line and setting, or by its environment variable."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from gasday.errors import nearest
from gasday.settings.base import Section

ENVIRONMENT_PREFIX = "GASDAY_"
_TABLE_OR_KEY = re.compile(r"\s*(?P<bracket>\[+)?(?P<keys>[\w.\-\"' ]+?)\s*[\]=]")


@dataclass(frozen=True)
class Fault:
    """`keys` lead from the top of the file to the setting. There are none for an environment that cannot be read."""

    keys: tuple[str, ...]
    cause: str

    def describe(self, path: Path, text: str) -> str:
        """The fault as a line of a message. `text` is that of the file at `path`."""
        if not self.keys:
            return f"environment: {self.cause}"
        variable = ENVIRONMENT_PREFIX + "__".join(self.keys).upper()
        for name in os.environ:
            if name == variable or name.startswith(f"{variable}__"):
                return f"environment, {name}: {self.cause}"
        line = _line_of(text, self.keys)
        place = f"{path}, line {line}" if line else str(path)
        return f"{place}, {'.'.join(self.keys)}: {self.cause}"


def faults_in(error: ValidationError) -> Iterator[Fault]:
    """pydantic's findings, in our words and without the values, which may be secrets."""
    for finding in error.errors(include_input=False):
        keys = tuple(str(key) for key in finding["loc"] if key != "[key]")
        if finding["type"] == "extra_forbidden":
            yield no_such_setting(keys)
        elif finding["type"] == "missing":
            yield Fault(keys, "it is required")
        else:
            yield Fault(keys, finding["msg"].removeprefix("Value error, "))


def no_such_setting(keys: tuple[str, ...]) -> Fault:
    *_tables, name = keys
    known = {field for section in _kinds_of(Section) for field in section.model_fields}
    hint = "; it belongs in another table" if name in known else nearest(name, known)
    return Fault(keys, f"there is no such setting{hint}")


def _kinds_of(parent: type[Section]) -> Iterator[type[Section]]:
    for child in parent.__subclasses__():
        yield child
        yield from _kinds_of(child)


def _line_of(text: str, keys: tuple[str, ...]) -> int | None:
    """The line that sets the key, or else the nearest table around it."""
    table: tuple[str, ...] = ()
    best_line, best_depth = None, 0
    for number, line in enumerate(text.splitlines(), 1):
        if not (found := _TABLE_OR_KEY.match(line)):
            continue
        here = tuple(key.strip("\"' ") for key in found["keys"].split("."))
        if found["bracket"]:
            table = here
        else:
            here = table + here
        depth = min(len(here), len(keys))
        if here[:depth] == keys[:depth] and depth > best_depth:
            best_line, best_depth = number, depth
    return best_line

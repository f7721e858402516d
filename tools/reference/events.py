"""The log's events. They are not declared anywhere, so they are read from the calls that log them."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

import gasday
from gasday.daemon.ticker import STANDBY, WORKING
from gasday.settings.destinations import COLUMNS_OF
from tools.reference.markdown import Explained, code

_LOGGING_CALL = re.compile(r"\b(debug|info|warning|error|exception|tell|faults_as_failures)$")
_EVENT = re.compile(r"[a-z_]+\.[a-z_]+")
# These are put together as they are logged.
_COMPOSED = (f"daemon.{WORKING}", f"daemon.{STANDBY}", *(f"{content}.delivered" for content in COLUMNS_OF))


def listed() -> Explained:
    found = set(_COMPOSED)
    for path in Path(gasday.__file__).parent.rglob("*.py"):
        for naming in _expressions_that_name_events(ast.parse(path.read_text(encoding="utf-8"))):
            texts = (str(node.value) for node in ast.walk(naming) if isinstance(node, ast.Constant))
            found.update(filter(_EVENT.fullmatch, texts))
    return Explained(("Event", "Meaning, and its main fields"), [(code(name),) for name in sorted(found)])


def _expressions_that_name_events(module: ast.Module) -> Iterator[ast.expr]:
    """Give the first argument of each call that logs, and whatever is assigned to `event`."""
    for node in ast.walk(module):
        match node:
            case ast.Call(func=function, args=[first, *_]) if _LOGGING_CALL.search(ast.unparse(function)):
                yield first
            case ast.Assign(targets=[ast.Name(id="event")], value=value):
                yield value

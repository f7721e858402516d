"""The log: JSON lines for machines, text for a terminal, and no secrets in either."""

import logging
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote


@contextmanager
def _without(module: str) -> Iterator[None]:
    """Make importing a module fail, unless it is loaded already."""
    hiding = sys.modules.setdefault(module, None) is None  # type: ignore[arg-type]
    try:
        yield
    finally:
        if hiding:
            del sys.modules[module]


# structlog loads rich if it can, which slows each start, for tracebacks that would print secrets among the locals.
with _without("rich"):
    import structlog
    from structlog.typing import EventDict, Processor

_JOURNAL_PRIORITY = {"critical": 2, "error": 3, "warning": 4, "info": 6, "debug": 7}
_URL_SECRETS = re.compile(r"(?<=://)[^/\s]*@|(?<=[\w/])\?[\w.%-]+=[^\s'\"]*")
# Hiding anything shorter would blank ordinary words and figures.
_SHORTEST_SECRET = 4
_secrets: set[str] = set()

log: structlog.typing.FilteringBoundLogger = structlog.get_logger()


def hide(secret: str) -> None:
    """Keep this text out of every later log line, alert and receipt."""
    if len(secret) >= _SHORTEST_SECRET:
        _secrets.update((secret, quote(secret, safe="", errors="replace")))


def scrub(text: str) -> str:
    """The text without known secrets, or the credentials and query of any URL."""
    for secret in sorted(_secrets, key=len, reverse=True):
        text = text.replace(secret, "***")
    return _URL_SECRETS.sub("***", text) if "://" in text else text


def _plain(value: Any) -> Any:
    """A field's value as JSON can hold it, without secrets."""
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return scrub(value.isoformat() if hasattr(value, "isoformat") else str(value))


def _scrub_event(_logger: Any, _level: str, event: EventDict) -> EventDict:
    return {key: value if key == "event" else _plain(value) for key, value in event.items() if value is not None}


def _for_journal(render: Processor) -> Callable[[Any, str, EventDict], str]:
    """A renderer that starts each line with its priority, without which journald files them all as info."""

    def prefixed(logger: Any, level: str, event: EventDict) -> str:
        return f"<{_JOURNAL_PRIORITY[event['level']]}>{render(logger, level, event)!s}"

    return prefixed


def _is_journal() -> bool:
    """Whether standard error goes to journald."""
    # The variable is inherited, so it counts only while it still describes standard error.
    try:
        stream = os.fstat(sys.stderr.fileno())
    except (OSError, ValueError):
        return False
    return os.environ.get("JOURNAL_STREAM") == f"{stream.st_dev}:{stream.st_ino}"


class _Stderr:
    """Writes lines to whatever standard error now is. A full disk under the log never stops the work."""

    def msg(self, line: str) -> None:
        try:
            sys.stderr.write(line + "\n")
            sys.stderr.flush()
        except OSError:
            pass

    debug = info = warning = error = critical = msg


def configure(level: str = "info", style: str = "auto") -> None:
    """Send the log to standard error."""
    readable = style == "text" or (style == "auto" and sys.stderr.isatty())
    render: Processor
    if readable:
        colors = sys.stderr.isatty() and not os.environ.get("NO_COLOR")
        render = structlog.dev.ConsoleRenderer(
            colors=colors, sort_keys=False, pad_event_to=22, exception_formatter=structlog.dev.plain_traceback
        )
    else:
        render = structlog.processors.JSONRenderer(ensure_ascii=False)
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="%H:%M:%S" if readable else "iso", utc=not readable),
            structlog.processors.format_exc_info,
            _scrub_event,
            _for_journal(render) if _is_journal() else render,
        ],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=lambda *_: _Stderr(),
    )
    # Libraries log URLs with their keys. Their failures reach us as errors, which we log ourselves.
    logging.lastResort = logging.NullHandler()

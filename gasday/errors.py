"""Failures that a person can act on. They are shown as a message, never as a traceback."""

from collections.abc import Iterable


class GasdayError(Exception):
    """Something was refused."""

    exit_status = 1
    event = "command.refused"


class UsageError(GasdayError):
    """The call or the configuration is wrong."""

    exit_status = 2
    event = "command.invalid"


def nearest(word: str, known: Iterable[str]) -> str:
    """A suffix for a message that offers the closest known name, if any is close."""
    from difflib import get_close_matches

    names = {name.casefold(): name for name in known}
    matches = get_close_matches(word.casefold()[:100], names, n=1)
    return f"; did you mean {names[matches[0]]}?" if matches else ""

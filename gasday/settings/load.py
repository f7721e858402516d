"""Finding and reading the configuration, with every fault placed by file, line and setting."""

import os
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_settings import SettingsError

from gasday.errors import UsageError, nearest
from gasday.settings.base import Section, site_folder
from gasday.settings.site import Settings

FILE_NAME = "gasday.toml"
_PREFIX = "GASDAY_"


def find(given: Path | None) -> Path:
    if named := given or os.environ.get("GASDAY_CONFIG"):
        return Path(named, FILE_NAME) if Path(named).is_dir() else Path(named)
    for path in (Path(FILE_NAME), Path("/etc/gasday", FILE_NAME)):
        if os.path.exists(path):  # noqa: PTH110 - Path.exists raises on a folder that we may not enter
            return path
    raise UsageError(
        f"there is no {FILE_NAME} here or in /etc/gasday: name one with --config or GASDAY_CONFIG, "
        "or make a site with `gasday init DIR --first-day DAY`"
    )


def load(path: Path, feeds: Collection[str]) -> Settings:
    """Read and check the file. `feeds` are the names that it may give a feed."""
    try:
        raw = path.read_bytes()
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        values = tomllib.loads(text)
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}") from None
    except UnicodeError:
        raise UsageError(f"{path}: it is not UTF-8 text; save it as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{path}: it is not valid TOML: {error}") from None
    # The library takes keys that start with an underscore for its own options, and passes over unknown variables.
    faults = [_describe(path, text, _unknown(key)) for key in values if key not in Settings.model_fields]
    faults += [_describe(path, text, _unknown(key)) for key in _unknown_in_environment()]
    token = site_folder.set(path.resolve().parent)
    try:
        settings = Settings(**{key: value for key, value in values.items() if key in Settings.model_fields})
        faults += [_describe(path, text, fault) for fault in _unknown_feeds(settings, feeds)]
    except ValidationError as error:
        faults += [_describe(path, text, fault) for fault in error.errors(include_input=False)]
    except SettingsError as error:
        faults.append(f"environment: {error}; a list or a table is written as JSON")
    finally:
        site_folder.reset(token)
    if faults:
        raise UsageError("\n".join(faults))
    return settings


def _unknown(key: str) -> dict[str, Any]:
    return {"type": "extra_forbidden", "loc": (key,)}


def _unknown_feeds(settings: Settings, feeds: Collection[str]) -> Iterator[dict[str, Any]]:
    named: dict[tuple[str, ...], str] = {("feeds", feed): feed for feed in settings.feeds}
    named |= {("sources", name, "feed"): source.feed for name, source in settings.sources.items()}
    for keys, feed in named.items():
        if feed not in feeds:
            hint = nearest(feed, feeds) or f"; the feeds are {', '.join(feeds)}"
            yield {"type": "value_error", "loc": keys, "msg": f"there is no feed {feed!r}{hint}"}


def _unknown_in_environment() -> set[str]:
    nested = (name.removeprefix(_PREFIX) for name in os.environ if name.startswith(_PREFIX) and "__" in name)
    return {name.split("__")[0].lower() for name in nested} - Settings.model_fields.keys()


def _describe(path: Path, text: str, fault: Mapping[str, Any]) -> str:
    keys = [str(key) for key in fault["loc"] if key != "[key]"]
    if fault["type"] == "extra_forbidden":
        known = {name for section in _sections(Section) for name in section.model_fields} | Settings.model_fields.keys()
        hint = "; it belongs in another table" if keys[-1] in known else nearest(keys[-1], known)
        cause = f"there is no such setting{hint}"
    else:
        cause = "it is required" if fault["type"] == "missing" else fault["msg"].removeprefix("Value error, ")
    variable = _PREFIX + "__".join(keys).upper()
    if named := next((name for name in os.environ if f"{name}__".startswith(f"{variable}__")), None):
        return f"environment, {named}: {cause}"
    line = _line_of(text, keys)
    return f"{path}{f', line {line}' if line else ''}, {'.'.join(keys)}: {cause}"


def _sections(parent: type[Section]) -> list[type[Section]]:
    return [section for child in parent.__subclasses__() for section in (child, *_sections(child))]


def _line_of(text: str, keys: Sequence[str]) -> int | None:
    """The line that sets the key, or else the nearest table around it."""
    table: list[str] = []
    best, depth = None, 0
    for number, line in enumerate(text.splitlines(), 1):
        if not (found := re.match(r"\s*(\[+)?([\w.\-\"' ]+?)\s*[\]=]", line)):
            continue
        here = [key.strip("\"' ") for key in found[2].split(".")]
        if found[1]:
            table = here
        else:
            here = table + here
        shared = min(len(here), len(keys))
        if here[:shared] == list(keys[:shared]) and shared > depth:
            best, depth = number, shared
    return best

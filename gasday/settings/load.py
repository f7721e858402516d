"""Finding and reading the configuration."""

import os
import tomllib
from collections.abc import Collection, Iterator
from pathlib import Path

from pydantic import ValidationError

from gasday.errors import UsageError, nearest
from gasday.settings.base import site_folder
from gasday.settings.faults import ENVIRONMENT_PREFIX, Fault, faults_in, no_such_setting
from gasday.settings.site import Settings

FILE_NAME = "gasday.toml"
_UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")


def find(given: Path | None) -> Path:
    """The configuration file: the one given, the one in GASDAY_CONFIG, the one here, or the one in /etc/gasday."""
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
    """Read and check the file, and report all of its faults at once. `feeds` are the names that it may give a feed."""
    text = _read(path)
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{path}: it is not valid TOML: {error}") from None
    # The library takes keys that start with an underscore for its own options, and passes over unknown variables.
    faults = [
        no_such_setting((key,)) for key in [*values, *_tables_in_environment()] if key not in Settings.model_fields
    ]
    token = site_folder.set(path.resolve().parent)
    try:
        settings = _settings_class()(**{key: value for key, value in values.items() if key in Settings.model_fields})
        faults += _unknown_feeds(settings, feeds)
    except ValidationError as error:
        faults += faults_in(error)
    except ValueError as error:
        faults.append(Fault((), f"{error}; a list or a table is written as JSON"))
    finally:
        site_folder.reset(token)
    if faults:
        raise UsageError("\n".join(fault.describe(path, text) for fault in faults))
    return settings


def _settings_class() -> type[Settings]:
    """Load the library that reads the environment, which is slow, only if a variable may be a setting."""
    starts = tuple(ENVIRONMENT_PREFIX + name.upper() for name in Settings.model_fields)
    if not any(name.upper().startswith(starts) for name in os.environ):
        return Settings
    from gasday.settings.environment import SettingsWithEnvironment

    return SettingsWithEnvironment


def _read(path: Path) -> str:
    try:
        raw = path.read_bytes()
        return raw.decode("utf-16" if raw.startswith(_UTF16_MARKS) else "utf-8-sig")
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}") from None
    except UnicodeError:
        raise UsageError(f"{path}: it is not UTF-8 text; save it as UTF-8") from None


def _unknown_feeds(settings: Settings, feeds: Collection[str]) -> Iterator[Fault]:
    named: dict[tuple[str, ...], str] = {("feeds", feed): feed for feed in settings.feeds}
    named |= {("sources", name, "feed"): source.feed for name, source in settings.sources.items()}
    for keys, feed in named.items():
        if feed not in feeds:
            hint = nearest(feed, feeds) or f"; the feeds are {', '.join(feeds)}"
            yield Fault(keys, f"there is no feed {feed!r}{hint}")


def _tables_in_environment() -> set[str]:
    """The tables that variables such as GASDAY_SCHEDULE__CUTOFF name."""
    ours = (name.removeprefix(ENVIRONMENT_PREFIX) for name in os.environ if name.startswith(ENVIRONMENT_PREFIX))
    return {table.lower() for table, separator, _setting in (name.partition("__") for name in ours) if separator}

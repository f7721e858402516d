"""The options that commands share, and the words for days and months."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from gasday.errors import UsageError
from gasday.tariff.calendar import EASTERN, Month, gas_day_at, last_closed

Commands = dict[str, tuple[Callable[..., None], ...]]
"""A file's commands, by the panel of the help that shows them."""
_MONTH_WORDS = {"last-month": -1, "this-month": 0, "next-month": 1}
_YEARS = range(1990, 2201)


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def complete_period() -> list[str]:
    return ["yesterday", "today", *_MONTH_WORDS]


def complete_feed() -> list[str]:
    from gasday.feeds.catalog import FEEDS

    return list(FEEDS)


Config = Annotated[
    Path | None,
    typer.Option("--config", metavar="FILE", help="The site's gasday.toml. Else GASDAY_CONFIG, ./ or /etc/gasday/."),
]
As = Annotated[Format, typer.Option("--format", help="How to print the rows.", case_sensitive=False)]
By = Annotated[str | None, typer.Option("--by", metavar="NAME", help="Who does this, if not the login name.")]
Reason = Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why. It is kept in the ledger.")]
DayArgument = Annotated[
    str, typer.Argument(metavar="DAY", help="YYYY-MM-DD, or yesterday.", autocompletion=complete_period)
]
MonthArgument = Annotated[
    str, typer.Argument(metavar="MONTH", help="YYYY-MM, or last-month.", autocompletion=complete_period)
]
From = Annotated[
    str | None,
    typer.Option(
        "--from", metavar="DAY", help="The first gas day, or a month. By default --to.", autocompletion=complete_period
    ),
]
To = Annotated[
    str, typer.Option("--to", metavar="DAY", help="The last gas day, or a month.", autocompletion=complete_period)
]


def period(text: str) -> date | Month:
    """Read a day or a month. `yesterday` is the last gas day that has closed."""
    now, word, found = datetime.now(UTC), text.strip().lower(), None
    if word in ("yesterday", "today"):
        return last_closed(now) if word == "yesterday" else gas_day_at(now)
    if word in _MONTH_WORDS:
        return Month.of(now.astimezone(EASTERN)).plus(_MONTH_WORDS[word])
    with suppress(ValueError):
        found = Month.parse(word) if re.fullmatch(r"\d{4}-\d\d", word) else date.fromisoformat(word)
    if found is None or found.year not in _YEARS:
        raise UsageError(f"{text!r} is not a day or a month: write 2026-01-14, yesterday, 2026-01 or last-month")
    return found


def first_day_of(text: str) -> date:
    return found.first if isinstance(found := period(text), Month) else found


def last_day_of(text: str) -> date:
    return found.last if isinstance(found := period(text), Month) else found


def day(text: str) -> date:
    if isinstance(found := period(text), Month):
        raise UsageError(f"{text!r} is a month, and a day is wanted: write 2026-01-14 or yesterday")
    return found


def month(text: str) -> Month:
    """Read a month. `yesterday` and `today` stand for theirs, but a date is taken for a slip."""
    found = period(text)
    if isinstance(found, Month):
        return found
    if text[:1].isdigit():
        raise UsageError(f"{text!r} is a day, and a month is wanted: write 2026-01 or last-month")
    return Month.of(found)


def span(first: str | None, last: str) -> tuple[date, date]:
    """Read `--from` and `--to` as a first and a last day."""
    first_day, last_day = first_day_of(first or last), last_day_of(last)
    if first_day > last_day:
        raise UsageError(f"--from {first_day} is after --to {last_day}")
    return first_day, last_day


def reason(text: str) -> str:
    if not text.strip():
        raise UsageError("--reason cannot be blank")
    return text.strip()


def pairs(given: list[str] | None, option: str, form: str) -> dict[str, list[str]]:
    """Read words such as NAME=VALUE, and give the values of each name."""
    found: dict[str, list[str]] = {}
    for pair in given or ():
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not equals:
            raise UsageError(f"{option} {pair}: write {form}")
        found.setdefault(name, []).append(value)
    return found


def by_field(given: list[str] | None, option: str, form: str) -> dict[str, str]:
    """Read such words, of which a field may have only one value."""
    found = pairs(given, option, form)
    for field, values in found.items():
        if len(set(values)) > 1:
            raise UsageError(f"{option} {field}={values[-1]}: write {form}, once for each field")
    return {field: values[0] for field, values in found.items()}

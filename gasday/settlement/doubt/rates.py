"""Rates that no gas system could have."""

from collections.abc import Iterator

from gasday.feeds.declaration import Record
from gasday.settlement import kinds
from gasday.settlement.doubt.hearing import Doubted, Hearing, withdrawal
from gasday.store import feed_rows
from gasday.store.questions import Question
from gasday.tariff.numbers import plain


def doubted_rates(hearing: Hearing) -> Iterator[Doubted]:
    """Judge the latest row of each key, and if that is doubted the one that it replaced."""
    by_key: dict[tuple[object, ...], list[Record]] = {}
    for row in feed_rows.stored(hearing.stated, "rates", hearing.first, hearing.last):
        by_key.setdefault((row["name"], row["from_day"]), []).append(row)
    for rows in by_key.values():
        if question := _question_about(hearing, rows[-1]):
            doubted = [rows.pop()]
            while rows and _question_about(hearing, rows[-1]):
                doubted.append(rows.pop())
            yield Doubted(question, [feed_rows.address_of("rates", row) for row in doubted])


def _question_about(hearing: Hearing, row: Record) -> Question | None:
    name, day, value = row["name"], row["from_day"], row["value"]
    limits = hearing.limits_of(row["import_id"])
    low, high = (limits and limits.bounds_of(name)) or (value, value)
    if low <= value <= high:
        return None
    question = Question(
        kinds.IMPOSSIBLE_RATE,
        f"{name}\t{plain(value)}",
        f"{name} is {plain(value)} from {day}, outside {plain(low)} to {plain(high)}; until it is confirmed, "
        "the value in force before it stands in, and with none the accounts that need it are held",
        day,
        withdrawal=withdrawal("rates", name=name, from_day=day),
    )
    return None if hearing.is_confirmed(question, row["import_id"]) else question

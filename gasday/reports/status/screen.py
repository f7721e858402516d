"""Today's state on one screen, and as JSON."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from textwrap import TextWrapper

from gasday.reports.status.today import Today
from gasday.reports.status.verdict import AT_RISK, describe_copy, verdict
from gasday.reports.tables import jsonable, table_lines
from gasday.store.tables.outbox import WAIVED
from gasday.tariff.calendar import DAY, deadline, minutes_between
from gasday.wording import eastern, first_few, printable

_MOST_LISTED = 3
_USUAL_WIDTH = 100
_INDENT = "  "


def span(minutes: int) -> str:
    """Write a length of time, without its sign."""
    hours, minutes = divmod(abs(minutes), 60)
    if hours >= 48:
        return f"{hours // 24} days"
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def margin_in_words(minutes: int) -> str:
    return f"{span(minutes)} {'before' if minutes >= 0 else 'after'} the deadline"


def _when(moment: datetime, now: datetime) -> str:
    minutes = minutes_between(now, moment)
    return f"{eastern(moment)}, in {span(minutes)}" if minutes >= 0 else f"{eastern(moment)}, {span(minutes + 1)} ago"


def _report_state(today: Today) -> str:
    if today.revision is None:
        return "none is due, as no CSC account has figures" if today.settled else "not built yet"
    if today.done_with and today.done_with.state == WAIVED:
        return f"revision {today.revision}; waived by {today.done_with.operator}: {today.done_with.reason}"
    if today.confirmed_at:
        margin = minutes_between(today.confirmed_at, today.deadline)
        return f"revision {today.revision}; first confirmed {margin_in_words(margin)}"
    if today.is_in_shadow:
        return f"revision {today.revision}, not sent: the day is before each destination's from_day"
    return f"revision {today.revision}, not confirmed"


def _listed(items: Iterable[object]) -> str:
    words = [str(item) for item in items]
    if len(words) > _MOST_LISTED:
        words[_MOST_LISTED:] = [f"and {len(words) - _MOST_LISTED} more"]
    return "; ".join(words) or "none"


def facts(today: Today) -> dict[str, str]:
    """Give the lines of the screen, by their labels."""
    found = {
        "Cut-off": _when(today.cutoff, today.now),
        "Deadline": _when(today.deadline, today.now),
        "Report": _report_state(today),
    }
    if today.settled:
        following = today.gas_day + DAY
        found["Next day"] = f"{following} is due {_when(deadline(following), today.now)}"
    seen = f", last seen {_when(today.daemon_seen_at, today.now)}" if today.daemon_seen_at else ""
    return found | {
        "Daemon": today.daemon + seen,
        "Estimated": first_few(today.estimated) or "none",
        "Held": _listed(today.held),
        "Pending": _listed(today.pending),
        "Undelivered": _listed(map(describe_copy, today.undelivered)),
        "Exceptions": ", ".join(f"{count} {kind}" for kind, count in today.exceptions.items()) or "none",
        "Alerts": _listed(today.alerts),
    }


def status_lines(today: Today, width: int | None = None) -> Iterator[str]:
    width, judged = width or _USUAL_WIDTH, verdict(today)

    def fitted(label: str, value: str, most_lines: int | None = 2) -> str:
        """The JSON form has whole what is cut here."""
        wrapper = TextWrapper(
            width, label, " " * len(label), max_lines=most_lines, placeholder=" ...", break_on_hyphens=False
        )
        return wrapper.fill(printable(value)) + "\n"

    yield f"Gas day {today.gas_day}: {judged.level}\n"
    for reason in judged.reasons:
        yield fitted(f"{_INDENT}{'!' if reason.level == AT_RISK else '-'} ", reason.what)
    yield "\n"
    yield from (fitted(f"{_INDENT}{label:<12}", value) for label, value in facts(today).items())
    rows = [
        {
            "feed": feed.feed,
            "last import": eastern(feed.last_import) if feed.last_import else None,
            "status": feed.status,
            "for the day": feed.for_the_day,
        }
        for feed in today.feeds
    ]
    yield "\n"
    columns = ("feed", "last import", "status", "for the day")
    yield from (f"{_INDENT}{line}" for line in table_lines(columns, rows, width - len(_INDENT)))
    yield "\n"
    yield fitted("Next: ", judged.next_step, most_lines=None)


def status_json(today: Today) -> object:
    """Give the JSON form. Scripts rely on its keys."""
    judged = verdict(today)
    return jsonable(
        {
            "now": today.now,
            "gas_day": today.gas_day,
            "verdict": judged.level,
            "reasons": [reason._asdict() for reason in judged.reasons],
            "needs_person": bool(judged.problems),
            "problems": [{"what": problem.what, "next_step": problem.next_step} for problem in judged.problems],
            "next_step": judged.next_step,
            "cutoff": today.cutoff,
            "deadline": today.deadline,
            "minutes_to_cutoff": minutes_between(today.now, today.cutoff),
            "minutes_to_deadline": minutes_between(today.now, today.deadline),
            "settled": today.settled,
            "revision": today.revision,
            "confirmed_at": today.confirmed_at,
            "feeds": [feed._asdict() for feed in today.feeds],
            "sources": [source._asdict() for source in today.sources],
            "estimated": today.estimated,
            "held": [str(each) for each in today.held],
            "pending": [str(each) for each in today.pending],
            "undelivered": [describe_copy(copy) for copy in today.undelivered],
            "exceptions": today.exceptions,
            "alerts": today.alerts,
            "daemon": today.daemon,
            "daemon_seen_at": today.daemon_seen_at,
        }
    )

"""Today's state on one screen."""

from collections.abc import Iterator
from dataclasses import fields
from datetime import datetime
from textwrap import TextWrapper

from gasday.reports.status.today import Today
from gasday.reports.tables import jsonable, printable, table_lines
from gasday.tariff.calendar import DAY, deadline, minutes_between
from gasday.wording import eastern, first_few

_SHOWN, _WIDTH = 3, 100


def span(minutes: int) -> str:
    hours, minutes = divmod(abs(minutes), 60)
    if hours >= 48:
        return f"{hours // 24} days"
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def when(moment: datetime, now: datetime) -> str:
    minutes = minutes_between(now, moment)
    return f"{eastern(moment)}, " + (f"in {span(minutes)}" if minutes >= 0 else f"{span(minutes + 1)} ago")


def report_state(today: Today) -> str:
    if today.revision is None:
        return "none is due, as no CSC account has figures" if today.settled else "not built yet"
    if today.confirmed_at is None:
        return f"revision {today.revision}, not confirmed"
    margin = minutes_between(today.confirmed_at, today.deadline)
    return (
        f"revision {today.revision}; first confirmed {span(margin)} {'before' if margin >= 0 else 'after'} the deadline"
    )


def facts(today: Today) -> list[tuple[str, str]]:
    def listed(items: list[str]) -> str:
        return "; ".join(items[:_SHOWN]) + f"; and {len(items) - _SHOWN} more" * (len(items) > _SHOWN) or "none"

    following = today.gas_day + DAY
    seen = f", last seen {when(today.daemon_seen_at, today.now)}" if today.daemon_seen_at else ""
    return [
        ("Cut-off", when(today.cutoff, today.now)),
        ("Deadline", when(today.deadline, today.now)),
        ("Report", report_state(today)),
        *[("Next day", f"{following} is due {when(deadline(following), today.now)}")] * today.settled,
        ("Daemon", today.daemon + seen),
        ("Estimated", first_few(today.estimated) or "none"),
        ("Held", listed(today.held)),
        ("Pending", listed(today.pending)),
        ("Undelivered", listed(today.undelivered)),
        ("Exceptions", ", ".join(f"{count} {kind}" for kind, count in today.exceptions.items()) or "none"),
        ("Alerts", listed(today.alerts)),
    ]


def _fitted(label: str, value: str) -> str:
    """On at most two lines. The JSON form has it whole."""
    wrapper = TextWrapper(_WIDTH, label, " " * len(label), max_lines=2, placeholder=" ...", break_on_hyphens=False)
    return wrapper.fill(printable(value)) + "\n"


def status_lines(today: Today) -> Iterator[str]:
    yield f"Gas day {today.gas_day}: {'A PERSON IS NEEDED' if today.problems else 'safe'}\n\n"
    yield from (_fitted(f"  {label:<12}", value) for label, value in facts(today))
    rows = [
        {"feed": feed, "for the day": state, "last import": at and eastern(at), "status": status}
        for feed, state, at, status, _ in today.feeds
    ]
    yield "\n"
    yield from (f"  {line}" for line in table_lines(("feed", "last import", "status", "for the day"), rows))
    yield "\n"
    yield from (_fitted("  ! ", problem.what) for problem in today.problems)
    yield f"Next: {today.next_step}\n"


def status_json(today: Today) -> object:
    return jsonable(
        {field.name: getattr(today, field.name) for field in fields(today)}
        | {
            "needs_person": bool(today.problems),
            "next_step": today.next_step,
            "minutes_to_cutoff": minutes_between(today.now, today.cutoff),
            "minutes_to_deadline": minutes_between(today.now, today.deadline),
            "feeds": [feed._asdict() for feed in today.feeds],
            "problems": [problem._asdict() for problem in today.problems],
        }
    )

"""The kinds of alert. Each has a section in the runbook, under its name."""

from typing import NamedTuple

PAGE, MAIL = "page", "mail"
"""The severities. A page needs a person now, and is repeated while it stands. A mail can wait for office hours."""


class Kind(NamedTuple):
    """`when_cleared` is told at the end, so it must be true however the alert came to clear."""

    name: str
    severity: str
    when_cleared: str


KINDS: dict[str, Kind] = {}


def _kind(name: str, severity: str, when_cleared: str) -> Kind:
    KINDS[name] = Kind(name, severity, when_cleared)
    return KINDS[name]


INPUTS_INCOMPLETE = _kind("inputs_incomplete", PAGE, "gas day {subject} no longer waits for an input")
ESTIMATES_SENT = _kind("estimates_sent", MAIL, "no figure of gas day {subject} is an estimate now")
ACCOUNT_HELD = _kind("account_held", PAGE, "the accounts that this alert named are no longer held")
REPORT_UNCONFIRMED = _kind("report_unconfirmed", PAGE, "the report for {subject} is no longer outstanding")
DEADLINE_MISSED = _kind(
    "deadline_missed", PAGE, "the report for {subject} missed its deadline, and is no longer outstanding"
)
REPORT_REJECTED = _kind("report_rejected", PAGE, "what {subject} rejected is no longer waiting to go")
DELIVERY_FAILING = _kind("delivery_failing", MAIL, "what kept failing for {subject} is no longer waiting to go")
SOURCE_FAILING = _kind("source_failing", MAIL, "the source {subject} is no longer failing")
FILE_REFUSED = _kind("file_refused", MAIL, "data from {subject} was refused or set aside")
EXCEPTION_WAITING = _kind("exception_waiting", MAIL, "no {subject} exception is open now")
RATE_EXPIRING = _kind("rate_expiring", MAIL, "no day of the coming week lacks the rate {subject}")
FORECAST_HELD = _kind("forecast_held", MAIL, "the forecast of {subject} has its weather, or is no longer the latest")
CHECK_FAILED = _kind("check_failed", MAIL, "the check of the {subject} no longer fails")
RELOAD_FAILED = _kind("reload_failed", MAIL, "the daemon has read its configuration, and found no fault in it")
LEDGER_BEHIND = _kind("ledger_behind", PAGE, "the ledger now has the latest revision that was sent of every day")
WORK_FAILING = _kind("work_failing", PAGE, "the daemon's latest tick did its work without that failure")
MONTH_END_FAILED = _kind("month_end_failed", MAIL, "the month-end job has now run to its end")

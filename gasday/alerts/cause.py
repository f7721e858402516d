"""A cause for alarm. Each kind has a section in the runbook."""

from typing import NamedTuple

INPUTS_INCOMPLETE, ESTIMATES_SENT, ACCOUNT_HELD = "inputs_incomplete", "estimates_sent", "account_held"
REPORT_UNCONFIRMED, DEADLINE_MISSED = "report_unconfirmed", "deadline_missed"
SOURCE_FAILING, DELIVERY_FAILING, FILE_REFUSED = "source_failing", "delivery_failing", "file_refused"
EXCEPTION_WAITING, WORK_FAILING, MONTH_END_FAILED = "exception_waiting", "work_failing", "month_end_failed"


class Cause(NamedTuple):
    """`is_over` marks an event, which is told once and has no end to tell. An empty message keeps the one before."""

    kind: str
    subject: str
    message: str
    is_over: bool = False

    @property
    def key(self) -> str:
        return f"{self.kind}:{self.subject}"

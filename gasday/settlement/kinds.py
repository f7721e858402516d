"""The kinds of exception. Confirming one of `DECISIONS` has an effect; the others are warnings to be read."""

from collections.abc import Iterable

from gasday.errors import UsageError
from gasday.feeds.rows.registers import REGISTER_GLITCH
from gasday.logs import log
from gasday.store.tables.work import QuestionRow

HIGH_READ, ASSUMED_NOMINATIONS, LATE_CHANGE = DECISIONS = ("high_read", "assumed_nominations", "late_change")
UNUSUAL_READ, STUCK_METER, ZERO_READ = READ_WARNINGS = ("unusual_read", "stuck_meter", "zero_read")
UNUSUAL_NOMINATION = "unusual_nomination"
IMPLAUSIBLE = "implausible_value"
LOST_ZEROS = "lost_zeros"
UNKNOWN_POINT, UNKNOWN_ACCOUNT = "unknown_point", "unknown_account"
MISFIT = "class_misfit"
READ_GAP = "read_gap"
ALLOCATION = "allocation_differs"
STORAGE = "storage_limit"
UNREAD_COLUMN = "unread_column"
KINDS = (
    *(*DECISIONS, *READ_WARNINGS, UNUSUAL_NOMINATION, IMPLAUSIBLE, LOST_ZEROS, UNKNOWN_POINT, UNKNOWN_ACCOUNT),
    *(MISFIT, READ_GAP, REGISTER_GLITCH, ALLOCATION, STORAGE, UNREAD_COLUMN),
)


def known_kind(kind: str) -> str:
    if kind not in KINDS:
        raise UsageError(f"there is no kind of exception {kind!r}; the kinds are {', '.join(KINDS)}")
    return kind


def log_raised(rows: Iterable[QuestionRow]) -> None:
    for row in rows:
        log.warning(
            "exception.raised",
            id=row.id,
            kind=row.kind,
            gas_day=row.gas_day,
            account=row.account,
            service_point=row.service_point,
            message=row.message,
        )

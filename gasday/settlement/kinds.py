"""The kinds of question. Confirming one of `DECISIONS` has an effect; the others are warnings to be read."""

from collections.abc import Iterable

from gasday.errors import UsageError
from gasday.feeds.objections import UNREAD_COLUMN
from gasday.feeds.rows.registers import REGISTER_GLITCH
from gasday.logs import log
from gasday.store.tables.work import QuestionRow

HIGH_READ = "high_read"
MASS_ZEROS = "mass_zeros"
HIGH_CYCLE_READ = "high_cycle_read"
HIGH_NOMINATION = "high_nomination"
IMPOSSIBLE_RATE = "impossible_rate"
DOUBTS = (HIGH_READ, MASS_ZEROS, HIGH_CYCLE_READ, HIGH_NOMINATION, IMPOSSIBLE_RATE)

ASSUMED_NOMINATIONS = "assumed_nominations"
LATE_CHANGE = "late_change"
DECISIONS = (*DOUBTS, ASSUMED_NOMINATIONS, LATE_CHANGE)

# The month-end job asks these of a whole month.
RATE_JUMP = "rate_jump"
MUCH_ESTIMATED = "much_estimated"
MANY_UNREAD = "many_unread"
OF_A_MONTH = (RATE_JUMP, MUCH_ESTIMATED, MANY_UNREAD)

UNUSUAL_READ = "unusual_read"
STUCK_METER = "stuck_meter"
ZERO_READ = "zero_read"
READ_WARNINGS = (UNUSUAL_READ, STUCK_METER, ZERO_READ)

UNUSUAL_NOMINATION = "unusual_nomination"
RESENT_NOMINATION = "resent_nomination"
IMPLAUSIBLE = "implausible_value"
LOST_ZEROS = "lost_zeros"
UNKNOWN_POINT = "unknown_point"
UNKNOWN_ACCOUNT = "unknown_account"
MISFIT = "class_misfit"
READ_GAP = "read_gap"
FROZEN_RATE = "frozen_rate"
ALLOCATION = "allocation_differs"
STORAGE = "storage_limit"
ASKED_ONCE = (UNKNOWN_POINT, UNKNOWN_ACCOUNT, LOST_ZEROS, UNREAD_COLUMN)
"""Each day's file would raise these again about the same name."""

KINDS = (
    *(*DECISIONS, *OF_A_MONTH, *READ_WARNINGS, *ASKED_ONCE, UNUSUAL_NOMINATION, RESENT_NOMINATION, IMPLAUSIBLE),
    *(MISFIT, READ_GAP, REGISTER_GLITCH, FROZEN_RATE, ALLOCATION, STORAGE),
)


def known_kind(kind: str) -> str:
    """Check a kind that a person typed."""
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

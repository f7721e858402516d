"""All that is wrong with a file, gathered in one pass and kept short."""

from collections import Counter
from typing import NamedTuple

SHOWN = 50
_VALUE_SHOWN = 60


class UnreadableError(Exception):
    """A fault that leaves no row of the file to be trusted."""

    def __init__(self, cause: str, line: int | None = None, field: str | None = None, value: object = None) -> None:
        super().__init__(cause)
        self.cause, self.line, self.field, self.value = cause, line, field, value


class Finding(NamedTuple):
    """A fault or a warning. A warning with a `kind` also becomes a question, about `subject`, for an operator."""

    message: str
    line: int | None
    field: str | None
    kind: str | None = None
    subject: str | None = None


class Findings:
    """The faults and warnings of one file. Only the first of each sort are kept, and the rest are counted."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.faults: list[Finding] = []
        self.warnings: list[Finding] = []
        self.fault_counts: Counter[str] = Counter()
        self.warning_counts: Counter[str] = Counter()

    def fault(self, line: int | None, cause: str, field: str | None = None, value: object = None) -> None:
        self.fault_counts[field or "the row"] += 1
        if len(self.faults) < SHOWN:
            self.faults.append(Finding(self._place(line, cause, field, value), line, field))

    def unreadable(self, error: UnreadableError) -> None:
        self.fault_counts[error.field or "the file"] += 1
        message = self._place(error.line, error.cause, error.field, error.value)
        self.faults.append(Finding(message, error.line, error.field))

    def warn(
        self,
        line: int | None,
        cause: str,
        field: str | None = None,
        value: object = None,
        kind: str | None = None,
        subject: str | None = None,
    ) -> None:
        group = kind or field or "the file"
        self.warning_counts[group] += 1
        if self.warning_counts[group] <= SHOWN:
            subject = subject if value is None else str(value)
            self.warnings.append(Finding(self._place(line, cause, field, value), line, field, kind, subject))

    def shows(self, kind: str | None = None) -> bool:
        """Whether one more fault, or warning of this kind, would be shown, and so is worth a costly hint."""
        return self.warning_counts[kind] < SHOWN if kind else len(self.faults) < SHOWN

    def all_faults(self) -> list[Finding]:
        """Give the faults in file order, with a count of those not shown."""
        faults = sorted(self.faults, key=lambda fault: fault.line or 0)
        if (count := self.fault_counts.total()) > len(faults):
            where = ", ".join(f"{number} in {field}" for field, number in self.fault_counts.most_common())
            faults.append(Finding(f"{self.file}: {count} faults in all ({where}); {len(faults)} are shown", None, None))
        return faults

    def all_warnings(self) -> list[Finding]:
        return self.warnings + [
            Finding(f"{self.file}: {count - SHOWN} more warnings of this sort ({group})", None, None)
            for group, count in self.warning_counts.items()
            if count > SHOWN
        ]

    def _place(self, line: int | None, cause: str, field: str | None, value: object) -> str:
        place = [self.file, f"line {line}" if line else "", field or ""]
        shown = "" if value is None else f" {_clipped(str(value))!r}"
        return f"{', '.join(filter(None, place))}{shown}: {cause}"


def _clipped(text: str) -> str:
    return text if len(text) <= _VALUE_SHOWN else text[:_VALUE_SHOWN] + "…"
